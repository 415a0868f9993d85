//! Frames in, observations out.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::assemble::{Assembler, FarImages, Over, report};
use crate::band::{History, Spectrum, survey_interference};
use crate::classify::Model;
use crate::config::InputKey;
use crate::grid::{BIN_HZ, CELL_HZ, SPACING_HZ, decibels, first_tick};
use crate::measure::Meters;
use crate::observer::Observer;
use crate::spell::{SURVEY_TICKS, Spells};
use crate::split::MirrorAxis;
use crate::track::Span;
use crate::{Config, ConfigError, Emission, Frame, Observation};

/// Finds, classifies and measures the stations in a [`Splitter`](crate::Splitter)'s frames.
///
/// A station is reported one to two seconds after it ends, once it is clear
/// that it has. Memory does not grow with the length of the input or of an over.
pub struct Analyzer {
    input: InputKey,
    observer: Observer,
    meters: Meters,
    assembler: Assembler,
    far_images: FarImages,
    spells: Spells,
    headroom: (f32, bool),
}

impl Analyzer {
    /// Takes the same `config` as the splitter that feeds it.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        Self::with_model(config, Model::built_in())
    }

    /// With another model than the built-in one, as when a fit is tested.
    #[doc(hidden)]
    pub fn with_model(config: &Config, model: Arc<Model>) -> Result<Self, ConfigError> {
        let (observer, assembler) = (Observer::new(config)?, Assembler::new(model));
        let far_images =
            FarImages::new(MirrorAxis::new(config, &observer.band.history.grid.observed_hz), config.start_s);
        let (meters, spells) = (Meters::new(), Spells::default());
        Ok(Self { input: config.input_key(), observer, meters, assembler, far_images, spells, headroom: (0.0, false) })
    }

    /// Takes the next frame and hands whatever has ended to `emit`.
    ///
    /// # Panics
    /// If the frame is from a splitter with another `config`. The two may differ only in `start_s`,
    /// `first_id` and `history_s`, which the splitter does not use.
    pub fn push(&mut self, frame: Frame, mut emit: impl FnMut(Observation)) {
        self.take(frame, &mut emit);
    }

    /// Not generic, so that it is compiled here, with this crate's optimisation, whoever calls it.
    fn take(&mut self, mut frame: Frame, emit: &mut dyn FnMut(Observation)) {
        assert!(frame.input == self.input, "the splitter and the analyzer must share a config");
        self.headroom = (frame.peak, frame.clipped);
        self.far_images.push(std::mem::take(&mut frame.glances));
        let spans = self.observer.push(frame);
        self.assemble(&spans, Some(self.observer.tracker.horizon()), emit);
        let now = first_tick(self.observer.frames);
        if now.is_multiple_of(SURVEY_TICKS) {
            let Observer { band, tracker, tuners, .. } = &mut self.observer;
            let mut sightings = survey_interference(band, &mut tuners.narrow, &tracker.cells_in_use(&band.spectrogram));
            sightings.extend(self.assembler.survey_harmonics());
            self.spells.note(sightings, now, &band.history.grid).into_iter().map(Observation::Artefact).for_each(emit);
        }
    }

    /// Measures some spans, and reports what is over. No new track begins before frame `horizon`, if ever.
    fn assemble(&mut self, spans: &[Span], horizon: Option<u64>, emit: &mut dyn FnMut(Observation)) {
        let mut ended: Vec<Over> = Vec::new();
        let tracks = if spans.is_empty() { Vec::new() } else { self.observer.tracker.footprints() };
        for span in spans {
            if let Some(chunk) = self.observer.read(span) {
                let Observer { band, tuners, .. } = &mut self.observer;
                self.assembler.add(band, tuners, &mut self.meters, span, &chunk, &tracks);
            }
            ended.extend(self.assembler.close(span, &self.observer.band.history.grid));
        }
        let Observer { band, tracker, frames, .. } = &mut self.observer;
        ended.extend(self.assembler.release(*frames, horizon, || tracker.footprints()));
        let mut sorted = |observation| emit(self.far_images.sort(observation));
        for over in ended {
            report(&over, &band.history.grid, &self.assembler.model, || tracker.take_id(), &mut sorted);
        }
    }

    /// Ends whatever is still going on. The history can be read afterwards.
    pub fn finish(&mut self, mut emit: impl FnMut(Observation)) {
        let spans = self.observer.finish();
        self.assemble(&spans, None, &mut emit);
        self.spells.finish(&self.observer.band.history.grid).into_iter().map(Observation::Artefact).for_each(emit);
    }

    /// Emissions not yet reported, as they look so far; each appears within a second of its start.
    /// One may vanish unreported, when it proves to be an artefact or part of an earlier one.
    pub fn ongoing(&self) -> Vec<Emission> {
        let mut emissions = self.assembler.ongoing(&self.observer.band.history.grid);
        emissions.retain(|emission| self.far_images.parent_hz(emission).is_none());
        emissions
    }

    /// The end of the newest frame.
    pub fn now_s(&self) -> f64 {
        self.observer.band.history.seconds_at(first_tick(self.observer.frames))
    }

    /// The part of the watched range that the input covers. After the first quarter of a second it is
    /// narrower, if the input proves to have been filtered to much less than its sample rate.
    pub fn observed_hz(&self) -> RangeInclusive<f64> {
        let band = &self.observer.band;
        let edge_hz = |cell: usize| band.history.grid.true_hz(band.spectrogram.cell_hz(cell) - CELL_HZ / 2.0);
        band.floor
            .passband()
            .map_or(band.history.grid.observed_hz.clone(), |cells| edge_hz(cells.start)..=edge_hz(cells.end))
    }

    /// The newest frame's spectrum; empty before the first.
    pub fn spectrum(&self) -> Spectrum<'_> {
        let grid = &self.observer.band.history.grid;
        let power = match self.observer.first_frames.last() {
            Some(frame) => self.observer.band.spectrogram.observed_bins(&frame.powers),
            None if self.observer.frames == 0 => &[],
            None => self.observer.band.spectrogram.bins(self.observer.frames - 1),
        };
        Spectrum { first_hz: grid.true_hz(grid.first_bin_hz()), bin_hz: grid.true_hz(BIN_HZ) - grid.origin_hz, power }
    }

    /// The noise in 10 kHz around a frequency; `None` outside the observed range and at first.
    pub fn noise_dbfs(&self, frequency_hz: f64) -> Option<f64> {
        let grid = &self.observer.band.history.grid;
        (self.observer.is_ready() && self.observed_hz().contains(&frequency_hz)).then(|| {
            decibels(
                self.observer.band.noise_density(grid.offset_hz(frequency_hz))
                    * f64::from(self.observer.band.floor.usual_level())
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
        &self.observer.band.history
    }

    /// The id that the next emission would get.
    pub fn next_id(&self) -> u64 {
        self.observer.tracker.next_id()
    }
}
