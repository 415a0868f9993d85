//! What the pipeline tells the screen.

use std::ops::RangeInclusive;

use cbmon_dsp::Artefact;

use super::sweep::Sweep;
use crate::audio::Heard;
use crate::event::{Gap, Setup};
use crate::rules::{Judge, Transmission};
use crate::source::Tuning;

/// The state of the band at one moment.
#[derive(Clone, Debug, Default)]
pub struct Now {
    pub time_s: f64,
    /// The band has been observed without a break since then.
    pub since_s: f64,
    pub observed_hz: Option<RangeInclusive<f64>>,
    pub ongoing: Vec<Transmission>,
    /// For each spot of the dial.
    pub noise_dbfs: Vec<Option<f64>>,
    /// The largest input since the last update, as a share of full scale.
    pub peak: f32,
    pub clipping: bool,
    pub heard: Option<Heard>,
}

pub enum Update {
    Started(Box<Setup>, Box<Judge>),
    Retuned(Tuning, Box<Judge>),
    Swept(Box<Now>, Sweep),
    /// A gap, a retune, a jump or the end. The transmissions that it cut short follow.
    Interrupted,
    Ended(Box<Transmission>),
    Gap(Gap),
    /// It has a description.
    Interference(Box<Artefact>),
    Notice(String),
    Trouble(Option<String>),
    Finished,
}
