//! The last seconds of the band, as channel samples and as spectra over a noise floor.

mod dc;
mod floor;
mod history;
mod interference;
mod morphology;
mod passband;
mod roughness;
mod spectrogram;
mod tuner;

pub use dc::DcRemover;
pub use floor::Floor;
pub use history::History;
pub use interference::survey_interference;
pub use spectrogram::{Spectrogram, Spectrum};
pub use tuner::{Tuner, Tuners};

use std::ops::Range;

use crate::grid::CELL_HZ;
use crate::vector::weighted_sum;

/// The detector's cells are 4 Hann-windowed bins: each has this much of the variance of one bin
/// when many are added up.
pub const CELL_VARIANCE: f32 = 0.486;

/// Everything that the detector and the meters may look at.
pub struct Band {
    pub history: History,
    pub spectrogram: Spectrogram,
    pub floor: Floor,
}

impl Band {
    /// Each cell's mean power over some frames, and its mean noise.
    pub fn mean_cells(&self, frames: Range<u64>, cells: Range<usize>) -> (Vec<f32>, Vec<f32>) {
        let share = 1.0 / (frames.end - frames.start).max(1) as f32;
        let mut power = vec![0.0; cells.len()];
        let rows: Vec<_> = frames.clone().map(|frame| (&self.spectrogram.cells(frame)[cells.clone()], share)).collect();
        weighted_sum(&rows, &mut power);
        let level = frames.map(|frame| self.floor.level(frame)).sum::<f32>() * share;
        (power, self.floor.shape()[cells].iter().map(|noise| noise * level).collect())
    }

    /// The mean power above the noise within `reach_hz` of a frequency.
    pub fn excess(&self, frames: Range<u64>, center_hz: f64, reach_hz: f64) -> f64 {
        let (power, noise) = self.mean_cells(frames, self.spectrogram.cells_around(center_hz, reach_hz));
        f64::from(power.iter().sum::<f32>() - noise.iter().sum::<f32>())
    }

    /// The noise in one hertz under a station, at a level of 1.
    pub fn noise_density(&self, center_hz: f64) -> f64 {
        f64::from(self.floor.under_station(self.spectrogram.cell_at(center_hz))) / CELL_HZ
    }
}
