//! How far the receiver's frequencies can be trusted.

use super::Plan;
use super::checks::FrequencyScale;
use super::consensus::{Consensus, Opinion};
use super::meter::Meter;
use crate::source::Tuning;

/// What a corrected crystal still drifts with temperature.
const CORRECTED_PPM: f64 = 2.0;
/// The worst of cheap dongles as they come.
pub const UNCORRECTED_PPM: f64 = 150.0;
/// An uncorrected one on which the stations keep to their channels.
const CONFIRMED_PPM: f64 = 50.0;
/// What may be left of a correction that the stations bear out.
const BORNE_OUT_PPM: f64 = 15.0;
/// So many that agree clear each other altogether.
const CLEARING_CHANNELS: usize = 4;

/// The correction of the crystal that is in force.
#[derive(Clone, Copy)]
pub enum Correction {
    None,
    /// The user's, or one that was measured on this receiver.
    Own(f64),
    /// Measured on a receiver with the same stock serial, which may be this one.
    Unproven(f64),
    /// Measured on another receiver.
    Borrowed(f64),
}

impl Correction {
    /// `given_ppm` is that of the command line, which comes after a recording's own and before a station file's.
    pub fn new(given_ppm: Option<f64>, meter: &Meter) -> Self {
        match (meter.tuning.ppm_applied.or(given_ppm), meter.station.as_ref().and_then(|station| station.ppm)) {
            (None, None) => Self::None,
            (None, Some(ppm)) if meter.other_device().is_some() => Self::Borrowed(ppm),
            (None, Some(ppm)) if meter.stock_serial().is_some() => Self::Unproven(ppm),
            (Some(ppm), _) | (None, Some(ppm)) => Self::Own(ppm),
        }
    }

    pub fn ppm(self) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Own(ppm) | Self::Unproven(ppm) | Self::Borrowed(ppm) => Some(ppm),
        }
    }
}

pub struct Scale<'a> {
    pub correction: Correction,
    pub consensus: &'a Consensus,
    pub tuning: &'a Tuning,
    pub plan: &'a Plan,
}

impl Scale<'_> {
    pub fn at(&self, frequency_hz: f64) -> FrequencyScale {
        // Behind an upconverter, stations that are on the raster may all be on the wrong channels.
        let confirmed = self.consensus.opinion == Opinion::Sound && self.tuning.upconverter_hz == 0.0;
        let ppm = match self.correction {
            Correction::Own(_) => CORRECTED_PPM,
            Correction::Unproven(_) if confirmed => BORNE_OUT_PPM,
            _ if confirmed => CONFIRMED_PPM,
            _ => UNCORRECTED_PPM + self.correction.ppm().unwrap_or(0.0).abs(),
        };
        let shifted = match self.consensus.opinion {
            Opinion::Shifted { channels, .. } => Some(channels),
            _ => None,
        };
        let explained = self.consensus.explains(frequency_hz, self.plan);
        FrequencyScale {
            uncertainty_hz: (frequency_hz + self.tuning.upconverter_hz).abs() * ppm * 1e-6,
            corrected: ppm == CORRECTED_PPM,
            shifted: shifted.is_some(),
            explained,
            cleared: explained && shifted >= Some(CLEARING_CHANNELS),
        }
    }

    /// Why nothing that is read on this scale can be a violation.
    pub fn doubt(&self) -> Option<&'static str> {
        match self.consensus.opinion {
            Opinion::Undecided | Opinion::Sound | Opinion::Shifted { .. } => None,
            Opinion::Moved { .. } => Some("the other stations say that the stated centre is wrong"),
            Opinion::Stretched { .. } => Some("the other stations say that the stated sample rate is wrong"),
            Opinion::Scattered => Some("hardly any station is on a channel, which points to the receiver"),
        }
    }
}
