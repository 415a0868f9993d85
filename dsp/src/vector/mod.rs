//! The loops that every sample passes through. Each is compiled for AVX2 as well as for the
//! target's baseline (which on 64-bit ARM has NEON), and the choice is made at run time. Sums are
//! kept in `LANES` parts so that they vectorise, and come out the same on every processor.

mod shuffles;

pub use shuffles::{ROWS, deal, transpose};

use std::f64::consts::TAU;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::{Complex32, Complex64};

pub const LANES: usize = 8;

/// Compiles a function once for each instruction set.
macro_rules! vectorised {
    ($($function:item)*) => {
        $(#[multiversion::multiversion(targets("x86_64+avx2+fma", "x86+avx2+fma"))] $function)*
    };
}
pub(crate) use vectorised;

/// The larger value, in the form that is one vector instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Combines `term` of every value, with several vectors in flight to hide their latency.
#[inline(always)]
pub fn reduce<T: Copy>(values: &[T], term: impl Fn(T) -> f32, combine: impl Fn(f32, f32) -> f32) -> f32 {
    let mut parts = [0.0; 4 * LANES];
    let (blocks, rest) = values.as_chunks::<{ 4 * LANES }>();
    for block in blocks {
        for (part, &value) in parts.iter_mut().zip(block) {
            *part = combine(*part, term(value));
        }
    }
    let mut width = parts.len();
    while width > 1 {
        width /= 2;
        for lane in 0..width {
            parts[lane] = combine(parts[lane], parts[lane + width]);
        }
    }
    let total = parts[0];
    rest.iter().fold(total, |total, &value| combine(total, term(value)))
}

/// The phasor that has made so many turns.
pub fn turned(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns.fract())
}

pub fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// Each weight twice, for I and for Q.
pub fn paired(weights: impl IntoIterator<Item = f32>) -> Vec<f32> {
    weights.into_iter().flat_map(|weight| [weight; 2]).collect()
}

vectorised! {
pub fn sum(values: &[f32]) -> f32 {
    reduce(values, |value| value, |a, b| a + b)
}

pub fn sum_of_squares(values: &[f32]) -> f32 {
    reduce(values, |value| value * value, |a, b| a + b)
}

/// The largest magnitude.
pub fn peak(values: &[f32]) -> f32 {
    reduce(values, f32::abs, larger)
}

pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut parts = [0.0; LANES];
    let length = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a[..length].as_chunks::<LANES>(), b[..length].as_chunks::<LANES>());
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            parts[lane] += a[lane] * b[lane];
        }
    }
    parts.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

pub fn powers(samples: &[Complex32], output: &mut [f32]) {
    for (power, sample) in output.iter_mut().zip(samples) {
        *power = sample.norm_sqr();
    }
}

/// `output = samples * weights`, with [`paired`] weights.
pub fn weigh(samples: &[Complex32], weights: &[f32], output: &mut [Complex32]) {
    let parts = cast_slice::<_, f32>(samples).iter().zip(weights);
    for (output, (part, weight)) in cast_slice_mut::<_, f32>(output).iter_mut().zip(parts) {
        *output = part * weight;
    }
}

/// `output += samples * weights`, with [`paired`] weights.
pub fn add_weighted(samples: &[Complex32], weights: &[f32], output: &mut [Complex32]) {
    let parts = cast_slice::<_, f32>(samples).iter().zip(weights);
    for (output, (part, weight)) in cast_slice_mut::<_, f32>(output).iter_mut().zip(parts) {
        *output += part * weight;
    }
}

/// `output += values * scale`.
pub fn add_scaled(values: &[f32], scale: f32, output: &mut [f32]) {
    for (output, value) in output.iter_mut().zip(values) {
        *output += value * scale;
    }
}

}

/// Shifts samples in frequency. The phase is worked out afresh for each call, so it never drifts.
pub struct Mixer {
    ramp: [Complex32; Self::RUN],
    stride: Complex64,
}

impl Mixer {
    const RUN: usize = 128;

    pub fn new(turns_per_sample: f64) -> Self {
        let (step, mut phasor) = (turned(turns_per_sample), Complex64::ONE);
        let ramp = std::array::from_fn(|_| {
            let next = phasor * step;
            single(std::mem::replace(&mut phasor, next))
        });
        Self { ramp, stride: phasor }
    }

    /// Multiplies the first sample by `phasor`, and each later one by a further step.
    pub fn mix(&self, samples: &mut [Complex32], mut phasor: Complex64) {
        for run in samples.chunks_mut(Self::RUN) {
            shuffles::rotate(run, &self.ramp, single(phasor));
            phasor *= self.stride;
        }
    }
}
