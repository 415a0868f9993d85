//! The transmissions that have ended, each once however often it is played.

use std::collections::VecDeque;
use std::ops::Range;

use crate::rules::{Transmission, Verdict};

/// So many are kept with a violation or a suspect, and as many without, so that chatter cannot push out a breach.
const MOST_OF_A_KIND: usize = 1000;
/// Two readings of one station agree this well, even where no carrier was found.
const SAME_STATION_HZ: f64 = 3e3;

#[derive(Clone, Debug)]
pub struct Over {
    pub transmission: Transmission,
    pub spot: usize,
    pub on_air: bool,
    /// Counts the stretches of unbroken input. Only overs of different stretches can be the same one.
    pub stretch: u64,
}

impl Over {
    pub fn time_s(&self) -> Range<f64> {
        self.transmission.start_s..self.transmission.end_s
    }

    pub fn duration_s(&self) -> f64 {
        self.transmission.end_s - self.transmission.start_s
    }

    /// Whether it has a violation or a suspect.
    pub fn is_flagged(&self) -> bool {
        self.transmission.verdict() >= Some(Verdict::Suspect)
    }

    pub fn replays(&self, other: &Self) -> bool {
        let (this, that) = (&self.transmission, &other.transmission);
        self.stretch != other.stretch
            && this.start_s < that.end_s
            && that.start_s < this.end_s
            && (this.frequency_hz - that.frequency_hz).abs() < SAME_STATION_HZ
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub transmissions: u64,
    pub violations: u64,
    pub suspects: u64,
}

impl Totals {
    /// Counts an over in, or with a `sign` of -1 out again.
    pub fn count(&mut self, over: &Over, sign: i64) {
        let findings = |verdict| over.transmission.findings.iter().filter(|found| found.verdict == verdict).count();
        let add = |total: &mut u64, count: usize| *total = total.saturating_add_signed(sign * count as i64);
        add(&mut self.transmissions, 1);
        add(&mut self.violations, findings(Verdict::Violation));
        add(&mut self.suspects, findings(Verdict::Suspect));
    }
}

#[derive(Default)]
pub struct History {
    /// In order of their start.
    pub overs: VecDeque<Over>,
    pub totals: Totals,
}

impl History {
    /// Of two readings of one over the longer is kept, since a seek may have cut the other short.
    pub fn add(&mut self, over: Over) {
        if self.overs.iter().any(|old| old.replays(&over) && old.duration_s() >= over.duration_s()) {
            return;
        }
        self.overs.iter().filter(|old| old.replays(&over)).for_each(|old| self.totals.count(old, -1));
        self.overs.retain(|old| !old.replays(&over));
        self.totals.count(&over, 1);
        let mut alike = (0..self.overs.len()).filter(|&index| self.overs[index].is_flagged() == over.is_flagged());
        if let Some(oldest) = alike.next()
            && alike.count() + 1 >= MOST_OF_A_KIND
        {
            self.overs.remove(oldest);
        }
        let place = self.overs.partition_point(|old| old.transmission.start_s <= over.transmission.start_s);
        self.overs.insert(place, over);
    }
}
