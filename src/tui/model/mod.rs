//! What the screen knows of the band, in memory that does not grow with the run.

mod history;
mod occupancy;
mod sweep;
mod update;
mod waterfall;

use std::collections::VecDeque;

use cbmon_dsp::Artefact;

pub use history::{Over, Totals};
pub use occupancy::{Load, MOST_STEPS};
pub use sweep::{Sweep, dbfs};
pub use update::{Now, Update};
pub use waterfall::ROW_S;

use crate::dial::{Dial, SPACING_HZ};
use crate::event::Setup;
use crate::rules::{Account, Judge, Transmission};
use crate::source::InputKind;
use crate::text::one_line;
use history::History;
use occupancy::Occupancy;
use waterfall::Waterfall;

const MOST_MESSAGES: usize = 200;
/// An overload stays on the screen long enough to be read.
const OVERLOAD_SHOWN_S: f64 = 2.0;
/// The headroom meter falls by 3 dB a second.
const PEAK_FALL: f32 = 0.983;

pub struct Message {
    pub time_s: f64,
    pub text: String,
}

pub struct Model {
    pub setup: Setup,
    pub judge: Judge,
    pub dial: Dial,
    /// Its transmissions are moved to `on_air`.
    pub now: Now,
    /// In order of their start.
    pub on_air: Vec<Over>,
    pub history: History,
    pub waterfall: Waterfall,
    pub occupancy: Occupancy,
    /// Notices and gaps, oldest first.
    pub messages: VecDeque<Message>,
    /// Notices that have not been put before the user yet.
    pub unread: Vec<String>,
    pub trouble: Option<String>,
    pub gaps: u64,
    /// The latest of each cause, the newest last.
    pub interference: Vec<Artefact>,
    /// Set when a transmission is first flagged.
    pub alarm: bool,
    pub finished: bool,
    peak: f32,
    clipped_at_s: Option<f64>,
    stretch: u64,
    interrupted: bool,
    flagged_ids: Vec<u64>,
}

impl Model {
    pub fn new(setup: Setup, judge: Judge) -> Self {
        let dial = Dial::new(judge.plan());
        Self {
            now: Now { time_s: setup.input.start_s, ..Now::default() },
            occupancy: Occupancy::new(dial.spots.len()),
            setup,
            judge,
            dial,
            on_air: Vec::new(),
            history: History::default(),
            waterfall: Waterfall::default(),
            messages: VecDeque::new(),
            unread: Vec::new(),
            trouble: None,
            gaps: 0,
            interference: Vec::new(),
            alarm: false,
            finished: false,
            peak: 0.0,
            clipped_at_s: None,
            stretch: 0,
            interrupted: false,
            flagged_ids: Vec::new(),
        }
    }

    pub fn take(&mut self, update: Update) {
        match update {
            Update::Started(setup, judge) => *self = Self::new(*setup, *judge),
            Update::Retuned(tuning, judge) => {
                (self.setup.input.tuning, self.setup.settings, self.judge) =
                    (tuning, Account(judge.as_ref()).settings(), *judge);
                (self.waterfall.peaks, self.peak) = (None, 0.0);
            }
            Update::Swept(now, sweep) => {
                self.advance_to(*now);
                self.waterfall.push(sweep);
            }
            Update::Interrupted => {
                self.on_air.clear();
                self.occupancy.set_on_air(&[]);
                (self.interrupted, self.now.heard) = (true, None);
            }
            Update::Ended(transmission) => self.end(*transmission),
            Update::Gap(gap) => {
                let text = format!("Not observed for {:.1} s: {}.", gap.end_s - gap.start_s, one_line(&gap.cause));
                self.gaps += u64::from(self.record(gap.start_s, text));
            }
            Update::Interference(artefact) => {
                if self.interference.extract_if(.., |old| old.cause == artefact.cause).count() == 0 {
                    self.notice(&format!("Interference: {}.", artefact.description.as_deref().unwrap_or_default()));
                }
                self.interference.push(*artefact);
            }
            Update::Notice(text) => self.notice(&text),
            Update::Trouble(cause) => {
                if std::mem::replace(&mut self.trouble, cause.as_deref().map(one_line)).is_some() && cause.is_none() {
                    self.notice("The radio is back.");
                }
            }
            Update::Finished => self.finished = true,
        }
    }

    pub fn notice(&mut self, text: &str) {
        let text = one_line(text);
        // A recording says the same again each time that it is read.
        if self.setup.input.kind == InputKind::Recording && self.messages.iter().any(|old| old.text == text) {
            return;
        }
        if self.unread.len() < MOST_MESSAGES && !self.unread.contains(&text) {
            self.unread.push(text.clone());
        }
        self.record(self.now.time_s, text);
    }

