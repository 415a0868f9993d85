//! The flags that say where the receiver is.

use std::path::PathBuf;

use anyhow::Result;

use super::TrackFile;
use super::link::Address;
use crate::text::quantity::parse_seconds;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "The receiver's place")]
pub struct GpsArgs {
    /// Follow a GPS receiver: `gpsd`, HOST:PORT of gpsd or of an NMEA stream, or a serial port such as
    /// /dev/ttyACM0 or /dev/ttyUSB0:4800
    #[arg(long, value_name = "SOURCE", conflicts_with = "track")]
    pub(super) gps: Option<Address>,
    #[command(flatten)]
    pub(super) track: TrackArgs,
}

#[derive(Clone, Debug, Default, clap::Args)]
pub struct TrackArgs {
    /// Take the receiver's places from a GPX or NMEA file; may be given several times
    #[arg(long, value_name = "FILE")]
    track: Vec<PathBuf>,
    /// Add this to the track's times, such as -2h for a phone that wrote local time at UTC+2
    #[arg(long, value_name = "SPAN", value_parser = parse_shift, allow_hyphen_values = true, requires = "track")]
    track_shift: Option<f64>,
}

impl TrackArgs {
    pub fn read(&self) -> Result<Option<TrackFile>> {
        (!self.track.is_empty()).then(|| TrackFile::read(&self.track, self.track_shift)).transpose()
    }
}

fn parse_shift(text: &str) -> Result<f64, String> {
    match text.trim().strip_prefix(['-', '\u{2212}']) {
        Some(span) => Ok(-parse_seconds(span)?),
        None => parse_seconds(text.trim().trim_start_matches('+')),
    }
}
