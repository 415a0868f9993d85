//! Frames in, observations out.

use std::ops::RangeInclusive;

use crate::band::{Band, DcRemover, Floor, History, Spectrogram, Spectrum};
use crate::detect::Detector;
use crate::far_images::FarImages;
use crate::grid::{BIN_HZ, CELL_BINS, FRAME_S, Grid, SPACING_HZ, decibels, first_tick, frames_in};
use crate::split::MirrorAxis;
use crate::{Config, ConfigError, Emission, Frame, Observation};

/// The longest chunk, the longest hang time after it, and a little to spare.
const ANALYSIS_FRAMES: usize = frames_in(1.35) as usize;
const LONGEST_HISTORY_S: f64 = 60.0;
/// The noise bandwidth of a Hann-windowed frame, in bins.
const HANN_BINS: f32 = 1.5;

/// Finds, classifies and measures the stations in a [`Splitter`](crate::Splitter)'s frames.
///
/// A station is reported one to two seconds after it ends, once it is clear
/// that it has. Memory does not grow with the length of the input or of an over.
pub struct Analyzer {
    band: Band,
    /// `None` while the first frames are gathered, from which DC and the floor are learnt.
    dc: Option<DcRemover>,
    first_frames: Vec<Frame>,
    detector: Detector,
    far_images: FarImages,
    frames: u64,
    headroom: (f32, bool),
}

impl Analyzer {
    /// Takes the same `config` as the splitter that feeds it.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let grid = Grid::new(config)?;
        let kept = ANALYSIS_FRAMES.max((config.history_s.min(LONGEST_HISTORY_S) / FRAME_S).ceil() as usize + 1);
        let spectrogram = Spectrogram::new(&grid, ANALYSIS_FRAMES);
        let far_images = FarImages::new(MirrorAxis::new(config, &grid.observed_hz));
        let band = Band { history: History::new(grid, kept), spectrogram, floor: Floor::default() };
        let detector = Detector::new(config.first_id);
        Ok(Self { band, dc: None, first_frames: Vec::new(), detector, far_images, frames: 0, headroom: (0.0, false) })
    }

    /// Takes the next frame and hands whatever has ended to `emit`.
    ///
    /// # Panics
    /// If the frame is from a splitter with another `config`.
    pub fn push(&mut self, frame: Frame, mut emit: impl FnMut(Observation)) {
        self.take(frame, &mut emit);
    }

    /// Not generic, so that it is compiled here, with this crate's optimisation, whoever calls it.
    fn take(&mut self, mut frame: Frame, emit: &mut dyn FnMut(Observation)) {
        assert_eq!(
            frame.channels.len(),
            self.band.history.grid.channels,
            "the splitter and the analyzer must share a config"
        );
        self.frames += 1;
        self.headroom = (frame.peak, frame.clipped);
        self.far_images.push(std::mem::take(&mut frame.glances));
        if self.dc.is_none() {
            self.first_frames.push(frame);
            if self.first_frames.len() == Floor::FRAMES {
                self.learn_from_first_frames();
            }
            return;
        }
        let dc_hz = self.band.history.grid.dc_hz;
        if let Some(dc) = self.dc.as_mut().filter(|_| !self.detector.has_voice_at(dc_hz)) {
            let noise = self.band.floor.shape()[self.band.spectrogram.cell_at(dc_hz)] * self.band.floor.usual_level();
            dc.learn(&frame, self.frames - 1, noise * HANN_BINS / CELL_BINS as f32);
        }
        self.store(frame);
        let Band { spectrogram, floor, .. } = &mut self.band;
        floor.push(spectrogram, || self.detector.cells_in_use(spectrogram));
        self.detector.advance(&self.band, false, &mut |observation| emit(self.far_images.sort(observation)));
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
        self.band.floor = Floor::new(&self.band.spectrogram);
    }

    /// Ends whatever is still going on. The history can be read afterwards.
    pub fn finish(&mut self, mut emit: impl FnMut(Observation)) {
        if !self.first_frames.is_empty() {
            self.learn_from_first_frames();
        }
        self.band.history.close();
        if self.dc.is_some() {
            self.detector.advance(&self.band, true, &mut |observation| emit(self.far_images.sort(observation)));
        }
    }

    /// Emissions not yet reported, as they look so far; each appears within a second of its start.
    /// One may vanish unreported, when it proves to be an artefact or part of an earlier one.
    pub fn ongoing(&self) -> Vec<Emission> {
        let mut emissions = self.detector.ongoing(&self.band);
        emissions.retain(|emission| self.far_images.parent_hz(emission).is_none());
        emissions
    }

    /// The end of the newest frame.
    pub fn now_s(&self) -> f64 {
        self.band.history.seconds_at(first_tick(self.frames))
    }

    /// The part of the watched range that the input covers.
    pub fn observed_hz(&self) -> RangeInclusive<f64> {
        self.band.history.grid.observed_hz.clone()
    }

    /// The newest frame's spectrum; empty before the first.
    pub fn spectrum(&self) -> Spectrum<'_> {
        let grid = &self.band.history.grid;
        let power = match self.first_frames.last() {
            Some(frame) => self.band.spectrogram.observed_bins(&frame.powers),
            None if self.frames == 0 => &[],
            None => self.band.spectrogram.bins(self.frames - 1),
        };
        Spectrum { first_hz: grid.true_hz(grid.first_bin_hz()), bin_hz: grid.true_hz(BIN_HZ) - grid.origin_hz, power }
    }

    /// The noise in 10 kHz around a frequency; `None` outside the observed range and at first.
    pub fn noise_dbfs(&self, frequency_hz: f64) -> Option<f64> {
        let grid = &self.band.history.grid;
        (self.dc.is_some() && grid.observed_hz.contains(&frequency_hz)).then(|| {
            decibels(
                self.band.noise_density(grid.offset_hz(frequency_hz))
                    * f64::from(self.band.floor.usual_level())
                    * SPACING_HZ,
            )
        })
    }

    /// The largest I or Q in the newest frame's input, as a share of full scale.
    pub fn peak(&self) -> f32 {
        self.headroom.0
    }

    /// Whether the converter clipped in the newest frame.
    pub fn clipping(&self) -> bool {
        self.headroom.1
    }

    /// The last seconds of every channel.
    pub fn history(&self) -> &History {
        &self.band.history
    }

    /// The id that the next emission would get.
    pub fn next_id(&self) -> u64 {
        self.detector.next_id()
    }
}
