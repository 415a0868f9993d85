//! A few vectors of samples that go through the same steps together.
//!
//! Each step of a butterfly or a complex product waits for the one before. A processor fills that
//! time only with work that is close by in the program, which is what a bundle provides.

use std::ops::{Add, Sub};

use bytemuck::cast;
use num_complex::Complex32;
use pulp::Simd;

use super::{Aligned, aligned, array_of, paired};

/// A vector with one value for every I and another for every Q.
#[inline(always)]
pub fn alternating<S: Simd>(simd: S, for_i: f32, for_q: f32) -> S::f32s {
    cast(simd.splat_c32s(Complex32::new(for_i, for_q)))
}

/// Lays out phasors for [`Bundle::rotated`]: their real parts, and their imaginary parts.
pub fn spread(phasors: impl Iterator<Item = Complex32> + Clone) -> [Aligned<f32>; 2] {
    [paired(phasors.clone().map(|phasor| phasor.re)), aligned(phasors.flat_map(|phasor| [-phasor.im, phasor.im]))]
}

#[derive(Clone, Copy)]
pub struct Bundle<S: Simd, const N: usize> {
    simd: S,
    pub vectors: [S::f32s; N],
}

impl<S: Simd, const N: usize> Bundle<S, N> {
    #[inline(always)]
    pub fn new(simd: S, vectors: [S::f32s; N]) -> Self {
        Self { simd, vectors }
    }

    /// With I and Q exchanged.
    #[inline(always)]
    fn swapped(self) -> Self {
        Self::new(self.simd, array_of!(|n| cast(self.simd.swap_re_im_c32s(cast(self.vectors[n])))))
    }

    #[inline(always)]
    pub fn times(self, factors: [S::f32s; N]) -> Self {
        Self::new(self.simd, array_of!(|n| self.simd.mul_f32s(self.vectors[n], factors[n])))
    }

    #[inline(always)]
    pub fn plus_times(self, other: Self, factors: [S::f32s; N]) -> Self {
        Self::new(self.simd, array_of!(|n| self.simd.mul_add_e_f32s(other.vectors[n], factors[n], self.vectors[n])))
    }

    #[inline(always)]
    pub fn plus_scaled(self, other: Self, factor: f32) -> Self {
        self.plus_times(other, [self.simd.splat_f32s(factor); N])
    }

    /// `self - j * factor * other`, and `self + j * factor * other`.
    #[inline(always)]
    pub fn with_quarter_turns(self, other: Self, factor: f32) -> [Self; 2] {
        let (simd, swapped) = (self.simd, other.swapped());
        [
            self.plus_times(swapped, [alternating(simd, factor, -factor); N]),
            self.plus_times(swapped, [alternating(simd, -factor, factor); N]),
        ]
    }

    /// Times phasors, as [`spread`] lays them out.
    #[inline(always)]
    pub fn rotated(self, real: [S::f32s; N], imaginary: [S::f32s; N]) -> Self {
        self.times(real).plus_times(self.swapped(), imaginary)
    }
}

impl<S: Simd, const N: usize> Add for Bundle<S, N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.simd, array_of!(|n| self.simd.add_f32s(self.vectors[n], other.vectors[n])))
    }
}

impl<S: Simd, const N: usize> Sub for Bundle<S, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.simd, array_of!(|n| self.simd.sub_f32s(self.vectors[n], other.vectors[n])))
    }
}
