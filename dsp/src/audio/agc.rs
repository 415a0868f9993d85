//! Brings speech to one loudness.

use num_complex::Complex32;

use super::RATE_HZ;

/// Leaves room for a resampler's overshoot.
const LOUDEST: f32 = 0.7;
/// The gain is held through the pauses between words, so that they do not fill with noise.
const HANG_S: f32 = 0.6;
/// After that it rises by 8.7 dB in this time.
const RECOVERY_S: f32 = 0.7;

pub struct Agc {
    faintest_peak: f32,
    peak: f32,
    hang_samples: u32,
}

impl Agc {
    pub fn new(faintest_peak: f32) -> Self {
        Self { faintest_peak, peak: faintest_peak, hang_samples: 0 }
    }

    /// The attack is instant. That does not distort, because it follows the envelope and not the wave.
    pub fn level(&mut self, analytic: Complex32) -> f32 {
        let envelope = analytic.norm();
        if envelope >= self.peak {
            (self.peak, self.hang_samples) = (envelope, (HANG_S * RATE_HZ) as u32);
        } else if self.hang_samples > 0 {
            self.hang_samples -= 1;
        } else {
            self.peak = (self.peak * (1.0 - 1.0 / (RECOVERY_S * RATE_HZ))).max(self.faintest_peak).max(envelope);
        }
        analytic.re / self.peak * LOUDEST
    }
}
