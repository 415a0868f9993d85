//! Turns samples into floats.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex32;
use pulp::Simd;

use crate::Samples;
use crate::vector::{Aligned, Bundle, unzip, vectorised, vectors, vectors_mut};

/// No recorder scales this far; larger values are damage, and would overflow when squared.
const LARGEST_SANE: f32 = 1e12;

/// At this gain, 8-bit samples need no scaling. The phasors can undo it for nothing.
pub const MIXING_GAIN: f32 = 128.0;

/// The lower 16 bits of this number's mantissa span twice the full scale.
const MANTISSA_HOST: f32 = 256.0;

/// I or Q as it is stored.
pub trait Part: Pod {
    /// How many of them 32 bits hold.
    const IN_WORD: usize = size_of::<u32>() / size_of::<Self>();
    const SCALE: f32;
    const OFFSET: f32 = 0.0;

    fn unscaled(self) -> f32;

    /// The value of the part at `index` in each lane of `words`.
    fn of_words<S: Simd>(simd: S, words: S::f32s, index: usize) -> S::f32s;

    /// The largest magnitude of the values.
    fn largest(parts: &[Self]) -> f32;

    #[inline(always)]
    fn value(self) -> f32 {
        self.unscaled() * Self::SCALE + Self::OFFSET
    }
}

macro_rules! integer_part {
    ($type:ty, zero: $zero:literal, full_scale: $full_scale:literal) => {
        impl Part for $type {
            const SCALE: f32 = 1.0 / $full_scale;
            const OFFSET: f32 = -$zero / $full_scale;

            #[inline(always)]
            fn unscaled(self) -> f32 {
                self.into()
            }

            /// The part is put into the mantissa of a power of two, and that is then taken away.
            #[inline(always)]
            fn of_words<S: Simd>(simd: S, words: S::f32s, index: usize) -> S::f32s {
                let index = if cfg!(target_endian = "little") { index } else { Self::IN_WORD - 1 - index };
                let (from, to) = (index as u32 * Self::BITS, 16 - Self::BITS);
                let mut bits = simd.transmute_u32s_f32s(words);
                bits = simd.wrapping_dyn_shr_u32s(bits, simd.splat_u32s(from.saturating_sub(to)));
                bits = simd.wrapping_dyn_shl_u32s(bits, simd.splat_u32s(to.saturating_sub(from)));
                bits = simd.and_u32s(bits, simd.splat_u32s(((1 << Self::BITS) - 1) << to));
                // Turning the sign bit over makes a signed part unsigned.
                let zero = MANTISSA_HOST - f32::from(Self::MIN) * Self::SCALE;
                let unsigned = simd.transmute_f32s_u32s(simd.xor_u32s(bits, simd.splat_u32s(zero.to_bits())));
                simd.sub_f32s(unsigned, simd.splat_f32s(zero - Self::OFFSET))
            }

            #[inline(always)]
            fn largest(parts: &[Self]) -> f32 {
                let (mut least, mut most) = (Self::MAX, Self::MIN);
                for &part in parts {
                    (least, most) = (least.min(part), most.max(part));
                }
                most.value().max(-least.value())
            }
        }
    };
}

integer_part!(u8, zero: 127.5, full_scale: 128.0);
integer_part!(i8, zero: 0.0, full_scale: 128.0);
integer_part!(i16, zero: 0.0, full_scale: 32768.0);

impl Part for f32 {
    const SCALE: f32 = 1.0;

    #[inline(always)]
    fn unscaled(self) -> f32 {
        if self.abs() < LARGEST_SANE { self } else { 0.0 }
    }

    #[inline(always)]
    fn of_words<S: Simd>(simd: S, words: S::f32s, _: usize) -> S::f32s {
        let is_sane = simd.less_than_f32s(simd.abs_f32s(words), simd.splat_f32s(LARGEST_SANE));
        simd.select_f32s(is_sane, words, simd.splat_f32s(0.0))
    }

    #[inline(always)]
    fn largest(parts: &[Self]) -> f32 {
        // Magnitudes are in the order of their bits, and the compiler may compare those in any order.
        let mut most = 0;
        for part in parts {
            most = part.unscaled().abs().to_bits().max(most);
        }
        f32::from_bits(most)
    }
}

