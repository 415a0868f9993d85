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

/// Written out, since on x86 what the compiler makes of the plain forms depends on the code around them.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256, __m512};

    use bytemuck::cast;
    use pulp::x86::{V3, V4};
    use pulp::{f32x8, f32x16};

    use super::{Lanes, MOST_LANES};
    use crate::vector::{array_of, unrolled};

    /// Which two of four a shuffle takes from each side.
    const LOWER: i32 = 0b01_00_01_00;
    const UPPER: i32 = 0b11_10_11_10;
    const EVEN: i32 = 0b10_00_10_00;
    const ODD: i32 = 0b11_01_11_01;

    #[inline(always)]
    fn picked(simd: V4, [first, second]: [f32x16; 2], places: [u32; 16]) -> f32x16 {
        cast(simd.avx512f._mm512_permutex2var_ps(cast(first), cast(places), cast(second)))
    }

    impl Lanes for V4 {
        #[inline(always)]
        fn zip(self, pair: [f32x16; 2]) -> [f32x16; 2] {
            let low = picked(self, pair, [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
            [low, picked(self, pair, [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31])]
        }

        #[inline(always)]
        fn unzip(self, pair: [f32x16; 2]) -> [f32x16; 2] {
            let even = picked(self, pair, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
            [even, picked(self, pair, [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31])]
        }

        #[inline(always)]
        fn slid<const BY: i32>(self, pair: [f32x16; 2]) -> f32x16 {
            // By quarters and then within them. One shuffle would do, but the compiler makes it one that needs a copy.
            let (avx, bytes, [first, second]) = (self.avx512f, self.avx512bw, cast(pair));
            let quarters = [
                first,
                avx._mm512_alignr_epi64::<2>(second, first),
                avx._mm512_alignr_epi64::<4>(second, first),
                avx._mm512_alignr_epi64::<6>(second, first),
                second,
            ];
            let (early, late) = (quarters[BY as usize / 4 % 4], quarters[BY as usize / 4 % 4 + 1]);
            cast(match BY % 4 {
                0 => early,
                1 => bytes._mm512_alignr_epi8::<4>(late, early),
                2 => bytes._mm512_alignr_epi8::<8>(late, early),
                _ => bytes._mm512_alignr_epi8::<12>(late, early),
            })
        }

        #[inline(always)]
        fn transposed(self, mut square: [f32x16; MOST_LANES]) -> [f32x16; MOST_LANES] {
            unrolled!(N in [0 4 8 12] {
                [square[N], square[N + 1], square[N + 2], square[N + 3]] = self.within_quarters(array_of!(|row| square[N + row]));
            });
            unrolled!(N in [0 1 2 3] {
                [square[N], square[N + 4], square[N + 8], square[N + 12]] = self.across_quarters(array_of!(|row| square[N + 4 * row]));
            });
            square
        }

        #[inline(always)]
        fn within_quarters(self, four: [f32x16; 4]) -> [f32x16; 4] {
            let (avx, [a, b, c, d]): (_, [__m512; 4]) = (self.avx512f, cast(four));
            let (a, b, c, d) = (
                avx._mm512_unpacklo_ps(a, b),
                avx._mm512_unpackhi_ps(a, b),
                avx._mm512_unpacklo_ps(c, d),
                avx._mm512_unpackhi_ps(c, d),
            );
            cast([
                avx._mm512_shuffle_ps::<LOWER>(a, c),
                avx._mm512_shuffle_ps::<UPPER>(a, c),
                avx._mm512_shuffle_ps::<LOWER>(b, d),
                avx._mm512_shuffle_ps::<UPPER>(b, d),
            ])
        }

        #[inline(always)]
        fn across_quarters(self, four: [f32x16; 4]) -> [f32x16; 4] {
            let (avx, mut rows): (_, [__m512; 4]) = (self.avx512f, cast(four));
            // Twice over, the even quarters of two vectors go into one and the odd quarters into another.
            for _ in 0..2 {
                let [a, b, c, d] = rows;
                rows = [
                    avx._mm512_shuffle_f32x4::<EVEN>(a, b),
                    avx._mm512_shuffle_f32x4::<EVEN>(c, d),
                    avx._mm512_shuffle_f32x4::<ODD>(a, b),
                    avx._mm512_shuffle_f32x4::<ODD>(c, d),
                ];
            }
            cast(rows)
        }

        #[inline(always)]
        fn larger_magnitude(self, [first, second]: [f32x16; 2]) -> f32x16 {
            cast(self.avx512dq._mm512_range_ps::<0b10_11>(cast(first), cast(second)))
        }

        #[inline(always)]
        fn crosswise(self, vector: f32x16) -> f32x16 {
            picked(self, [vector; 2], [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15])
        }
    }

    /// The lower halves of two vectors, and the upper.
    #[inline(always)]
    fn halves(simd: V3, first: __m256, second: __m256) -> [__m256; 2] {
        [simd.avx._mm256_permute2f128_ps::<0x20>(first, second), simd.avx._mm256_permute2f128_ps::<0x31>(first, second)]
    }

    impl Lanes for V3 {
        #[inline(always)]
        fn zip(self, pair: [f32x8; 2]) -> [f32x8; 2] {
            let [first, second] = cast(pair);
            cast(halves(self, self.avx._mm256_unpacklo_ps(first, second), self.avx._mm256_unpackhi_ps(first, second)))
        }

        #[inline(always)]
        fn unzip(self, pair: [f32x8; 2]) -> [f32x8; 2] {
            let [lower, upper] = halves(self, cast(pair[0]), cast(pair[1]));
            let even = self.avx._mm256_shuffle_ps::<EVEN>(lower, upper);
            cast([even, self.avx._mm256_shuffle_ps::<ODD>(lower, upper)])
        }

        #[inline(always)]
        fn slid<const BY: i32>(self, pair: [f32x8; 2]) -> f32x8 {
            let (avx2, [first, second]) = (self.avx2, cast(pair));
            let middle = avx2._mm256_permute2x128_si256::<0x21>(first, second);
            let (early, late) = if BY % 8 < 4 { (first, middle) } else { (middle, second) };
            cast(match BY % 4 {
                0 => early,
                1 => avx2._mm256_alignr_epi8::<4>(late, early),
                2 => avx2._mm256_alignr_epi8::<8>(late, early),
                _ => avx2._mm256_alignr_epi8::<12>(late, early),
            })
        }

        #[inline(always)]
        fn transposed(self, mut square: [f32x8; MOST_LANES]) -> [f32x8; MOST_LANES] {
            let (avx, mut rows): (_, [__m256; 8]) = (self.avx, array_of!(|n| cast(square[n])));
            rows = array_of!(|n| match n % 2 {
                0 => avx._mm256_unpacklo_ps(rows[n], rows[n + 1]),
                _ => avx._mm256_unpackhi_ps(rows[n - 1], rows[n]),
            });
            rows = array_of!(|n| match (n % 2, n / 4 * 4 + n % 4 / 2) {
                (0, from) => avx._mm256_shuffle_ps::<LOWER>(rows[from], rows[from + 2]),
                (_, from) => avx._mm256_shuffle_ps::<UPPER>(rows[from], rows[from + 2]),
            });
            for row in 0..4 {
                [square[row], square[row + 4]] = cast(halves(self, rows[row], rows[row + 4]));
            }
            square
        }
    }
}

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
