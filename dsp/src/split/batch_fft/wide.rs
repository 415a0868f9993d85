//! Batches of short FFTs on AVX-512, which rustfft does not use.
//!
//! A row is a few vectors of eight samples. Decimation in frequency combines whole vectors until
//! only FFTs of eight points are left, one inside each vector. Eight of those are then transposed
//! and done at once, which also lays the bins out by column where that is wanted.

use std::arch::x86_64::__m512d;

use bytemuck::{cast, cast_slice_mut};
use num_complex::Complex32;
use pulp::x86::V4;
use pulp::{Arch, f32x16};

use super::butterflies::butterfly;
use crate::grid::FRAME_TICKS;
use crate::split::frame::Channel;
use crate::vector::{
    Aligned, Bundle, ROWS, array_of, instruction_set, prefetch, single, spread, turned, vectors, vectors_mut,
    with_avx512, zeroed,
};

const LANES: usize = 8;
const FRAME_VECTORS: usize = FRAME_TICKS / LANES;

struct Pass {
    radix: usize,
    /// For each vector in a part of a block, the twiddles of all parts but the first.
    twiddles: [Aligned<f32>; 2],
}

pub struct WideFft {
    simd: V4,
    passes: Vec<Pass>,
    /// Where in its row the passes leave the vector that holds bin `k`, and every `places.len()`th after it.
    places: Vec<usize>,
    spare: Aligned<Complex32>,
}

impl Pass {
    /// The butterfly on the `first` vector of each part, with its twiddles.
    #[inline(always)]
    fn step<const RADIX: usize, const N: usize>(
        &self,
        first: usize,
        points: [Bundle<V4, N>; RADIX],
    ) -> [Bundle<V4, N>; RADIX] {
        let [real, imaginary]: [&[f32x16]; 2] =
            array_of!(|side| &vectors(&self.twiddles[side])[first * (RADIX - 1)..][..RADIX - 1]);
        let mut points = butterfly(points);
        for (point, (&real, &imaginary)) in points[1..].iter_mut().zip(real.iter().zip(imaginary)) {
            *point = point.rotated([real; N], [imaginary; N]);
        }
        points
    }
}

/// One pass over blocks of `RADIX` parts of `stride` vectors, `N` blocks at a time.
#[inline(always)]
fn combine<const RADIX: usize, const N: usize>(simd: V4, pass: &Pass, stride: usize, rows: &mut [f32x16]) {
    for blocks in rows.chunks_exact_mut(N * RADIX * stride) {
        for first in 0..stride {
            let at = |block: usize, part: usize| first + (block * RADIX + part) * stride;
            let points = array_of!(|part| Bundle::new(simd, array_of!(|block| blocks[at(block, part)])));
            for (part, point) in pass.step::<RADIX, N>(first, points).iter().enumerate() {
                for (block, &vector) in point.vectors.iter().enumerate() {
                    blocks[at(block, part)] = vector;
                }
            }
        }
    }
}

/// Written out, since what the compiler makes of a plain transposition depends on the code around it.
#[inline(always)]
fn transposed(simd: V4, square: [f32x16; LANES]) -> [f32x16; LANES] {
    let (avx, rows): (_, [__m512d; LANES]) = (simd.avx512f, cast(square));
    let mut columns: [_; LANES] = array_of!(|n| match n % 2 {
        0 => avx._mm512_unpacklo_pd(rows[n], rows[n + 1]),
        _ => avx._mm512_unpackhi_pd(rows[n - 1], rows[n]),
    });
    // Twice over, the even quarters of two vectors go into one and the odd quarters into the other.
    for apart in [2, 4] {
        columns = array_of!(|n| match n & apart {
            0 => avx._mm512_shuffle_f64x2::<0b10_00_10_00>(columns[n], columns[n + apart]),
            _ => avx._mm512_shuffle_f64x2::<0b11_01_11_01>(columns[n - apart], columns[n]),
        });
    }
    cast(columns)
}

/// The FFTs of eight points inside eight vectors. Each vector of the result is one bin of them all.
#[inline(always)]
fn finish(simd: V4, square: [f32x16; LANES]) -> [Bundle<V4, 1>; LANES] {
    let points = transposed(simd, square);
    butterfly(array_of!(|point| Bundle::new(simd, [points[point]])))
}

