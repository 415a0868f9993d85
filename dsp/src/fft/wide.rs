//! FFTs of 256 to 2,048 points on AVX-512, which rustfft does not use.
//!
//! The four-step algorithm (Bailey, 1990), on rows of sixteen samples, which are a vector. The columns are
//! transformed side by side. Then each sixteen rows are transposed, so that they are transformed side by side too.
//! Half of the transposition is done as rows are stored and half as they are loaded, four at a time.

use std::array::from_fn;

use super::butterflies::{butterfly, sixteen};
use crate::vector::{
    Aligned, Lanes, MOST_LANES, Parts, Planar, aligned, array_of, lanes, single, turned, unrolled, vectors,
    vectors_mut, zeroed,
};

const SQUARE: usize = MOST_LANES * MOST_LANES;

pub struct WideFft {
    /// A planar vector for each row, and then four for each square of rows.
    twiddles: Aligned<f32>,
    rows: Aligned<f32>,
}

impl WideFft {
    /// `None` for other lengths, and with narrower vectors.
    pub fn new(length: usize) -> Option<Self> {
        if lanes() != MOST_LANES || ![1, 2, 4, 8].map(|squares| squares * SQUARE).contains(&length) {
            return None;
        }
        let vector = |steps: [usize; MOST_LANES]| {
            let phasors = steps.map(|steps| single(turned(-(steps as f64) / length as f64)));
            [phasors.map(|phasor| phasor.re), phasors.map(|phasor| phasor.im)].into_iter().flatten()
        };
        let of_rows = (0..length / MOST_LANES)
            .flat_map(|row| vector(from_fn(|lane| (row - row % MOST_LANES + lane) * (row % MOST_LANES))));
        // By then a quarter of a vector holds one column.
        let of_squares = (0..4 * length / SQUARE)
            .flat_map(|index| vector(from_fn(|lane| (lane / 4 * 4 + index % 4) * (index / 4) * MOST_LANES)));
        Some(Self { twiddles: aligned(of_rows.chain(of_squares)), rows: zeroed(2 * length) })
    }

    /// The length is `SQUARES` times 256. `read` gives a row of samples by its number, and `write` takes one of bins,
    /// whose lanes lie [crosswise](Lanes::crosswise). Both must be `#[inline(always)]`, and get `data`; all is read
    /// before anything is written.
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
        let of_squares: &[[Parts<S>; 4]] = &vectors(&self.twiddles)[4 * SQUARES..][..SQUARES];
        for (square, (rows, twiddles)) in rows.iter_mut().zip(of_rows).enumerate() {
            sixteen(
                data,
                #[inline(always)]
                |data, first| array_of!(|n| read(data, square + SQUARES * (first + 4 * n))),
                #[inline(always)]
                |_, first, bins| {
                    let turned: [Parts<S>; 4] = array_of!(|n| match first + 4 * n {
                        0 => bins[n].parts(),
                        bin => (bins[n] * Planar::new(simd, twiddles[bin])).parts(),
                    });
                    let [re, im] = array_of!(|part| simd.within_quarters(array_of!(|n| turned[n][part])));
                    unrolled!(N in [0 1 2 3] rows[4 * first + N] = [re[N], im[N]]);
                },
            );
        }
        // Else the compiler would try to keep a single square in the registers, and spill far more.
        std::hint::black_box(rows.as_mut_ptr());
        for row in 0..if SQUARES > 1 { MOST_LANES } else { 0 } {
            let bins: [_; SQUARES] = butterfly(array_of!(|square| Planar::new(simd, rows[square][row])));
            rows[0][row] = bins[0].parts();
            for bin in 1..SQUARES {
                rows[bin][row] = (bins[bin] * Planar::new(simd, of_squares[bin][row % 4])).parts();
            }
        }
        for (square, rows) in rows.iter().enumerate() {
            sixteen(
                data,
                #[inline(always)]
                |_, first| {
                    let [re, im] = array_of!(|part| simd.across_quarters(array_of!(|n| rows[first + 4 * n][part])));
                    array_of!(|n| Planar::new(simd, [re[n], im[n]]))
                },
                #[inline(always)]
                |data, first, bins| {
                    unrolled!(N in [0 1 2 3] write(data, square + SQUARES * (first + 4 * N), bins[N]));
                },
            );
        }
    }
}
