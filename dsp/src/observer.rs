//! The stages that need no model: frames to the band, the band to tracks, and tracks to chunks.

use crate::band::{Band, DcRemover, Floor, History, Spectrogram, Tuners};
use crate::grid::{CELL_BINS, FRAME_S, Grid, frames_in};
use crate::measure::Chunk;
use crate::track::{Span, Tracker};
use crate::{Config, ConfigError, Frame};

/// The longest chunk, the longest hang time after it, and a little to spare.
const ANALYSIS_FRAMES: usize = frames_in(1.35) as usize;
const LONGEST_HISTORY_S: f64 = 60.0;
/// The noise bandwidth of a Hann-windowed frame, in bins.
const HANN_BINS: f32 = 1.5;

pub struct Observer {
    pub band: Band,
    pub tracker: Tracker,
    pub tuners: Tuners,
    /// `None` while the first frames are gathered, from which DC and the floor are learnt.
    dc: Option<DcRemover>,
    pub first_frames: Vec<Frame>,
    pub frames: u64,
}

impl Observer {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let grid = Grid::new(config)?;
        let kept = ANALYSIS_FRAMES.max((config.history_s.min(LONGEST_HISTORY_S) / FRAME_S).ceil() as usize + 1);
        let spectrogram = Spectrogram::new(&grid, ANALYSIS_FRAMES);
        let band = Band { history: History::new(grid, kept), spectrogram, floor: Floor::default() };
        let tracker = Tracker::new(config.first_id);
        Ok(Self { band, tracker, tuners: Tuners::new(), dc: None, first_frames: Vec::new(), frames: 0 })
    }

    /// Whether the floor is known yet.
    pub fn is_ready(&self) -> bool {
        self.dc.is_some()
    }

    /// Takes the next frame, and gives the spans that are due.
    pub fn push(&mut self, frame: Frame) -> Vec<Span> {
        self.frames += 1;
        let dc_hz = self.band.history.grid.dc_hz;
        let Some(dc) = &mut self.dc else {
            self.first_frames.push(frame);
            if self.first_frames.len() == Floor::FRAMES {
                self.learn_from_first_frames();
            }
            return Vec::new();
        };
        if !self.tracker.has_sidebands_at(dc_hz) {
            let noise = self.band.floor.shape()[self.band.spectrogram.cell_at(dc_hz)] * self.band.floor.usual_level();
            dc.learn(&frame, self.frames - 1, noise * HANN_BINS / CELL_BINS as f32);
        }
        self.store(frame);
        let Band { spectrogram, floor, .. } = &mut self.band;
        floor.push(spectrogram, || self.tracker.cells_in_use(spectrogram));
        self.tracker.advance(&self.band, &mut self.tuners, false)
    }

    /// Ends every track.
    pub fn finish(&mut self) -> Vec<Span> {
        if !self.first_frames.is_empty() {
            self.learn_from_first_frames();
        }
        self.band.history.close();
        if self.is_ready() { self.tracker.advance(&self.band, &mut self.tuners, true) } else { Vec::new() }
    }

    /// `None` if the span is empty.
    pub fn read(&mut self, span: &Span) -> Option<Chunk> {
        let center_hz = span.footprint.extent.center_hz;
        (!span.ticks.is_empty())
            .then(|| Chunk::read(&self.band, &mut self.tuners, center_hz, span.half_width_hz, span.ticks.clone()))
    }

    fn store(&mut self, mut frame: Frame) {
        if let Some(dc) = &mut self.dc {
            dc.remove(&mut frame, self.band.history.frames().end);
        }
        self.band.spectrogram.push(std::mem::take(&mut frame.powers));
        self.band.history.push(frame);
    }

    fn learn_from_first_frames(&mut self) {
        self.dc = Some(DcRemover::new(&self.band.history.grid, &self.first_frames));
        std::mem::take(&mut self.first_frames).into_iter().for_each(|frame| self.store(frame));
        self.band.floor = Floor::new(&self.band.spectrogram, self.band.history.grid.dc_hz);
    }
}
