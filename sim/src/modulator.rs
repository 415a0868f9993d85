//! Signals as functions of the time since the key went down.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::keying::{dcs_word, keyed, morse_units, ofdm, random_bits, shaped, toy_car_units};
use crate::{Signal, Squelch};

const SQUELCH_SHARE: f64 = 0.15;
const DCS_BAUD: f64 = 134.4;
const TOY_UNIT_S: f64 = 464e-6;
const TOY_EDGE_S: f64 = 8e-6;
const MORSE_EDGE_S: f64 = 5e-3;
/// How far past the clipping point an overdriven set's audio peaks.
const OVERDRIVE: f64 = 8.0;
/// A welder's unsmoothed supply pulls its frequency at twice the mains frequency.
const HUM_HZ: f64 = 100.0;
const HUM_DEVIATION_HZ: f64 = 60.0;

pub(crate) enum Modulator {
    /// The complex envelope, at any scale.
    Envelope(Box<dyn Fn(f64) -> Complex64 + Send>),
    /// The offset in hertz of a carrier of constant amplitude.
    Frequency(Box<dyn Fn(f64) -> f64 + Send>),
}

impl Modulator {
    pub(crate) fn new(signal: &Signal, seed: u64, rate_hz: f64) -> Self {
        match *signal {
            Signal::Fm { ref audio, deviation_hz, pre_emphasis, squelch } => {
                let wave = audio.wave(pre_emphasis);
                let below = squelch_wave(squelch);
                let share = if squelch == Squelch::Open { 0.0 } else { SQUELCH_SHARE };
                Self::frequency(move |t| deviation_hz * ((1.0 - share) * f64::from(wave.at(t).re) + share * below(t)))
            }
            Signal::Am { ref audio, depth } => {
                let wave = audio.wave(false);
                Self::amplitude(move |t| (1.0 + depth * f64::from(wave.at(t).re)).max(0.0))
            }
            Signal::Overdriven(ref audio) => {
                let wave = audio.wave(false);
                Self::amplitude(move |t| 1.0 + (OVERDRIVE * f64::from(wave.at(t).re)).clamp(-1.0, 1.0))
            }
            Signal::Usb(ref audio) | Signal::Lsb(ref audio) => {
                let wave = audio.wave(false);
                let side = if matches!(signal, Signal::Usb(_)) { 1.0 } else { -1.0 };
                Self::Envelope(Box::new(move |t| {
                    let value = wave.at(t);
                    Complex64::new(value.re.into(), side * f64::from(value.im))
                }))
            }
            Signal::Carrier => Self::amplitude(|_| 1.0),
            Signal::ToyCar => Self::amplitude(keyed(toy_car_units(), TOY_UNIT_S, TOY_EDGE_S)),
            Signal::Morse { words_per_minute } => {
                Self::amplitude(keyed(morse_units(), 1.2 / words_per_minute, MORSE_EDGE_S))
            }
            Signal::Fsk { shift_hz, baud } => Self::frequency(move |t| {
                shift_hz * shaped(t * baud, 0.25, |index| (random_bits(seed, index) & 1) as f64 - 0.5)
            }),
            Signal::FourFsk => Self::frequency(move |t| {
                700.0 * shaped(t * 2400.0, 1.0, |index| (random_bits(seed, index) & 3) as f64 - 1.5)
            }),
            Signal::Ofdm => Self::Envelope(Box::new(move |t| ofdm(seed, t))),
            Signal::Sweep { span_hz, period_s } => Self::frequency(move |t| {
                let progress = (t / period_s).fract();
                span_hz * progress * (1.5 - 0.5 * progress) + HUM_DEVIATION_HZ * (TAU * HUM_HZ * t).sin()
            }),
            Signal::Sampled(ref baseband) => {
                let samples = baseband.resampled(rate_hz);
                // Off the middle, so that rounding cannot pick now one neighbour and now the other.
                Self::Envelope(Box::new(move |t| {
                    let value = samples[(t * rate_hz + 0.371) as usize % samples.len()];
                    Complex64::new(value.re.into(), value.im.into())
                }))
            }
        }
    }

    fn amplitude(amplitude: impl Fn(f64) -> f64 + Send + 'static) -> Self {
        Self::Envelope(Box::new(move |t| amplitude(t).into()))
    }

    fn frequency(offset_hz: impl Fn(f64) -> f64 + Send + 'static) -> Self {
        Self::Frequency(Box::new(offset_hz))
    }

    /// The mean power over the first `duration_s`, or over half a minute of a longer signal.
    pub(crate) fn mean_power(&self, duration_s: f64) -> f64 {
        // Shares no period with a test tone or a symbol rate.
        const PROBES_HZ: f64 = 7_919.37;
        let Self::Envelope(envelope) = self else { return 1.0 };
        let probes = (duration_s.min(30.0) * PROBES_HZ).ceil().max(1.0);
        (0..probes as u32).map(|n| envelope(f64::from(n) / PROBES_HZ).norm_sqr()).sum::<f64>() / probes
    }
}

fn squelch_wave(squelch: Squelch) -> Box<dyn Fn(f64) -> f64 + Send> {
    match squelch {
        Squelch::Open => Box::new(|_| 0.0),
        Squelch::Ctcss(tone_hz) => Box::new(move |t| (TAU * tone_hz * t).sin()),
        Squelch::Dcs(code) => {
            let word = dcs_word(code);
            Box::new(move |t| shaped(t * DCS_BAUD, 0.5, |index| f64::from(word >> (index % 23) & 1) * 2.0 - 1.0))
        }
    }
}
