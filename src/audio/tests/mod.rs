//! Simulated stations through the real signal path, and what is heard of them.

mod listening;
mod replay;

use cbmon_dsp::Mode;
use cbmon_sim::{Audio, Scene, Signal, Station};
use num_complex::Complex32;

use super::*;
use crate::rules::{Judge, RuleArgs};

const RATE_HZ: f64 = 16e3;
/// The delay of the demodulator. De-emphasis adds a sample or two.
const LAG: usize = 128;

fn scene() -> Scene {
    Scene::new(128e3, 27_200e3).seed(6)
}

fn correlation(first: &[f32], second: &[f32]) -> f32 {
    let length = first.len().min(second.len());
    let [first, second] = [first, second].map(|values| {
        let mean = values[..length].iter().sum::<f32>() / length as f32;
        values[..length].iter().map(|value| value - mean).collect::<Vec<_>>()
    });
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt()
}

/// Magnitudes in windows of 32 ms, which are fine enough that a carrier 30 Hz off spoils the match.
fn spectrogram(audio: &[f32]) -> Vec<f32> {
    let fft = rustfft::FftPlanner::new().plan_fft_forward(512);
    let magnitudes = |window: &[f32]| {
        let hann = |index: usize| (std::f32::consts::PI * index as f32 / 512.0).sin().powi(2);
        let mut bins: Vec<_> = window.iter().enumerate().map(|(index, x)| Complex32::from(x * hann(index))).collect();
        fft.process(&mut bins);
        bins[..110].iter().map(|bin| bin.norm()).collect::<Vec<_>>()
    };
    audio.windows(512).step_by(256).flat_map(magnitudes).collect()
}

fn talker(frequency_hz: f64, start_s: f64, duration_s: f64) -> Station {
    Station::new(frequency_hz, Signal::fm(Audio::speech(2), 1800.0)).during(start_s, duration_s).snr_db(25.0)
}

fn judge() -> Judge {
    Judge::new(&RuleArgs::default()).unwrap()
}

fn signal(mode: Mode, speech: &Audio) -> Signal {
    match mode {
        Mode::Fm => Signal::fm(speech.clone(), 1800.0),
        Mode::Am => Signal::am(speech.clone(), 0.8),
        Mode::Usb => Signal::Usb(speech.clone()),
        _ => Signal::Lsb(speech.clone()),
    }
}
