//! Turns samples into floats.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex32;

use crate::Samples;
use crate::vector::{unzip, vectorised, vectors, vectors_mut};

/// No recorder scales this far; larger values are damage, and would overflow when squared.
const LARGEST_SANE: f32 = 1e12;

/// I or Q as it is stored.
trait Part: Pod {
    fn value(self) -> f32;
}

impl Part for u8 {
    #[inline(always)]
    fn value(self) -> f32 {
        (f32::from(self) - 127.5) / 128.0
    }
}

impl Part for i8 {
    #[inline(always)]
    fn value(self) -> f32 {
        f32::from(self) / 128.0
    }
}

impl Part for i16 {
    #[inline(always)]
    fn value(self) -> f32 {
        f32::from(self) / 32768.0
    }
}

impl Part for f32 {
    #[inline(always)]
    fn value(self) -> f32 {
        if self.abs() < LARGEST_SANE { self } else { 0.0 }
    }
}

/// Compiles `$body` once for each type of [`Part`].
macro_rules! with_parts {
    ($samples:expr, |$parts:ident| $body:expr) => {
        match $samples {
            Samples::U8(pairs) => with_parts!(pairs.as_flattened(), $parts, $body),
            Samples::I8(pairs) => with_parts!(pairs.as_flattened(), $parts, $body),
            Samples::I16(pairs) => with_parts!(pairs.as_flattened(), $parts, $body),
            Samples::F32(pairs) => with_parts!(cast_slice::<_, f32>(pairs), $parts, $body),
        }
    };
    ($slice:expr, $parts:ident, $body:expr) => {{
        let $parts = $slice;
        $body
    }};
}

#[inline(always)]
fn convert(parts: &[impl Part], output: &mut [f32]) {
    for (output, part) in output.iter_mut().zip(parts) {
        *output = part.value();
    }
}

vectorised! {
    pub fn decode(_: S, samples: Samples<'_>, output: &mut [Complex32]) {
        with_parts!(samples, |parts| convert(parts, cast_slice_mut(output)));
    }

    /// In one pass, since this is done at the full rate: decodes a multiple of 16 samples, multiplies
    /// them by `phasors` and deals them into `even` and `odd`. Gives the largest I or Q.
    pub fn decode_and_deal(simd: S, samples: Samples<'_>, phasors: &[Complex32], even: &mut [Complex32], odd: &mut [Complex32]) -> f32 {
        let outputs = vectors_mut(even).iter_mut().zip(vectors_mut(odd));
        let steps = vectors::<[S::c32s; 2], _>(phasors).iter().zip(outputs);
        let mut peaks = [simd.splat_f32s(0.0); 2];
        with_parts!(samples, |parts| {
            for (parts, (phasors, (even, odd))) in parts.chunks_exact(4 * S::C32_LANES).zip(steps) {
                let mut pair = [simd.splat_c32s(Complex32::ZERO); 2];
                convert(parts, cast_slice_mut(&mut pair));
                for (side, samples) in pair.iter_mut().enumerate() {
                    for &values in cast_slice(&[*samples]) {
                        peaks[side] = simd.max_f32s(peaks[side], simd.abs_f32s(values));
                    }
                    *samples = simd.mul_e_c32s(phasors[side], *samples);
                }
                [*even, *odd] = unzip(pair);
            }
        });
        simd.reduce_max_f32s(simd.max_f32s(peaks[0], peaks[1]))
    }
}

/// How many of I and Q are at least `level` in magnitude.
pub fn parts_reaching(samples: Samples<'_>, level: f32) -> usize {
    with_parts!(samples, |parts| parts.iter().filter(|part| part.value().abs() >= level).count())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{peak, with_each_instruction_set};

    #[test]
    fn one_pass_equals_decoding_mixing_and_dealing_in_turn() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut words: Vec<u32> = (0..96).map(|_| rng.u32(..)).collect();
        words[5] = f32::NAN.to_bits();
        let phasors: Vec<_> = (0..48).map(|n| Complex32::I.powi(n)).collect();
        let all = [
            Samples::U8(&cast_slice(&words)[..48]),
            Samples::I8(&cast_slice(&words)[..48]),
            Samples::I16(&cast_slice(&words)[..48]),
            Samples::F32(cast_slice(&words)),
        ];
        with_each_instruction_set(|| {
            for samples in all {
                let (mut plain, mut even, mut odd) =
                    ([Complex32::ZERO; 48], [Complex32::ZERO; 24], [Complex32::ZERO; 24]);
                decode(samples, &mut plain);
                assert_eq!(decode_and_deal(samples, &phasors, &mut even, &mut odd), peak(cast_slice(&plain)));
                assert!((0..48).all(|n| [even, odd][n % 2][n / 2] == plain[n] * phasors[n]));
            }
        });
    }
}
