//! As many short FFTs at once as a vector has lanes, by decimation in frequency.

use num_complex::Complex32;
use pulp::Simd;

use super::butterflies::{butterfly, sixteen};
use crate::vector::{Parts, Planar, array_of, single, turned, unrolled};

const LAST_RADICES: [usize; 8] = [16, 15, 8, 5, 4, 3, 2, 1];

struct Pass {
    radix: usize,
    /// For each point in a part of a block, the twiddles of all parts.
    twiddles: Vec<Complex32>,
}

pub struct LanewiseFft {
    passes: Vec<Pass>,
    last_radix: usize,
    /// The bin that each place holds at the end.
    bins: Vec<usize>,
}

#[inline(always)]
fn combine<S: Simd, const RADIX: usize>(simd: S, pass: &Pass, points: &mut [Parts<S>]) {
    let stride = pass.twiddles.len() / RADIX;
    for block in points.chunks_exact_mut(pass.twiddles.len()) {
        for (first, twiddles) in pass.twiddles.as_chunks::<RADIX>().0.iter().enumerate() {
            let bins: [_; RADIX] = butterfly(array_of!(|part| Planar::new(simd, block[first + part * stride])));
            block[first] = bins[0].parts();
            for part in 1..RADIX {
                block[first + part * stride] = (bins[part] * Planar::splat(simd, twiddles[part])).parts();
            }
        }
    }
}

#[inline(always)]
fn finish<S: Simd, const RADIX: usize>(simd: S, points: &[Parts<S>], mut write: impl FnMut(usize, Planar<S>)) {
    for (index, block) in points.as_chunks::<RADIX>().0.iter().enumerate() {
        let bins: [_; RADIX] = butterfly(array_of!(|point| Planar::new(simd, block[point])));
        unrolled!(BIN in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14] if let Some(&bin) = bins.get(BIN) {
            write(index * RADIX + BIN, bin);
        });
    }
}

#[inline(always)]
fn finish_by_sixteen<S: Simd>(simd: S, points: &mut [Parts<S>], mut write: impl FnMut(usize, Planar<S>)) {
    for (index, block) in points.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        sixteen(
            block,
            #[inline(always)]
            |block, first| array_of!(|n| Planar::new(simd, block[first + 4 * n])),
            #[inline(always)]
            |_, first, bins| {
                unrolled!(N in [0 1 2 3] write(16 * index + first + 4 * N, bins[N]));
            },
        );
    }
}

impl LanewiseFft {
    /// Whether `length` is a product of 2, 3 and 5.
    pub fn suits(length: usize) -> bool {
        30u64.pow(12).is_multiple_of(length as u64)
    }

    pub fn new(length: usize) -> Self {
        let divisor = |of: usize, radices: &[usize]| radices.iter().copied().find(|&radix| of.is_multiple_of(radix));
        let last_radix = divisor(length, &LAST_RADICES).unwrap_or(1);
        let (mut passes, mut bins, mut block) = (Vec::new(), vec![0], length);
        loop {
            let radix = divisor(block / last_radix, &[5, 4, 3, 2]).unwrap_or(last_radix);
            bins = bins.iter().flat_map(|bin| (0..radix).map(move |part| bin + part * length / block)).collect();
            if block <= radix {
                return Self { passes, last_radix, bins };
            }
            let twiddle = |index: usize| single(turned(-((index / radix * (index % radix)) as f64) / block as f64));
            passes.push(Pass { radix, twiddles: (0..block).map(twiddle).collect() });
            block /= radix;
        }
    }

    pub fn bins(&self) -> &[usize] {
        &self.bins
    }

    /// Transforms each run of the FFT's length, and spoils it. `write` takes each place with its value, and must be
    /// `#[inline(always)]`.
    #[inline(always)]
    pub fn run<S: Simd>(&self, simd: S, points: &mut [Parts<S>], write: impl FnMut(usize, Planar<S>)) {
        for pass in &self.passes {
            match pass.radix {
                2 => combine::<S, 2>(simd, pass, points),
                3 => combine::<S, 3>(simd, pass, points),
                4 => combine::<S, 4>(simd, pass, points),
                _ => combine::<S, 5>(simd, pass, points),
            }
        }
        match self.last_radix {
            1 => finish::<S, 1>(simd, points, write),
            2 => finish::<S, 2>(simd, points, write),
            3 => finish::<S, 3>(simd, points, write),
            4 => finish::<S, 4>(simd, points, write),
            5 => finish::<S, 5>(simd, points, write),
            8 => finish::<S, 8>(simd, points, write),
            15 => finish::<S, 15>(simd, points, write),
            _ => finish_by_sixteen(simd, points, write),
        }
    }
}
