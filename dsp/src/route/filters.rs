//! What the front end's filters must do, and how long that makes them.

use crate::fir;

/// A little better than the channel filter.
pub const STOP_DB: f64 = 90.0;

/// The band between a passband of `width_hz` and the nearest of its aliases and images.
pub fn transition_hz(input_rate_hz: f64, output_rate_hz: f64, width_hz: f64) -> f64 {
    input_rate_hz.min(output_rate_hz) - width_hz
}

/// The pairs of taps with which a half-band filter keeps `pass` cycles a sample on each side of zero,
/// which is less than a quarter.
pub fn halfband_pairs(pass: f64) -> usize {
    // Kaiser's estimate runs short for short filters.
    (fir::half_length(0.5 - 2.0 * pass, STOP_DB) / 2 + 1).next_multiple_of(3)
}
