//! Moves a station's speech to positive audio frequencies.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::RATE_HZ;
use crate::Mode;

/// The deviation that counts as full modulation.
const FULL_DEVIATION_HZ: f32 = 2e3;
/// CB sets differ, from no pre-emphasis to 6 dB an octave. 150 µs takes the hiss off all and muffles none.
const DE_EMPHASIS_S: f32 = 150e-6;
/// Slow beside speech, quick beside fading.
const CARRIER_MEMORY_S: f32 = 0.03;
/// The pitch at which keying is heard.
const BEAT_HZ: f32 = 800.0;

pub enum Detector {
    Frequency { previous: Complex32, smoothed: f32 },
    Envelope { carrier: f32, weight: f32 },
    UpperSideband,
    LowerSideband,
    Beat { phase: f32 },
}

impl Detector {
    pub fn new(mode: Mode) -> Self {
        match mode {
            Mode::Fm => Self::Frequency { previous: Complex32::ZERO, smoothed: 0.0 },
            Mode::Am | Mode::Carrier | Mode::Unknown => Self::Envelope { carrier: 0.0, weight: 1.0 },
            Mode::Usb => Self::UpperSideband,
            Mode::Lsb => Self::LowerSideband,
            Mode::Data => Self::Beat { phase: 0.0 },
        }
    }

    pub fn half_width_hz(&self) -> f64 {
        match self {
            Self::Frequency { .. } => 5e3,
            _ => 3.2e3,
        }
    }

    /// The smallest output that is brought to full volume. FM and AM have a scale of their own, on
    /// which less than a tenth of full modulation is a pause, and is left quiet.
    pub fn faintest_peak(&self) -> f32 {
        match self {
            Self::Frequency { .. } | Self::Envelope { .. } => 0.1,
            _ => 1e-9,
        }
    }

    pub fn detect(&mut self, sample: Complex32) -> Complex32 {
        match self {
            Self::Frequency { previous, smoothed } => {
                let turn = sample * std::mem::replace(previous, sample).conj();
                let modulation = turn.arg() * RATE_HZ / TAU / FULL_DEVIATION_HZ;
                *smoothed += (modulation - *smoothed) * (1.0 - (-1.0 / (DE_EMPHASIS_S * RATE_HZ)).exp());
                from_real(*smoothed)
            }
            Self::Envelope { carrier, weight } => {
                // The first samples are averaged evenly, so that the start makes no thump.
                let envelope = sample.norm();
                *carrier += (envelope - *carrier) * *weight;
                *weight = (*weight / (1.0 + *weight)).max(1.0 / (CARRIER_MEMORY_S * RATE_HZ));
                from_real(((envelope - *carrier) / carrier.max(f32::MIN_POSITIVE)).min(1.5))
            }
            Self::UpperSideband => sample,
            Self::LowerSideband => sample.conj(),
            Self::Beat { phase } => {
                *phase = (*phase + TAU * BEAT_HZ / RATE_HZ) % TAU;
                sample * Complex32::cis(*phase)
            }
        }
    }
}

/// Half of a real signal lies at negative frequencies, which the speech filter drops.
fn from_real(sample: f32) -> Complex32 {
    Complex32::from(2.0 * sample)
}
