//! Finds a ratio of small numbers, by which a polyphase filter can resample.

use super::filters::{STOP_DB, transition_hz};
use crate::fir;

/// With larger terms the filter's tables leave the first cache, and it holds back too many samples.
const LARGEST_TERM: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    pub up: usize,
    pub down: usize,
    /// The input samples that the filter reaches on each side.
    pub reach: usize,
}

impl Fraction {
    /// The simplest that takes `input_rate_hz` to within `tolerance` of `output_rate_hz`, and keeps `width_hz` clean.
    pub fn between(input_rate_hz: f64, output_rate_hz: f64, tolerance: f64, width_hz: f64) -> Option<Self> {
        (1..=LARGEST_TERM).find_map(|down| {
            let up = (down as f64 * output_rate_hz / input_rate_hz).round() as usize;
            let rate_hz = input_rate_hz * up as f64 / down as f64;
            let transition = transition_hz(input_rate_hz, rate_hz, width_hz) / input_rate_hz;
            (up <= LARGEST_TERM && (rate_hz / output_rate_hz - 1.0).abs() <= tolerance && transition > 0.0)
                .then(|| Self { up, down, reach: fir::half_length(transition, STOP_DB) })
        })
    }

    /// Work for each input sample, in FFT passes. A vector of outputs reaches further than any one of them.
    pub fn cost(&self) -> f64 {
        let rate_change = self.up as f64 / self.down as f64;
        0.4 * (2.0 * self.reach as f64 * rate_change + 7.0) + rate_change
    }
}
