//! The spectra of the frames that are kept, over the observed range.

use std::collections::VecDeque;
use std::ops::Range;

use crate::grid::{BIN_HZ, CELL_BINS, CELL_HZ, Grid};
use crate::split::Powers;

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

pub struct Spectrogram {
    rows: VecDeque<Powers>,
    capacity: usize,
    first: u64,
    observed_cells: Range<usize>,
    first_bin_hz: f64,
}

impl Spectrogram {
    pub fn new(grid: &Grid, capacity: usize) -> Self {
        Self {
            rows: VecDeque::new(),
            capacity,
            first: 0,
            observed_cells: grid.observed_cells(),
            first_bin_hz: grid.first_bin_hz(),
        }
    }

    pub fn push(&mut self, row: Powers) {
        if self.rows.len() == self.capacity {
            self.rows.pop_front();
            self.first += 1;
        }
        self.rows.push_back(row);
    }

    pub fn frames(&self) -> Range<u64> {
        self.first..self.first + self.rows.len() as u64
    }

    /// The nearest frame that is kept stands in for one that is not.
    fn row(&self, frame: u64) -> &Powers {
        &self.rows[(frame.saturating_sub(self.first) as usize).min(self.rows.len() - 1)]
    }

    pub fn bins(&self, frame: u64) -> &[f32] {
        self.observed_bins(self.row(frame))
    }

    pub fn observed_bins<'a>(&self, row: &'a Powers) -> &'a [f32] {
        &row.bins[self.observed_cells.start * CELL_BINS..self.observed_cells.end * CELL_BINS]
    }

    pub fn cells(&self, frame: u64) -> &[f32] {
        &self.row(frame).cells[self.observed_cells.clone()]
    }

    pub fn cell_count(&self) -> usize {
        self.observed_cells.len()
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
        // Without `ceil`, which is a call into the C library on x86.
        let above = |offset_hz: f64| {
            let cells = (offset_hz - self.cell_hz(0)) / CELL_HZ;
            (cells as u32 as usize + usize::from(f64::from(cells as u32) < cells)).min(self.cell_count())
        };
        above(center_hz - reach_hz)..above(center_hz + reach_hz)
    }
}
