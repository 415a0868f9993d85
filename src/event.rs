//! What a run reports. Each event is one line of `--json`, so a field's name is a promise.

use std::collections::BTreeMap;

use cbmon_dsp::{Artefact, Mode};
use serde::{Deserialize, Serialize};

use crate::rules::{RuleSettings, Transmission};
use crate::source::InputInfo;

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Event {
    Transmission(Box<Transmission>),
    Artefact(Artefact),
    Gap(Gap),
    Summary(Box<Summary>),
}

/// Time that was not observed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gap {
    pub start_s: f64,
    pub end_s: f64,
    pub cause: String,
}

/// What is known of a run before its first sample.
#[derive(Clone, Debug, Serialize)]
pub struct Setup {
    pub version: &'static str,
    pub input: InputInfo,
    pub settings: RuleSettings,
}

#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    #[serde(flatten)]
    pub setup: Setup,
    /// Gaps included.
    pub duration_s: f64,
    pub observed_s: f64,
    pub counts: Counts,
    pub occupancy: Vec<SlotOccupancy>,
    /// Sentences for the user, such as why power was not judged.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Counts {
    pub transmissions: u64,
    pub modes: BTreeMap<Mode, u64>,
    pub violations: u64,
    pub suspects: u64,
    pub artefacts: u64,
    pub gaps: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct SlotOccupancy {
    pub channel: Option<u32>,
    pub label: String,
    pub frequency_hz: f64,
    pub excluded: bool,
    pub observed_s: f64,
    pub occupied_s: f64,
    /// From 0 to 1; `None` if the input never covered the slot.
    pub occupancy: Option<f64>,
    pub transmissions: u64,
    pub seconds_by_mode: BTreeMap<Mode, f64>,
}
