//! Chooses the FFT sizes with which overlap-save meets any input rate at least cost.

use super::filters::{STOP_DB, transition_hz};
use crate::fir;

/// Enough to come within 0.02% of any ratio with a numerator that factors well.
const LARGEST_NUMERATOR: usize = 1200;
const FRACTIONS_COSTED: usize = 24;
/// Up to here, a denominator does not force the FFT to be longer than it would be anyway.
const SMALL_DENOMINATOR: usize = 128;
const LONGEST_FFT: usize = 1 << 19;

/// An input FFT, an output FFT, and the samples at each end of them that the filter spoils.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    pub input: usize,
    pub output: usize,
    pub input_margin: usize,
    pub output_margin: usize,
}

impl Ratio {
    /// The cheapest ratio that takes `input_rate_hz` to within `tolerance` of `output_rate_hz`.
    pub fn cheapest(input_rate_hz: f64, output_rate_hz: f64, tolerance: f64, width_hz: f64) -> Option<Self> {
        let transition = transition_hz(input_rate_hz, output_rate_hz * (1.0 - tolerance), width_hz) / input_rate_hz;
        let half_taps = fir::half_length(transition, STOP_DB);
        let fractions = (1..=LARGEST_NUMERATOR).filter_map(|up| {
            let down = (up as f64 * input_rate_hz / output_rate_hz).round();
            let error = input_rate_hz * up as f64 / down / output_rate_hz - 1.0;
            (error.abs() <= tolerance).then_some((up, down as usize))
        });
        // Costing every size of every fraction would take longer than a second of input does.
        let rough_cost = |(up, down): (usize, usize)| {
            let passes = f64::from(down.max(SMALL_DENOMINATOR).ilog2());
            (((Self::awkwardness(up) + Self::awkwardness(down)) * passes).to_bits(), up, down)
        };
        let mut fractions: Vec<_> = fractions.map(rough_cost).collect();
        if fractions.len() > FRACTIONS_COSTED {
            fractions.select_nth_unstable(FRACTIONS_COSTED);
        }
        let ratios = fractions.into_iter().take(FRACTIONS_COSTED).flat_map(|(_, up, down)| {
            let margin = half_taps.div_ceil(down);
            let multiples = (2..=16).flat_map(|power| [1 << power, 3 << (power - 1)]);
            let multiples = multiples.filter(move |&times| times > 2 * margin && times * down.max(up) <= LONGEST_FFT);
            multiples.take(8).map(move |times| Self {
                input: times * down,
                output: times * up,
                input_margin: margin * down,
                output_margin: margin * up,
            })
        });
        ratios.map(|ratio| (ratio.cost(), ratio)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, ratio)| ratio)
    }

    pub fn output_rate_hz(&self, input_rate_hz: f64) -> f64 {
        input_rate_hz * self.output as f64 / self.input as f64
    }

    /// Work for each input sample, in FFT passes.
    pub fn cost(&self) -> f64 {
        // Past a few thousand points each pass slows down, as the data leave the first cache.
        let fft =
            |n: usize| n as f64 * (n as f64).log2() * (1.0 + (n as f64 / 4096.0).ln_1p() / 2.0) * Self::awkwardness(n);
        let overhead = 600.0;
        (fft(self.input) + fft(self.output) + overhead) / (self.input - 2 * self.input_margin) as f64
    }

    /// How much slower an FFT of this length is than one of a power of two, roughly.
    pub fn awkwardness(length: usize) -> f64 {
        let mut length = length >> length.trailing_zeros();
        let mut awkwardness = 1.0;
        for (prime, penalty) in [(3, 1.02), (5, 1.08), (7, 1.2), (11, 1.4)] {
            while length.is_multiple_of(prime) {
                length /= prime;
                awkwardness *= penalty;
            }
        }
        if length > 1 { awkwardness * 3.0 } else { awkwardness }
    }
}
