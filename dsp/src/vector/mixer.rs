//! Phasors, and shifts in frequency.

use std::f64::consts::TAU;
use std::hint::black_box;

use num_complex::{Complex32, Complex64};

use super::vectorised;

const RUN: usize = 128;

/// The phasor that has made so many turns.
pub fn turned(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns.fract())
}

pub fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// Shifts samples in frequency. The phase is worked out afresh for each call, so it never drifts.
#[repr(align(64))]
pub struct Mixer {
    ramp: [Complex32; RUN],
    stride: Complex64,
}

vectorised! {
    fn rotate(simd: S, mixer: &Mixer, samples: &[Complex32], first: Complex64, output: &mut [Complex32]) {
        let mut phasor = first;
        for (run, output) in samples.chunks(RUN).zip(output.chunks_mut(RUN)) {
            let ((whole, rest), turn) = (S::as_simd_c32s(run), single(phasor));
            let (output, output_rest) = S::as_mut_simd_c32s(&mut output[..run.len()]);
            // Else the compiler takes the vector apart again, and does it badly.
            let turns = black_box(simd.splat_c32s(turn));
            for (output, (&samples, &steps)) in output.iter_mut().zip(whole.iter().zip(S::as_simd_c32s(&mixer.ramp).0)) {
                *output = simd.mul_e_c32s(turns, simd.mul_e_c32s(steps, samples));
            }
            for (output, (sample, step)) in output_rest.iter_mut().zip(rest.iter().zip(&mixer.ramp[run.len() - rest.len()..])) {
                *output = sample * step * turn;
            }
            phasor *= mixer.stride;
        }
    }
}

impl Mixer {
    pub fn new(turns_per_sample: f64) -> Self {
        let (step, mut phasor) = (turned(turns_per_sample), Complex64::ONE);
        let ramp = std::array::from_fn(|_| {
            let next = phasor * step;
            single(std::mem::replace(&mut phasor, next))
        });
        Self { ramp, stride: phasor }
    }

    /// Multiplies the first sample by `phasor`, and each later one by a further step.
    pub fn mix(&self, samples: &[Complex32], phasor: Complex64, output: &mut [Complex32]) {
        rotate(self, samples, phasor, output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::with_each_instruction_set;

    #[test]
    fn turns_each_sample_by_its_own_phase() {
        with_each_instruction_set(|| {
            let mut samples = vec![Complex32::ZERO; 3 * RUN + 13];
            Mixer::new(0.137).mix(&[Complex32::new(0.6, -0.8); 3 * RUN + 13], turned(0.3), &mut samples);
            for (n, sample) in samples.iter().enumerate() {
                let expected = Complex32::new(0.6, -0.8) * single(turned(0.3 + 0.137 * n as f64));
                assert!((sample - expected).norm() < 1e-6, "sample {n}");
            }
        });
    }
}
