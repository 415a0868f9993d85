//! Forward DFTs of a few points, each point a whole vector of samples.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;

use bytemuck::cast;
use pulp::Simd;

const SIN_THIRD: f32 = 0.866_025_4;
const COS_FIFTHS: [f32; 2] = [0.309_017, -0.809_017];
const SIN_FIFTHS: [f32; 2] = [0.951_056_54, 0.587_785_24];

#[inline(always)]
fn sum_and_difference<S: Simd>(simd: S, a: S::c32s, b: S::c32s) -> [S::c32s; 2] {
    [simd.add_c32s(a, b), simd.sub_c32s(a, b)]
}

/// Times -j.
#[inline(always)]
fn quarter_turn<S: Simd>(simd: S, a: S::c32s) -> S::c32s {
    simd.conj_c32s(simd.swap_re_im_c32s(a))
}

#[inline(always)]
fn scaled<S: Simd>(simd: S, a: S::c32s, factor: f32) -> S::c32s {
    cast(simd.mul_f32s(cast(a), simd.splat_f32s(factor)))
}

#[inline(always)]
fn plus_scaled<S: Simd>(simd: S, sum: S::c32s, a: S::c32s, factor: f32) -> S::c32s {
    cast(simd.mul_add_e_f32s(cast(a), simd.splat_f32s(factor), cast(sum)))
}

#[inline(always)]
fn three<S: Simd>(simd: S, [a, b, c]: [S::c32s; 3]) -> [S::c32s; 3] {
    let [sum, difference] = sum_and_difference(simd, b, c);
    let (real, turned) = (plus_scaled(simd, a, sum, -0.5), quarter_turn(simd, difference));
    [simd.add_c32s(a, sum), plus_scaled(simd, real, turned, SIN_THIRD), plus_scaled(simd, real, turned, -SIN_THIRD)]
}

#[inline(always)]
fn four<S: Simd>(simd: S, [a, b, c, d]: [S::c32s; 4]) -> [S::c32s; 4] {
    let ([even_sum, even], [odd_sum, odd]) = (sum_and_difference(simd, a, c), sum_and_difference(simd, b, d));
    let [zero, two] = sum_and_difference(simd, even_sum, odd_sum);
    let [one, three] = sum_and_difference(simd, even, quarter_turn(simd, odd));
    [zero, one, two, three]
}

#[inline(always)]
fn five<S: Simd>(simd: S, [a, b, c, d, e]: [S::c32s; 5]) -> [S::c32s; 5] {
    let ([outer_sum, outer], [inner_sum, inner]) = (sum_and_difference(simd, b, e), sum_and_difference(simd, c, d));
    let ([cos_1, cos_2], [sin_1, sin_2]) = (COS_FIFTHS, SIN_FIFTHS);
    let [one, four] = sum_and_difference(
        simd,
        plus_scaled(simd, plus_scaled(simd, a, outer_sum, cos_1), inner_sum, cos_2),
        quarter_turn(simd, plus_scaled(simd, scaled(simd, outer, sin_1), inner, sin_2)),
    );
    let [two, three] = sum_and_difference(
        simd,
        plus_scaled(simd, plus_scaled(simd, a, outer_sum, cos_2), inner_sum, cos_1),
        quarter_turn(simd, plus_scaled(simd, scaled(simd, outer, sin_2), inner, -sin_1)),
    );
    [simd.add_c32s(a, simd.add_c32s(outer_sum, inner_sum)), one, two, three, four]
}

#[inline(always)]
fn eight<S: Simd>(simd: S, points: [S::c32s; 8]) -> [S::c32s; 8] {
    let (even, odd) = (four(simd, from_fn(|n| points[2 * n])), four(simd, from_fn(|n| points[2 * n + 1])));
    let (first, third) =
        (simd.add_c32s(quarter_turn(simd, odd[1]), odd[1]), simd.sub_c32s(quarter_turn(simd, odd[3]), odd[3]));
    let [zero, four] = sum_and_difference(simd, even[0], odd[0]);
    let [two, six] = sum_and_difference(simd, even[2], quarter_turn(simd, odd[2]));
    [
        zero,
        plus_scaled(simd, even[1], first, FRAC_1_SQRT_2),
        two,
        plus_scaled(simd, even[3], third, FRAC_1_SQRT_2),
        four,
        plus_scaled(simd, even[1], first, -FRAC_1_SQRT_2),
        six,
        plus_scaled(simd, even[3], third, -FRAC_1_SQRT_2),
    ]
}

/// `RADIX` is 2, 3, 4, 5 or 8.
#[inline(always)]
pub fn butterfly<S: Simd, const RADIX: usize>(simd: S, points: [S::c32s; RADIX]) -> [S::c32s; RADIX] {
    match RADIX {
        2 => resized(sum_and_difference(simd, points[0], points[1])),
        3 => resized(three(simd, resized(points))),
        4 => resized(four(simd, resized(points))),
        5 => resized(five(simd, resized(points))),
        _ => resized(eight(simd, resized(points))),
    }
}

/// For lengths that are equal, where the compiler cannot yet see it.
#[inline(always)]
fn resized<V: Copy, const FROM: usize, const TO: usize>(points: [V; FROM]) -> [V; TO] {
    from_fn(|n| points[n])
}
