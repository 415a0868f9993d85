//! Halves the sample rate, at a fraction of the resampler's cost.
//!
//! Every other tap of a half-band filter is zero and the rest are symmetric, so an output takes one
//! even sample and a few sums of two odd ones. The filter is centred: output 0 has the time of input 0.

#[cfg(target_arch = "x86_64")]
mod sliding;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;

use crate::fir;
use crate::route::{STOP_DB, halfband_pairs};
use crate::vector::{Aligned, deal, load, vectorised, vectors_mut, zeroed};

/// The filter works on whole groups of vectors, and may run this many samples past the end.
const OVERRUN: usize = 64;
/// Output vectors worked out together.
const GROUP: usize = 8;

vectorised! {
    /// `taps` are in the order of `odd`.
    fn filter(simd: S, even: &[f32], odd: &[f32], taps: &[f32], output: &mut [f32]) {
        let (group, last) = (GROUP * S::F32_LANES, 2 * taps.len() - 1);
        for (index, output) in vectors_mut(output).iter_mut().enumerate() {
            let mut sums: [S::f32s; GROUP] = load(even, index * group);
            for sum in &mut sums {
                *sum = simd.mul_f32s(*sum, simd.splat_f32s(0.5));
            }
            let odd = &odd[index * group..];
            for (pair, &tap) in taps.iter().enumerate() {
                let before: [S::f32s; GROUP] = load(odd, 2 * pair);
                let after: [S::f32s; GROUP] = load(odd, 2 * (last - pair));
                for (sum, (before, after)) in sums.iter_mut().zip(before.into_iter().zip(after)) {
                    *sum = simd.mul_add_e_f32s(simd.add_f32s(before, after), simd.splat_f32s(tap), *sum);
                }
            }
            *output = sums;
        }
    }
}

fn filter_fastest(even: &[f32], odd: &[f32], taps: &[f32], output: &mut [f32]) {
    #[cfg(target_arch = "x86_64")]
    if let pulp::Arch::V4(simd) = crate::vector::instruction_set()
        && sliding::filter(simd, even, odd, taps, vectors_mut(output))
    {
        return;
    }
    filter(even, odd, taps, output);
}

pub struct Halfband {
    /// From the end to the centre.
    taps: Vec<f32>,
    even: Aligned<Complex32>,
    /// Begins `taps.len()` samples before `even` does.
    odd: Aligned<Complex32>,
    waiting: usize,
    output: Aligned<Complex32>,
}

impl Halfband {
    /// Takes at most `block` samples at a time.
    pub fn new(pass: f64, block: usize) -> Self {
        let pairs = halfband_pairs(pass);
        let taps = fir::low_pass(2 * pairs, 0.25, STOP_DB).into_iter().skip(1).step_by(2).take(pairs);
        let buffer = zeroed(block / 2 + 2 * pairs + 2 * OVERRUN);
        Self {
            taps: taps.map(|tap| tap as f32).collect(),
            even: buffer.clone(),
            odd: buffer.clone(),
            waiting: 0,
            output: buffer,
        }
    }

    /// Takes an even number of samples, and gives an even number.
    pub fn push(&mut self, samples: &[Complex32]) -> &[Complex32] {
        let (even, odd) = self.room();
        deal(samples, even, odd);
        self.take(samples.len())
    }

    /// Where the next even and odd samples go.
    pub fn room(&mut self) -> (&mut [Complex32], &mut [Complex32]) {
        (&mut self.even[self.waiting..], &mut self.odd[self.taps.len() + self.waiting..])
    }

    /// Filters the samples that were put into the room.
    pub fn take(&mut self, dealt: usize) -> &[Complex32] {
        let pairs = self.taps.len();
        let filled = self.waiting + dealt / 2;
        let count = (filled + 1).saturating_sub(pairs) / 2 * 2;
        let output = &mut self.output[..count.next_multiple_of(OVERRUN)];
        filter_fastest(cast_slice(&self.even), cast_slice(&self.odd), &self.taps, cast_slice_mut(output));
        self.even.copy_within(count..filled, 0);
        self.odd.copy_within(count..pairs + filled, 0);
        self.waiting = filled - count;
        &self.output[..count]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{single, turned, with_each_instruction_set};

    #[test]
    fn passes_its_band_without_delay_and_stops_what_would_fold_on_to_it() {
        with_each_instruction_set(check_bands);
    }

    fn check_bands() {
        for pass in [0.01, 0.04, 0.08, 0.12, 0.16, 0.2] {
            for (frequency, gain) in [(pass, 1.0), (-pass / 2.0, 1.0), (0.5 - pass, 0.0), (0.5 - pass / 2.0, 0.0)] {
                let tone: Vec<_> = (0..600).map(|n| single(turned(frequency * f64::from(n)))).collect();
                let mut halfband = Halfband::new(pass, 50);
                let output: Vec<_> = tone.chunks(50).flat_map(|block| halfband.push(block).to_vec()).collect();
                let error = (100..250).map(|n| (output[n] - tone[2 * n] * gain).norm()).fold(0.0, f32::max);
                assert!(error < 6e-5, "pass {pass}, frequency {frequency}: {error}");
            }
        }
    }
}
