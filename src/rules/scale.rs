//! How far the receiver's frequencies can be trusted, and what to do if they cannot.

use super::Plan;
use super::checks::FrequencyScale;
use super::consensus::{Consensus, Opinion, wrapped};
use super::words::kilohertz;
use crate::source::Tuning;
use crate::text::quantity::{frequency_text, rate_text};

/// What a corrected crystal still drifts with temperature.
const CORRECTED_PPM: f64 = 2.0;
/// The worst of cheap dongles as they come.
const UNCORRECTED_PPM: f64 = 150.0;
/// An uncorrected one on which the stations keep to their channels.
const CONFIRMED_PPM: f64 = 50.0;
/// What may be left of a correction that the stations bear out.
const BORNE_OUT_PPM: f64 = 15.0;
/// So many that agree clear each other altogether.
const CLEARING_CHANNELS: usize = 4;
/// How near a shift must be to the one that exchanging I and Q would make.
const MIRROR_MATCH_HZ: f64 = 300.0;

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

pub struct Scale<'a> {
    pub correction: Correction,
    pub consensus: &'a Consensus,
    pub tuning: &'a Tuning,
    pub plan: &'a Plan,
}

impl Scale<'_> {
    fn ppm(&self) -> f64 {
        match self.correction {
            Correction::None => 0.0,
            Correction::Own(ppm) | Correction::Unproven(ppm) | Correction::Borrowed(ppm) => ppm,
        }
    }

    pub fn at(&self, frequency_hz: f64) -> FrequencyScale {
        // Behind an upconverter, stations that are on the raster may all be on the wrong channels.
        let confirmed = self.consensus.opinion == Opinion::Sound && self.tuning.upconverter_hz == 0.0;
        let ppm = match self.correction {
            Correction::Own(_) => CORRECTED_PPM,
            Correction::Unproven(_) if confirmed => BORNE_OUT_PPM,
            _ if confirmed => CONFIRMED_PPM,
            _ => UNCORRECTED_PPM + self.ppm().abs(),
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

    /// What the stations say is wrong, and the cure.
    pub fn note(&self, is_recording: bool) -> Option<String> {
        let (count, Tuning { sample_rate_hz, center_hz, .. }) = (self.consensus.channels(), self.tuning);
        let center = |by_hz: f64| frequency_text(((center_hz - by_hz) / 100.0).round() * 100.0).replace(" MHz", "M");
        let (symptom, cure) = match &self.consensus.opinion {
            // Offenders on the excluded channels would look the same, so this changes no verdict.
            Opinion::Undecided | Opinion::Sound => {
                let strays = self.consensus.strays_by_a_mirror(self.plan, *center_hz).filter(|_| is_recording)?;
                return Some(format!(
                    "Voices on {strays} of {count} frequencies are off the lawful channels, and none would be if the \
                     spectrum were mirrored. Make sure that the recorder did not exchange I and Q: see --swap-iq."
                ));
            }
            Opinion::Shifted { channels, by_hz, others_hz } => {
                let mut note = self.shift_note(*channels, *by_hz, others_hz);
                if is_recording && self.tuning.ppm_applied.is_none() {
                    note += &format!(" If the recording's centre is wrong, try --center {}.", center(*by_hz));
                    let mirrored_hz = 2.0 * (center_hz - self.plan.slots[0].frequency_hz);
                    if wrapped(by_hz - mirrored_hz).abs() < MIRROR_MATCH_HZ {
                        note += " A mirrored spectrum would look the same: try --swap-iq.";
                    }
                }
                return Some(note);
            }
            Opinion::Moved { by_hz } => (
                format!("Many stations are outside the band, and all {count} fit it if moved by {}", kilohertz(-by_hz)),
                format!("The stated centre may be wrong: try --center {}", center(*by_hz)),
            ),
            Opinion::Stretched { ratio } => (
                format!("Stations on {count} frequencies are {ratio:.3} times as far from the centre as channels are"),
                format!(
                    "The true sample rate is about {}: give it with --rate",
                    rate_text((sample_rate_hz / ratio / 100.0).round() * 100.0)
                ),
            ),
            Opinion::Scattered => (
                format!("Of stations on {count} frequencies, hardly any is on a channel"),
                "Check --rate, --center, --swap-iq and --plan".into(),
            ),
        };
        let cure = if is_recording { &cure } else { "Check --plan, --upconverter and the radio's sample rate" };
        Some(format!("{symptom}, so findings are at most suspect. {cure}."))
    }

    fn shift_note(&self, channels: usize, by_hz: f64, others_hz: &[f64]) -> String {
        let middle_hz = self.plan.slots[self.plan.slots.len() / 2].frequency_hz;
        let in_ppm = |hz: f64| hz / (middle_hz + self.tuning.upconverter_hz) * 1e6;
        let upconverted = self.tuning.upconverter_hz > 0.0;
        let likeliest_hz = others_hz.first().copied().filter(|hz| upconverted && in_ppm(*hz).abs() <= UNCORRECTED_PPM);
        let offset_ppm = in_ppm(likeliest_hz.unwrap_or(by_hz));
        let side = if offset_ppm > 0.0 { "high" } else { "low" };
        let verb = if self.tuning.ppm_applied.is_some() { "record with" } else { "try" };
        // A whole ppm is 150 Hz behind an upconverter.
        let decimals = usize::from(upconverted);
        format!(
            "Stations on {channels} channels all read about {:.decimals$} ppm {side}, which points to the receiver: \
             {verb} --ppm {:.decimals$}, or measure it with `cbmon calibrate frequency`.",
            offset_ppm.abs(),
            self.ppm() - offset_ppm,
        )
    }
}
