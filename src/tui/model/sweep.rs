//! A spectrum, a byte to a bin.

use crate::dial::{Dial, SPACING_HZ};
use crate::tui::axis::Axis;

/// Pairs of the analyzer's bins make 125 Hz, which is as fine as the closest zoom.
const BINS_JOINED: usize = 2;
/// A byte spans -170 to +8.5 dBFS, which takes in the noise of a 24-bit recording.
const LOWEST_DBFS: f32 = -170.0;
const STEP_DB: f32 = 0.7;

pub fn dbfs(code: u8) -> f32 {
    LOWEST_DBFS + STEP_DB * f32::from(code)
}

#[derive(Clone, Debug)]
pub struct Sweep {
    pub time_s: f64,
    /// The lower edge of the first bin.
    low_hz: f64,
    pub bin_hz: f64,
    pub codes: Vec<u8>,
    /// The power in each spot's 10 kHz, noise included; `None` where the input does not reach.
    pub levels_dbfs: Vec<Option<f32>>,
}

impl Sweep {
    pub fn new(time_s: f64, first_hz: f64, bin_hz: f64, power: &[f32], dial: &Dial) -> Self {
        let decibels = |bins: &[f32]| (10.0 * bins.iter().sum::<f32>().log10()).max(LOWEST_DBFS);
        let bin_at = |frequency_hz: f64| (((frequency_hz - first_hz) / bin_hz).ceil() as usize).min(power.len());
        let level = |center_hz: f64| {
            let bins = &power[bin_at(center_hz - SPACING_HZ / 2.0)..bin_at(center_hz + SPACING_HZ / 2.0)];
            (bins.len() as f64 * bin_hz > SPACING_HZ / 2.0).then(|| decibels(bins))
        };
        let code = |bins| ((decibels(bins) - LOWEST_DBFS) / STEP_DB + 0.5) as u8;
        Self {
            time_s,
            low_hz: first_hz - bin_hz / 2.0,
            bin_hz: bin_hz * BINS_JOINED as f64,
            codes: power.chunks_exact(BINS_JOINED).map(code).collect(),
            levels_dbfs: dial.spots.iter().map(|spot| level(spot.frequency_hz)).collect(),
        }
    }

    pub fn same_bins(&self, other: &Self) -> bool {
        (self.low_hz, self.bin_hz, self.codes.len()) == (other.low_hz, other.bin_hz, other.codes.len())
    }

    /// Keeps the higher of each bin and level. After a retune only the later sweep can be kept.
    pub fn hold(&mut self, later: &Self) {
        if !self.same_bins(later) {
            return self.clone_from(later);
        }
        self.codes.iter_mut().zip(&later.codes).for_each(|(code, later)| *code = (*code).max(*later));
        for (level, later) in self.levels_dbfs.iter_mut().zip(&later.levels_dbfs) {
            *level = level.zip(*later).map(|(level, later)| level.max(later));
        }
    }

    /// The strongest bin in each column, so that no narrow signal is lost however far out the zoom.
    pub fn columns(&self, axis: &Axis) -> Vec<Option<u8>> {
        let bin_at = |frequency_hz: f64| ((frequency_hz - self.low_hz) / self.bin_hz).round() as isize;
        let strongest = |column| {
            let range_hz = axis.range_hz(column);
            let first = bin_at(range_hz.start);
            let [first, end] = [first, bin_at(range_hz.end).max(first + 1)]
                .map(|bin| bin.clamp(0, self.codes.len() as isize) as usize);
            (first < end).then(|| self.codes[first..end].iter().fold(0, |highest, &code| highest.max(code)))
        };
        (0..axis.columns).map(strongest).collect()
    }
}
