//! What [`Simd`] lacks: mostly, moving values between the lanes of vectors.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::array_of;

/// Floats in the widest vector.
pub const MOST_LANES: usize = 16;
const WIDEST_ONLY: &str = "this is asked only of the widest vectors";

/// Each lane takes the value at some place in two vectors, laid end to end.
#[inline(always)]
fn picked<S: Simd>(pair: [S::f32s; 2], place: impl Fn(usize) -> usize) -> S::f32s {
    let mut result = [pair[0]];
    for (lane, value) in cast_slice_mut::<_, f32>(&mut result).iter_mut().enumerate() {
        *value = cast_slice(&pair)[place(lane)];
    }
    result[0]
}

/// The plain forms leave the choice of instructions to the compiler.
pub trait Lanes: Simd {
    /// The lanes of two vectors by turns.
    #[inline(always)]
    fn zip(self, pair: [Self::f32s; 2]) -> [Self::f32s; 2] {
        let lanes = Self::F32_LANES;
        array_of!(|half| picked::<Self>(pair, |lane| (half * lanes + lane) / 2 + (half * lanes + lane) % 2 * lanes))
    }

    /// The even lanes of two vectors, and the odd ones.
    #[inline(always)]
    fn unzip(self, pair: [Self::f32s; 2]) -> [Self::f32s; 2] {
        array_of!(|odd| picked::<Self>(pair, |lane| 2 * lane + odd))
    }

    /// The vector that begins at lane `BY` of the first, modulo their length.
    #[inline(always)]
    fn slid<const BY: i32>(self, pair: [Self::f32s; 2]) -> Self::f32s {
        picked::<Self>(pair, |lane| BY as usize % Self::F32_LANES + lane)
    }

    /// The larger magnitude in each lane, which AVX-512 has one instruction for.
    #[inline(always)]
    fn larger_magnitude(self, [first, second]: [Self::f32s; 2]) -> Self::f32s {
        self.max_f32s(self.abs_f32s(first), self.abs_f32s(second))
    }

    /// Transposes as many vectors as each has lanes.
    #[inline(always)]
    fn transposed(self, mut square: [Self::f32s; MOST_LANES]) -> [Self::f32s; MOST_LANES] {
        // Each round moves one bit of a value's row number into its column number.
        for _ in 0..Self::F32_LANES.ilog2() {
            let before = square;
            for row in 0..Self::F32_LANES / 2 {
                [square[2 * row], square[2 * row + 1]] = self.zip([before[row], before[row + Self::F32_LANES / 2]]);
            }
        }
        square
    }

    /// Transposes the four by four values in each quarter of four vectors of sixteen lanes.
    #[inline(always)]
    fn within_quarters(self, _: [Self::f32s; 4]) -> [Self::f32s; 4] {
        unreachable!("{WIDEST_ONLY}")
    }

    /// Transposes their four by four quarters.
    #[inline(always)]
    fn across_quarters(self, _: [Self::f32s; 4]) -> [Self::f32s; 4] {
        unreachable!("{WIDEST_ONLY}")
    }

    /// Transposes the four by four values of one.
    #[inline(always)]
    fn crosswise(self, _: Self::f32s) -> Self::f32s {
        unreachable!("{WIDEST_ONLY}")
    }
}

impl Lanes for pulp::Scalar {}

#[cfg(target_arch = "aarch64")]
impl Lanes for pulp::aarch64::Neon {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{load, vectorised, with_each_instruction_set};

    vectorised! {
        /// What becomes of the numbers from 0 up: zipped, unzipped, slid by 1, 6 and 11, and transposed.
        fn moved(simd: S) -> (usize, [Vec<f32>; 4]) {
            let numbers: Vec<f32> = (0..=u8::MAX).map(f32::from).collect();
            let square: [S::f32s; MOST_LANES] = array_of!(|row| load(&numbers, row * S::F32_LANES));
            let pair = [square[0], square[1]];
            let slid = [simd.slid::<1>(pair), simd.slid::<6>(pair), simd.slid::<11>(pair)];
            let all = [&simd.zip(pair)[..], &simd.unzip(pair), &slid, &simd.transposed(square)[..S::F32_LANES]];
            (S::F32_LANES, all.map(|vectors| cast_slice(vectors).to_vec()))
        }
    }

    #[test]
    fn every_value_goes_to_its_lane() {
        with_each_instruction_set(|| {
            let (lanes, [zipped, unzipped, slid, transposed]) = moved();
            let holds = |values: &[f32], from: &dyn Fn(usize) -> usize| {
                assert_eq!(values, (0..values.len()).map(|n| from(n) as f32).collect::<Vec<_>>(), "{lanes} lanes");
            };
            holds(&zipped, &|n| n / 2 + n % 2 * lanes);
            holds(&unzipped, &|n| n % lanes * 2 + n / lanes);
            holds(&slid, &|n| [1, 6, 11][n / lanes] % lanes + n % lanes);
            holds(&transposed, &|n| n % lanes * lanes + n / lanes);
        });
    }
}
