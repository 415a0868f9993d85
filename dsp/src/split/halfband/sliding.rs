//! The half-band filter on AVX-512, where nearly every load of the plain one straddles two cache
//! lines. This one loads each vector once, and shifts it in registers.

use std::array::from_fn;

use bytemuck::cast;
use pulp::x86::V4;
use pulp::{Simd, f32x16};

use crate::vector::{compiled_for, vectors};

#[inline(always)]
fn shifted<const SAMPLES: i32>(simd: V4, pair: &[f32x16]) -> f32x16 {
    cast(simd.avx512f._mm512_alignr_epi64::<SAMPLES>(cast(pair[1]), cast(pair[0])))
}

/// The vectors that begin at each sample of the first of a pair.
#[inline(always)]
fn shifts(simd: V4, pair: &[f32x16]) -> [f32x16; 8] {
    [
        pair[0],
        shifted::<1>(simd, pair),
        shifted::<2>(simd, pair),
        shifted::<3>(simd, pair),
        shifted::<4>(simd, pair),
        shifted::<5>(simd, pair),
        shifted::<6>(simd, pair),
        shifted::<7>(simd, pair),
    ]
}

#[inline(always)]
fn slide<const PAIRS: usize>(simd: V4, even: &[f32x16], odd: &[f32x16], taps: &[f32], output: &mut [f32x16]) {
    let weights: [_; PAIRS] = from_fn(|pair| simd.splat_f32s(taps[pair]));
    let mut window = [shifts(simd, odd), shifts(simd, odd), shifts(simd, &odd[1..])];
    for (output, (&even, coming)) in output.iter_mut().zip(even.iter().zip(odd[2..].windows(2))) {
        window = [window[1], window[2], shifts(simd, coming)];
        let window = window.as_flattened();
        // Three sums, so that each waits less for the step before.
        let mut sums = [simd.splat_f32s(0.0); 3];
        for (pair, &weight) in weights.iter().enumerate() {
            let both = simd.add_f32s(window[pair], window[2 * PAIRS - 1 - pair]);
            sums[pair % 3] =
                if pair < 3 { simd.mul_f32s(both, weight) } else { simd.mul_add_f32s(both, weight, sums[pair % 3]) };
        }
        *output =
            simd.add_f32s(simd.mul_add_f32s(even, simd.splat_f32s(0.5), sums[0]), simd.add_f32s(sums[1], sums[2]));
    }
}

/// False if there are too many taps for the registers.
pub fn filter(simd: V4, even: &[f32], odd: &[f32], taps: &[f32], output: &mut [f32x16]) -> bool {
    let (even, odd) = (vectors(even), vectors(odd));
    compiled_for(
        simd,
        #[inline(always)]
        move || {
            match taps.len() {
                3 => slide::<3>(simd, even, odd, taps, output),
                6 => slide::<6>(simd, even, odd, taps, output),
                9 => slide::<9>(simd, even, odd, taps, output),
                _ => return false,
            }
            true
        },
    )
}
