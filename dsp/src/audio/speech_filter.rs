//! A linear-phase filter that passes speech at positive frequencies only.
//!
//! It picks the sideband for SSB, and for every mode gives a signal whose magnitude is the audio's envelope.

use std::f32::consts::{PI, TAU};

use bytemuck::cast_slice;
use num_complex::Complex32;

use super::RATE_HZ;
use crate::vector::{Aligned, aligned, dot};

/// 16 ms: enough for a skirt of 200 Hz, which parts speech from the tones below it.
const TAPS: usize = 256;
/// Where the response is 6 dB down.
const LOW_HZ: f32 = 270.0;
const HIGH_HZ: f32 = 3100.0;

pub struct SpeechFilter {
    /// What I and Q of each sample add to the output's I, and to its Q.
    taps: [Aligned<f32>; 2],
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
        let taps = [
            aligned((0..TAPS).map(tap).flat_map(|tap| [tap.re, -tap.im])),
            aligned((0..TAPS).map(tap).flat_map(|tap| [tap.im, tap.re])),
        ];
        Self { taps, past: vec![Complex32::ZERO; 2 * TAPS], newest: 0 }
    }

    pub fn pass(&mut self, sample: Complex32) -> Complex32 {
        self.newest = (self.newest + TAPS - 1) % TAPS;
        self.past[self.newest] = sample;
        self.past[self.newest + TAPS] = sample;
        let past = cast_slice(&self.past[self.newest..]);
        Complex32::new(dot(past, &self.taps[0]), dot(past, &self.taps[1]))
    }
}