    /// False if it is on record already, as when a recording is played again.
    pub fn record(&mut self, time_s: f64, text: String) -> bool {
        let fresh = !self.messages.iter().any(|old| old.time_s == time_s && old.text == text);
        if fresh {
            self.messages.push_back(Message { time_s, text });
            self.messages.drain(..self.messages.len().saturating_sub(MOST_MESSAGES));
        }
        fresh
    }

    fn advance_to(&mut self, mut now: Now) {
        self.stretch += u64::from(std::mem::take(&mut self.interrupted));
        if let Some(observed_hz) = &now.observed_hz {
            self.occupancy.observe(now.since_s..now.time_s, observed_hz, &self.dial);
        }
        self.on_air = now.ongoing.drain(..).map(|transmission| self.admit(transmission, true)).collect();
        self.on_air.sort_by(|a, b| a.transmission.start_s.total_cmp(&b.transmission.start_s));
        self.occupancy.set_on_air(&self.on_air);
        self.flagged_ids.retain(|&id| self.on_air.iter().any(|over| over.transmission.id == id));
        self.peak = now.peak.max(self.peak * PEAK_FALL);
        self.clipped_at_s = now.clipping.then_some(now.time_s).or(self.clipped_at_s);
        self.now = now;
    }

    fn end(&mut self, transmission: Transmission) {
        self.on_air.retain(|over| over.transmission.id != transmission.id);
        let over = self.admit(transmission, false);
        self.occupancy.occupy(&over);
        self.occupancy.set_on_air(&self.on_air);
        self.history.add(over);
    }

    fn admit(&mut self, transmission: Transmission, on_air: bool) -> Over {
        let over = Over { spot: self.dial.spot_of(&transmission), transmission, on_air, stretch: self.stretch };
        if over.is_flagged() && !self.flagged_ids.contains(&over.transmission.id) {
            self.flagged_ids.push(over.transmission.id);
            self.alarm = true;
        }
        over
    }

    fn is_replaying(&self, ended: &Over) -> bool {
        self.on_air.iter().any(|over| over.replays(ended))
    }

    /// Those on the air and then those that have ended, newest first.
    pub fn overs(&self) -> impl Iterator<Item = &Over> {
        self.on_air.iter().rev().chain(self.history.overs.iter().rev().filter(|over| !self.is_replaying(over)))
    }

    /// The strongest station that is on a spot now.
    pub fn station_on(&self, spot: usize) -> Option<&Over> {
        let stations = self.on_air.iter().filter(|over| over.spot == spot);
        stations.max_by(|a, b| a.transmission.power_dbfs.total_cmp(&b.transmission.power_dbfs))
    }

    /// What is on the air counts too.
    pub fn totals(&self) -> Totals {
        let mut totals = self.history.totals;
        self.history.overs.iter().filter(|over| self.is_replaying(over)).for_each(|over| totals.count(over, -1));
        self.on_air.iter().for_each(|over| totals.count(over, 1));
        totals
    }

    /// `None` while the radio is lost, and where the input does not reach.
    pub fn level_dbfs(&self, spot: usize) -> Option<f64> {
        let level_dbfs = f64::from(self.waterfall.level(spot).filter(|_| self.trouble.is_none())?);
        // A station that sits between two channels has much of its power in the other one.
        let offset_hz = |station: &Transmission| (station.frequency_hz - self.dial.spots[spot].frequency_hz).abs();
        let astride = self
            .station_on(spot)
            .map(|over| &over.transmission)
            .filter(|station| offset_hz(station) > SPACING_HZ / 4.0);
        Some(astride.map_or(level_dbfs, |station| level_dbfs.max(station.power_dbfs)))
    }

    pub fn noise_dbfs(&self, spot: usize) -> Option<f64> {
        self.now.noise_dbfs.get(spot).copied().flatten()
    }

    pub fn headroom_db(&self) -> Option<f32> {
        (self.peak > 0.0).then(|| (20.0 * self.peak.recip().log10()).max(0.0))
    }

    pub fn is_overloaded(&self) -> bool {
        self.clipped_at_s.is_some_and(|at_s| (0.0..OVERLOAD_SHOWN_S).contains(&(self.now.time_s - at_s)))
    }

    pub fn is_calibrated(&self) -> bool {
        let level = self.judge.level(0.0, *self.dial.plan_hz().start());
        level.dbm.is_some() || level.field_dbuv_m.is_some()
    }
}
