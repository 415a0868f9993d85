//! One over by one station, or as much of it as has been measured.

use super::carriers::Carriers;
use super::ghosts::{Nature, Suspicion};
use super::study::{Schedule, is_settled};
use crate::classify::{Answer, Class, Heard, Model, Reading};
use crate::grid::decibels;
use crate::measure::{Estimate, Evidence, Line};
use crate::track::{End, Span};
use crate::{Mode, Opening};

/// An over is read anew when it has grown by this factor, and when it ends. One that is surely a voice can wait longer.
const GROWTH: f64 = 1.2;
const SETTLED_GROWTH: f64 = 2.0;
/// A whistle, a selective call or a run of beeps lasts no longer.
const LONGEST_ACCESSORY_S: f64 = 2.6;
/// Keying puts more than this in phase with its carrier.
const ON_OFF_MODULATION: f64 = 0.2;
const TAIL_S: f64 = 0.1;
const FAINT_SNR_DB: f64 = -5.0;
/// This much speech is enough to find its carrier.
const PHRASE_S: f64 = 1.0;
/// Above this SNR the discriminator's mean is the best reading of an FM carrier.
const DISCRIMINATOR_SNR: f64 = 2.0;
/// A carrier is a line with this share of the power, that keeps within so many hertz.
const LINE_SHARE: f64 = 0.3;
const LINE_SCATTER_HZ: f64 = 60.0;
/// What the network must give a suppressed carrier for it to count as right, or as within a pitch.
const SURE_OF_CARRIER: f64 = 0.95;

/// Where a station is.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub offset_hz: Estimate,
    /// False if that is only its centre of power, or a guess.
    pub is_carrier: bool,
}

#[derive(Clone, Debug)]
pub struct Over {
    pub id: u64,
    /// Its latest track, and that one's centre of power.
    pub track: u64,
    pub center_hz: f64,
    pub heard: Heard,
    pub reading: Reading,
    /// How much had been studied at that reading.
    read_s: f64,
    pub schedule: Schedule,
    pub suspicion: Suspicion,
    pub carriers: Carriers,
    pub opening: Option<Opening>,
    pub closing: Option<Opening>,
    pub faded_in: bool,
    pub end: Option<End>,
    /// If it was covered, the last frame in which it was.
    pub covered_until: u64,
    /// Whether it covered another station or was covered by one.
    pub doubled: bool,
    pub is_harmonic: bool,
}

impl Over {
    pub fn new(span: &Span) -> Self {
        Self {
            id: span.footprint.id,
            track: span.footprint.id,
            center_hz: span.footprint.extent.center_hz,
            heard: Heard::nothing(span.ticks.start),
            reading: Reading::default(),
            read_s: 0.0,
            schedule: Schedule::default(),
            suspicion: Suspicion::default(),
            carriers: Carriers::default(),
            opening: None,
            closing: None,
            faded_in: span.faded_in,
            end: None,
            covered_until: 0,
            doubled: false,
            is_harmonic: false,
        }
    }

    pub fn evidence(&self) -> &Evidence {
        &self.heard.evidence
    }

    /// The time that was measured, without pauses.
    pub fn heard_s(&self) -> f64 {
        self.evidence().envelope.seconds
    }

    pub fn snr_db(&self) -> f64 {
        decibels(self.evidence().envelope.snr())
    }

    pub fn is_covered(&self) -> bool {
        matches!(self.end, Some(End::Covered(_)))
    }

    pub fn is_phrase(&self) -> bool {
        self.heard_s() >= PHRASE_S
    }

    /// Whether it is faint, lasting and steady, as a spur or a hump of noise is.
    pub fn is_background(&self) -> bool {
        !self.reading.mode.is_voice() && !self.reading.is_ssb() && self.snr_db() < FAINT_SNR_DB && self.heard_s() > 0.6
    }

    /// Whether it could be a beep, a whistle, call tones or a hiss that belongs to some SSB.
    pub fn may_be_accessory(&self) -> bool {
        let keyed_voice = self.reading.chance(Class::Fm) + self.reading.chance(Class::Am) > 0.9;
        self.heard.seconds() <= LONGEST_ACCESSORY_S
            && !(self.reading.speech || keyed_voice || self.is_background() || self.is_harmonic)
    }

