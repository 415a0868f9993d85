//! FFTs: rustfft's, and our own where it would leave the lanes of vectors unused.

mod butterflies;
mod lanewise;
mod wide;

use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{FftDirection, FftPlanner};

pub use butterflies::butterfly;
pub use lanewise::LanewiseFft;
pub use wide::WideFft;

use crate::vector::{Aligned, Lanes, MOST_LANES, Parts, Planar, vectorised, vectors_mut, zeroed};

/// An FFT with its scratch space.
pub struct Fft(Plan);

enum Plan {
    Rustfft(Arc<dyn rustfft::Fft<f32>>, Aligned<Complex32>),
    Wide(WideFft, FftDirection),
}

/// With I and Q exchanged on the way in and out, the transform is the inverse.
#[inline(always)]
fn in_place<S: Lanes, const SQUARES: usize, const INVERSE: bool>(
    simd: S,
    fft: &mut WideFft,
    samples: &mut [Complex32],
) {
    fft.run::<S, [Parts<S>], SQUARES>(
        simd,
        &mut vectors_mut(samples)[..SQUARES * MOST_LANES],
        #[inline(always)]
        |rows, row| {
            let [re, im] = simd.unzip(rows[row]);
            Planar::new(simd, if INVERSE { [im, re] } else { [re, im] })
        },
        #[inline(always)]
        |rows, row, bins| {
            let (re, im) = (simd.crosswise(bins.re), simd.crosswise(bins.im));
            rows[row] = simd.zip(if INVERSE { [im, re] } else { [re, im] });
        },
    );
}

vectorised! {
    fn forward_wide(simd: S, fft: &mut WideFft, samples: &mut [Complex32]) {
        match samples.len() {
            _ if S::F32_LANES != MOST_LANES => unreachable!("it is planned only for the widest vectors"),
            256 => in_place::<S, 1, false>(simd, fft, samples),
            512 => in_place::<S, 2, false>(simd, fft, samples),
            1024 => in_place::<S, 4, false>(simd, fft, samples),
            _ => in_place::<S, 8, false>(simd, fft, samples),
        }
    }

    fn inverse_wide(simd: S, fft: &mut WideFft, samples: &mut [Complex32]) {
        if S::F32_LANES == MOST_LANES {
            in_place::<S, 4, true>(simd, fft, samples);
        }
    }
}

impl Fft {
    pub fn forward(length: usize) -> Self {
        Self::new(length, FftDirection::Forward)
    }

    pub fn inverse(length: usize) -> Self {
        Self::new(length, FftDirection::Inverse)
    }

    fn new(length: usize, direction: FftDirection) -> Self {
        // Only the tuner's inverse is worth its code.
        if let Some(fft) = WideFft::new(length).filter(|_| direction == FftDirection::Forward || length == 1024) {
            return Self(Plan::Wide(fft, direction));
        }
        let plan = FftPlanner::new().plan_fft(length, direction);
        let scratch = zeroed(plan.get_inplace_scratch_len());
        Self(Plan::Rustfft(plan, scratch))
    }

    /// Transforms as many samples as the FFT is long, in place and without scaling.
    pub fn run(&mut self, samples: &mut [Complex32]) {
        match &mut self.0 {
            Plan::Rustfft(plan, scratch) => plan.process_with_scratch(samples, scratch),
            Plan::Wide(fft, FftDirection::Forward) => forward_wide(fft, samples),
            Plan::Wide(fft, FftDirection::Inverse) => inverse_wide(fft, samples),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::with_each_instruction_set;

    #[test]
    fn every_length_gives_the_bins_of_rustfft() {
        let mut rng = fastrand::Rng::with_seed(1);
        with_each_instruction_set(|| {
            for length in [128, 256, 512, 1024, 2048, 3072] {
                for direction in [FftDirection::Forward, FftDirection::Inverse] {
                    let mut ours: Vec<_> =
                        (0..length).map(|_| Complex32::new(rng.f32() - 0.5, rng.f32() - 0.5)).collect();
                    let mut plain = ours.clone();
                    FftPlanner::new().plan_fft(length, direction).process(&mut plain);
                    Fft::new(length, direction).run(&mut ours);
                    assert!(ours.iter().zip(plain).all(|(a, b)| (a - b).norm() < 5e-5), "{length} {direction}");
                }
            }
        });
    }
}
