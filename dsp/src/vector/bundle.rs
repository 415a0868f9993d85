//! A few vectors of samples that go through the same steps together.
//!
//! Each step of a complex product waits for the one before. A processor fills that
//! time only with work that is close by in the program, which is what a bundle provides.

use bytemuck::cast;
use num_complex::Complex32;
use pulp::Simd;

use super::{Aligned, aligned, array_of, load, paired};

/// Vectors with `value` for every I and its negative for every Q.
#[inline(always)]
pub fn alternating<S: Simd, const N: usize>(simd: S, value: f32) -> [S::f32s; N] {
    // A splat of a complex number would go through memory, and stall there.
    const SIGNS: [[f32; 2]; 8] = [[1.0, -1.0]; 8];
    array_of!(|n| simd.mul_f32s(simd.splat_f32s(value), load(SIGNS.as_flattened(), n * S::F32_LANES % 2)))
}

/// Lays out phasors for [`Bundle::rotated`]: their real parts, and their imaginary parts.
pub fn spread(phasors: impl Iterator<Item = Complex32> + Clone) -> [Aligned<f32>; 2] {
    [paired(phasors.clone().map(|phasor| phasor.re)), aligned(phasors.flat_map(|phasor| [-phasor.im, phasor.im]))]
}

/// With no vector instructions a sample takes two "vectors", so there `N` must be even.
#[derive(Clone, Copy)]
pub struct Bundle<S: Simd, const N: usize> {
    pub simd: S,
    pub vectors: [S::f32s; N],
}

impl<S: Simd, const N: usize> Bundle<S, N> {
    #[inline(always)]
    pub fn new(simd: S, vectors: [S::f32s; N]) -> Self {
        Self { simd, vectors }
    }

    /// With I and Q exchanged.
    #[inline(always)]
    pub fn swapped(self) -> Self {
        let vectors = array_of!(|n| match S::F32_LANES {
            1 => self.vectors[n ^ 1],
            _ => cast(self.simd.swap_re_im_c32s(cast(self.vectors[n]))),
        });
        Self::new(self.simd, vectors)
    }

    #[inline(always)]
    pub fn times(self, factors: [S::f32s; N]) -> Self {
        Self::new(self.simd, array_of!(|n| self.simd.mul_f32s(self.vectors[n], factors[n])))
    }

    #[inline(always)]
    pub fn plus_times(self, other: Self, factors: [S::f32s; N]) -> Self {
        Self::new(self.simd, array_of!(|n| self.simd.mul_add_e_f32s(other.vectors[n], factors[n], self.vectors[n])))
    }

    /// Times phasors, as [`spread`] lays them out.
    #[inline(always)]
    pub fn rotated(self, real: [S::f32s; N], imaginary: [S::f32s; N]) -> Self {
        self.times(real).plus_times(self.swapped(), imaginary)
    }
}