impl WideFft {
    /// `None` without AVX-512, or unless `length` is 8 times a product of 2, 3 and 5.
    pub fn forward(length: usize) -> Option<Self> {
        let Arch::V4(simd) = instruction_set() else { return None };
        if !length.is_multiple_of(LANES) {
            return None;
        }
        let (mut passes, mut places, mut block) = (Vec::new(), vec![0], length / LANES);
        while block > 1 {
            let radix = if block == 15 {
                block
            } else {
                [8, 5, 4, 3, 2].into_iter().find(|&radix| block.is_multiple_of(radix))?
            };
            let (stride, samples) = (block / radix, (block * LANES) as f64);
            let twiddles = (0..stride).flat_map(move |vector| {
                let of_part = move |part| (vector * LANES..(vector + 1) * LANES).map(move |n| (n * part) as f64);
                (1..radix).flat_map(of_part).map(move |turns| single(turned(-turns / samples)))
            });
            passes.push(Pass { radix, twiddles: spread(twiddles) });
            places = (0..radix).flat_map(|part| places.iter().map(move |place| place + part * stride)).collect();
            block = stride;
        }
        Some(Self { simd, passes, places, spare: zeroed(length) })
    }

    /// Transforms `ROWS` rows, and spoils them. Each bin that has a column goes into it, from `first` on.
    pub fn write_columns(&self, rows: &mut [Complex32], columns: &mut [Channel], first: usize) {
        assert!(first <= FRAME_TICKS - ROWS);
        let (simd, next) = (self.simd, (first + ROWS).min(FRAME_TICKS - ROWS));
        with_avx512(
            simd,
            #[inline(always)]
            || {
                let (rows, width) = (vectors_mut(rows), self.places.len());
                let mut stride = width;
                for pass in &self.passes {
                    stride /= pass.radix;
                    // Most sizes take one pass or two, so it pays to compile the last for its stride.
                    match (pass.radix, stride) {
                        (15, 1) => combine::<15, 1>(simd, pass, 1, rows),
                        (2, 1) => combine::<2, 4>(simd, pass, 1, rows),
                        (3, 1) => combine::<3, 4>(simd, pass, 1, rows),
                        (4, 1) => combine::<4, 2>(simd, pass, 1, rows),
                        (3, _) => combine::<3, 2>(simd, pass, stride, rows),
                        (4, _) => combine::<4, 2>(simd, pass, stride, rows),
                        (5, _) => combine::<5, 2>(simd, pass, stride, rows),
                        _ => combine::<8, 1>(simd, pass, stride, rows),
                    }
                }
                for (bin, &place) in self.places.iter().enumerate() {
                    let early = finish(simd, array_of!(|row| rows[place + row * width]));
                    let late = finish(simd, array_of!(|row| rows[place + (LANES + row) * width]));
                    for later in 0..LANES {
                        let Some(column) = columns.get_mut(bin + later * width) else { break };
                        prefetch(&column.samples[next..next + ROWS]);
                        let ticks = &mut column.samples[first..first + ROWS];
                        cast_slice_mut(ticks)[0] = [early[later].vectors, late[later].vectors];
                    }
                }
            },
        );
    }

    /// Only for a length of `FRAME_TICKS`.
    pub fn write_bins(&mut self, samples: &[Complex32], window: &[f32], bins: &mut [Complex32]) {
        let simd = self.simd;
        with_avx512(
            simd,
            #[inline(always)]
            || {
                let (samples, window) = (&vectors(samples)[..FRAME_VECTORS], &vectors(window)[..FRAME_VECTORS]);
                let row = &mut vectors_mut(&mut self.spare)[..FRAME_VECTORS];
                // The 32 vectors take a pass of eight and one of four.
                for first in 0..4 {
                    let at = |part: usize| first + 4 * part;
                    let points = array_of!(|part| Bundle::new(simd, [samples[at(part)]]).times([window[at(part)]]));
                    for (part, point) in self.passes[0].step::<8, 1>(first, points).into_iter().enumerate() {
                        [row[at(part)]] = point.vectors;
                    }
                }
                combine::<4, 2>(simd, &self.passes[1], 1, row);
                let bins = &mut vectors_mut::<f32x16, _>(bins)[..FRAME_VECTORS];
                for group in 0..4 {
                    for (later, eight) in finish(simd, array_of!(|lane| row[4 * lane + group])).into_iter().enumerate()
                    {
                        bins[group + 4 * later] = eight.vectors[0];
                    }
                }
            },
        );
    }
}
