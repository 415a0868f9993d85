//! The short FFTs that every sample passes through: on rustfft, or on AVX-512 where there is that.

use num_complex::Complex32;

use super::Fft;
use super::wide::WideFft;
use crate::vector::transpose;

pub enum BatchFft {
    Rustfft(Fft),
    Wide(WideFft),
}

impl BatchFft {
    pub fn forward(length: usize) -> Self {
        WideFft::forward(length).map_or_else(|| Self::Rustfft(Fft::forward(length)), Self::Wide)
    }

    /// Transforms [`ROWS`](crate::vector::ROWS) rows, a multiple of 8 long, and spoils them. Each bin
    /// for which `columns` has room goes into its own `stride` samples, from `first` on.
    pub fn write_columns(&mut self, rows: &mut [Complex32], columns: &mut [Complex32], stride: usize, first: usize) {
        match self {
            Self::Rustfft(fft) => {
                fft.run(rows);
                transpose(rows, columns, stride, first);
            }
            Self::Wide(fft) => fft.to_columns(rows, columns, stride, first),
        }
    }

    /// Transforms one row, a multiple of 64 long. The bins are then in it or in `spare`.
    pub fn bins<'a>(&mut self, row: &'a mut [Complex32], spare: &'a mut [Complex32]) -> &'a [Complex32] {
        match self {
            Self::Rustfft(fft) => {
                fft.run(row);
                row
            }
            Self::Wide(fft) => {
                fft.to_row(row, spare);
                spare
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{ROWS, with_each_instruction_set};

    #[test]
    fn every_length_gives_the_bins_of_a_plain_fft() {
        let mut rng = fastrand::Rng::with_seed(1);
        with_each_instruction_set(|| {
            for length in (8..=560).step_by(8) {
                let rows: Vec<_> =
                    (0..ROWS * length).map(|_| Complex32::new(rng.f32() - 0.5, rng.f32() - 0.5)).collect();
                let (mut plain, mut fft) = (rows.clone(), BatchFft::forward(length));
                Fft::forward(length).run(&mut plain);

                let mut columns = vec![[Complex32::ZERO; 40]; length - 3];
                fft.write_columns(&mut rows.clone(), columns.as_flattened_mut(), 40, ROWS);
                for (bin, column) in columns.iter().enumerate() {
                    assert!((0..ROWS).all(|row| (column[ROWS + row] - plain[row * length + bin]).norm() < 2e-5));
                    assert!(column[..ROWS].iter().chain(&column[2 * ROWS..]).all(|&other| other == Complex32::ZERO));
                }
                if length.is_multiple_of(64) {
                    let (mut row, mut spare) = (rows[..length].to_vec(), vec![Complex32::ZERO; length]);
                    assert!(fft.bins(&mut row, &mut spare).iter().zip(&plain).all(|(a, b)| (a - b).norm() < 2e-5));
                }
            }
        });
    }
}
