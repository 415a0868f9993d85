//! Halves the sample rate, at a fraction of the resampler's cost.
//!
//! Every other tap of a half-band filter is zero and the rest are symmetric, so an output takes one
//! even sample and a few sums of two odd ones. The filter is centred: output 0 has the time of input 0.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;

use super::ratio::STOP_DB;
use crate::fir;
use crate::vector::{deal, vectorised};

/// Pairs of taps applied in one pass over the block.
const PASS: usize = 3;

vectorised! {
    fn filter(even: &[f32], odd: &[f32], taps: &[f32], output: &mut [f32]) {
        let length = output.len();
        let even = &even[..length];
        for (pass, &[a, b, c]) in taps.as_chunks::<PASS>().0.iter().enumerate() {
            let (before, after) = (&odd[2 * (taps.len() - PASS * (pass + 1))..][..length + 4], &odd[2 * (taps.len() + PASS * pass)..][..length + 4]);
            let (before_a, before_b, before_c) = (&before[4..][..length], &before[2..][..length], &before[..length]);
            let (after_a, after_b, after_c) = (&after[..length], &after[2..][..length], &after[4..][..length]);
            for n in 0..length {
                let sum = a * (before_a[n] + after_a[n]) + b * (before_b[n] + after_b[n]) + c * (before_c[n] + after_c[n]);
                output[n] = sum + if pass == 0 { 0.5 * even[n] } else { output[n] };
            }
        }
    }
}

pub struct Halfband {
    /// From the centre outward.
    taps: Vec<f32>,
    even: Vec<Complex32>,
    /// Begins `taps.len()` samples before `even` does.
    odd: Vec<Complex32>,
    waiting: usize,
    output: Vec<Complex32>,
}

impl Halfband {
    /// The pairs of taps that keep `pass` cycles a sample on each side of zero, which is less than a quarter.
    pub fn pairs(pass: f64) -> usize {
        // Kaiser's estimate runs short for short filters.
        (fir::half_length(0.5 - 2.0 * pass, STOP_DB) / 2 + 1).next_multiple_of(PASS)
    }

    /// Takes at most `block` samples at a time.
    pub fn new(pass: f64, block: usize) -> Self {
        let pairs = Self::pairs(pass);
        let taps = fir::low_pass(2 * pairs, 0.25, STOP_DB).into_iter().skip(2 * pairs + 1).step_by(2);
        let buffer = vec![Complex32::ZERO; block / 2 + 2 * pairs + 2];
        Self {
            taps: taps.map(|tap| tap as f32).collect(),
            even: buffer.clone(),
            odd: buffer.clone(),
            waiting: 0,
            output: buffer,
        }
    }

    /// Takes an even number of samples, times `phasors` if there are any, and gives an even number.
    pub fn push(&mut self, samples: &[Complex32], phasors: Option<&[Complex32]>) -> &mut [Complex32] {
        let pairs = self.taps.len();
        deal(samples, phasors, &mut self.even[self.waiting..], &mut self.odd[pairs + self.waiting..]);
        let filled = self.waiting + samples.len() / 2;
        let count = (filled + 1).saturating_sub(pairs) / 2 * 2;
        if count > 0 {
            filter(
                cast_slice(&self.even),
                cast_slice(&self.odd),
                &self.taps,
                cast_slice_mut(&mut self.output[..count]),
            );
        }
        self.even.copy_within(count..filled, 0);
        self.odd.copy_within(count..pairs + filled, 0);
        self.waiting = filled - count;
        &mut self.output[..count]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{single, turned};

    #[test]
    fn passes_its_band_without_delay_and_stops_what_would_fold_on_to_it() {
        for pass in [0.01, 0.04, 0.08, 0.12, 0.16, 0.2] {
            for (frequency, gain) in [(pass, 1.0), (-pass / 2.0, 1.0), (0.5 - pass, 0.0), (0.5 - pass / 2.0, 0.0)] {
                let tone: Vec<_> = (0..600).map(|n| single(turned(frequency * f64::from(n)))).collect();
                let mut halfband = Halfband::new(pass, 50);
                let output: Vec<_> = tone.chunks(50).flat_map(|block| halfband.push(block, None).to_vec()).collect();
                let error = (100..250).map(|n| (output[n] - tone[2 * n] * gain).norm()).fold(0.0, f32::max);
                assert!(error < 6e-5, "pass {pass}, frequency {frequency}: {error}");
            }
        }
    }
}
