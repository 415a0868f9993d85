//! The outline of the signal path, which the stages replace as they land.

use std::ops::{Range, RangeInclusive};

use num_complex::Complex32;

use crate::{Config, ConfigError, Emission, Observation, Samples};

/// Shifts and decimates an input to its observed range, for recording.
pub struct Downconverter(Config);

impl Downconverter {
    /// Plans the conversion.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        config.observed_hz().map(|_| Self(config.clone()))
    }
    /// The output's sample rate.
    pub fn sample_rate_hz(&self) -> f64 {
        self.0.sample_rate_hz
    }
    /// The output's centre.
    pub fn center_hz(&self) -> f64 {
        self.0.center_hz
    }
    /// Appends to `output`, whose first sample has the time of the input's first.
    pub fn push(&mut self, _samples: Samples<'_>, _output: &mut Vec<Complex32>) {}
    /// Appends what is still held back.
    pub fn finish(self, _output: &mut Vec<Complex32>) {}
}

/// 16 ms of every channel.
pub struct Frame;

/// Samples in, frames out.
pub struct Splitter(f64, f64);

impl Splitter {
    /// Plans the front end and the channelizer.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        config.observed_hz().map(|_| Self(config.sample_rate_hz * 0.016, 0.0))
    }
    /// Hands each frame that `samples` complete to `emit`.
    pub fn push(&mut self, samples: Samples<'_>, mut emit: impl FnMut(Frame)) {
        self.1 += samples.len() as f64;
        while self.1 >= self.0 {
            self.1 -= self.0;
            emit(Frame);
        }
    }
    /// Hands over what is still held back.
    pub fn finish(self, _emit: impl FnMut(Frame)) {}
}

/// The newest frame's spectrum over the observed range: Hann window, 16 ms, bins of 62.5 Hz.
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

/// The last seconds of every channel. Its clock ticks about 16,000 times a second.
pub struct History(f64, u64);

impl History {
    /// The ticks that a [`Tuner`] can read now. Others read as silence.
    pub fn kept(&self) -> Range<u64> {
        self.1.saturating_sub(16_000)..self.1
    }
    /// The exact rate of the clock, within 0.02% of 16 kHz.
    pub fn tick_rate_hz(&self) -> f64 {
        16e3
    }
    /// The time of a tick.
    pub fn seconds_at(&self, tick: u64) -> f64 {
        self.0 + tick as f64 / 16e3
    }
    /// The tick nearest to a time.
    pub fn tick_at(&self, seconds: f64) -> u64 {
        ((seconds - self.0) * 16e3).round() as u64
    }
}

/// Reads any frequency out of a [`History`]. Reads of adjoining ticks join without a seam.
pub struct Tuner(usize);

impl Tuner {
    /// One sample a tick, flat to at most 7.5 kHz on each side.
    pub fn narrow() -> Self {
        Self(1)
    }
    /// Three samples a tick, flat to at most 23.5 kHz on each side.
    pub fn wide() -> Self {
        Self(3)
    }
    /// Appends the baseband around `center_hz`, flat to `half_width_hz` and gone 500 Hz beyond.
    pub fn read(
        &mut self,
        _history: &History,
        _center_hz: f64,
        _half_width_hz: f64,
        ticks: Range<u64>,
        output: &mut Vec<Complex32>,
    ) {
        output.resize(output.len() + self.0 * (ticks.end - ticks.start) as usize, Complex32::ZERO);
    }
}

/// Frames in, observations out.
pub struct Analyzer(History, RangeInclusive<f64>, Vec<f32>);

impl Analyzer {
    /// Takes the same `config` as the [`Splitter`] that feeds it.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let range = config.observed_hz()?;
        let bins = ((range.end() - range.start()) / 62.5) as usize;
        Ok(Self(History(config.start_s, 0), range, vec![1e-9; bins]))
    }
    /// Takes the next frame and hands whatever has ended to `emit`.
    pub fn push(&mut self, _frame: Frame, _emit: impl FnMut(Observation)) {
        self.0.1 += 256;
    }
    /// Ends whatever is still going on. The history can be read afterwards.
    pub fn finish(&mut self, _emit: impl FnMut(Observation)) {}
    /// Emissions not yet reported, as they look so far; each appears within a second of its start.
    /// One may vanish unreported, when it proves to be an artefact or part of an earlier one.
    pub fn ongoing(&self) -> Vec<Emission> {
        Vec::new()
    }
    /// The end of the newest frame.
    pub fn now_s(&self) -> f64 {
        self.0.seconds_at(self.0.1)
    }
    /// The part of the watched range that the input covers.
    pub fn observed_hz(&self) -> RangeInclusive<f64> {
        self.1.clone()
    }
    /// The newest frame's spectrum.
    pub fn spectrum(&self) -> Spectrum<'_> {
        Spectrum { first_hz: *self.1.start(), bin_hz: 62.5, power: &self.2 }
    }
    /// The noise in 10 kHz around a frequency; `None` outside the observed range and at first.
    pub fn noise_dbfs(&self, frequency_hz: f64) -> Option<f64> {
        self.1.contains(&frequency_hz).then_some(-68.0)
    }
    /// The largest I or Q in the newest frame's input, as a share of full scale.
    pub fn peak(&self) -> f32 {
        0.1
    }
    /// Whether the converter clipped in the newest frame.
    pub fn clipping(&self) -> bool {
        false
    }
    /// The last seconds of every channel.
    pub fn history(&self) -> &History {
        &self.0
    }
    /// The id that the next emission would get.
    pub fn next_id(&self) -> u64 {
        1
    }
}
