//! The loops that move samples between the lanes of vectors.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex32;

use super::{array_of, load, store, vectorised, vectors, vectors_mut};

/// The rows that [`transpose`] takes.
pub const ROWS: usize = 16;
/// Samples in the widest vector.
const MOST_LANES: usize = 8;

/// The even samples of two vectors, and the odd ones. The compiler makes two shuffles of it.
#[inline(always)]
pub fn unzip<V: Pod>(pair: [V; 2]) -> [V; 2] {
    let lanes = size_of::<V>() / size_of::<Complex32>();
    let mut dealt = pair;
    // A sample is moved as one 64-bit word.
    let (from, to) = (cast_slice::<_, [u8; 8]>(&pair), cast_slice_mut::<_, [u8; 8]>(&mut dealt));
    for lane in 0..lanes {
        (to[lane], to[lanes + lane]) = (from[2 * lane], from[2 * lane + 1]);
    }
    dealt
}

/// Transposes the first of `square`, as many vectors as each has samples.
#[inline(always)]
fn transposed<V: Pod>(mut square: [V; MOST_LANES]) -> [V; MOST_LANES] {
    let lanes = size_of::<V>() / size_of::<Complex32>();
    // Each round moves one bit of a sample's column number into its row number.
    for _ in 0..lanes.ilog2() {
        let before = square;
        for pair in 0..lanes / 2 {
            [square[pair], square[lanes / 2 + pair]] = unzip([before[2 * pair], before[2 * pair + 1]]);
        }
    }
    square
}

vectorised! {
    /// Deals `samples` into `even` and `odd`.
    pub fn deal(_: S, samples: &[Complex32], even: &mut [Complex32], odd: &mut [Complex32]) {
        let pairs: &[[S::c32s; 2]] = vectors(samples);
        for (&pair, (even, odd)) in pairs.iter().zip(vectors_mut(even).iter_mut().zip(vectors_mut(odd))) {
            [*even, *odd] = unzip(pair);
        }
        for pair in pairs.len() * S::C32_LANES..samples.len() / 2 {
            (even[pair], odd[pair]) = (samples[2 * pair], samples[2 * pair + 1]);
        }
    }

    /// Takes `ROWS` rows, whose width is a multiple of 8, and puts their first columns into `columns`:
    /// one into each `stride` samples, from `first` on.
    pub fn transpose(simd: S, rows: &[Complex32], columns: &mut [Complex32], stride: usize, first: usize) {
        let (width, lanes) = (rows.len() / ROWS, S::C32_LANES);
        for (tile, columns) in columns.chunks_mut(lanes * stride).enumerate() {
            let strip: [S::c32s; ROWS] = array_of!(|row| load(rows, tile * lanes + row * width));
            for down in 0..ROWS / lanes {
                let mut square = [simd.splat_c32s(Complex32::ZERO); MOST_LANES];
                square[..lanes].copy_from_slice(&strip[down * lanes..][..lanes]);
                for (index, &vector) in transposed(square)[..lanes].iter().enumerate() {
                    if index * stride < columns.len() {
                        store(columns, index * stride + first + down * lanes, vector);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::with_each_instruction_set;

    #[test]
    fn each_loop_gives_the_plain_result_at_every_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |length: usize| -> Vec<_> {
            (0..length).map(|_| Complex32::new(rng.i8(..).into(), rng.i8(..).into())).collect()
        };
        with_each_instruction_set(|| {
            for half in 1..25 {
                let (samples, rows) = (random(2 * half), random(ROWS * 24));
                let (mut even, mut odd) = (random(half), random(half));
                deal(&samples, &mut even, &mut odd);
                assert!((0..2 * half).all(|n| [&even, &odd][n % 2][n / 2] == samples[n]));

                let mut columns = vec![[Complex32::ZERO; 50]; half];
                transpose(&rows, columns.as_flattened_mut(), 50, 32);
                assert!(
                    (0..half).all(|column| (0..ROWS).all(|row| columns[column][32 + row] == rows[row * 24 + column]))
                );
            }
        });
    }
}