/// Compiles `$body` once for each type of [`Part`].
macro_rules! with_parts {
    ($samples:expr, |$parts:ident| $body:expr) => {
        match $samples {
            Samples::U8(pairs) => with_parts!(pairs.as_flattened(), $parts, $body),
            Samples::I8(pairs) => with_parts!(pairs.as_flattened(), $parts, $body),
            Samples::I16(pairs) => with_parts!(pairs.as_flattened(), $parts, $body),
            Samples::F32(pairs) => with_parts!(bytemuck::cast_slice::<_, f32>(pairs), $parts, $body),
        }
    };
    ($slice:expr, $parts:ident, $body:expr) => {{
        let $parts = $slice;
        $body
    }};
}
pub(super) use with_parts;

/// Four vectors of `parts`, times phasors and `MIXING_GAIN`.
#[inline(always)]
fn mixed<S: Simd, P: Part>(simd: S, parts: &[P], real: [S::f32s; 4], imaginary: [S::f32s; 4]) -> [S::f32s; 4] {
    let mut samples = [simd.splat_f32s(0.0); 4];
    for (value, part) in cast_slice_mut::<_, f32>(&mut samples).iter_mut().zip(parts) {
        *value = part.unscaled() * (P::SCALE * MIXING_GAIN) + P::OFFSET * MIXING_GAIN;
    }
    Bundle::new(simd, samples).rotated(real, imaginary).vectors
}

#[inline(always)]
fn mix_and_deal<S: Simd, P: Part>(
    simd: S,
    parts: &[P],
    phasors: &[Aligned<f32>; 2],
    even: &mut [Complex32],
    odd: &mut [Complex32],
) {
    let outputs = vectors_mut::<[S::f32s; 2], _>(even).iter_mut().zip(vectors_mut::<[S::f32s; 2], _>(odd));
    let steps = vectors(&phasors[0]).iter().zip(vectors(&phasors[1])).zip(outputs);
    for (parts, ((&real, &imaginary), (even, odd))) in parts.chunks_exact(4 * S::F32_LANES).zip(steps) {
        let mixed = mixed(simd, parts, real, imaginary);
        let outputs = cast_slice_mut::<_, S::c32s>(even).iter_mut().zip(cast_slice_mut(odd));
        for (&pair, (even, odd)) in cast_slice(&mixed).iter().zip(outputs) {
            [*even, *odd] = unzip(pair);
        }
    }
}

vectorised! {
    pub fn decode(_: S, samples: Samples<'_>, output: &mut [Complex32]) {
        with_parts!(samples, |parts| {
            for (output, part) in cast_slice_mut::<_, f32>(output).iter_mut().zip(parts) {
                *output = part.value();
            }
        });
    }

    /// In one pass, since this is done at the full rate: decodes a multiple of 32 samples, multiplies
    /// them by [`spread`](crate::vector::spread) `phasors` and `MIXING_GAIN`, and deals them into `even` and `odd`.
    pub fn decode_and_deal(
        simd: S, samples: Samples<'_>, phasors: &[Aligned<f32>; 2], even: &mut [Complex32], odd: &mut [Complex32]
    ) {
        with_parts!(samples, |parts| mix_and_deal(simd, parts, phasors, even, odd));
    }

    /// The largest magnitude of I or Q.
    pub fn largest_part(_: S, samples: Samples<'_>) -> f32 {
        with_parts!(samples, |parts| Part::largest(parts))
    }
}

/// How many of I and Q are at least `level` in magnitude.
pub fn parts_reaching(samples: Samples<'_>, level: f32) -> usize {
    with_parts!(samples, |parts| parts.iter().filter(|part| part.value().abs() >= level).count())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{peak, spread, with_each_instruction_set};

    #[test]
    fn one_pass_equals_decoding_mixing_and_dealing_in_turn() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut words: Vec<u32> = (0..128).map(|_| rng.u32(..)).collect();
        words[5] = f32::NAN.to_bits();
        let phasors: Vec<_> = (0..64).map(|n| Complex32::I.powi(n)).collect();
        let all = [
            Samples::U8(&cast_slice(&words)[..64]),
            Samples::I8(&cast_slice(&words)[..64]),
            Samples::I16(&cast_slice(&words)[..64]),
            Samples::F32(cast_slice(&words)),
        ];
        with_each_instruction_set(|| {
            for samples in all {
                let (mut plain, mut even, mut odd) =
                    ([Complex32::ZERO; 64], [Complex32::ZERO; 32], [Complex32::ZERO; 32]);
                decode(samples, &mut plain);
                decode_and_deal(samples, &spread(phasors.iter().copied()), &mut even, &mut odd);
                assert_eq!(largest_part(samples), peak(cast_slice(&plain)));
                assert!((0..64).all(|n| [even, odd][n % 2][n / 2] == plain[n] * phasors[n] * MIXING_GAIN));
            }
        });
    }
}
