//! The front end alone, for saving the band in fewer samples.

use num_complex::{Complex32, Complex64};

use super::SILENCE;
use super::front::Front;
use crate::config::USABLE_SHARE;
use crate::grid::SPACING_HZ;
use crate::route::Route;
use crate::vector::{Mixer, renewed};
use crate::{Config, ConfigError, Samples};

/// Any rate from the least that will do to twice this much above it is as good as another.
const RATE_TOLERANCE: f64 = 0.03;

/// Shifts and decimates an input to its observed range. Analysing the output observes the same
/// range again. Where there is nothing to gain, the rate and the centre stay as they are.
pub struct Downconverter {
    front: Front,
    mixer: Mixer,
    phasor: Complex64,
    sample_rate_hz: f64,
    center_hz: f64,
    rate_change: f64,
    taken: u64,
    given: u64,
}

impl Downconverter {
    /// Plans the conversion.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let (low_hz, high_hz) = config.observed_hz()?.into_inner();
        // Midway between two channels, so that no station is later taken for the receiver's DC.
        let between_hz = config.raster_hz + SPACING_HZ / 2.0;
        let middle_hz = between_hz + (((low_hz + high_hz) / 2.0 - between_hz) / SPACING_HZ).round() * SPACING_HZ;
        let wanted_hz = 2.0 * (high_hz - middle_hz).max(middle_hz - low_hz) / USABLE_SHARE / (1.0 - RATE_TOLERANCE);
        let (wanted_hz, tolerance, center_hz) = if wanted_hz * (1.0 + RATE_TOLERANCE) < config.sample_rate_hz {
            (wanted_hz, RATE_TOLERANCE, middle_hz)
        } else {
            (config.sample_rate_hz, 0.0, config.center_hz)
        };
        let width_hz = wanted_hz * (1.0 - tolerance) * USABLE_SHARE;
        let route = Route::cheapest(config.sample_rate_hz, wanted_hz, tolerance.max(1e-12), width_hz, None)
            .ok_or(ConfigError::SampleRate(config.sample_rate_hz))?;
        let shift_hz = center_hz - config.center_hz;
        let pass_hz = shift_hz - width_hz / 2.0..=shift_hz + width_hz / 2.0;
        let front = Front::new(route, config.sample_rate_hz, pass_hz, shift_hz);
        let sample_rate_hz = route.output_rate_hz(config.sample_rate_hz);
        Ok(Self {
            mixer: Mixer::new(-front.shift_left),
            phasor: Complex64::ONE,
            front,
            sample_rate_hz,
            center_hz,
            rate_change: sample_rate_hz / config.sample_rate_hz,
            taken: 0,
            given: 0,
        })
    }

    /// The output's sample rate.
    pub fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
    }

    /// The output's centre.
    pub fn center_hz(&self) -> f64 {
        self.center_hz
    }

    /// Appends to `output`, whose first sample has the time of the input's first.
    pub fn push(&mut self, samples: Samples<'_>, output: &mut Vec<Complex32>) {
        self.taken += samples.len() as u64;
        let before = output.len();
        self.front.push(samples, |_, made| self.phasor = renewed(self.mixer.append(made, self.phasor, output)));
        self.given += (output.len() - before) as u64;
    }

    /// Appends what the filter still holds.
    pub fn finish(mut self, output: &mut Vec<Complex32>) {
        let due = (self.taken as f64 * self.rate_change + 1e-6) as u64;
        let length = output.len() + due.saturating_sub(self.given) as usize;
        while output.len() < length {
            self.push(SILENCE, output);
        }
        output.truncate(length);
    }
}
