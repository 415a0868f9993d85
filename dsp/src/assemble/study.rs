//! Decides which chunks of an over the classifier studies.
//!
//! The meters read every chunk. The classifier works on means, so once it is sure of a voice, a chunk now and then
//! keeps those as true as all would. Any chunk that is unlike the over so far is studied too.

use crate::Mode;
use crate::classify::{Answer, Heard, Reading};
use crate::measure::{Envelope, Line};

const SURE: f64 = 0.99;
const MOST_DOUBT_OF_ONE: f64 = 0.05;
const LEAST_STUDIED_S: f64 = 2.0;
/// The wait from one study to the next, as a share of the over so far, and at most.
const WAIT_SHARE: f64 = 0.5;
const LONGEST_WAIT_S: f64 = 4.0;
/// A second station adds to the crest, and to the power of one that has a carrier; AM gets a second line, and FM's
/// envelope begins to beat.
const NEW_CREST: f64 = 1.25;
const OTHER_POWER: f64 = 1.4;
const NEW_BEAT: f64 = 0.01;
const BEAT_SIGMAS: f64 = 4.0;

/// Whether a reading leaves nothing to learn from more of the same.
pub fn is_settled(reading: &Reading) -> bool {
    let has_carrier = !reading.is_ssb() || reading.answer(Answer::CarrierExact) > SURE;
    let is_sure = reading.mode.is_voice() && reading.speech && reading.confidence > SURE;
    is_sure && has_carrier && reading.answer(Answer::Several) < MOST_DOUBT_OF_ONE
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// The time since the last study that was due, and what the classifier made of that.
    waited_s: f64,
    summary: Vec<f32>,
}

impl Schedule {
    pub fn is_due(&self, heard: &Heard, reading: &Reading) -> bool {
        let wait_s = (WAIT_SHARE * (heard.evidence.envelope.seconds - self.waited_s)).min(LONGEST_WAIT_S);
        !is_settled(reading) || heard.evidence.studied_s < LEAST_STUDIED_S || self.waited_s >= wait_s
    }

    /// Takes note of a chunk. Gives its summary: its own, or else that of the last study that `was_due`.
    pub fn note(&mut self, seconds: f64, own: Option<Vec<f32>>, was_due: bool) -> Vec<f32> {
        self.waited_s += seconds;
        if let Some(own) = own.as_ref().filter(|_| was_due) {
            (self.waited_s, self.summary) = (0.0, own.clone());
        }
        own.unwrap_or_else(|| self.summary.clone())
    }
}

/// Whether a chunk with this envelope and these steady lines may hold more than the voice of the `whole` so far.
pub fn is_unlike(whole: &Envelope, mode: Mode, envelope: &Envelope, lines: &[Line]) -> bool {
    let rise = envelope.power().value / whole.power().value;
    let beat = envelope.fast_kurtosis();
    envelope.sample_crest.power() > NEW_CREST * whole.sample_crest.power()
        || (mode == Mode::Am && lines.len() > 1)
        || (!mode.is_ssb() && rise.max(rise.recip()) > OTHER_POWER)
        || (mode == Mode::Fm && beat.value > whole.fast_kurtosis().value + NEW_BEAT + BEAT_SIGMAS * beat.sigma)
}
