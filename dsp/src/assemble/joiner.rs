//! Holds overs that have paused until it is clear whether they go on.

use std::sync::Arc;

use super::causes::is_station;
use super::over::Over;
use super::sequel::{ABUTTING_S, LONGEST_PAUSE_S, carries_on, is_near, is_within_reach, pause_s};
use crate::classify::Model;
use crate::grid::{FRAME_S, Grid, TICK_HZ};
use crate::track::Footprint;

pub struct Joiner {
    model: Arc<Model>,
    /// Overs that have paused or ended.
    held: Vec<Over>,
}

/// Joins `over` to all that it carries on. If more of it may come, a few words of SSB wait for the
/// rest, which may yet show another station's carrier.
fn absorb(held: &mut Vec<Over>, mut over: Over, more_may_come: bool, model: &Model) -> Over {
    loop {
        let earlier = (0..held.len()).filter(|&index| carries_on(&held[index], &over, model));
        let Some(index) = earlier.max_by_key(|&index| held[index].heard.ticks.end) else { return over };
        if more_may_come && held[index].reading.is_ssb() && held[index].is_phrase() && !over.is_phrase() {
            return over;
        }
        over = held.remove(index).joined(over, model);
    }
}

impl Joiner {
    pub fn new(model: Arc<Model>) -> Self {
        Self { model, held: Vec::new() }
    }

    pub fn held(&self) -> impl Iterator<Item = &Over> {
        self.held.iter()
    }

    /// Joins an over to those that it carries on, if any. If it is another station's, gives those
    /// that it has taken the place of.
    pub fn settle(&mut self, over: &mut Over) -> Vec<Over> {
        if self.held.iter().any(|held| is_near(held, over)) {
            *over = absorb(&mut self.held, over.clone(), true, &self.model);
        }
        if !(over.is_phrase() && over.reading.speech) || over.suspicion.is_borne_out() {
            return Vec::new();
        }
        let displaced = |held: &mut Over| !held.is_covered() && is_near(held, over) && pause_s(held, over) > ABUTTING_S;
        let displaced = self.held.extract_if(.., displaced).collect::<Vec<_>>();
        self.joined_up(displaced)
    }

    fn joined_up(&self, mut overs: Vec<Over>) -> Vec<Over> {
        overs.sort_by_key(|over| over.heard.ticks.start);
        overs.into_iter().fold(Vec::new(), |mut joined, over| {
            let over = absorb(&mut joined, over, false, &self.model);
            joined.push(over);
            joined
        })
    }

    /// Takes an over whose track has ended, and gives those that it has taken the place of.
    pub fn hold(&mut self, mut over: Over, grid: &Grid) -> Vec<Over> {
        if over.heard.ticks.is_empty() {
            return Vec::new();
        }
        let displaced = self.settle(&mut over);
        for held in &mut self.held {
            let lay_under = is_near(held, &over) && (held.is_covered() || pause_s(held, &over).abs() < ABUTTING_S);
            if lay_under && is_station(held, grid) && is_station(&over, grid) && !carries_on(held, &over, &self.model) {
                (held.doubled, over.doubled) = (true, true);
            }
        }
        self.held.push(over);
        displaced
    }

    /// See [`Assembler::release`](super::Assembler::release). `on` are the tracks that are on, and whether
    /// each may yet prove to carry on a held over.
    pub fn release(&mut self, now: u64, horizon: Option<u64>, on: &[(bool, Footprint)]) -> Vec<Over> {
        let horizon_s = horizon.map_or(f64::MAX, |frame| frame as f64 * FRAME_S);
        // An over that was covered waits for as long as its place is taken.
        for held in self.held.iter_mut().filter(|held| held.is_covered()) {
            if held.covered_until == 0 || on.iter().any(|(_, track)| is_within_reach(held, track.extent.center_hz)) {
                held.covered_until = now;
            }
        }
        let is_done = |over: &Over, held: &[Over]| {
            let end_s = if over.is_covered() {
                over.covered_until as f64 * FRAME_S
            } else {
                over.heard.ticks.end as f64 / TICK_HZ
            };
            let may_follow = |(undecided, track): &(bool, Footprint)| {
                *undecided
                    && is_within_reach(over, track.extent.center_hz)
                    && track.frames.start as f64 * FRAME_S <= end_s + LONGEST_PAUSE_S
            };
            let waits = |other: &Over| {
                over.reading.is_ssb()
                    && !other.is_phrase()
                    && is_near(over, other)
                    && pause_s(over, other) <= LONGEST_PAUSE_S
            };
            end_s + LONGEST_PAUSE_S < horizon_s && !on.iter().any(may_follow) && !held.iter().any(waits)
        };
        let mut released = Vec::new();
        while let Some(index) = self.held.iter().position(|over| is_done(over, &self.held)) {
            let over = self.held.remove(index);
            released.push(absorb(&mut self.held, over, false, &self.model));
        }
        released
    }

    /// The overs that have not been reported, joined as they would be if nothing more came.
    pub fn preview<'a>(&'a self, open: impl Iterator<Item = &'a Over>) -> Vec<Over> {
        let mut overs =
            self.joined_up(self.held.iter().chain(open).filter(|over| !over.heard.ticks.is_empty()).cloned().collect());
        overs.sort_by_key(|over| over.id);
        overs
    }
}
