//! Some chunks of one station, added up as the classifier needs them.

use std::ops::Range;

use super::network::Model;
use super::reading::Reading;
use crate::grid::TICK_HZ;
use crate::measure::{Evidence, Features, Sidebands, over_features};

/// Speech pauses this long; a longer break may as well be a fade.
const SYLLABLE_S: f64 = 0.3;
const STRONG_SNR: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub struct Heard {
    pub ticks: Range<u64>,
    pub evidence: Evidence,
    /// How many unbroken runs the chunks make.
    pub runs: u32,
    /// The time for which another station lay over this one.
    hidden_s: f64,
    /// The time integral of the chunks' summaries.
    summaries: Vec<f64>,
}

impl Heard {
    pub fn nothing(at_tick: u64) -> Self {
        Self { ticks: at_tick..at_tick, ..Self::default() }
    }

    /// One chunk, which no model has seen.
    pub fn unread(ticks: Range<u64>, evidence: Evidence) -> Self {
        Self { ticks, evidence, runs: 1, ..Self::default() }
    }

    /// `summary` is the model's.
    pub fn chunk(ticks: Range<u64>, evidence: Evidence, summary: &[f32]) -> Self {
        let seconds = evidence.envelope.seconds;
        let summaries = summary.iter().map(|&value| f64::from(value) * seconds).collect();
        Self { summaries, ..Self::unread(ticks, evidence) }
    }

    /// From start to end, pauses included.
    pub fn seconds(&self) -> f64 {
        (self.ticks.end - self.ticks.start) as f64 / TICK_HZ
    }

    /// `hidden` says that any time between the two was no pause: another station lay over this one.
    pub fn append(&mut self, later: Self, hidden: bool) {
        let pause_s = later.ticks.start.saturating_sub(self.ticks.end) as f64 / TICK_HZ;
        if self.runs == 0 || later.runs == 0 {
            self.runs += later.runs;
        } else if pause_s > 0.0 && !hidden {
            self.evidence.envelope.pause(pause_s.min(SYLLABLE_S));
            self.runs = self.runs.saturating_add(later.runs);
        } else {
            self.runs = self.runs.saturating_add(later.runs - 1);
        }
        self.hidden_s += later.hidden_s + if hidden { pause_s } else { 0.0 };
        self.ticks.end = self.ticks.end.max(later.ticks.end);
        self.evidence += later.evidence;
        self.summaries.resize(self.summaries.len().max(later.summaries.len()), 0.0);
        self.summaries.iter_mut().zip(later.summaries).for_each(|(sum, value)| *sum += value);
    }

    pub fn describe(&self, features: &mut impl Features) -> Option<Sidebands> {
        let sidebands = self.evidence.sidebands();
        over_features(&self.evidence, sidebands.as_ref(), self.runs, self.seconds() - self.hidden_s, features);
        sidebands
    }

    pub fn read(&self, model: &Model) -> Reading {
        if self.evidence.studied_s == 0.0 {
            return Reading::default();
        }
        let mut features = Vec::new();
        let sidebands = self.describe(&mut features);
        let means: Vec<f32> = self.summaries.iter().map(|sum| (sum / self.evidence.envelope.seconds) as f32).collect();
        let reading = Reading::new(&model.answer(&means, &features), sidebands, self.evidence.has_glides());
        if self.evidence.envelope.snr() > STRONG_SNR { reading.of_strong_signal() } else { reading }
    }
}
