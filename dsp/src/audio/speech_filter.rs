//! A linear-phase filter that passes speech at positive frequencies only.
//!
//! It picks the sideband for SSB, and for every mode gives a signal whose magnitude is the audio's envelope.

use std::f32::consts::{PI, TAU};

use num_complex::Complex32;

use super::RATE_HZ;

/// 16 ms: enough for a skirt of 200 Hz, which parts speech from the tones below it.
const TAPS: usize = 256;
/// Where the response is 6 dB down.
const LOW_HZ: f32 = 270.0;
const HIGH_HZ: f32 = 3100.0;

pub struct SpeechFilter {
    taps: Vec<Complex32>,
    /// Each sample is stored twice, so that the last `TAPS` always lie in one piece.
    past: Vec<Complex32>,
    newest: usize,
}

impl SpeechFilter {
    pub fn new() -> Self {
        let (width, middle) = ((HIGH_HZ - LOW_HZ) / RATE_HZ, (HIGH_HZ + LOW_HZ) / 2.0 / RATE_HZ);
        let tap = |index: usize| {
            let lag = index as f32 - (TAPS / 2) as f32;
            let low_pass = if lag == 0.0 { width } else { (PI * width * lag).sin() / (PI * lag) };
            let hann = 0.5 + 0.5 * (TAU * lag / TAPS as f32).cos();
            Complex32::from_polar(low_pass * hann, TAU * middle * lag)
        };
        Self { taps: (0..TAPS).map(tap).collect(), past: vec![Complex32::ZERO; 2 * TAPS], newest: 0 }
    }

    pub fn pass(&mut self, sample: Complex32) -> Complex32 {
        self.newest = (self.newest + TAPS - 1) % TAPS;
        self.past[self.newest] = sample;
        self.past[self.newest + TAPS] = sample;
        self.taps.iter().zip(&self.past[self.newest..]).map(|(tap, sample)| tap * sample).sum()
    }
}
