//! Occupancy: the share of a channel's observed time in which a transmission was on it.
//!
//! The summary, the log, the metrics, the report and the screen all count it with these parts. [`Spans`] sees that no
//! second counts twice, a [`Grid`] shares the seconds among steps of time, and a [`Cell`] takes the ratio.

use std::collections::{BTreeMap, VecDeque};
use std::iter::Sum;
use std::ops::{AddAssign, Range};

/// An input never ends, so only so many spans are kept apart.
const MOST_SPANS: usize = 2048;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub observed_s: f64,
    pub occupied_s: f64,
}

impl Cell {
    /// From 0 to 1. Time that was not observed has none.
    pub fn occupancy(self) -> Option<f64> {
        (self.observed_s > 0.0).then(|| (self.occupied_s / self.observed_s).min(1.0))
    }
}

impl AddAssign for Cell {
    fn add_assign(&mut self, other: Self) {
        self.observed_s += other.observed_s;
        self.occupied_s += other.occupied_s;
    }
}

impl Sum for Cell {
    fn sum<I: Iterator<Item = Self>>(cells: I) -> Self {
        let mut sum = Self::default();
        cells.for_each(|cell| sum += cell);
        sum
    }
}

/// A cell for each slot and step of time. Step `n` begins at `n * step_s`, and takes memory only if it holds something.
pub struct Grid<C = Cell> {
    pub step_s: f64,
    pub steps: BTreeMap<i64, Vec<C>>,
    slots: usize,
}

impl<C: Clone + Default> Grid<C> {
    pub fn new(step_s: f64, slots: usize) -> Self {
        Self { step_s, steps: BTreeMap::new(), slots }
    }

    /// Calls `add` for each step that `time_s` touches, with the seconds that fall in it.
    pub fn spread(&mut self, time_s: &Range<f64>, mut add: impl FnMut(&mut [C], f64)) {
        for step in (time_s.start / self.step_s).floor() as i64..(time_s.end / self.step_s).ceil() as i64 {
            let seconds = seconds_within(time_s, &(step as f64 * self.step_s..(step + 1) as f64 * self.step_s));
            if seconds > 0.0 {
                add(self.steps.entry(step).or_insert_with(|| vec![C::default(); self.slots]), seconds);
            }
        }
    }
}

impl Grid {
    pub fn observe(&mut self, slots: &[usize], time_s: &Range<f64>) {
        self.spread(time_s, |cells, seconds| slots.iter().for_each(|&slot| cells[slot].observed_s += seconds));
    }

    pub fn occupy(&mut self, slot: usize, time_s: &Range<f64>) {
        self.spread(time_s, |cells, seconds| cells[slot].occupied_s += seconds);
    }
}

pub fn seconds_within(time_s: &Range<f64>, period_s: &Range<f64>) -> f64 {
    (time_s.end.min(period_s.end) - time_s.start.max(period_s.start)).max(0.0)
}

pub fn total_s(pieces: &[Range<f64>]) -> f64 {
    pieces.iter().map(|piece| piece.end - piece.start).sum()
}

/// The time that has been counted, so that two stations at once, or a stretch that is played twice, count once.
#[derive(Clone, Debug, Default)]
pub struct Spans(VecDeque<Range<f64>>);

impl Spans {
    /// The indices of those that touch `span`. They are disjoint and in order.
    fn touching(&self, span: &Range<f64>) -> Range<usize> {
        self.0.partition_point(|old| old.end < span.start)..self.0.partition_point(|old| old.start <= span.end)
    }

    /// The pieces of `span` that have not been counted.
    pub fn uncounted(&self, span: &Range<f64>) -> Vec<Range<f64>> {
        if span.is_empty() {
            return Vec::new();
        }
        let counted = self.0.range(self.touching(span));
        let starts = [span.start].into_iter().chain(counted.clone().map(|old| old.end));
        let ends = counted.map(|old| old.start).chain([span.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|piece| !piece.is_empty()).collect()
    }

    /// Counts `span`, and returns the pieces of it that are new. Spans may come in any order.
    pub fn add(&mut self, span: Range<f64>) -> Vec<Range<f64>> {
        let fresh = self.uncounted(&span);
        if fresh.is_empty() {
            return fresh;
        }
        let touching = self.touching(&span);
        let joined = self.0.drain(touching.clone()).fold(span, |a, b| a.start.min(b.start)..a.end.max(b.end));
        self.0.insert(touching.start, joined);
        if self.0.len() > MOST_SPANS
            && let Some(oldest) = self.0.pop_front()
        {
            // Its place is forgotten but not its length, so a carrier that lay under it all along still counts rightly.
            self.0[0].start -= oldest.end - oldest.start;
        }
        fresh
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn each_busy_second_is_counted_once_in_its_own_step_in_any_order(
            overs in prop::collection::vec((0..200u32, 0..100u32), 0..20),
        ) {
            let (mut grid, mut busy, mut seconds) = (Grid::new(60.0, 1), Spans::default(), BTreeSet::new());
            grid.observe(&[0], &(0.0..300.0));
            for (start, length) in overs {
                let fresh = busy.add(f64::from(start)..f64::from(start + length));
                let new_seconds = (start..start + length).filter(|&second| seconds.insert(second));
                prop_assert!(fresh.iter().flat_map(|piece| piece.start as u32..piece.end as u32).eq(new_seconds));
                fresh.iter().for_each(|piece| grid.occupy(0, piece));
            }
            for step in 0..5 {
                let occupied_s = seconds.range(step * 60..step * 60 + 60).count() as f64;
                prop_assert_eq!(grid.steps[&i64::from(step)][0], Cell { observed_s: 60.0, occupied_s });
            }
        }
    }

    #[test]
    fn a_carrier_under_more_overs_than_are_kept_adds_only_the_time_between_them() {
        let mut busy = Spans::default();
        let overs = (0..5000).map(|index| f64::from(index) * 10.0).map(|start_s| start_s..start_s + 3.0);
        assert_eq!(overs.map(|over| total_s(&busy.add(over))).sum::<f64>(), 15_000.0);
        assert_eq!(busy.0.len(), MOST_SPANS);
        assert_eq!(total_s(&busy.add(0.0..50_000.0)), 35_000.0);
    }
}
