//! A vector of complex numbers with I and Q kept apart, so that arithmetic on it needs no shuffles.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex32;
use pulp::Simd;

/// The real parts and the imaginary parts, as they are stored.
pub type Parts<S> = [<S as Simd>::f32s; 2];

#[derive(Clone, Copy)]
pub struct Planar<S: Simd> {
    pub simd: S,
    pub re: S::f32s,
    pub im: S::f32s,
}

impl<S: Simd> Planar<S> {
    #[inline(always)]
    pub fn new(simd: S, [re, im]: Parts<S>) -> Self {
        Self { simd, re, im }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: Complex32) -> Self {
        Self::new(simd, [simd.splat_f32s(value.re), simd.splat_f32s(value.im)])
    }

    /// To begin a sum with. The compiler may drop a negative zero from it, and no other.
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Complex32::new(-0.0, -0.0))
    }

    #[inline(always)]
    pub fn parts(self) -> Parts<S> {
        [self.re, self.im]
    }

    #[inline(always)]
    pub fn weighted(self, weights: S::f32s) -> Self {
        Self::new(self.simd, [self.simd.mul_f32s(self.re, weights), self.simd.mul_f32s(self.im, weights)])
    }

    #[inline(always)]
    pub fn plus_scaled(self, other: Self, factor: f32) -> Self {
        let (simd, factor) = (self.simd, self.simd.splat_f32s(factor));
        Self::new(
            simd,
            [simd.mul_add_e_f32s(other.re, factor, self.re), simd.mul_add_e_f32s(other.im, factor, self.im)],
        )
    }

    /// `self + j * factor * other`. The compiler makes plain sums of it if the factor is 1 or -1.
    #[inline(always)]
    pub fn plus_turned(self, other: Self, factor: f32) -> Self {
        let (simd, factor) = (self.simd, self.simd.splat_f32s(factor));
        let re = simd.negate_mul_add_e_f32s(other.im, factor, self.re);
        Self::new(simd, [re, simd.mul_add_e_f32s(other.re, factor, self.im)])
    }

    #[inline(always)]
    pub fn power(self) -> S::f32s {
        self.simd.mul_add_e_f32s(self.re, self.re, self.simd.mul_f32s(self.im, self.im))
    }
}

impl<S: Simd> Add for Planar<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.simd, [self.simd.add_f32s(self.re, other.re), self.simd.add_f32s(self.im, other.im)])
    }
}

impl<S: Simd> Sub for Planar<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.simd, [self.simd.sub_f32s(self.re, other.re), self.simd.sub_f32s(self.im, other.im)])
    }
}

impl<S: Simd> Mul for Planar<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (simd, direct) = (self.simd, self.weighted(other.re));
        let re = simd.negate_mul_add_e_f32s(self.im, other.im, direct.re);
        Self::new(simd, [re, simd.mul_add_e_f32s(self.re, other.im, direct.im)])
    }
}
