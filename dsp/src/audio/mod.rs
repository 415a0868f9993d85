//! Demodulators: baseband in, audio out.

mod agc;
mod detector;
mod speech_filter;
#[cfg(test)]
mod tests;

use num_complex::Complex32;

use crate::Mode;
use agc::Agc;
use detector::Detector;
use speech_filter::SpeechFilter;

const RATE_HZ: f32 = Demodulator::SAMPLE_RATE_HZ as f32;

/// Turns one station's baseband into audio for a listener, one sample out for each sample in.
///
/// The audio holds 300 to 3,000 Hz, so that CTCSS tones are not heard, and lags by 8 ms. An AGC keeps
/// it within ±0.7 whatever the station's level, so it is of no use for measuring. There is no squelch.
///
/// ```
/// use cbmon_dsp::{Demodulator, Mode};
/// use num_complex::Complex32;
///
/// let whistle: Vec<_> = (0..4000).map(|n| Complex32::from_polar(1e-3, 0.4 * n as f32)).collect();
/// let mut audio = Vec::new();
/// Demodulator::new(Mode::Usb).push(&whistle, &mut audio);
/// assert!(audio[2000..].iter().any(|&sample| sample > 0.5));
/// ```
pub struct Demodulator {
    detector: Detector,
    filter: SpeechFilter,
    agc: Agc,
}

impl Demodulator {
    /// The rate of the baseband and of the audio: that of [`Tuner::narrow`](crate::Tuner::narrow).
    pub const SAMPLE_RATE_HZ: u32 = 16_000;

    /// Data is heard as a beat note, and a carrier or an unknown mode as AM.
    pub fn new(mode: Mode) -> Self {
        let detector = Detector::new(mode);
        Self { agc: Agc::new(detector.faintest_peak()), detector, filter: SpeechFilter::new() }
    }

    /// How far the baseband should reach on each side of the carrier. More only lets in noise.
    pub fn half_width_hz(&self) -> f64 {
        self.detector.half_width_hz()
    }

    /// Appends the audio of `baseband`, which has the carrier (for SSB the suppressed one) at 0 Hz.
    pub fn push(&mut self, baseband: &[Complex32], audio: &mut Vec<f32>) {
        audio.extend(baseband.iter().map(|&sample| {
            let sample = if sample.is_finite() { sample } else { Complex32::ZERO };
            self.agc.level(self.filter.pass(self.detector.detect(sample)))
        }));
    }
}
