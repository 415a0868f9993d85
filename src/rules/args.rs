//! The flags that say what is lawful and how far the station can be trusted.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use cbmon_calib::{Ground, Position};
use clap::ValueEnum;

use super::station_file::{CRYSTAL_ERRORS_PPM, HEIGHTS_M};
use crate::text::quantity::{parse_hz, parse_number};

/// With the demo's station file, 4 W from here arrives at -30 dBFS.
const DEMO_DISTANCE_M: f64 = 8e3;
const DISTANCES_M: RangeInclusive<f64> = 0.0..=1e6;
const MARGINS_HZ: RangeInclusive<f64> = 10e3..=2e6;
const POWER: &str = "Judging power";

#[derive(Clone, Debug, Default, clap::Args)]
pub struct RuleArgs {
    /// The band plan: cept, de, pl, uk, us, or a TOML file of your own [default: cept]
    #[arg(long, value_name = "NAME|FILE")]
    pub(super) plan: Option<String>,
    /// How far to watch beyond the plan's bands; 600k takes in the British channels from cept [default: 155k]
    #[arg(long, value_name = "FREQUENCY", value_parser = parse_margin)]
    pub(super) margin: Option<f64>,
    /// The receiver's crystal error; positive is fast, so that signals read low. Given (0 too), frequencies
    /// count as good to 2 ppm, otherwise to 150, or to 50 once the stations bear the crystal out
    #[arg(long, allow_negative_numbers = true, value_parser = |text: &str| parse_within(text, CRYSTAL_ERRORS_PPM))]
    pub(super) ppm: Option<f64>,
    /// The station file, which `cbmon calibrate` writes
    #[arg(long, value_name = "FILE", help_heading = POWER)]
    pub(super) calibration: Option<PathBuf>,
    /// How far away the transmitter is: 300 or 1.2km for every channel, 19=300 for one; may be repeated
    #[arg(long, value_name = "[CHANNEL=]METRES", help_heading = POWER, value_parser = |text: &str| scoped(text, parse_metres))]
    pub(super) distance: Vec<Scoped<f64>>,
    /// Where the transmitter is, in decimal degrees, if the station file says where you are; may be repeated
    #[arg(long, value_name = "[CHANNEL=]LAT,LON", help_heading = POWER, allow_hyphen_values = true, value_parser = |text: &str| scoped(text, parse_position))]
    pub(super) transmitter: Vec<Scoped<Position>>,
    /// Nobody can be nearer than this: gives the least power of a transmitter whose place is unknown
    #[arg(long, value_name = "METRES", help_heading = POWER, value_parser = parse_metres)]
    pub(super) min_distance: Option<f64>,
    /// How the signal travels [default: free-space]
    #[arg(long = "path", value_name = "MODEL", help_heading = POWER)]
    pub(super) path_model: Option<PathModel>,
    /// The ground along a ground-wave path [default: average, with more uncertainty]
    #[arg(long, value_name = "KIND", help_heading = POWER)]
    pub(super) ground: Option<GroundKind>,
    /// The height of the transmitting antenna on a ground-wave path [default: 0, with more uncertainty]
    #[arg(long, value_name = "METRES", help_heading = POWER, value_parser = |text: &str| parse_within(text, HEIGHTS_M))]
    pub(super) transmitter_height: Option<f64>,
    /// The height of your antenna on a ground-wave path [default: as in the station file]
    #[arg(long, value_name = "METRES", help_heading = POWER, value_parser = |text: &str| parse_within(text, HEIGHTS_M))]
    pub(super) receiver_height: Option<f64>,
    /// Flag a level above this as suspect; needs no calibration
    #[arg(long, value_name = "DBFS", help_heading = POWER, allow_negative_numbers = true, value_parser = |text: &str| parse_within(text, -200.0..=10.0))]
    pub(super) alarm_level: Option<f64>,
    #[arg(skip)]
    pub(super) demo_station: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum PathModel {
    FreeSpace,
    GroundWave,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum GroundKind {
    Sea,
    Wet,
    Land,
    Average,
    MediumDry,
    VeryDry,
}

impl GroundKind {
    pub(super) fn constants(self) -> Ground {
        match self {
            Self::Sea => Ground::SEA,
            Self::Wet => Ground::WET,
            Self::Land => Ground::LAND,
            Self::Average => Ground::AVERAGE,
            Self::MediumDry => Ground::MEDIUM_DRY,
            Self::VeryDry => Ground::VERY_DRY,
        }
    }
}

/// A value for the channel with this label, or for all.
#[derive(Clone, Debug)]
pub(super) struct Scoped<T> {
    pub label: Option<String>,
    pub value: T,
}

impl<T> Scoped<T> {
    fn word(&self, value: String) -> String {
        self.label.as_ref().map(|label| format!("{label}={value}")).unwrap_or(value)
    }
}

impl RuleArgs {
    /// Fills in the demo's own calibration and distance, where the user gave none.
    pub fn with_demo_defaults(mut self) -> Self {
        self.demo_station = true;
        if self.min_distance.is_none() && self.transmitter.is_empty() {
            self.distance.insert(0, Scoped { label: None, value: DEMO_DISTANCE_M });
        }
        self
    }

    /// The flags that were given, as words of a command line.
    pub(super) fn words(&self) -> Vec<String> {
        let number = |value: Option<f64>| value.map(|value| value.to_string());
        let single = [
            ("--plan", self.plan.clone()),
            ("--margin", number(self.margin)),
            ("--ppm", number(self.ppm)),
            ("--calibration", self.calibration.as_ref().map(|path| path.display().to_string())),
            ("--min-distance", number(self.min_distance)),
            ("--path", self.path_model.map(name_of)),
            ("--ground", self.ground.map(name_of)),
            ("--transmitter-height", number(self.transmitter_height)),
            ("--receiver-height", number(self.receiver_height)),
            ("--alarm-level", number(self.alarm_level)),
        ];
        let distances = self.distance.iter().map(|given| ("--distance", given.word(given.value.to_string())));
        let places = self.transmitter.iter().map(|given| {
            let [north, east] = given.value.degrees();
            ("--transmitter", given.word(format!("{north:?},{east:?}")))
        });
        let given = single.into_iter().filter_map(|(flag, value)| Some((flag, value?)));
        given.chain(distances).chain(places).flat_map(|(flag, value)| [flag.into(), value]).collect()
    }
}

pub(super) fn name_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

/// A number within a range.
pub fn parse_within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    Some(parse_number(text)?)
        .filter(|value| range.contains(value))
        .ok_or_else(|| format!("it must be from {} to {}", range.start(), range.end()))
}

fn parse_margin(text: &str) -> Result<f64, String> {
    Some(parse_hz(text)?).filter(|hz| MARGINS_HZ.contains(hz)).ok_or_else(|| "it must be from 10k to 2M".into())
}

fn scoped<T>(text: &str, parse: fn(&str) -> Result<T, String>) -> Result<Scoped<T>, String> {
    let (label, value) = text.split_once('=').map_or((None, text), |(label, value)| (Some(label.trim().into()), value));
    Ok(Scoped { label, value: parse(value)? })
}

/// A distance in metres, or with `m` or `km` after it.
pub fn parse_metres(text: &str) -> Result<f64, String> {
    let text = text.trim().to_lowercase();
    let (number, scale) = text.strip_suffix("km").map_or((text.trim_end_matches('m'), 1.0), |number| (number, 1e3));
    Some(parse_number(number.trim())? * scale)
        .filter(|metres| DISTANCES_M.contains(metres))
        .ok_or_else(|| format!("a distance must be from 0 to {} km", DISTANCES_M.end() / 1e3))
}

/// A latitude and a longitude in decimal degrees.
pub fn parse_position(text: &str) -> Result<Position, String> {
    // Without a point in each half, "52,17" could be one number with a decimal comma.
    let degrees = |half: &str| half.trim().parse().ok().filter(|_| half.contains('.'));
    let position = text.split_once(',').and_then(|(north, east)| Position::new(degrees(north)?, degrees(east)?));
    position.ok_or_else(|| "give degrees north and east with decimal points, such as 38.7071,-9.1355".into())
}
