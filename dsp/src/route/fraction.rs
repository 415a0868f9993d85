//! Finds the polyphase filter that turns the samples of a tick into those that the bank takes.

use super::filters::{STOP_DB, transition_hz};
use crate::fir;

/// With more samples a tick, the commutator's rows leave the cache.
const MOST_INPUTS: usize = 640;
/// A transition this wide is so gentle that a channel on its first part is only weaker, which the bank makes good.
/// So much of it may then lie in the passband: 1 dB at its edge, where a voice is tilted by under ±0.1 dB.
const GENTLE_HZ: f64 = 400e3;
const DROOPING_SHARE: f64 = 0.3;

/// `up` samples are made of each `down`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fraction {
    pub up: usize,
    pub down: usize,
    /// The filter's taps on each side, and its cutoff in cycles a sample, at `up` times the input's rate.
    pub reach: usize,
    pub cutoff: f64,
}

impl Fraction {
    /// `None` unless `up` outputs take the time of a whole number of inputs, within `tolerance`, and `width_hz` can be
    /// kept clean.
    pub fn between(input_rate_hz: f64, output_rate_hz: f64, up: usize, tolerance: f64, width_hz: f64) -> Option<Self> {
        let down = (up as f64 * input_rate_hz / output_rate_hz).round() as usize;
        let rate_hz = input_rate_hz * up as f64 / down as f64;
        let (clear_hz, fast_hz) = (transition_hz(input_rate_hz, rate_hz, width_hz), input_rate_hz * up as f64);
        let skirt_hz = if clear_hz < GENTLE_HZ { clear_hz } else { clear_hz / (1.0 - DROOPING_SHARE) };
        (down <= MOST_INPUTS && (rate_hz / output_rate_hz - 1.0).abs() <= tolerance && clear_hz > 0.0).then(|| Self {
            up,
            down,
            reach: fir::half_length(skirt_hz / fast_hz, STOP_DB),
            cutoff: (width_hz / 2.0 + clear_hz - skirt_hz / 2.0) / fast_hz,
        })
    }

    /// Work for each input sample, in FFT passes. Each tick's samples are read with all that the filter reaches.
    pub fn cost(&self) -> f64 {
        let (taps, down) = (2.0 * self.reach as f64 / self.up as f64, self.down as f64);
        0.4 * (taps * self.up as f64 / down + 2.0) + 1.7 * (1.0 + taps / down)
    }
}
