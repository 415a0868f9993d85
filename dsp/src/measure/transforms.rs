//! The FFTs and windows that the meters share.

use crate::fft::Fft;
use crate::fir::hann;
use crate::vector::{Aligned, paired};

/// At 8 kS/s, 48 ms resolve the harmonics of a deep voice, and a quick one's pitch holds still that long.
pub const SPEECH_WINDOW: usize = 384;

pub struct Transforms {
    pub fft_256: Fft,
    pub fft_512: Fft,
    pub fft_1024: Fft,
    pub fft_2048: Fft,
    pub hann_1024: Vec<f32>,
    pub speech_window: Aligned<f32>,
}

impl Transforms {
    pub fn new() -> Self {
        Self {
            fft_256: Fft::forward(256),
            fft_512: Fft::forward(512),
            fft_1024: Fft::forward(1024),
            fft_2048: Fft::forward(2048),
            hann_1024: hann(1024),
            speech_window: paired(hann(SPEECH_WINDOW)),
        }
    }
}
