//! What the splitter hands to the analyzer.

use num_complex::Complex32;

use crate::grid::FRAME_TICKS;

/// The ticks that the bank transforms in one batch, which then fits the first cache.
pub const RUN_TICKS: usize = crate::vector::ROWS;

/// A frame's power spectrum, over whole channels.
#[derive(Clone, Default)]
pub struct Powers {
    pub bins: Vec<f32>,
    pub cells: Vec<f32>,
}

/// 16 ms of every channel. It means something only to an [`Analyzer`](crate::Analyzer) with the
/// same [`Config`](crate::Config).
#[derive(Clone)]
pub struct Frame {
    /// One run of each channel in turn, then the next run of each.
    pub(crate) runs: Vec<[Complex32; RUN_TICKS]>,
    pub(crate) powers: Powers,
    pub(crate) peak: f32,
    pub(crate) clipped: bool,
}

impl Frame {
    pub(crate) const RUNS: usize = FRAME_TICKS / RUN_TICKS;

    pub(crate) fn channels(&self) -> usize {
        self.runs.len() / Self::RUNS
    }

    /// One channel's samples. They are not shifted to zero: a signal at offset f appears at f
    /// modulo the tick rate, with the same phase in every channel that holds it.
    pub(crate) fn channel(&self, channel: usize) -> impl Iterator<Item = &[Complex32; RUN_TICKS]> {
        self.runs[channel..].iter().step_by(self.channels())
    }

    pub(crate) fn channel_mut(&mut self, channel: usize) -> impl Iterator<Item = &mut [Complex32; RUN_TICKS]> {
        let channels = self.channels();
        self.runs[channel..].iter_mut().step_by(channels)
    }
}
