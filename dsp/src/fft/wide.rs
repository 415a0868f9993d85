//! Batches of short FFTs on AVX-512, which rustfft does not use.
//!
//! A row is a few vectors of eight samples. Decimation in frequency combines whole vectors until
//! only FFTs of eight points are left, one inside each vector. Eight of those are then transposed
//! and done at once, which also lays the bins out by column where that is wanted.

use std::array::from_fn;

use num_complex::Complex32;
use pulp::Simd;

use super::butterflies::butterfly;
use crate::vector::{
    Aligned, aligned, load_strided, single, store, transposed, turned, vectorised, vectors, vectors_mut,
};

const LANES: usize = 8;

struct Pass {
    radix: usize,
    /// For each vector in a part of a block, the twiddles of all parts but the first.
    twiddles: Aligned<Complex32>,
}

pub struct WideFft {
    passes: Vec<Pass>,
    /// Where in its row the passes leave the vector that holds bin `k`, and every `places.len()`th after it.
    places: Vec<usize>,
}

#[inline(always)]
fn combine<S: Simd, const RADIX: usize>(simd: S, pass: &Pass, rows: &mut [S::c32s]) {
    let twiddles: &[S::c32s] = vectors(&pass.twiddles);
    let stride = twiddles.len() / (RADIX - 1);
    for (first, twiddles) in twiddles.chunks_exact(RADIX - 1).enumerate() {
        let twiddles: [S::c32s; RADIX] = from_fn(|part| twiddles[part.saturating_sub(1)]);
        for block in rows.chunks_exact_mut(RADIX * stride) {
            let points = butterfly::<S, RADIX>(simd, from_fn(|part| block[first + part * stride]));
            block[first] = points[0];
            for part in 1..RADIX {
                block[first + part * stride] = simd.mul_e_c32s(twiddles[part], points[part]);
            }
        }
    }
}

#[inline(always)]
fn combine_all<S: Simd>(simd: S, fft: &WideFft, rows: &mut [S::c32s]) {
    for pass in &fft.passes {
        match pass.radix {
            2 => combine::<S, 2>(simd, pass, rows),
            3 => combine::<S, 3>(simd, pass, rows),
            4 => combine::<S, 4>(simd, pass, rows),
            5 => combine::<S, 5>(simd, pass, rows),
            _ => combine::<S, 8>(simd, pass, rows),
        }
    }
}

vectorised! {
    fn is_wide(_: S) -> bool {
        S::C32_LANES == LANES
    }

    fn to_columns(simd: S, fft: &WideFft, rows: &mut [Complex32], columns: &mut [Complex32], stride: usize, first: usize) {
        assert_eq!(S::C32_LANES, LANES);
        let (rows, width) = (vectors_mut(rows), fft.places.len());
        combine_all(simd, fft, rows);
        for (bin, &place) in fft.places.iter().enumerate() {
            for down in (0..rows.len() / width).step_by(LANES) {
                let square = load_strided(rows, down * width + place, width);
                for (later, column) in butterfly::<S, LANES>(simd, transposed(square)).into_iter().enumerate() {
                    let at = (bin + later * width) * stride;
                    if at < columns.len() {
                        store(columns, at + first + down, column);
                    }
                }
            }
        }
    }

    fn to_row(simd: S, fft: &WideFft, row: &mut [Complex32], bins: &mut [Complex32]) {
        assert_eq!(S::C32_LANES, LANES);
        let row = vectors_mut(row);
        combine_all(simd, fft, row);
        for (group, places) in fft.places.as_chunks::<LANES>().0.iter().enumerate() {
            let square = from_fn(|lane| row[places[lane]]);
            for (later, eight) in butterfly::<S, LANES>(simd, transposed(square)).into_iter().enumerate() {
                store(bins, group * LANES + later * fft.places.len(), eight);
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
            let (stride, samples) = (block / radix, (block * LANES) as f64);
            let twiddles = (0..stride).flat_map(|vector| {
                let of_part = move |part| (vector * LANES..(vector + 1) * LANES).map(move |n| (n * part) as f64);
                (1..radix).flat_map(of_part).map(|turns| single(turned(-turns / samples)))
            });
            passes.push(Pass { radix, twiddles: aligned(twiddles) });
            places = (0..radix).flat_map(|part| places.iter().map(move |place| place + part * stride)).collect();
            block = stride;
        }
        Some(Self { passes, places })
    }

    /// Transforms a multiple of 8 `rows`, and spoils them. Each bin for which `columns` has room goes
    /// into its own `stride` samples, from `first` on.
    pub fn to_columns(&self, rows: &mut [Complex32], columns: &mut [Complex32], stride: usize, first: usize) {
        to_columns(self, rows, columns, stride, first);
    }

    /// Transforms one row, a multiple of 64 long, and spoils it.
    pub fn to_row(&self, row: &mut [Complex32], bins: &mut [Complex32]) {
        to_row(self, row, bins);
    }
}
