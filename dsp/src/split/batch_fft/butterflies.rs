//! Forward DFTs of a few points, each point a bundle of vectors.

use std::f32::consts::FRAC_1_SQRT_2;

use pulp::Simd;

use crate::vector::{Bundle, alternating, array_of};

const SIN_THIRD: f32 = 0.866_025_4;
const COS_FIFTHS: [f32; 2] = [0.309_017, -0.809_017];
const SIN_FIFTH: f32 = 0.951_056_54;
/// The sine of two fifths of a turn over that of one.
const GOLDEN: f32 = 0.618_034;

impl<S: Simd, const N: usize> Bundle<S, N> {
    #[inline(always)]
    fn plus_scaled(self, other: Self, factor: f32) -> Self {
        self.plus_times(other, [self.simd.splat_f32s(factor); N])
    }

    /// `self - j * factor * other`, and `self + j * factor * other`.
    #[inline(always)]
    fn with_quarter_turns(self, other: Self, factor: f32) -> [Self; 2] {
        let (simd, swapped) = (self.simd, other.swapped());
        [self.plus_times(swapped, alternating(simd, factor)), self.plus_times(swapped, alternating(simd, -factor))]
    }
}

#[inline(always)]
fn three<S: Simd, const N: usize>([a, b, c]: [Bundle<S, N>; 3]) -> [Bundle<S, N>; 3] {
    let (sum, difference) = (b + c, b - c);
    let [one, two] = a.plus_scaled(sum, -0.5).with_quarter_turns(difference, SIN_THIRD);
    [a + sum, one, two]
}

#[inline(always)]
fn four<S: Simd, const N: usize>([a, b, c, d]: [Bundle<S, N>; 4]) -> [Bundle<S, N>; 4] {
    let (odd, even, even_sum, odd_sum) = (b - d, a - c, a + c, b + d);
    let [one, three] = even.with_quarter_turns(odd, 1.0);
    [even_sum + odd_sum, one, even_sum - odd_sum, three]
}

#[inline(always)]
fn five<S: Simd, const N: usize>([a, b, c, d, e]: [Bundle<S, N>; 5]) -> [Bundle<S, N>; 5] {
    let (outer, inner, outer_sum, inner_sum) = (b - e, c - d, b + e, c + d);
    let (near, far) = (outer.plus_scaled(inner, GOLDEN), inner.plus_scaled(outer, -GOLDEN));
    let [cos_1, cos_2] = COS_FIFTHS;
    let [one, four] = a.plus_scaled(outer_sum, cos_1).plus_scaled(inner_sum, cos_2).with_quarter_turns(near, SIN_FIFTH);
    let [three, two] = a.plus_scaled(outer_sum, cos_2).plus_scaled(inner_sum, cos_1).with_quarter_turns(far, SIN_FIFTH);
    [a + (outer_sum + inner_sum), one, two, three, four]
}

#[inline(always)]
fn eight<S: Simd, const N: usize>(points: [Bundle<S, N>; 8]) -> [Bundle<S, N>; 8] {
    let (odd, even) = (four(array_of!(|n| points[2 * n + 1])), four(array_of!(|n| points[2 * n])));
    let (first, third) = (odd[1].with_quarter_turns(odd[1], 1.0)[0], odd[3].with_quarter_turns(odd[3], 1.0)[1]);
    let [two, six] = even[2].with_quarter_turns(odd[2], 1.0);
    [
        even[0] + odd[0],
        even[1].plus_scaled(first, FRAC_1_SQRT_2),
        two,
        even[3].plus_scaled(third, -FRAC_1_SQRT_2),
        even[0] - odd[0],
        even[1].plus_scaled(first, -FRAC_1_SQRT_2),
        six,
        even[3].plus_scaled(third, FRAC_1_SQRT_2),
    ]
}

/// Three rows of five. The two share no factor, so no twiddles come between them.
#[inline(always)]
fn fifteen<S: Simd, const N: usize>(points: [Bundle<S, N>; 15]) -> [Bundle<S, N>; 15] {
    let rows: [_; 3] = array_of!(|row| five(array_of!(|column| points[(5 * row + 3 * column) % 15])));
    let columns: [_; 5] = array_of!(|column| three(array_of!(|row| rows[row][column])));
    array_of!(|bin| columns[bin % 5][bin % 3])
}

/// `RADIX` is 2, 3, 4, 5, 8 or 15.
#[inline(always)]
pub fn butterfly<S: Simd, const N: usize, const RADIX: usize>(points: [Bundle<S, N>; RADIX]) -> [Bundle<S, N>; RADIX] {
    match RADIX {
        2 => resized([points[0] + points[1], points[0] - points[1]]),
        3 => resized(three(resized(points))),
        4 => resized(four(resized(points))),
        5 => resized(five(resized(points))),
        8 => resized(eight(resized(points))),
        _ => resized(fifteen(resized(points))),
    }
}

/// For lengths that are equal, where the compiler cannot yet see it.
#[inline(always)]
fn resized<V: Copy, const FROM: usize, const TO: usize>(points: [V; FROM]) -> [V; TO] {
    array_of!(|n| points[n])
}
