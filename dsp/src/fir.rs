//! Low-pass design with the Kaiser window.

use std::f64::consts::{PI, TAU};

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..50).scan(1.0, |term, k| {
        *term *= (x / (2.0 * f64::from(k))).powi(2);
        Some(*term)
    });
    1.0 + terms.take_while(|&term| term > 1e-12).sum::<f64>()
}

/// The taps on each side of the centre that a transition band needs, given in cycles a sample.
pub fn half_length(transition: f64, stop_db: f64) -> usize {
    ((stop_db - 7.95) / (2.285 * TAU * transition) / 2.0).ceil() as usize
}

/// `2 * half + 1` symmetric taps of unit gain, 6 dB down at `cutoff` cycles a sample.
pub fn low_pass(half: usize, cutoff: f64, stop_db: f64) -> Vec<f64> {
    let beta = 0.1102 * (stop_db - 8.7);
    let tap = |index: usize| {
        let n = index as f64 - half as f64;
        let sinc = if n == 0.0 { 2.0 * cutoff } else { (TAU * cutoff * n).sin() / (PI * n) };
        sinc * bessel_i0(beta * (1.0 - (n / half as f64).powi(2)).sqrt())
    };
    let taps: Vec<f64> = (0..=2 * half).map(tap).collect();
    let gain: f64 = taps.iter().sum();
    taps.iter().map(|tap| tap / gain).collect()
}

/// The gain of an odd number of symmetric taps at `frequency` cycles a sample: a sum of cosines, by Clenshaw's recurrence.
pub fn response(taps: &[f64], frequency: f64) -> f64 {
    let (middle, cosine) = (taps.len() / 2, (TAU * frequency).cos());
    let (last, before) = taps[..middle]
        .iter()
        .fold((0.0, 0.0), |(last, before), tap| (2.0 * cosine * last + (2.0 * tap - before), last));
    taps[middle] + cosine * last - before
}

/// The periodic Hann window.
pub fn hann(length: usize) -> Vec<f32> {
    (0..length).map(|n| (PI * n as f64 / length as f64).sin().powi(2) as f32).collect()
}

/// Rises from 0 at `x <= 0` to 1 at `x >= 1` as half a cosine.
pub fn smooth_step(x: f64) -> f64 {
    match x {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => 0.5 - 0.5 * (PI * x).cos(),
    }
}