    pub fn nature(&self) -> Nature {
        let mode = self.reading.mode;
        Nature { mode, on_off: mode == Mode::Data && self.evidence().carrier.modulation().0 > ON_OFF_MODULATION }
    }

    pub fn read(&mut self, model: &Model) {
        (self.reading, self.read_s) = (self.heard.read(model), self.evidence().studied_s);
    }

    pub fn extend(&mut self, model: &Model, span: &Span, chunk: Heard, lines: &[Line], suspicion: Suspicion) {
        self.center_hz = span.footprint.extent.center_hz;
        self.carriers.note(lines, &chunk);
        self.heard.append(chunk, false);
        self.suspicion += suspicion;
        if self.evidence().studied_s >= self.read_s * if is_settled(&self.reading) { SETTLED_GROWTH } else { GROWTH } {
            self.read(model);
        }
    }

    pub fn end(&mut self, model: &Model, end: End) {
        self.end = Some(end);
        if self.evidence().studied_s > self.read_s {
            self.read(model);
        }
    }

    /// This over, carried on by a `later` one.
    pub fn joined(mut self, later: Self, model: &Model) -> Self {
        // The last trace of a station that was switched off is no fade.
        let is_tail = (self.end, later.end) == (Some(End::Dropped), Some(End::Faded)) && later.heard_s() < TAIL_S;
        self.heard.append(later.heard, matches!(self.end, Some(End::Covered(_))));
        (self.track, self.center_hz, self.covered_until) = (later.track, later.center_hz, later.covered_until);
        if !is_tail {
            (self.end, self.closing) = (later.end, later.closing);
        }
        self.suspicion += later.suspicion;
        self.carriers.append(later.carriers);
        self.doubled |= later.doubled;
        self.schedule = later.schedule;
        self.read(model);
        self
    }

    /// Mean power from start to end. Pauses count for SSB and Morse, but a keyed station that was
    /// lost for a while was presumably still there.
    pub fn power(&self) -> Estimate {
        let Estimate { value, sigma } = self.evidence().envelope.power();
        let pauses = self.reading.is_ssb() || self.reading.mode == Mode::Data;
        let heard = if pauses { (self.heard_s() / self.heard.seconds()).min(1.0) } else { 1.0 };
        Estimate { value: value * heard, sigma: sigma * heard }
    }

    /// By the best means that the mode allows.
    pub fn place(&self) -> Place {
        let Evidence { carrier, fm, envelope, profile, flux, studied_s, .. } = self.evidence();
        let place = |value, sigma, is_carrier| Place { offset_hz: Estimate { value, sigma }, is_carrier };
        let (line, mean, reading) = (carrier.offset_hz(), fm.offset_hz(), &self.reading);
        if let Some(sideband) = reading.sideband.filter(|_| reading.mode.is_ssb()) {
            let sure = |answer| reading.answer(answer) * reading.confidence > SURE_OF_CARRIER;
            return match (sure(Answer::CarrierExact), sure(Answer::CarrierNear)) {
                (true, _) => place(sideband.carrier_hz, 15.0, true),
                (_, true) => place(sideband.carrier_hz, 175.0, true),
                _ => place(sideband.carrier_hz, 400.0, false),
            };
        }
        let keyed = matches!(reading.mode, Mode::Fm | Mode::Am);
        if reading.mode == Mode::Fm && envelope.snr() > DISCRIMINATOR_SNR && fm.seconds > studied_s / 2.0 {
            let sigma = 3.0 + 30.0 / envelope.snr() + 1.0 / fm.seconds;
            place(mean.value, sigma.hypot(mean.sigma / (2.0 * fm.seconds).sqrt().max(1.0)), true)
        } else if !reading.is_ssb()
            && carrier.line_share() > LINE_SHARE
            && line.sigma < LINE_SCATTER_HZ
            && !flux.sweeping()
        {
            // Data through an SSB set may be a line too, but not at its dial frequency.
            let direct = reading.mode != Mode::Data || reading.data_kind == Some(crate::DataKind::Toy);
            place(line.value, line.sigma.hypot(1.0), direct)
        } else {
            let spread = profile.spread();
            let width_hz = spread.as_ref().map_or(3e3, |spread| spread.width_hz(0.9));
            place(spread.map_or(self.center_hz, |spread| spread.centroid_hz()), 20.0 + width_hz / 20.0, keyed)
        }
    }
}
