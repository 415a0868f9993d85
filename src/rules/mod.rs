//! Band plans as data, and verdicts.

use std::ops::RangeInclusive;

use cbmon_dsp::{Emission, Mode};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::source::Tuning;

/// Flags that say what is lawful and how far the station can be trusted.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct RuleArgs {
    /// The receiver's crystal error; positive is fast, so that signals read low
    #[arg(long, allow_negative_numbers = true)]
    ppm: Option<f64>,
}

impl RuleArgs {
    /// Fills in the demo's own calibration and distance, where the user gave none.
    pub fn with_demo_defaults(self) -> Self {
        Self { ppm: self.ppm.or(Some(0.0)) }
    }
}

/// A channel, or a place on the raster that is excluded from use.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slot {
    pub frequency_hz: f64,
    /// `None` if excluded.
    pub channel: Option<u32>,
    /// `19`, `3A`.
    pub label: String,
    /// What it is for by rule or custom, such as `emergency`.
    pub purpose: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub name: String,
    /// In order of frequency; never empty.
    pub slots: Vec<Slot>,
    pub bands_hz: Vec<RangeInclusive<f64>>,
}

impl Plan {
    /// The plan's bands and 150 kHz and a little more on each side.
    pub fn watched_hz(&self) -> RangeInclusive<f64> {
        26_805e3..=27_565e3
    }

    /// The index of the slot that a frequency belongs to.
    pub fn slot_at(&self, frequency_hz: f64) -> Option<usize> {
        self.slots.iter().position(|slot| (slot.frequency_hz - frequency_hz).abs() <= 5e3)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Info,
    Suspect,
    Violation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    ExcludedChannel,
    OverPower,
    OutOfBand,
    OffFrequency,
    OverDeviation,
    OverModulation,
    Splatter,
    ModeNotAllowed,
}

impl Verdict {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Info => "info",
            Self::Suspect => "suspect",
            Self::Violation => "violation",
        }
    }
}

impl Kind {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::ExcludedChannel => "excluded_channel",
            Self::OverPower => "over_power",
            Self::OutOfBand => "out_of_band",
            Self::OffFrequency => "off_frequency",
            Self::OverDeviation => "over_deviation",
            Self::OverModulation => "over_modulation",
            Self::Splatter => "splatter",
            Self::ModeNotAllowed => "mode_not_allowed",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub kind: Kind,
    pub verdict: Verdict,
    pub measured: Option<f64>,
    pub limit: Option<f64>,
    pub uncertainty: Option<f64>,
    pub unit: Option<String>,
    pub rule: String,
    pub message: String,
}

/// One over by one station, measured and judged. Numbers are rounded to what they are worth.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Transmission {
    /// Unique within a run, and the same while the transmission goes on.
    pub id: u64,
    pub start_s: f64,
    pub end_s: f64,
    pub start_utc: Option<Timestamp>,
    pub channel: Option<u32>,
    /// The slot's label, which an excluded channel has too.
    pub label: Option<String>,
    pub frequency_hz: f64,
    pub mode: Mode,
    pub confidence: f64,
    pub power_dbfs: f64,
    pub pep_dbfs: Option<f64>,
    pub snr_db: f64,
    pub deviation_hz: Option<f64>,
    pub am_depth: Option<f64>,
    pub bandwidth_hz: Option<f64>,
    pub ctcss_hz: Option<f64>,
    pub dcs: Option<String>,
    pub power_dbm: Option<f64>,
    pub field_dbuv_m: Option<f64>,
    pub erp_w: Option<f64>,
    pub overload: bool,
    pub findings: Vec<Finding>,
}

impl Transmission {
    /// The gravest verdict among the findings.
    pub fn verdict(&self) -> Option<Verdict> {
        self.findings.iter().map(|finding| finding.verdict).max()
    }
}

/// The plan, calibration and path of a run, as the summary and the log record them.
#[derive(Clone, Debug, Serialize)]
pub struct RuleSettings {
    pub plan: String,
    pub ppm: Option<f64>,
    pub station_name: Option<String>,
    /// Degrees north and east.
    pub position: Option<[f64; 2]>,
    /// The set-up and its uncertainty in words, a heading and a text each, for people to read.
    pub description: Vec<(String, String)>,
}

/// A level in the units that calibration has earned.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level {
    pub dbm: Option<f64>,
    /// `S7`, `S9+20`.
    pub s_units: Option<String>,
    pub field_dbuv_m: Option<f64>,
}

/// What a station on some frequency in some mode is held against.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Limits {
    pub power_w: Option<f64>,
    pub frequency_error_hz: Option<f64>,
    pub deviation_hz: Option<f64>,
    pub am_depth: Option<f64>,
}

/// Turns emissions into judged transmissions.
#[derive(Clone)]
pub struct Judge {
    plan: Plan,
    ppm: Option<f64>,
}

impl Judge {
    pub fn new(args: &RuleArgs) -> anyhow::Result<Self> {
        let slot = |index: u32| Slot {
            frequency_hz: 26_965e3 + 10e3 * f64::from(index),
            channel: Some(index + 1),
            label: (index + 1).to_string(),
            purpose: None,
        };
        let plan =
            Plan { name: "cept".into(), slots: (0..45).map(slot).collect(), bands_hz: vec![26_960e3..=27_410e3] };
        Ok(Self { plan, ppm: args.ppm })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The crystal error to correct, from the command line or the station file.
    pub fn ppm(&self) -> Option<f64> {
        self.ppm
    }

    /// Learns the receiver's settings, at the start and when they change; returns sentences for the user.
    pub fn set_tuning(&mut self, _tuning: &Tuning) -> Vec<String> {
        Vec::new()
    }

    /// Judges an emission, ended or not, of an input whose 0 s was at `start_utc`.
    pub fn judge(&self, emission: &Emission, start_utc: Option<Timestamp>) -> Transmission {
        Transmission {
            id: emission.id,
            start_s: emission.start_s,
            end_s: emission.end_s,
            start_utc: crate::event::utc_at(start_utc, emission.start_s),
            frequency_hz: emission.frequency_hz,
            mode: emission.mode,
            power_dbfs: emission.power_dbfs,
            snr_db: emission.snr_db,
            ..Transmission::default()
        }
    }

    /// Takes note of an ended emission, for what only many stations together can show.
    pub fn remember(&mut self, _emission: &Emission) {}

    /// Sentences for the summary: why power was not judged, which `--ppm` to use.
    pub fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    pub fn settings(&self) -> RuleSettings {
        RuleSettings {
            plan: self.plan.name.clone(),
            ppm: self.ppm,
            station_name: None,
            position: None,
            description: Vec::new(),
        }
    }

    pub fn level(&self, _dbfs: f64, _frequency_hz: f64) -> Level {
        Level::default()
    }

    pub fn limits(&self, _frequency_hz: f64, _mode: Mode) -> Limits {
        Limits::default()
    }
}
