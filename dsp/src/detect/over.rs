//! One over by one station, or as much of it as has been measured.

use std::ops::Range;

use super::artefacts::Suspicion;
use crate::classify::{Reading, SURE, classify};
use crate::grid::{TICK_HZ, decibels};
use crate::measure::{Chunk, Estimate, Evidence, Wanted};
use crate::{Mode, Opening};

/// After this long a mode that is beyond doubt no longer needs the other modes' measurements.
const DECIDED_S: f64 = 0.5;
const FAINT_SNR_DB: f64 = -5.0;
const SYLLABLE_S: f64 = 0.3;
const LONGEST_BEEP_S: f64 = 1.0;
const BEEP_KURTOSIS: f64 = 1.35;
/// Above this SNR the discriminator's mean is the best reading of an FM carrier.
const DISCRIMINATOR_SNR: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Over {
    pub id: u64,
    pub ticks: Range<u64>,
    /// The centre of power of the latest chunk.
    pub center_hz: f64,
    pub evidence: Evidence,
    pub suspicion: Suspicion,
    /// The bursts that it is made of.
    pub keyings: u32,
    /// Whether it ended only because a stronger station came on top of it.
    pub covered: bool,
    /// The last frame in which it was covered.
    pub covered_until: u64,
    pub reading: Reading,
    pub opening: Option<Opening>,
    beeps_s: f64,
}

impl Over {
    pub fn new(id: u64, first_tick: u64, center_hz: f64) -> Self {
        Self {
            id,
            ticks: first_tick..first_tick,
            center_hz,
            evidence: Evidence::default(),
            suspicion: Suspicion::default(),
            keyings: 1,
            covered: false,
            covered_until: 0,
            reading: Reading::default(),
            opening: None,
            beeps_s: 0.0,
        }
    }

    pub fn seconds(&self) -> f64 {
        (self.ticks.end - self.ticks.start) as f64 / TICK_HZ
    }

    pub fn snr_db(&self) -> f64 {
        decibels(self.evidence.envelope.snr())
    }

    /// Whether it is faint, lasting and steady, as a spur or a hump of noise is.
    pub fn is_background(&self) -> bool {
        let steady = self.evidence.envelope.flutter().is_some_and(|flutter| flutter < 0.25);
        !self.reading.mode.is_voice() && self.snr_db() < FAINT_SNR_DB && self.seconds() > 2.0 * SYLLABLE_S && steady
    }

    pub fn wanted(&self) -> Wanted {
        let Reading { mode, confidence, keyed, .. } = self.reading;
        let decided = self.evidence.envelope.seconds >= DECIDED_S;
        let is = |known: bool| decided && known && confidence > 0.99;
        Wanted {
            carrier: !is(mode.is_ssb()),
            fm: !is(mode.is_ssb() || mode == Mode::Am),
            comb: !(decided && keyed > 1.5 * SURE),
        }
    }

    /// A roger beep at full power holds more energy than the speech before it, and would pass it all off as FM.
    fn is_beep(&self, next: &Evidence) -> bool {
        let speaking = self.reading.mode.is_ssb() && self.evidence.envelope.seconds >= DECIDED_S;
        let louder = next.envelope.power().value > self.evidence.envelope.power().value;
        speaking
            && louder
            && self.beeps_s < LONGEST_BEEP_S
            && next.envelope.fast_kurtosis().above(BEEP_KURTOSIS, 0.0) < -SURE
    }

    pub fn extend(&mut self, chunk: &Chunk, mut evidence: Evidence, suspicion: Suspicion) {
        if self.is_beep(&evidence) {
            self.beeps_s += chunk.seconds();
            evidence =
                Evidence { envelope: evidence.envelope.power_only(), comb: evidence.comb, ..Evidence::default() };
        }
        self.ticks.end = chunk.ticks.end;
        self.center_hz = chunk.center_hz;
        self.evidence += evidence;
        self.suspicion += suspicion;
        self.reading = classify(&self.evidence, self.keyings);
    }

    /// This over, carried on by a `later` one.
    pub fn joined(mut self, later: Self) -> Self {
        if !self.covered {
            // Speech pauses briefly; a longer break may as well be a fade.
            self.evidence
                .envelope
                .pause((later.ticks.start.saturating_sub(self.ticks.end) as f64 / TICK_HZ).min(SYLLABLE_S));
        }
        self.ticks.end = later.ticks.end.max(self.ticks.end);
        self.keyings += later.keyings - u32::from(self.covered);
        (self.center_hz, self.covered, self.covered_until) = (later.center_hz, later.covered, later.covered_until);
        self.evidence += later.evidence;
        self.suspicion += later.suspicion;
        self.reading = classify(&self.evidence, self.keyings);
        self
    }

    /// Mean power from start to end. Pauses count for SSB and Morse, but a keyed station that was
    /// lost for a while was presumably still there.
    pub fn power(&self) -> Estimate {
        let Estimate { value, sigma } = self.evidence.envelope.power();
        let pauses = self.reading.keyed < 0.0 || self.reading.mode == Mode::Data;
        let heard = if pauses { (self.evidence.envelope.seconds / self.seconds()).min(1.0) } else { 1.0 };
        Estimate { value: value * heard, sigma: sigma * heard }
    }

    /// The carrier's offset, by the best means that the mode allows.
    pub fn carrier_hz(&self) -> Estimate {
        let Evidence { carrier, fm, envelope, profile, motion, .. } = &self.evidence;
        let (mean_hz, mean_s) = fm.offset_hz();
        let line = carrier.offset_hz();
        let centroid =
            |sigma| Estimate { value: profile.spread().map_or(self.center_hz, |spread| spread.centroid_hz()), sigma };
        match (self.reading.mode, self.reading.sideband) {
            (Mode::Usb | Mode::Lsb, Some(sideband)) => {
                // With no clear lead, the carrier may be out by a pitch or two.
                let sigma = if sideband.carrier_lead > 1.5 { 15.0 } else { 150.0 };
                Estimate { value: sideband.carrier_hz, sigma }
            }
            _ if motion.sweeping() => centroid(2_000.0),
            (Mode::Fm, _) if envelope.snr() > DISCRIMINATOR_SNR && mean_s > 0.0 => {
                Estimate { value: mean_hz, sigma: 3.0 + 30.0 / envelope.snr() + 1.0 / mean_s }
            }
            _ if self.reading.keyed > 0.0 && carrier.line_share() > 0.42 && line.sigma < 40.0 => {
                Estimate { value: line.value, sigma: line.sigma.hypot(1.0) }
            }
            _ if self.reading.keyed > 0.0 => centroid(100.0),
            _ => centroid(750.0),
        }
    }
}
