//! Where and when a track is or was.

use std::ops::Range;

use super::extent::Extent;
use crate::band::Spectrogram;

#[derive(Clone, Debug)]
pub struct Footprint {
    pub id: u64,
    pub extent: Extent,
    /// Ends at `u64::MAX` while the track lasts.
    pub frames: Range<u64>,
    /// The power that it had when a stronger station covered it.
    pub covered: f32,
}

impl Footprint {
    pub fn is_on(&self) -> bool {
        self.frames.end == u64::MAX
    }

    pub fn holds(&self, offset_hz: f64) -> bool {
        (offset_hz - self.extent.center_hz).abs() <= self.extent.claim_hz
    }

    pub fn cells(&self, spectrogram: &Spectrogram) -> Range<usize> {
        spectrogram.cells_around(self.extent.center_hz, self.extent.claim_hz)
    }
}
