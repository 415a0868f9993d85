//! How busy each spot was, and when, at three scales of time.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::history::Over;
use crate::dial::Dial;
use crate::occupancy::{Cell, Grid, Spans, seconds_within};
use crate::rules::Verdict;
use crate::source::covers;

const STEPS_S: [f64; 3] = [1.0, 60.0, 3600.0];
/// Of each length: 10 minutes, 10 hours and 25 days.
pub const MOST_STEPS: usize = 600;
const ALL_TIME: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    pub time: Cell,
    pub gravest: Option<Verdict>,
}

impl Load {
    /// From 0 to 1; `None` if the spot was not observed.
    pub fn share(&self) -> Option<f64> {
        self.time.occupancy()
    }
}

pub struct Occupancy {
    grids: [Grid<Load>; 3],
    /// For each spot, over the whole run.
    totals: Vec<Load>,
    pub observed_s: f64,
    observed: Spans,
    busy: Vec<Spans>,
    /// The spots and times of what is on the air. They stay out of the sums, since they may prove to be interference.
    provisional: Vec<(usize, Range<f64>)>,
}

impl Occupancy {
    pub fn new(spots: usize) -> Self {
        Self {
            grids: STEPS_S.map(|step_s| Grid::new(step_s, spots)),
            totals: vec![Load::default(); spots],
            observed_s: 0.0,
            observed: Spans::default(),
            busy: vec![Spans::default(); spots],
            provisional: Vec::new(),
        }
    }

    pub fn observe(&mut self, span_s: Range<f64>, observed_hz: &RangeInclusive<f64>, dial: &Dial) {
        for piece in self.observed.add(span_s) {
            self.observed_s += piece.end - piece.start;
            self.spread(&piece, |loads, seconds| {
                let heard =
                    loads.iter_mut().zip(&dial.spots).filter(|(_, spot)| covers(observed_hz, spot.frequency_hz));
                heard.for_each(|(load, _)| load.time.observed_s += seconds);
            });
        }
    }

    /// Counts an over that has ended.
    pub fn occupy(&mut self, over: &Over) {
        let (spot, verdict) = (over.spot, over.transmission.verdict());
        for piece in self.busy[spot].add(over.time_s()) {
            self.spread(&piece, |loads, seconds| loads[spot].time.occupied_s += seconds);
        }
        self.spread(&over.time_s(), |loads, _| loads[spot].gravest = loads[spot].gravest.max(verdict));
    }

    /// These count only until the next call.
    pub fn set_on_air(&mut self, overs: &[Over]) {
        let mut on_air: BTreeMap<usize, Spans> = BTreeMap::new();
        self.provisional.clear();
        for over in overs {
            for piece in on_air.entry(over.spot).or_default().add(over.time_s()) {
                let fresh = self.busy[over.spot].uncounted(&piece);
                self.provisional.extend(fresh.into_iter().map(|piece| (over.spot, piece)));
            }
        }
    }

    /// Calls `add` for the totals and for each step that `span_s` touches, with the seconds that fall in it.
    fn spread(&mut self, span_s: &Range<f64>, mut add: impl FnMut(&mut [Load], f64)) {
        add(&mut self.totals, span_s.end - span_s.start);
        for grid in &mut self.grids {
            let end = (span_s.end / grid.step_s).ceil() as i64;
            let kept_from_s = (end - MOST_STEPS as i64) as f64 * grid.step_s;
            grid.spread(&(span_s.start.max(kept_from_s)..span_s.end), &mut add);
            while grid.steps.len() > MOST_STEPS {
                // After a seek the steps that are farthest away may be the latest.
                let distance = |step: Option<(&i64, _)>| step.map(|(index, _)| index.abs_diff(end));
                if distance(grid.steps.first_key_value()) >= distance(grid.steps.last_key_value()) {
                    grid.steps.pop_first();
                } else {
                    grid.steps.pop_last();
                }
            }
        }
    }

    fn with_on_air(&self, mut loads: Vec<Load>, period_s: &Range<f64>) -> Vec<Load> {
        for (spot, time_s) in &self.provisional {
            loads[*spot].time.occupied_s += seconds_within(time_s, period_s);
        }
        loads
    }

    /// Each spot's load over the whole run.
    pub fn totals(&self) -> Vec<Load> {
        self.with_on_air(self.totals.clone(), &ALL_TIME)
    }

    /// Each spot's load in the `index`th period of `period_s` seconds.
    pub fn during(&self, index: i64, period_s: u32) -> Vec<Load> {
        let period_s = f64::from(period_s);
        let grid = self.grids.iter().rfind(|grid| period_s % grid.step_s == 0.0).unwrap_or(&self.grids[0]);
        let steps = (period_s / grid.step_s) as i64;
        let mut sums = vec![Load::default(); self.totals.len()];
        for (_, loads) in grid.steps.range(index * steps..(index + 1) * steps) {
            for (sum, load) in sums.iter_mut().zip(loads) {
                sum.time += load.time;
                sum.gravest = sum.gravest.max(load.gravest);
            }
        }
        self.with_on_air(sums, &(index as f64 * period_s..(index + 1) as f64 * period_s))
    }
}
