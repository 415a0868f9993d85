//! Phasors, and shifts in frequency.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::{Bundle, IN_FLIGHT, alternating, vectorised, vectors, vectors_mut};

const RUN: usize = 128;

/// The phasor that has made so many turns.
pub fn turned(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns.fract())
}

pub fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// A phasor of nearly unit size, made more nearly so. Rounding would else change a level over the months.
pub fn renewed(phasor: Complex64) -> Complex64 {
    phasor * (1.5 - 0.5 * phasor.norm_sqr())
}

/// The phasors of a run, as [`spread`](super::spread) lays them out.
#[repr(align(64))]
struct Ramp([[[f32; 2]; RUN]; 2]);

/// Shifts samples in frequency.
pub struct Mixer {
    ramp: Ramp,
    step: Complex64,
    stride: Complex64,
}

vectorised! {
    fn rotate(
        simd: S, mixer: &Mixer, samples: &[Complex32], first: Complex64, output: &mut [Complex32]
    ) -> Complex64 {
        let mut phasor = first;
        for (run, output) in samples.chunks(RUN).zip(output.chunks_mut(RUN)) {
            let (turn, [real, imaginary]) = (single(phasor), mixer.ramp.0.each_ref().map(|part| part.as_flattened()));
            let turns = ([simd.splat_f32s(turn.re); IN_FLIGHT], alternating(simd, -turn.im));
            let whole = vectors(run);
            let steps = whole.iter().zip(vectors(real).iter().zip(vectors(imaginary)));
            for (output, (&samples, (&real, &imaginary))) in vectors_mut(output).iter_mut().zip(steps) {
                *output = Bundle::new(simd, samples).rotated(real, imaginary).rotated(turns.0, turns.1).vectors;
            }
            for n in size_of_val(whole) / size_of::<Complex32>()..run.len() {
                output[n] = run[n] * Complex32::new(real[2 * n], imaginary[2 * n + 1]) * turn;
            }
            phasor *= if run.len() == RUN { mixer.stride } else { mixer.step.powu(run.len() as u32) };
        }
        phasor
    }
}

impl Mixer {
    pub fn new(turns_per_sample: f64) -> Self {
        // By doubling, since no product then waits for the one before.
        let (step, mut ramp) = (turned(turns_per_sample), [Complex32::ONE; RUN]);
        let mut stride = step;
        for known in (0..RUN.ilog2()).map(|round| 1 << round) {
            let ((early, late), turn) = (ramp.split_at_mut(known), single(stride));
            late.iter_mut().zip(early).for_each(|(late, early)| *late = *early * turn);
            stride *= stride;
        }
        Self {
            ramp: Ramp([ramp.map(|phasor| [phasor.re; 2]), ramp.map(|phasor| [-phasor.im, phasor.im])]),
            step,
            stride,
        }
    }

    /// Multiplies the first sample by `phasor`, and each later one by a further step. Gives the phasor
    /// that the next sample would get.
    pub fn mix(&self, samples: &[Complex32], phasor: Complex64, output: &mut [Complex32]) -> Complex64 {
        rotate(self, samples, phasor, output)
    }

    /// The same, at the end of `output`.
    pub fn append(&self, samples: &[Complex32], phasor: Complex64, output: &mut Vec<Complex32>) -> Complex64 {
        let before = output.len();
        output.resize(before + samples.len(), Complex32::ZERO);
        self.mix(samples, phasor, &mut output[before..])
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
            let next = Mixer::new(0.137).mix(&[Complex32::new(0.6, -0.8); 3 * RUN + 13], turned(0.3), &mut samples);
            assert!((next - turned(0.3 + 0.137 * samples.len() as f64)).norm() < 1e-12);
            for (n, sample) in samples.iter().enumerate() {
                let expected = Complex32::new(0.6, -0.8) * single(turned(0.3 + 0.137 * n as f64));
                assert!((sample - expected).norm() < 1e-6, "sample {n}");
            }
        });
    }
}
