//! Decides which fixes and levels of a run go into the log.

use std::collections::BTreeMap;

use super::Trace;
use super::levels::{RecentPower, Station};
use crate::gps::{Fix, Track};
use crate::pipeline::View;
use crate::rules::Transmission;

/// For a shorter over its mean is level enough.
const SHORTEST_S: f64 = 1.5;
const FRAMES_A_READING: u64 = 2;
/// The levels of an over that has lasted so long are logged so often while it goes on, for the live map.
const LONG_S: f64 = 15.0;
const LONG_OVERS_EVERY_S: f64 = 5.0;
const FIXES_EVERY_S: f64 = 1.0;
/// A receiver that stays within this is logged only so often.
const STILL_M: f64 = 8.0;
const STILL_EVERY_S: f64 = 60.0;

#[derive(Default)]
pub struct Trail {
    power: RecentPower,
    frames: u64,
    stretch_has_ended: bool,
    /// By the id of a long over: up to when its levels are logged.
    logged_until_s: BTreeMap<u64, f64>,
    long_overs_due_s: f64,
    fixes_due_s: f64,
    last_fix: Option<Fix>,
}

impl Trail {
    pub fn frame(&mut self, view: &View<'_>) -> Vec<Trace> {
        let (now_s, mut traces) = (view.analyzer.now_s(), Vec::new());
        if std::mem::take(&mut self.stretch_has_ended) {
            *self = Self { last_fix: self.last_fix, ..Self::default() };
        }
        if self.frames.is_multiple_of(FRAMES_A_READING) {
            self.power.add(&view.analyzer.spectrum(), now_s);
        }
        self.frames += 1;
        if now_s >= self.fixes_due_s {
            self.fixes_due_s = now_s + FIXES_EVERY_S;
            traces.extend(self.fixes(view.route, now_s, false));
        }
        if now_s >= self.long_overs_due_s {
            self.long_overs_due_s = now_s + LONG_OVERS_EVERY_S;
            traces.extend(self.long_overs(view));
        }
        traces
    }

    pub fn stretch_ended(&mut self, view: &View<'_>) -> Option<Trace> {
        self.stretch_has_ended = true;
        self.fixes(view.route, view.analyzer.now_s(), true)
    }

    pub fn ended(&mut self, over: &Transmission) -> Option<Trace> {
        let from_s = self.logged_until_s.remove(&over.id).unwrap_or(over.start_s);
        let station =
            Station { frequency_hz: over.frequency_hz, mode: over.mode, noise_dbfs: over.power_dbfs - over.snr_db };
        (over.end_s - over.start_s >= SHORTEST_S)
            .then(|| Trace::Levels(over.id, self.power.levels(&station, &(from_s..over.end_s))))
    }

    fn long_overs(&mut self, view: &View<'_>) -> Vec<Trace> {
        let before = std::mem::take(&mut self.logged_until_s);
        let long = view.analyzer.ongoing().into_iter().filter(|over| over.end_s - over.start_s >= LONG_S);
        let traces = long.map(|over| {
            let station =
                Station { frequency_hz: over.frequency_hz, mode: over.mode, noise_dbfs: over.power_dbfs - over.snr_db };
            self.logged_until_s.insert(over.id, over.end_s);
            let from_s = before.get(&over.id).copied().unwrap_or(over.start_s);
            Trace::Levels(over.id, self.power.levels(&station, &(from_s..over.end_s)))
        });
        traces.collect()
    }

    /// The fixes up to the first after `now_s`. Those of a receiver that stands still are thinned out.
    fn fixes(&mut self, route: &Track, now_s: f64, is_last_chance: bool) -> Option<Trace> {
        let since_s = self.last_fix.map_or(now_s - FIXES_EVERY_S, |last| last.time_s);
        let (candidates, mut fixes) = (route.around(&(since_s..now_s)), Vec::new());
        for (index, &fix) in candidates.iter().enumerate() {
            let is_needless = self.last_fix.is_some_and(|last| {
                let stays = |fix: &Fix| fix.joined && fix.position.distance_m(last.position) < STILL_M;
                // Whether the newest is needed shows only with the one after it.
                let goes_on = candidates.get(index + 1).map_or(!is_last_chance, stays);
                fix.time_s <= last.time_s || (stays(&fix) && goes_on && fix.time_s - last.time_s < STILL_EVERY_S)
            });
            if !is_needless {
                fixes.push(*self.last_fix.insert(fix));
            }
        }
        (!fixes.is_empty()).then_some(Trace::Fixes(fixes))
    }
}
