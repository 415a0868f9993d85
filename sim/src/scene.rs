//! What is on the air.

use crate::Signal;
use crate::wild::Interference;

/// One transmission.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Station {
    /// The carrier; for SSB the suppressed one.
    pub frequency_hz: f64,
    /// What it sends.
    pub signal: Signal,
    /// When the key goes down.
    pub start_s: f64,
    /// How long it stays down; may be infinite.
    pub duration_s: f64,
    /// Mean power from start to end, before fading, over the noise in 10 kHz.
    pub snr_db: f64,
    pub(crate) doppler_hz: f64,
    pub(crate) scattered_share: f64,
}

impl Station {
    /// A steady station at 30 dB SNR that starts at 0 s and never ends.
    pub fn new(frequency_hz: f64, signal: Signal) -> Self {
        let duration_s = f64::INFINITY;
        Self { frequency_hz, signal, start_s: 0.0, duration_s, snr_db: 30.0, doppler_hz: 0.0, scattered_share: 0.0 }
    }

    /// Sets the start and the duration.
    pub fn during(self, start_s: f64, duration_s: f64) -> Self {
        Self { start_s, duration_s, ..self }
    }

    /// Sets the SNR.
    pub fn snr_db(self, snr_db: f64) -> Self {
        Self { snr_db, ..self }
    }

    /// Lets a share of the power arrive by paths with Doppler shifts of up to `doppler_hz`. A share of
    /// 0.1 makes the level wander by a few decibels, and 1 is Rayleigh fading.
    pub fn fading(self, doppler_hz: f64, scattered_share: f64) -> Self {
        Self { doppler_hz, scattered_share: scattered_share.clamp(0.0, 1.0), ..self }
    }

    /// When the key goes up.
    pub fn end_s(&self) -> f64 {
        self.start_s + self.duration_s
    }
}

/// A band as a perfect receiver sees it. Stations roll off in the outer 5% on each side, and none aliases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// Complex samples a second.
    pub sample_rate_hz: f64,
    /// The frequency at 0 Hz.
    pub center_hz: f64,
    /// The noise in 10 kHz. A station's level is this plus its SNR.
    pub noise_dbfs: f64,
    /// Decides the noise, the fading, the phases and the data.
    pub seed: u64,
    /// What is sent.
    pub stations: Vec<Station>,
    /// Man-made noise.
    pub interference: Vec<Interference>,
}

impl Scene {
    /// An empty band with noise at -70 dBFS and a seed of 1.
    pub fn new(sample_rate_hz: f64, center_hz: f64) -> Self {
        Self { sample_rate_hz, center_hz, noise_dbfs: -70.0, seed: 1, stations: Vec::new(), interference: Vec::new() }
    }

    /// Sets the noise in 10 kHz.
    pub fn noise_dbfs(self, noise_dbfs: f64) -> Self {
        Self { noise_dbfs, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds a station.
    pub fn with(mut self, station: Station) -> Self {
        self.stations.push(station);
        self
    }

    /// Adds man-made noise.
    pub fn with_interference(mut self, interference: Interference) -> Self {
        self.interference.push(interference);
        self
    }
}
