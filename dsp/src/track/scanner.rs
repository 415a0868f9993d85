//! Looks for energy that no known station accounts for.
//!
//! The spectrum is averaged over a third of a second and searched at two widths: that of a carrier,
//! and that of a voice. A peak must stand out of the noise and out of its own surroundings, so the
//! skirt of a strong station, which only falls, never counts, and a weak station on it does.

use std::collections::VecDeque;
use std::ops::Range;

use super::footprint::Footprint;
use crate::band::Band;
use crate::grid::CELL_HZ;
use crate::vector::{filter, tops, vectorised, weighted_sum};

const STEP_FRAMES: u64 = 4;
const STEPS: usize = 5;
pub const WINDOW_FRAMES: u64 = STEP_FRAMES * STEPS as u64;
/// Cells on each side, and the power over the noise that opens a track. Either is about seven
/// standard deviations: noise does it less than once a month in the whole band.
const WIDTHS: [(usize, f32); 2] = [(1, 1.8), (5, 1.42)];
/// The valleys on both sides of a peak are sought this far.
const VALLEY_CELLS: usize = (9e3 / CELL_HZ) as usize;
/// A valley this far over the noise is a skirt, and skirts have ripples of their own up to the second figure.
const SKIRT: f32 = 1.6;
const OVER_SKIRT: f32 = 3.5;
/// A track opens once its energy has reached the oldest step, so that the window shows its whole width.
const ARRIVED_SHARE: f32 = 0.02;

/// New energy.
pub struct Onset {
    pub peak_hz: f64,
    /// The frames in which it was seen.
    pub frames: Range<u64>,
    pub on_skirt: bool,
}

#[derive(Default)]
pub struct Scanner {
    /// Power over noise in each cell, for each step of the window.
    steps: VecDeque<Vec<f32>>,
    scanned: u64,
    drained: bool,
    mean: Vec<f32>,
    smoothed: [Vec<f32>; 2],
    /// Peaks not yet looked at, by width and cell, the one to take first last.
    peaks: Vec<(usize, usize)>,
}

vectorised! {
    fn divide(_: S, values: &mut [f32], by: &[f32]) {
        values.iter_mut().zip(by).for_each(|(value, by)| *value /= by);
    }
}

/// The mean of `2 * reach + 1` cells around each; at the ends, of the nearest whole run.
fn smooth(cells: &[f32], reach: usize, output: &mut Vec<f32>) {
    output.resize(cells.len(), 1.0);
    let Some(count) = cells.len().checked_sub(2 * reach).filter(|&count| count > 0) else { return };
    let inner = &mut output[reach..reach + count];
    filter(cells, &vec![1.0 / (2 * reach + 1) as f32; 2 * reach + 1], inner);
    let (first, last) = (inner[0], inner[count - 1]);
    output[..reach].fill(first);
    output[reach + count..].fill(last);
}

impl Scanner {
    /// No track that is yet to open can begin before this frame.
    pub fn horizon(&self) -> u64 {
        self.scanned.saturating_sub(2 * WINDOW_FRAMES)
    }

    fn window(&self) -> Range<u64> {
        self.scanned.saturating_sub(WINDOW_FRAMES)..self.scanned
    }

    /// Moves the window on by a step if there are frames for one. At the `last` there is one more
    /// look, in which nothing need have reached the oldest step.
    pub fn advance(&mut self, band: &Band, last: bool) -> bool {
        while self.scanned + STEP_FRAMES <= band.spectrogram.frames().end {
            let mut step =
                if self.steps.len() == STEPS { self.steps.pop_front().unwrap_or_default() } else { Vec::new() };

            step.resize(band.spectrogram.cell_count(), 0.0);
            let row = |frame| (band.spectrogram.cells(frame), 1.0 / (STEP_FRAMES as f32 * band.floor.level(frame)));
            weighted_sum(&(self.scanned..self.scanned + STEP_FRAMES).map(row).collect::<Vec<_>>(), &mut step);
            divide(&mut step, band.floor.shape());
            self.steps.push_back(step);
            self.scanned += STEP_FRAMES;
            if self.steps.len() == STEPS {
                self.find_peaks();
                return true;
            }
        }
        let once_more = last && !self.drained && !self.steps.is_empty();
        if once_more {
            self.drained = true;
            self.find_peaks();
        }
        once_more
    }

    /// The threshold for a width; higher if the whole input was shorter than the window.
    fn threshold(&self, width: usize) -> f32 {
        1.0 + (WIDTHS[width].1 - 1.0) * STEPS as f32 / self.steps.len() as f32
    }

    fn find_peaks(&mut self) {
        self.mean.resize(self.steps[0].len(), 0.0);
        let rows: Vec<_> = self.steps.iter().map(|step| (&step[..], 1.0 / self.steps.len() as f32)).collect();
        weighted_sum(&rows, &mut self.mean);
        smooth(&self.mean, WIDTHS[0].0, &mut self.smoothed[0]);
        smooth(&self.mean, WIDTHS[1].0, &mut self.smoothed[1]);
        self.peaks.clear();
        for width in (0..WIDTHS.len()).rev() {
            let (values, threshold, first) = (&self.smoothed[width], self.threshold(width), self.peaks.len());
            self.peaks.extend(tops(values, threshold).into_iter().map(|cell| (width, cell)));
            self.peaks[first..].sort_by(|a, b| values[a.1].total_cmp(&values[b.1]));
        }
    }

    /// The next onset in this window, the strongest first, outside what is `taken`.
    pub fn next_onset(&mut self, band: &Band, taken: &[Footprint]) -> Option<Onset> {
        while let Some((width, cell)) = self.peaks.pop() {
            let peak_hz = band.spectrogram.cell_hz(cell);
            if taken.iter().any(|other| other.frames.end > self.window().start && other.holds(peak_hz)) {
                continue;
            }
            let peak = self.smoothed[width][cell];
            let threshold = 1.0 + (self.threshold(width) - 1.0) * band.floor.roughness(cell);
            let base = self
                .valley(width, cell, (0..cell).rev())
                .max(self.valley(width, cell, cell + 1..self.mean.len()))
                .max(1.0);
            let on_skirt = base > SKIRT;
            let reach = WIDTHS[width].0;
            let oldest = &self.steps[0][cell.saturating_sub(reach)..(cell + reach + 1).min(self.mean.len())];
            let oldest = oldest.iter().sum::<f32>() / oldest.len() as f32;
            let arrived = self.drained || oldest - 1.0 > (ARRIVED_SHARE * peak).max((threshold - 1.0) / 2.0);
            if arrived && peak > base * if on_skirt { OVER_SKIRT.max(threshold) } else { threshold } {
                return Some(Onset { peak_hz, frames: self.window(), on_skirt });
            }
        }
        None
    }

    /// The lowest ground on the way from a peak to anything higher.
    fn valley(&self, width: usize, peak: usize, way: impl Iterator<Item = usize>) -> f32 {
        let values = &self.smoothed[width];
        let ground = |cell: usize| {
            let around = &self.mean[cell.saturating_sub(2)..(cell + 3).min(self.mean.len())];
            around.iter().sum::<f32>() / around.len() as f32
        };
        way.take(VALLEY_CELLS).take_while(|&cell| values[cell] <= values[peak]).map(ground).fold(values[peak], f32::min)
    }
}
