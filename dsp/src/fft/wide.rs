//! FFTs of 256 to 2,048 points on AVX-512, which rustfft does not use.
//!
//! The four-step algorithm (Bailey, 1990), on rows of sixteen samples, which are a vector. The columns are
//! transformed side by side. Then each sixteen rows are transposed, so that they are transformed side by side too.

use bytemuck::cast_slice;

use super::butterflies::butterfly;
use crate::vector::{
    Aligned, Lanes, MOST_LANES, Parts, Planar, aligned, array_of, lanes, single, turned, unrolled, vectors,
    vectors_mut, zeroed,
};

const SQUARE: usize = MOST_LANES * MOST_LANES;

pub struct WideFft {
    /// A planar vector for each row, and then one for each square of rows.
    twiddles: Aligned<f32>,
    rows: Aligned<f32>,
}

impl WideFft {
    /// `None` for other lengths, and with narrower vectors.
    pub fn new(length: usize) -> Option<Self> {
        if lanes() != MOST_LANES || ![1, 2, 4, 8].map(|squares| squares * SQUARE).contains(&length) {
            return None;
        }
        let vector = |first: usize, step: usize| {
            let phasor = move |lane: usize| single(turned(-(((first + lane) * step) as f64) / length as f64));
            (0..2).flat_map(move |part| (0..MOST_LANES).map(move |lane| cast_slice::<_, f32>(&[phasor(lane)])[part]))
        };
        let of_rows = (0..length / MOST_LANES).flat_map(|row| vector(row - row % MOST_LANES, row % MOST_LANES));
        let of_squares = (0..length / SQUARE).flat_map(|square| vector(0, square * MOST_LANES));
        Some(Self { twiddles: aligned(of_rows.chain(of_squares)), rows: zeroed(2 * length) })
    }

    /// The length is `SQUARES` times 256. `read` gives a row of samples by its number, and `write` takes one of bins.
    /// Both must be `#[inline(always)]`, and get `data`; all is read before anything is written.
    #[inline(always)]
    pub fn run<S: Lanes, D: ?Sized, const SQUARES: usize>(
        &mut self,
        simd: S,
        data: &mut D,
        read: impl Fn(&D, usize) -> Planar<S>,
        write: impl Fn(&mut D, usize, Planar<S>),
    ) {
        let rows: &mut [[Parts<S>; MOST_LANES]] = &mut vectors_mut(&mut self.rows)[..SQUARES];
        let of_rows: &[[Parts<S>; MOST_LANES]] = &vectors(&self.twiddles)[..SQUARES];
        let of_squares: &[Parts<S>] = &vectors(&self.twiddles)[SQUARES * MOST_LANES..][..SQUARES];
        for square in 0..SQUARES {
            let bins: [_; MOST_LANES] = butterfly(array_of!(|row| read(data, square + SQUARES * row)));
            rows[square][0] = bins[0].parts();
            for bin in 1..MOST_LANES {
                rows[square][bin] = (bins[bin] * Planar::new(simd, of_rows[square][bin])).parts();
            }
        }
        for row in 0..if SQUARES > 1 { MOST_LANES } else { 0 } {
            let bins: [_; SQUARES] = butterfly(array_of!(|square| Planar::new(simd, rows[square][row])));
            rows[0][row] = bins[0].parts();
            for bin in 1..SQUARES {
                rows[bin][row] = (bins[bin] * Planar::new(simd, of_squares[bin])).parts();
            }
        }
        for (square, rows) in rows.iter().enumerate() {
            let re = simd.transposed(array_of!(|row| rows[row][0]));
            let im = simd.transposed(array_of!(|row| rows[row][1]));
            let bins: [_; MOST_LANES] = butterfly(array_of!(|column| Planar::new(simd, [re[column], im[column]])));
            unrolled!(BIN in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15] write(data, square + SQUARES * BIN, bins[BIN]));
        }
    }
}
