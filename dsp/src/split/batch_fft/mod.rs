//! The short FFTs that every sample passes through: on rustfft, or on AVX-512 where there is that.

#[cfg(target_arch = "x86_64")]
mod butterflies;
#[cfg(target_arch = "x86_64")]
mod wide;

use num_complex::Complex32;

use super::frame::Channel;
use crate::fft::Fft;
use crate::vector::{ROWS, prefetch, transpose, weigh};

pub enum BatchFft {
    Rustfft(Fft),
    #[cfg(target_arch = "x86_64")]
    Wide(wide::WideFft),
}

impl BatchFft {
    pub fn forward(length: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(fft) = wide::WideFft::forward(length) {
            return Self::Wide(fft);
        }
        Self::Rustfft(Fft::forward(length))
    }

    /// Transforms [`ROWS`] rows, a multiple of 8 long, and spoils them. Each bin
    /// that has a column goes into it, from `first` on.
    pub fn write_columns(&mut self, rows: &mut [Complex32], columns: &mut [Channel], first: usize) {
        match self {
            Self::Rustfft(fft) => {
                // A row at a time, so that the columns are fetched while the FFTs are worked out.
                let shares = columns.chunks(columns.len().div_ceil(ROWS).max(1)).chain(std::iter::repeat(&[][..]));
                for (row, share) in rows.chunks_exact_mut(rows.len() / ROWS).zip(shares) {
                    share.iter().for_each(|column| prefetch(&column.samples[first..first + ROWS]));
                    fft.run(row);
                }
                transpose(
                    rows,
                    bytemuck::cast_slice_mut(columns),
                    size_of::<Channel>() / size_of::<Complex32>(),
                    first,
                );
            }
            #[cfg(target_arch = "x86_64")]
            Self::Wide(fft) => fft.write_columns(rows, columns, first),
        }
    }

    /// Transforms one channel of a frame, times a [`paired`](crate::vector::paired) window.
    pub fn write_bins(&mut self, channel: &Channel, window: &[f32], bins: &mut [Complex32]) {
        match self {
            Self::Rustfft(fft) => {
                weigh(&channel.samples, window, bins);
                fft.run(bins);
            }
            #[cfg(target_arch = "x86_64")]
            Self::Wide(fft) => fft.write_bins(&channel.samples, window, bins),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::FRAME_TICKS;
    use crate::vector::{paired, with_each_instruction_set};

    #[test]
    fn every_length_gives_the_bins_of_a_plain_fft() {
        let mut rng = fastrand::Rng::with_seed(1);
        with_each_instruction_set(|| {
            for length in (8..=560).step_by(8) {
                let rows: Vec<_> =
                    (0..ROWS * length).map(|_| Complex32::new(rng.f32() - 0.5, rng.f32() - 0.5)).collect();
                let (mut plain, mut fft) = (rows.clone(), BatchFft::forward(length));
                Fft::forward(length).run(&mut plain);

                let mut columns: Vec<Channel> = bytemuck::zeroed_vec(length - 3);
                fft.write_columns(&mut rows.clone(), &mut columns, ROWS);
                for (bin, column) in columns.iter().map(|column| &column.samples).enumerate() {
                    assert!((0..ROWS).all(|row| (column[ROWS + row] - plain[row * length + bin]).norm() < 2e-5));
                    assert!(column[..ROWS].iter().chain(&column[2 * ROWS..]).all(|&other| other == Complex32::ZERO));
                }
                if length == FRAME_TICKS {
                    let (window, mut bins) = (paired(crate::fir::hann(length)), [Complex32::ZERO; FRAME_TICKS]);
                    columns[0].samples.copy_from_slice(&rows[..length]);
                    fft.write_bins(&columns[0], &window, &mut bins);
                    weigh(&rows, &window, &mut plain);
                    Fft::forward(length).run(&mut plain);
                    assert!(bins.iter().zip(&plain).all(|(a, b)| (a - b).norm() < 2e-5));
                }
            }
        });
    }
}
