//! Whether demodulated audio is one steady tone, as from a signal generator.

use num_complex::Complex32;

use super::estimate::{additive, share};
use super::transforms::Transforms;
use crate::vector::strongest;

const LENGTH: usize = 1024;
/// 270 Hz to 3.4 kHz.
const AUDIO_BINS: std::ops::Range<usize> = 17..218;

#[derive(Clone, Copy, Debug, Default)]
pub struct Purity {
    tone: f64,
    all: f64,
}

additive!(Purity { tone, all });

impl Purity {
    /// Looks at the middle 64 ms of `audio`.
    pub fn measure(audio: &[f32], transforms: &mut Transforms) -> Self {
        let Some(spare) = audio.len().checked_sub(LENGTH) else { return Self::default() };
        let windowed =
            audio[spare / 2..].iter().zip(&transforms.hann_1024).map(|(value, weight)| Complex32::from(value * weight));
        let mut spectrum: Vec<Complex32> = windowed.collect();
        transforms.fft_1024.run(&mut spectrum);
        let mut powers: Vec<f32> = spectrum[AUDIO_BINS].iter().map(Complex32::norm_sqr).collect();
        let peak = strongest(&powers);
        let tone: f32 = powers[peak.saturating_sub(2)..(peak + 3).min(powers.len())].iter().sum();
        Self { tone: tone.into(), all: powers.drain(..).sum::<f32>().into() }
    }

    /// The share of the audio's power that is in its strongest tone.
    pub fn value(self) -> f64 {
        share(self.tone, self.all)
    }
}
