//! What the signal path must know about its input.

use std::ops::RangeInclusive;

const SAMPLE_RATES_HZ: RangeInclusive<f64> = 8e3..=200e6;
/// The outer tenth of an input lies in the roll-off of the receiver's own filter.
pub const USABLE_SHARE: f64 = 0.9;
/// Memory grows with the watched range: 7 MB a megahertz for each second of history.
const WIDEST_WATCH_HZ: f64 = 5e6;
const NARROWEST_WATCH_HZ: f64 = 3e3;

/// The input and what to watch in it. Frequencies are true ones: correct them for ppm first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// Complex samples a second, from 8 kS/s to 200 MS/s.
    pub sample_rate_hz: f64,
    /// The frequency that the input holds at 0 Hz.
    pub center_hz: f64,
    /// The receiver's own oscillator, where its DC lies and about which it mirrors, if not at `center_hz`.
    pub oscillator_hz: Option<f64>,
    /// The range to watch, as far as the input reaches; at most 5 MHz of it.
    pub watch_hz: RangeInclusive<f64>,
    /// Any one frequency of the 10 kHz raster on which most stations are expected.
    pub raster_hz: f64,
    /// The time of the first sample. Every time that is reported counts from the same zero.
    pub start_s: f64,
    /// The [`Emission::id`](crate::Emission::id) to give first.
    pub first_id: u64,
    /// Seconds of [`History`](crate::History) to keep, if more are wanted than the analysis needs.
    pub history_s: f64,
}

/// What a splitter and an analyzer must agree on, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InputKey([u64; 6]);

/// Why an input cannot be analysed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// The sample rate is outside the supported range.
    #[error("a sample rate of {0} S/s is outside the supported 8 kS/s to 200 MS/s")]
    SampleRate(f64),
    /// The input and the watched range do not overlap.
    #[error(
        "the input is centred on {} MHz and covers {:.3} to {:.3} MHz, outside the watched {:.3} to {:.3} MHz",
        center_hz.round() / 1e6, input_hz.start() / 1e6, input_hz.end() / 1e6,
        watch_hz.start() / 1e6, watch_hz.end() / 1e6
    )]
    OtherBand {
        /// The input's centre.
        center_hz: f64,
        /// What the input covers.
        input_hz: RangeInclusive<f64>,
        /// What was to be watched.
        watch_hz: RangeInclusive<f64>,
    },
    /// More of the spectrum is to be watched than is supported.
    #[error("{:.1} MHz are to be watched, and the limit is 5 MHz", .0 / 1e6)]
    TooWide(f64),
}

impl Config {
    /// Watches `watch_hz` from time zero, on the raster of the 40 CEPT channels.
    pub fn new(sample_rate_hz: f64, center_hz: f64, watch_hz: RangeInclusive<f64>) -> Self {
        Self {
            sample_rate_hz,
            center_hz,
            oscillator_hz: None,
            watch_hz,
            raster_hz: 26_965e3,
            start_s: 0.0,
            first_id: 1,
            history_s: 0.0,
        }
    }

    pub(crate) fn input_key(&self) -> InputKey {
        let (low_hz, high_hz) = self.observed_hz().map_or((0.0, 0.0), RangeInclusive::into_inner);
        let fields = [self.sample_rate_hz, self.center_hz, self.oscillator_hz(), low_hz, high_hz, self.raster_hz];
        InputKey(fields.map(f64::to_bits))
    }

    pub(crate) fn oscillator_hz(&self) -> f64 {
        self.oscillator_hz.filter(|hz| hz.is_finite()).unwrap_or(self.center_hz)
    }

    /// The part of the watched range that the input covers.
    pub fn observed_hz(&self) -> Result<RangeInclusive<f64>, ConfigError> {
        if !SAMPLE_RATES_HZ.contains(&self.sample_rate_hz) {
            return Err(ConfigError::SampleRate(self.sample_rate_hz));
        }
        let reach_hz = self.sample_rate_hz * USABLE_SHARE / 2.0;
        let input_hz = self.center_hz - reach_hz..=self.center_hz + reach_hz;
        let (low_hz, high_hz) =
            (self.watch_hz.start().max(*input_hz.start()), self.watch_hz.end().min(*input_hz.end()));
        let width_hz = high_hz - low_hz;
        if !self.center_hz.is_finite() || width_hz < NARROWEST_WATCH_HZ {
            return Err(ConfigError::OtherBand {
                center_hz: self.center_hz,
                input_hz,
                watch_hz: self.watch_hz.clone(),
            });
        }
        if width_hz > WIDEST_WATCH_HZ {
            return Err(ConfigError::TooWide(width_hz));
        }
        Ok(low_hz..=high_hz)
    }
}
