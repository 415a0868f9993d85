//! Forward DFTs of a few points. Each lane of the vectors is a transform of its own.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;
use pulp::Simd;

use crate::vector::{Planar, array_of};

const SIN_THIRD: f32 = 0.866_025_4;
const COS_FIFTHS: [f32; 2] = [0.309_017, -0.809_017];
const SIN_FIFTH: f32 = 0.951_056_54;
/// The sine of two fifths of a turn over that of one.
const GOLDEN: f32 = 0.618_034;
const SIXTEENTH: Complex32 = Complex32::new(0.923_879_5, -0.382_683_43);

#[inline(always)]
fn three<S: Simd>([a, b, c]: [Planar<S>; 3]) -> [Planar<S>; 3] {
    let (sum, difference) = (b + c, b - c);
    let middle = a.plus_scaled(sum, -0.5);
    [a + sum, middle.plus_turned(difference, -SIN_THIRD), middle.plus_turned(difference, SIN_THIRD)]
}

#[inline(always)]
fn four<S: Simd>([a, b, c, d]: [Planar<S>; 4]) -> [Planar<S>; 4] {
    joined([a + c, a - c], [b + d, b - d], 1.0)
}

/// Four points from the transforms of the even two and the odd two, which lack a `scale`.
#[inline(always)]
fn joined<S: Simd>(even: [Planar<S>; 2], odd: [Planar<S>; 2], scale: f32) -> [Planar<S>; 4] {
    [
        even[0].plus_scaled(odd[0], scale),
        even[1].plus_turned(odd[1], -scale),
        even[0].plus_scaled(odd[0], -scale),
        even[1].plus_turned(odd[1], scale),
    ]
}

#[inline(always)]
fn five<S: Simd>([a, b, c, d, e]: [Planar<S>; 5]) -> [Planar<S>; 5] {
    let (outer, inner, outer_sum, inner_sum) = (b - e, c - d, b + e, c + d);
    let (near, far) = (outer.plus_scaled(inner, GOLDEN), inner.plus_scaled(outer, -GOLDEN));
    let [cos_1, cos_2] = COS_FIFTHS;
    let first = a.plus_scaled(outer_sum, cos_1).plus_scaled(inner_sum, cos_2);
    let second = a.plus_scaled(outer_sum, cos_2).plus_scaled(inner_sum, cos_1);
    [
        a + (outer_sum + inner_sum),
        first.plus_turned(near, -SIN_FIFTH),
        second.plus_turned(far, SIN_FIFTH),
        second.plus_turned(far, -SIN_FIFTH),
        first.plus_turned(near, SIN_FIFTH),
    ]
}

/// Four points that are first turned back by so many eighths as their number.
#[inline(always)]
fn four_by_eighths<S: Simd>([a, b, c, d]: [Planar<S>; 4]) -> [Planar<S>; 4] {
    let (first, third) = (b.plus_turned(b, -1.0), d.plus_turned(d, 1.0));
    joined([a.plus_turned(c, -1.0), a.plus_turned(c, 1.0)], [first - third, first + third], FRAC_1_SQRT_2)
}

#[inline(always)]
fn eight<S: Simd>(points: [Planar<S>; 8]) -> [Planar<S>; 8] {
    let even = four(array_of!(|n| points[n] + points[n + 4]));
    let odd = four_by_eighths(array_of!(|n| points[n] - points[n + 4]));
    array_of!(|bin| [even, odd][bin % 2][bin / 2])
}

/// Three rows of five. The two share no factor, so no twiddles come between them.
#[inline(always)]
fn fifteen<S: Simd>(points: [Planar<S>; 15]) -> [Planar<S>; 15] {
    let rows: [_; 3] = array_of!(|row| five(array_of!(|column| points[(5 * row + 3 * column) % 15])));
    let columns: [_; 5] = array_of!(|column| three(array_of!(|row| rows[row][column])));
    array_of!(|bin| columns[bin % 5][bin % 3])
}

/// Sixteen points fill the registers, so they are taken and given four at a time: `read(n)` gives every fourth point
/// from `n` on, and `write(k, ..)` takes every fourth bin from `k` on. Both must be `#[inline(always)]`.
#[inline(always)]
pub fn sixteen<S: Simd, D: ?Sized>(
    data: &mut D,
    read: impl Fn(&D, usize) -> [Planar<S>; 4],
    mut write: impl FnMut(&mut D, usize, [Planar<S>; 4]),
) {
    let rows = [four(read(data, 0)), four(read(data, 1)), four(read(data, 2)), four(read(data, 3))];
    let columns: [[_; 4]; 4] = array_of!(|column| array_of!(|row| rows[row][column]));
    let (once, thrice) = (SIXTEENTH, Complex32::new(-SIXTEENTH.im, -SIXTEENTH.re));
    write(data, 0, four(columns[0]));
    write(data, 1, four_turned(columns[1], -1.0, FRAC_1_SQRT_2, [once, thrice]));
    write(data, 2, four_by_eighths(columns[2]));
    write(data, 3, four_turned(columns[3], 1.0, -FRAC_1_SQRT_2, [thrice, -once]));
}

/// Four points with twiddles: `scale * (1 + j * slope)` for the third, and `odd` for the second and the fourth.
#[inline(always)]
fn four_turned<S: Simd>([a, b, c, d]: [Planar<S>; 4], slope: f32, scale: f32, odd: [Complex32; 2]) -> [Planar<S>; 4] {
    // With each cosine taken out, it is put back by a sum that is needed anyway.
    let (b, d) = (b.plus_turned(b, odd[0].im / odd[0].re), d.plus_turned(d, odd[1].im / odd[1].re));
    let (c, ratio) = (c.plus_turned(c, slope), odd[1].re / odd[0].re);
    let even = [a.plus_scaled(c, scale), a.plus_scaled(c, -scale)];
    joined(even, [b.plus_scaled(d, ratio), b.plus_scaled(d, -ratio)], odd[0].re)
}

/// `RADIX` is 1 to 5, 8 or 15.
#[inline(always)]
pub fn butterfly<S: Simd, const RADIX: usize>(points: [Planar<S>; RADIX]) -> [Planar<S>; RADIX] {
    match RADIX {
        1 => points,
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
