//! Flags that override what a recording says of itself.

use std::num::NonZeroUsize;

use jiff::Timestamp;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;

use super::formats::SampleFormat;
use crate::source::front_end::parse_upconverter;
use crate::text::quantity::{parse_hz, parse_seconds};

/// A centre or a rate below these has lost its unit.
const LOWEST_CENTER_HZ: f64 = 100e3;
const LOWEST_RATE_HZ: f64 = 4e3;
const HEADING: &str = "Recording";

#[derive(Clone, Debug, Default, clap::Args)]
pub struct RecordingArgs {
    /// The sample rate, such as 2.4M or 250k, if the file does not state it or states it wrongly
    #[arg(long, help_heading = HEADING, value_parser = |text: &str| hertz(text, LOWEST_RATE_HZ))]
    pub rate: Option<f64>,
    /// The centre frequency, such as 27.185M or 27185k
    #[arg(long, alias = "centre", value_name = "FREQUENCY", help_heading = HEADING)]
    #[arg(value_parser = |text: &str| hertz(text, LOWEST_CENTER_HZ))]
    pub center: Option<f64>,
    /// The sample format: cu8 (rtl_sdr), cs8 (hackrf_transfer), cs16, cf32 (GNU Radio), cu16, cs24, cs32, cu32
    /// or cf64; add _be for big-endian
    #[arg(long, help_heading = HEADING)]
    pub format: Option<SampleFormat>,
    /// Exchange I and Q, for a recording whose spectrum is mirrored (USB shows as LSB)
    #[arg(long, help_heading = HEADING)]
    pub swap_iq: bool,
    /// Skip this much, such as 90, 1:30 or 1h30m. Times still count from the beginning
    #[arg(long, value_name = "TIME", help_heading = HEADING, value_parser = parse_seconds)]
    pub start: Option<f64>,
    /// Stop after this much
    #[arg(long, value_name = "TIME", help_heading = HEADING, value_parser = duration)]
    pub duration: Option<f64>,
    /// When the recording began, such as 2026-03-14T09:26:53Z or 2026-03-14T10:26:53+01:00
    #[arg(long, value_name = "DATE", help_heading = HEADING, value_parser = instant)]
    pub recorded_at: Option<Timestamp>,
    /// The zone of a recorder that writes local time: Europe/Lisbon, +01:00, UTC, or local for this computer's
    #[arg(long, alias = "timezone", value_name = "ZONE", help_heading = HEADING, value_parser = zone)]
    #[arg(allow_hyphen_values = true)]
    pub time_zone: Option<TimeZone>,
    /// Which tuner to read, of a recording that holds several [default: 1]
    #[arg(long, value_name = "NUMBER", help_heading = HEADING)]
    pub tuner: Option<NonZeroUsize>,
    /// A command that can also open a radio has this flag already.
    #[arg(skip)]
    pub upconverter: Option<f64>,
}

/// The flags of a command that reads only recordings.
#[derive(Clone, Debug, clap::Args)]
pub struct FileArgs {
    #[command(flatten)]
    recording: RecordingArgs,
    /// What an upconverter added to every frequency, such as 125M
    #[arg(long, value_name = "FREQUENCY", help_heading = HEADING, value_parser = parse_upconverter)]
    upconverter: Option<f64>,
}

impl FileArgs {
    pub fn recording(&self) -> RecordingArgs {
        RecordingArgs { upconverter: self.upconverter, ..self.recording.clone() }
    }
}

fn hertz(text: &str, lowest_hz: f64) -> Result<f64, String> {
    match parse_hz(text)? {
        hz if hz >= lowest_hz => Ok(hz),
        hz if hz > 0.0 => Err(format!("that is only {hz} Hz; add a unit, as in {hz}M or {hz}k")),
        _ => Err("it must be more than zero".into()),
    }
}

fn duration(text: &str) -> Result<f64, String> {
    Some(parse_seconds(text)?).filter(|seconds| *seconds > 0.0).ok_or_else(|| "it must be more than zero".into())
}

fn instant(text: &str) -> Result<Timestamp, String> {
    text.trim().parse().map_err(|_| "write a date and a time with Z or an offset, like 2026-03-14T09:26:53Z".into())
}

fn zone(text: &str) -> Result<TimeZone, String> {
    if text.eq_ignore_ascii_case("local") {
        return TimeZone::try_system().map_err(|_| "this computer has no time zone set; name one".into());
    }
    let zone = DateTimeParser::new().parse_time_zone(text.trim());
    zone.map_err(|_| "write a name like Europe/Lisbon, an offset like +01:00, UTC or local".into())
}
