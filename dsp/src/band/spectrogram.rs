//! One fine spectrum of the whole band for each frame, joined from an FFT of each channel.

use std::collections::VecDeque;
use std::ops::Range;

use num_complex::Complex32;

use crate::Frame;
use crate::fft::Fft;
use crate::fir::hann;
use crate::grid::{BIN_HZ, CELL_BINS, CELL_HZ, CHANNEL_BINS, FRAME_TICKS, Grid};
use crate::split::channel_gain;
use crate::vector::{paired, peak, vectorised};

/// The filters are good to about 90 dB, so nothing further below the strongest cell can be
/// believed. It matters only for synthetic input with no noise of its own.
const DYNAMIC_RANGE: f32 = 1e-9;
/// Keeps digital silence from dividing by zero.
const LEAST_POWER: f32 = 1e-24;

/// One frame's spectrum over the observed range: Hann window, 16 ms, bins of 62.5 Hz.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spectrum<'a> {
    /// The centre of the first bin.
    pub first_hz: f64,
    /// The distance between bins.
    pub bin_hz: f64,
    /// Linear power, full scale 1. A signal's bins add up to its power.
    pub power: &'a [f32],
}

#[derive(Default)]
struct Row {
    /// Of whole channels, so a few at each end are not observed.
    bins: Vec<f32>,
    cells: Vec<f32>,
}

pub struct Spectrogram {
    rows: VecDeque<Row>,
    capacity: usize,
    first: u64,
    observed_bins: Range<usize>,
    first_bin_hz: f64,
    fft: Fft,
    window: Vec<f32>,
    /// Undoes the window's and the channel filter's gain.
    equalizer: Vec<f32>,
    block: Vec<Complex32>,
}

vectorised! {
    fn windowed(frame: &Frame, channel: usize, window: &[f32], block: &mut [Complex32]) {
        const RUN: usize = 2 * FRAME_TICKS / Frame::RUNS;
        let runs = bytemuck::cast_slice_mut::<_, f32>(block).as_chunks_mut::<RUN>().0.iter_mut();
        for ((output, weights), run) in runs.zip(window.as_chunks::<RUN>().0).zip(frame.channel(channel)) {
            let run: &[f32; RUN] = bytemuck::cast_ref(run);
            *output = std::array::from_fn(|part| run[part] * weights[part]);
        }
    }

    fn equalized(spectrum: &[Complex32], equalizer: &[f32], bins: &mut [f32]) {
        for (power, (value, gain)) in bins.iter_mut().zip(spectrum.iter().zip(equalizer)) {
            *power = value.norm_sqr() * gain;
        }
    }

    fn add_up(bins: &[f32], pedestal: f32, cells: &mut [f32]) {
        for (cell, [a, b, c, d]) in cells.iter_mut().zip(bins.as_chunks::<CELL_BINS>().0) {
            *cell = (a + b) + (c + d) + pedestal;
        }
    }
}

impl Spectrogram {
    pub fn new(grid: &Grid, capacity: usize) -> Self {
        let window = hann(FRAME_TICKS);
        let gain = f64::from(window.iter().map(|weight| weight * weight).sum::<f32>()) * FRAME_TICKS as f64;
        let correction =
            |bin: usize| 1.0 / gain / channel_gain((bin as f64 - CHANNEL_BINS as f64 / 2.0) * BIN_HZ).powi(2);
        let cells = grid.observed_cells();
        Self {
            rows: VecDeque::new(),
            capacity,
            first: 0,
            observed_bins: cells.start * CELL_BINS..cells.end * CELL_BINS,
            first_bin_hz: grid.first_bin_hz(),
            fft: Fft::forward(FRAME_TICKS),
            window: paired(window),
            equalizer: (0..CHANNEL_BINS).map(|bin| correction(bin) as f32).collect(),
            block: vec![Complex32::ZERO; FRAME_TICKS],
        }
    }

    pub fn push(&mut self, frame: &Frame) {
        let mut row = Row::default();
        if self.rows.len() == self.capacity {
            row = self.rows.pop_front().unwrap_or_default();
            self.first += 1;
        }
        row.bins.resize(frame.channels() * CHANNEL_BINS, 0.0);
        row.cells.resize(self.cell_count(), 0.0);
        for (channel, bins) in row.bins.chunks_exact_mut(CHANNEL_BINS).enumerate() {
            windowed(frame, channel, &self.window, &mut self.block);
            self.fft.run(&mut self.block);
            let lowest = (channel * CHANNEL_BINS + FRAME_TICKS - CHANNEL_BINS / 2) % FRAME_TICKS;
            let unwrapped = CHANNEL_BINS.min(FRAME_TICKS - lowest);
            equalized(&self.block[lowest..], &self.equalizer, bins);
            equalized(&self.block, &self.equalizer[unwrapped..], &mut bins[unwrapped..]);
        }
        add_up(&row.bins[self.observed_bins.clone()], peak(&row.bins) * DYNAMIC_RANGE + LEAST_POWER, &mut row.cells);
        self.rows.push_back(row);
    }

    pub fn frames(&self) -> Range<u64> {
        self.first..self.first + self.rows.len() as u64
    }

    /// The nearest frame that is kept stands in for one that is not.
    fn row(&self, frame: u64) -> &Row {
        &self.rows[(frame.saturating_sub(self.first) as usize).min(self.rows.len() - 1)]
    }

    pub fn bins(&self, frame: u64) -> &[f32] {
        &self.row(frame).bins[self.observed_bins.clone()]
    }

    pub fn cells(&self, frame: u64) -> &[f32] {
        &self.row(frame).cells
    }

    pub fn cell_count(&self) -> usize {
        self.observed_bins.len() / CELL_BINS
    }

    pub fn bin_hz(&self, bin: usize) -> f64 {
        self.first_bin_hz + bin as f64 * BIN_HZ
    }

    pub fn cell_hz(&self, cell: usize) -> f64 {
        self.bin_hz(cell * CELL_BINS) + (CELL_HZ - BIN_HZ) / 2.0
    }

    /// The nearest observed cell.
    pub fn cell_at(&self, offset_hz: f64) -> usize {
        (((offset_hz - self.cell_hz(0)) / CELL_HZ).round() as usize).min(self.cell_count() - 1)
    }

    /// The observed cells whose centres lie within `reach_hz`; there may be none.
    pub fn cells_around(&self, center_hz: f64, reach_hz: f64) -> Range<usize> {
        let above = |offset_hz: f64| (((offset_hz - self.cell_hz(0)) / CELL_HZ).ceil() as usize).min(self.cell_count());
        above(center_hz - reach_hz)..above(center_hz + reach_hz)
    }
}
