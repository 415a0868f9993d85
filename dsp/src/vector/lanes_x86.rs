//! [`Lanes`] on AVX2 and AVX-512, where what the compiler makes of the plain forms depends on the code around them.

use std::arch::x86_64::{__m256, __m512};

use bytemuck::cast;
use pulp::x86::{V3, V4};
use pulp::{f32x8, f32x16};

use super::{Lanes, MOST_LANES, array_of, unrolled};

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
