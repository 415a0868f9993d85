//! The fine spectrum of a frame, joined from an FFT of each channel.

use num_complex::Complex32;

use super::{Frame, channel_gain};
use crate::fft::Fft;
use crate::fir::hann;
use crate::grid::{BIN_HZ, CELL_BINS, CHANNEL_BINS, FRAME_TICKS};
use crate::vector::{paired, vectorised};

const CHANNEL_CELLS: usize = CHANNEL_BINS / CELL_BINS;
const RUN_PARTS: usize = 2 * FRAME_TICKS / Frame::RUNS;

pub struct Periodogram {
    fft: Fft,
    window: Vec<f32>,
    /// Undoes the window's and the channel filter's gain.
    equalizer: Vec<f32>,
    block: Vec<Complex32>,
}

vectorised! {
    fn windowed(frame: &Frame, channel: usize, window: &[f32], block: &mut [Complex32]) {
        let runs = bytemuck::cast_slice_mut::<_, f32>(block).as_chunks_mut::<RUN_PARTS>().0.iter_mut();
        for ((output, weights), run) in runs.zip(window.as_chunks::<RUN_PARTS>().0).zip(frame.channel(channel)) {
            let run: &[f32; RUN_PARTS] = bytemuck::cast_ref(run);
            for part in 0..RUN_PARTS {
                output[part] = run[part] * weights[part];
            }
        }
    }

    fn equalized(spectrum: &[Complex32], equalizer: &[f32], bins: &mut [f32]) {
        for (power, (value, gain)) in bins.iter_mut().zip(spectrum.iter().zip(equalizer)) {
            *power = value.norm_sqr() * gain;
        }
    }

    fn add_up(bins: &[f32], cells: &mut [f32]) {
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
            fft: Fft::forward(FRAME_TICKS),
            window: paired(window),
            equalizer: (0..CHANNEL_BINS).map(|bin| correction(bin) as f32).collect(),
            block: vec![Complex32::ZERO; FRAME_TICKS],
        }
    }

    /// Works out the frame's bins and cells for some of its channels.
    pub fn fill(&mut self, frame: &mut Frame, channels: impl Iterator<Item = usize>) {
        frame.powers.bins.resize(frame.channels() * CHANNEL_BINS, 0.0);
        frame.powers.cells.resize(frame.channels() * CHANNEL_CELLS, 0.0);
        for channel in channels {
            windowed(frame, channel, &self.window, &mut self.block);
            self.fft.run(&mut self.block);
            let bins = &mut frame.powers.bins[channel * CHANNEL_BINS..][..CHANNEL_BINS];
            let lowest = (channel * CHANNEL_BINS + FRAME_TICKS - CHANNEL_BINS / 2) % FRAME_TICKS;
            let unwrapped = CHANNEL_BINS.min(FRAME_TICKS - lowest);
            equalized(&self.block[lowest..], &self.equalizer, bins);
            equalized(&self.block, &self.equalizer[unwrapped..], &mut bins[unwrapped..]);
            add_up(bins, &mut frame.powers.cells[channel * CHANNEL_CELLS..]);
        }
    }
}
