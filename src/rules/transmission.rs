//! A judged transmission and its findings, as every output shows them.

use std::sync::Arc;

use cbmon_dsp::{DataKind, Mode};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::transmitters::Sighting;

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
    pub const ALL: [Self; 8] = [
        Self::ExcludedChannel,
        Self::OverPower,
        Self::OutOfBand,
        Self::OffFrequency,
        Self::OverDeviation,
        Self::OverModulation,
        Self::Splatter,
        Self::ModeNotAllowed,
    ];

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
    /// Expanded (95%), in `unit`, on the side of the limit.
    pub uncertainty: Option<f64>,
    /// Where a test off the air needs more than the limit: what `measured` is held against in its place.
    #[serde(default)]
    pub threshold: Option<f64>,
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
    /// Of the measurement alone, without the receiver's crystal.
    pub frequency_uncertainty_hz: f64,
    /// False if `frequency_hz` is only a centre of power. This and the other flags are null in older logs.
    pub carrier_found: Option<bool>,
    pub mode: Mode,
    pub confidence: f64,
    pub speech: Option<bool>,
    pub co_channel: Option<bool>,
    pub data_kind: Option<DataKind>,
    pub power_dbfs: f64,
    pub pep_dbfs: Option<f64>,
    pub snr_db: f64,
    pub deviation_hz: Option<f64>,
    pub am_depth: Option<f64>,
    pub bandwidth_hz: Option<f64>,
    pub ctcss_hz: Option<f64>,
    pub dcs: Option<String>,
    pub power_dbm: Option<f64>,
    pub s_units: Option<String>,
    pub field_dbuv_m: Option<f64>,
    pub erp_w: Option<f64>,
    /// In place of `erp_w` where only a lower bound is known: from a least distance, or a clipped signal.
    pub erp_at_least_w: Option<f64>,
    pub erp_uncertainty_db: Option<f64>,
    pub overload: bool,
    /// Shared by overs that are consistent with one set; `None` if that cannot be told, and until the over ends.
    pub transmitter_id: Option<u64>,
    /// Where the receiver was.
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub findings: Vec<Finding>,
    /// What `transmitter_id` rests on.
    #[serde(skip)]
    pub sighting: Option<Arc<Sighting>>,
}

impl Transmission {
    /// The gravest verdict among the findings.
    pub fn verdict(&self) -> Option<Verdict> {
        self.findings.iter().map(|finding| finding.verdict).max()
    }

    /// What was heard in it beyond its mode, such as `speech, co-channel`.
    pub fn content(&self) -> Option<String> {
        let speech = self.speech.filter(|&speech| speech || self.mode.is_voice());
        let parts = [
            self.data_kind.map(DataKind::title),
            speech.map(|speech| if speech { "speech" } else { "no speech" }),
            (self.co_channel == Some(true)).then_some("co-channel"),
        ];
        Some(parts.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }
}
