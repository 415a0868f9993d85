//! The scale of levels that the spectrum and the waterfall share.

use crate::tui::app::App;
use crate::tui::axis::Axis;
use crate::tui::model::dbfs;

/// Less than 1 gives weak signals more of the colours than strong ones.
pub const CONTRAST: f32 = 0.85;
/// A cell shows the highest of its bins, so noise rises over its median by this much, and by as much again for
/// each tenfold of bins. The darkest colour lies there.
const NOISE_PEAKS_DB: f32 = 1.3;

/// Where levels lie between the noise and the strongest signal, from 0 to 1.
pub struct Scale {
    pub low_dbfs: f32,
    pub high_dbfs: f32,
    heats: [f32; 256],
}

impl Scale {
    pub fn new(app: &App, axis: &Axis) -> Self {
        let bins =
            app.model.waterfall.trace.as_ref().map_or(1.0, |trace| axis.column_hz / trace.bin_hz).max(1.0) as f32;
        let range = app.model.waterfall.range_dbfs();
        let (low_dbfs, high_dbfs) = (range.start + NOISE_PEAKS_DB * (1.0 + bins.log10()), range.end);
        let heat =
            |code: usize| ((dbfs(code as u8) - low_dbfs) / (high_dbfs - low_dbfs)).clamp(0.0, 1.0).powf(CONTRAST);
        Self { low_dbfs, high_dbfs, heats: std::array::from_fn(heat) }
    }

    /// `None` stays `None`: not observed.
    pub fn heats(&self, codes: Vec<Option<u8>>) -> Vec<Option<f32>> {
        codes.into_iter().map(|code| code.map(|code| self.heats[usize::from(code)])).collect()
    }
}
