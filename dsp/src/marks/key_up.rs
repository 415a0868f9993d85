//! A carrier's frequency against time while its synthesizer settles (Ferrell, US patent 5,005,210).

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::Hum;
use super::onset::{Onset, means, tone};
use crate::Emission;

const POINTS: usize = 64;
/// The first points carry most of what tells sets apart, and must be free of speech.
const TELLING_POINTS: usize = 8;
const CLEAR_WITHIN_HZ: f64 = 80.0;
/// A swing is distinct if it is at least this large, and this many times its uncertainty.
const DISTINCT_HZ: f64 = 80.0;
const DISTINCT_SIGMAS: f64 = 4.0;
/// A CTCSS tone is learnt here: after most of the swing, and before its phase has wandered.
const TONE_MS: std::ops::Range<usize> = 30..170;
/// What is left of a tone once it is taken out, as a share of it.
const TONE_LEFT: f64 = 0.2;
/// The usual deviation of a DCS code, which is not taken out.
const DCS_HZ: f64 = 350.0;

/// How a carrier came on. Time counts from when its amplitude passed half.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeyUp {
    /// The frequency less the settled one, at 1 ms, 2 ms and so on.
    pub trace_hz: Vec<i16>,
    /// The standard deviation of each point, from noise and modulation.
    pub sigma_hz: Vec<u16>,
    /// The time that the amplitude took from a fifth to four fifths.
    pub rise_us: u32,
    /// Its standard deviation.
    pub rise_sigma_us: u32,
}

impl KeyUp {
    pub(super) fn measure(onset: &Onset, emission: &Emission, hum: Option<&Hum>) -> Option<Self> {
        let mut trace = onset.frequency_hz(onset.samples_a_ms);
        let mut unremoved = hum.map_or(0.0, |hum| hum.deviation_hz().powi(2) / 2.0);
        unremoved += emission.dcs.map_or(0.0, |_| DCS_HZ.powi(2));
        let speech = speech_leak(onset, &trace);
        if let Some(hz) = emission.ctcss_hz {
            unremoved += (TONE_LEFT * remove_tone(&mut trace, hz)).powi(2);
        }
        let power = means(&onset.power[..onset.power.len().min((POINTS + 1) * onset.samples_a_ms)], onset.samples_a_ms);
        let noise =
            power.windows(2).map(|pair| pair.iter().map(|&power| phase_noise(onset, power, 1e-3)).sum::<f64>() * 1e6);
        let sigma_hz = noise.zip(speech).map(|(noise, speech)| (noise + speech + unremoved).sqrt().ceil() as u16);
        let key_up = Self {
            trace_hz: trace.get(..POINTS)?.iter().map(|hz| hz.round() as i16).collect(),
            sigma_hz: sigma_hz.collect(),
            rise_us: (onset.rise_ms * 1e3).round() as u32,
            // The top of a ramp is shallow, so a small error in the level is a large one in time.
            rise_sigma_us: (onset.unsteadiness * (4.0 * onset.rise_ms + 3.0) * 1e3).round() as u32,
        };
        let clear = key_up.points().take(TELLING_POINTS).filter(|(_, sigma)| *sigma <= CLEAR_WITHIN_HZ).count();
        (2 * clear > TELLING_POINTS || key_up.is_distinct()).then_some(key_up)
    }

    /// Whether the frequency plainly swings. Many sets key their amplifier only after lock, and so all look alike.
    pub fn is_distinct(&self) -> bool {
        let swings = |(hz, sigma): (f64, f64)| hz.abs() >= DISTINCT_HZ.max(DISTINCT_SIGMAS * sigma);
        self.points().take(TELLING_POINTS).any(swings)
    }

    /// Each frequency with its standard deviation.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.trace_hz.iter().zip(&self.sigma_hz).map(|(&hz, &sigma)| (hz.into(), sigma.into()))
    }
}

/// The variance, in cycles squared, of the mean phase over `seconds` at this power.
fn phase_noise(onset: &Onset, power: f64, seconds: f64) -> f64 {
    let carrier = (power - onset.noise_power).max(0.1 * power).max(f64::MIN_POSITIVE);
    onset.noise_density / (2.0 * carrier * seconds) / (TAU * TAU)
}

/// For each point, the variance that speech leaves in it. Speech is faster than a synthesizer, so it shows as
/// the difference between the trace and a finer one.
fn speech_leak(onset: &Onset, trace: &[f64]) -> Vec<f64> {
    const FINER: usize = 4;
    const REACH: usize = 6;
    /// Noise alone seldom gives more than this many times its mean.
    const NOISE_MARGIN: f64 = 2.5;
    /// Of the lowest tones of speech, more goes into the trace than is left out of it.
    const LEAK: f64 = 2.0;
    let (step, step_s) = (onset.samples_a_ms / FINER, 1e-3 / FINER as f64);
    let (fine, power) = (onset.frequency_hz(step), means(&onset.power, step));
    // Point `n` of the trace and point `4n + 3` of the finer one are of the same moment.
    let excess = |index: usize| {
        let (point, share) = ((index + 1) / FINER - 1, ((index + 1) % FINER) as f64 / FINER as f64);
        let smooth = trace[point] + share * (trace[point + 1] - trace[point]);
        let noise =
            (phase_noise(onset, power[index], step_s) + phase_noise(onset, power[index + 1], step_s)) / step_s.powi(2);
        (fine[index] - smooth).powi(2) - NOISE_MARGIN * noise
    };
    let last = (FINER * POINTS + REACH).min(FINER * trace.len().saturating_sub(2));
    let excess: Vec<_> = (FINER - 1..last).map(excess).collect();
    let near =
        |point: usize| excess.get((FINER * point).saturating_sub(REACH)..(FINER * point + REACH + 1).min(excess.len()));
    let leak = |near: &[f64]| LEAK * (near.iter().sum::<f64>() / near.len() as f64).max(0.0);
    (0..POINTS).map(|point| near(point).map_or(f64::INFINITY, leak)).collect()
}

/// Returns the tone's deviation.
fn remove_tone(trace: &mut [f64], hz: f64) -> f64 {
    let learnt = tone(&trace[TONE_MS.start..TONE_MS.end.min(trace.len())], hz);
    for (ms, point) in trace.iter_mut().enumerate().take(POINTS) {
        *point -= (learnt * Complex64::cis(TAU * hz * (ms as f64 - TONE_MS.start as f64) / 1e3)).re;
    }
    learnt.norm()
}
