//! The fine spectrum of a frame, joined from an FFT of each channel.

use num_complex::Complex32;

use super::batch_fft::BatchFft;
use super::pool::Pool;
use super::{Frame, Powers, channel_gain};
use crate::fir::hann;
use crate::grid::{BIN_HZ, CELL_BINS, CHANNEL_BINS, FRAME_TICKS};
use crate::vector::{Aligned, paired, prefetch, vectorised, zeroed};

const CHANNEL_CELLS: usize = CHANNEL_BINS / CELL_BINS;

pub struct Periodogram {
    fft: BatchFft,
    window: Aligned<f32>,
    /// Undoes the window's and the channel filter's gain.
    equalizer: Vec<f32>,
    block: Aligned<Complex32>,
    bins: Pool<f32>,
    cells: Pool<f32>,
}

vectorised! {
    fn equalized(_: S, spectrum: &[Complex32], equalizer: &[f32], bins: &mut [f32]) {
        for (power, (value, gain)) in bins.iter_mut().zip(spectrum.iter().zip(equalizer)) {
            *power = value.norm_sqr() * gain;
        }
    }

    fn add_up(_: S, bins: &[f32], cells: &mut [f32]) {
        for (cell, [a, b, c, d]) in cells.iter_mut().zip(bins.as_chunks::<CELL_BINS>().0) {
            *cell = (a + b) + (c + d);
        }
    }
}

impl Periodogram {
    pub fn new() -> Self {
        let window = hann(FRAME_TICKS);
        let gain = f64::from(window.iter().map(|weight| weight * weight).sum::<f32>()) * FRAME_TICKS as f64;
        let correction =
            |bin: usize| 1.0 / gain / channel_gain((bin as f64 - CHANNEL_BINS as f64 / 2.0) * BIN_HZ).powi(2);
        Self {
            fft: BatchFft::forward(FRAME_TICKS),
            window: paired(window),
            equalizer: (0..CHANNEL_BINS).map(|bin| correction(bin) as f32).collect(),
            block: zeroed(FRAME_TICKS),
            bins: Pool::default(),
            cells: Pool::default(),
        }
    }

    pub fn fill(&mut self, frame: &mut Frame) {
        let channels = frame.channels.len();
        frame.powers =
            Powers { bins: self.bins.lend(channels * CHANNEL_BINS), cells: self.cells.lend(channels * CHANNEL_CELLS) };
        for channel in 0..channels {
            let ahead = (channel + 2).min(channels - 1);
            prefetch(&frame.powers.bins[ahead * CHANNEL_BINS..][..CHANNEL_BINS]);
            prefetch(&frame.powers.cells[ahead * CHANNEL_CELLS..][..CHANNEL_CELLS]);
            self.update(frame, channel);
        }
    }

    /// Works out one channel's bins and cells.
    pub fn update(&mut self, frame: &mut Frame, channel: usize) {
        self.fft.write_bins(&frame.channels[channel], &self.window, &mut self.block);
        let powers = &mut frame.powers;
        let bins = &mut powers.bins[channel * CHANNEL_BINS..][..CHANNEL_BINS];
        let lowest = (channel * CHANNEL_BINS + FRAME_TICKS - CHANNEL_BINS / 2) % FRAME_TICKS;
        let unwrapped = CHANNEL_BINS.min(FRAME_TICKS - lowest);
        equalized(&self.block[lowest..], &self.equalizer, bins);
        equalized(&self.block, &self.equalizer[unwrapped..], &mut bins[unwrapped..]);
        add_up(bins, &mut powers.cells[channel * CHANNEL_CELLS..]);
    }
}
