//! Batches of short FFTs on AVX-512, which rustfft does not use.
//!
//! A row is a few vectors of eight samples. Decimation in frequency combines whole vectors until
//! only FFTs of eight points are left, one inside each vector. Eight of those are then transposed
//! and done at once, which also lays the bins out by column where that is wanted.

use bytemuck::{cast, cast_slice_mut};
use num_complex::Complex32;
use pulp::Simd;

use super::butterflies::butterfly;
use crate::grid::FRAME_TICKS;
use crate::split::Channel;
use crate::vector::{
    Aligned, Bundle, ROWS, array_of, load_strided, single, spread, transposed, turned, vectorised, vectors, vectors_mut,
};

const LANES: usize = 8;
const FRAME_VECTORS: usize = FRAME_TICKS / LANES;

struct Pass {
    radix: usize,
    /// For each vector in a part of a block, the twiddles of all parts but the first.
    twiddles: [Aligned<f32>; 2],
}

pub struct WideFft {
    passes: Vec<Pass>,
    /// Where in its row the passes leave the vector that holds bin `k`, and every `places.len()`th after it.
    places: Vec<usize>,
}

impl Pass {
    /// The butterfly on the `first` vector of each part, with its twiddles.
    #[inline(always)]
    fn step<S: Simd, const RADIX: usize, const N: usize>(
        &self,
        first: usize,
        points: [Bundle<S, N>; RADIX],
    ) -> [Bundle<S, N>; RADIX] {
        let [real, imaginary]: [&[S::f32s]; 2] =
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
fn combine<S: Simd, const RADIX: usize, const N: usize>(simd: S, pass: &Pass, stride: usize, rows: &mut [S::f32s]) {
    for blocks in rows.chunks_exact_mut(N * RADIX * stride) {
        for first in 0..stride {
            let at = |block: usize, part: usize| first + (block * RADIX + part) * stride;
            let points = array_of!(|part| Bundle::new(simd, array_of!(|block| blocks[at(block, part)])));
            for (part, point) in pass.step::<S, RADIX, N>(first, points).iter().enumerate() {
                for (block, &vector) in point.vectors.iter().enumerate() {
                    blocks[at(block, part)] = vector;
                }
            }
        }
    }
}

/// The FFTs of eight points inside eight vectors. Each vector of the result is one bin of them all.
#[inline(always)]
fn finish<S: Simd>(simd: S, square: [S::f32s; LANES]) -> [Bundle<S, 1>; LANES] {
    let points = transposed(square);
    butterfly(array_of!(|point| Bundle::new(simd, [points[point]])))
}

vectorised! {
    fn is_wide(_: S) -> bool {
        S::C32_LANES == LANES
    }

    fn to_columns(simd: S, fft: &WideFft, rows: &mut [Complex32], columns: &mut [Channel], first: usize) {
        assert!(S::C32_LANES == LANES && first <= FRAME_TICKS - ROWS);
        let (rows, width) = (vectors_mut(rows), fft.places.len());
        let mut stride = width;
        for pass in &fft.passes {
            stride /= pass.radix;
            // Most sizes take one pass or two, so it pays to compile the last for its stride.
            match (pass.radix, stride) {
                (15, 1) => combine::<S, 15, 1>(simd, pass, 1, rows),
                (2, _) => combine::<S, 2, 4>(simd, pass, 1, rows),
                (3, 1) => combine::<S, 3, 4>(simd, pass, 1, rows),
                (4, 1) => combine::<S, 4, 2>(simd, pass, 1, rows),
                (3, _) => combine::<S, 3, 2>(simd, pass, stride, rows),
                (4, _) => combine::<S, 4, 2>(simd, pass, stride, rows),
                (5, _) => combine::<S, 5, 2>(simd, pass, stride, rows),
                _ => combine::<S, 8, 1>(simd, pass, stride, rows),
            }
        }
        for (bin, &place) in fft.places.iter().enumerate() {
            let halves = [0, LANES * width];
            let [early, late] = [finish(simd, load_strided(rows, halves[0] + place, width)), finish(simd, load_strided(rows, halves[1] + place, width))];
            for later in 0..LANES {
                let Some(column) = columns.get_mut(bin + later * width) else { break };
                cast_slice_mut(&mut column.samples[first..first + ROWS])[0] = [early[later].vectors, late[later].vectors];
            }
        }
    }

    fn to_row(simd: S, fft: &WideFft, samples: &[Complex32], window: &[f32], row: &mut [Complex32], bins: &mut [Complex32]) {
        assert_eq!(S::C32_LANES, LANES);
        let (samples, window) = (&vectors(samples)[..FRAME_VECTORS], &vectors(window)[..FRAME_VECTORS]);
        let row = &mut vectors_mut(row)[..FRAME_VECTORS];
        for first in 0..4 {
            let points = array_of!(|part| Bundle::new(simd, [samples[first + 4 * part]]).times([window[first + 4 * part]]));
            for (part, point) in fft.passes[0].step::<S, 8, 1>(first, points).into_iter().enumerate() {
                [row[first + 4 * part]] = point.vectors;
            }
        }
        combine::<S, 4, 2>(simd, &fft.passes[1], 1, row);
        let bins = &mut vectors_mut::<S::f32s, _>(bins)[..FRAME_VECTORS];
        for group in 0..4 {
            for (later, eight) in finish(simd, array_of!(|lane| row[4 * lane + group])).into_iter().enumerate() {
                bins[group + 4 * later] = cast(eight.vectors);
            }
        }
    }
}

impl WideFft {
    /// `None` without AVX-512, or unless `length` is 8 times a product of 2, 3 and 5.
    pub fn forward(length: usize) -> Option<Self> {
        if !is_wide() || !length.is_multiple_of(LANES) {
            return None;
        }
        let (mut passes, mut places, mut block) = (Vec::new(), vec![0], length / LANES);
        while block > 1 {
            let radix = [8, 5, 4, 3, 2].into_iter().find(|&radix| block.is_multiple_of(radix))?;
            let radix = if block == 15 { block } else { radix };
            let (stride, samples) = (block / radix, (block * LANES) as f64);
            let twiddles = (0..stride).flat_map(move |vector| {
                let of_part = move |part| (vector * LANES..(vector + 1) * LANES).map(move |n| (n * part) as f64);
                (1..radix).flat_map(of_part).map(move |turns| single(turned(-turns / samples)))
            });
            passes.push(Pass { radix, twiddles: spread(twiddles) });
            places = (0..radix).flat_map(|part| places.iter().map(move |place| place + part * stride)).collect();
            block = stride;
        }
        Some(Self { passes, places })
    }

    /// Transforms `ROWS` rows, and spoils them. Each bin that has a column goes into it, from `first` on.
    pub fn to_columns(&self, rows: &mut [Complex32], columns: &mut [Channel], first: usize) {
        to_columns(self, rows, columns, first);
    }

    /// Only for a length of `FRAME_TICKS`, which `spare` has too.
    pub fn to_row(&self, samples: &[Complex32], window: &[f32], spare: &mut [Complex32], bins: &mut [Complex32]) {
        to_row(self, samples, window, spare, bins);
    }
}
