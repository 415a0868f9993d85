//! Finds the moment at which a carrier came on, and follows its phase from there.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::Opening;

/// Below this, noise slips the phase by whole turns and hides the key-up.
const LEAST_SNR: f64 = 10.0;
/// The channel must be seen empty for this long before.
const QUIET_MS: usize = 4;
/// The carrier comes on within this of the opening's start.
const LATEST_MS: usize = 120;
/// The full level is read here: after most ramps, and before the path has faded.
const FULL_MS: std::ops::Range<usize> = 7..17;
/// The least of the carrier that must follow.
const SHORTEST_MS: usize = 80;

/// An opening from where its amplitude passed half.
pub struct Onset {
    pub samples_a_ms: usize,
    /// In cycles, unwrapped, against the settled carrier.
    pub phase: Vec<f64>,
    pub power: Vec<f64>,
    pub noise_power: f64,
    /// In a hertz.
    pub noise_density: f64,
    /// From a fifth of the full amplitude to four fifths.
    pub rise_ms: f64,
    /// The standard deviation of the full amplitude, as a share of it.
    pub unsteadiness: f64,
}

impl Onset {
    /// `None` if the carrier is weak, fades in, or comes on over something else.
    pub fn find(opening: &Opening, carrier_hz: f64) -> Option<Self> {
        let ms = (opening.sample_rate_hz / 1e3).round() as usize;
        let samples = &opening.samples[..];
        let latest = samples.len().checked_sub(SHORTEST_MS * ms).filter(|_| ms >= 4)?.min(LATEST_MS * ms);
        let early = &samples[..latest + 2 * FULL_MS.end * ms];
        let amplitude: Vec<_> = early.iter().map(|sample| f64::from(sample.norm_sqr()).sqrt()).collect();
        let sums: Vec<_> = [0.0]
            .iter()
            .chain(&amplitude)
            .scan(0.0, |sum, value| {
                *sum += value;
                Some(*sum)
            })
            .collect();
        let mean = |from: usize, to: usize| (sums[to] - sums[from]) / (to - from) as f64;

        // The greatest step by ratio, so that a deep syllable of AM is not taken for it.
        let step = |at: usize| {
            mean(at, at + QUIET_MS * ms) / (mean(at - QUIET_MS * ms, at) + 0.05 * mean(at, at + QUIET_MS * ms))
        };
        let rough = (QUIET_MS * ms..latest).map(|at| (step(at), at)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let full_span = rough + FULL_MS.start * ms..rough + FULL_MS.end * ms;
        let full = mean(full_span.start, full_span.end);
        let noise_density = opening.noise_power / (2.0 * opening.half_width_hz);
        let before = mean(0, rough.saturating_sub(ms).max(ms));
        let is_clear = full * full - opening.noise_power >= LEAST_SNR * noise_density * 10e3;
        if !(is_clear && full > 0.0 && before * before < 2.0 * opening.noise_power + 0.01 * full * full) {
            return None;
        }

        // Counting the samples on each side of a level finds its crossing, however noise jitters about it.
        let edge = rough - QUIET_MS * ms / 2..full_span.start;
        let smooth: Vec<_> = edge.clone().map(|at| mean(at - ms / 4, at + ms / 4 + 1)).collect();
        let below = |share: f64| smooth.iter().filter(|&&value| value < share * full).count();
        let start = edge.start + below(0.5);
        let spread = full_span.clone().step_by(ms / 2).map(|at| (mean(at, at + ms / 2) / full - 1.0).powi(2));
        let cycles_a_sample = (carrier_hz - opening.center_hz) / opening.sample_rate_hz;
        Some(Self {
            samples_a_ms: ms,
            phase: unwrapped(&samples[start..], cycles_a_sample),
            power: samples[start..].iter().map(|sample| sample.norm_sqr().into()).collect(),
            noise_power: opening.noise_power,
            noise_density,
            rise_ms: (below(0.8) - below(0.2)) as f64 / ms as f64,
            unsteadiness: (spread.sum::<f64>() / (2 * FULL_MS.len()) as f64).sqrt(),
        })
    }

    /// The frequency at each multiple of `step` samples from the first on, under a triangle two steps wide.
    pub fn frequency_hz(&self, step: usize) -> Vec<f64> {
        let (means, steps_a_second) = (means(&self.phase, step), 1e3 * self.samples_a_ms as f64 / step as f64);
        means.windows(2).map(|pair| (pair[1] - pair[0]) * steps_a_second).collect()
    }
}

/// Of each whole block of `step` values.
pub fn means(values: &[f64], step: usize) -> Vec<f64> {
    values.chunks_exact(step).map(|block| block.iter().sum::<f64>() / step as f64).collect()
}

/// The amplitude and phase of the tone at `hz`, under a Hann window, in values a millisecond apart.
pub fn tone(values: &[f64], hz: f64) -> Complex64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let (turn, window_turn) = (Complex64::cis(-TAU * hz / 1e3), Complex64::cis(TAU / count));
    let (mut phasor, mut window, mut sum) = (Complex64::ONE, Complex64::ONE, Complex64::ZERO);
    for value in values {
        sum += phasor * ((value - mean) * (1.0 - window.re));
        (phasor, window) = (phasor * turn, window * window_turn);
    }
    sum * 2.0 / count
}

fn unwrapped(samples: &[Complex32], cycles_a_sample: f64) -> Vec<f64> {
    let turns = samples.windows(2).map(|pair| f64::from((pair[1] * pair[0].conj()).arg()) / TAU - cycles_a_sample);
    [0.0]
        .into_iter()
        .chain(turns)
        .scan(0.0, |phase, turn| {
            *phase += turn;
            Some(*phase)
        })
        .collect()
}
