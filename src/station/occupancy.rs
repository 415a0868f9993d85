//! Occupancy by slot and step of time.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::Range;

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

impl Sum for Cell {
    fn sum<I: Iterator<Item = Self>>(cells: I) -> Self {
        cells.fold(Self::default(), |a, b| Self {
            observed_s: a.observed_s + b.observed_s,
            occupied_s: a.occupied_s + b.occupied_s,
        })
    }
}

/// Step `n` begins at `n * step_s`. Only steps that hold something take memory.
pub struct Grid {
    pub step_s: f64,
    pub steps: BTreeMap<i64, Vec<Cell>>,
    slots: usize,
}

impl Grid {
    pub fn new(step_s: f64, slots: usize) -> Self {
        Self { step_s, steps: BTreeMap::new(), slots }
    }

    pub fn observe(&mut self, slots: &[usize], time_s: &Range<f64>) {
        self.spread(time_s, |cells, seconds| slots.iter().for_each(|&slot| cells[slot].observed_s += seconds));
    }

    pub fn occupy(&mut self, slot: usize, time_s: &Range<f64>) {
        self.spread(time_s, |cells, seconds| cells[slot].occupied_s += seconds);
    }

    fn spread(&mut self, time_s: &Range<f64>, mut add: impl FnMut(&mut [Cell], f64)) {
        for step in (time_s.start / self.step_s).floor() as i64..(time_s.end / self.step_s).ceil() as i64 {
            let seconds = time_s.end.min((step + 1) as f64 * self.step_s) - time_s.start.max(step as f64 * self.step_s);
            if seconds > 0.0 {
                add(self.steps.entry(step).or_insert_with(|| vec![Cell::default(); self.slots]), seconds);
            }
        }
    }
}

/// Counts a slot as busy once, however many stations are on it.
pub struct BusyUntil(Vec<f64>);

impl BusyUntil {
    pub fn new(slots: usize) -> Self {
        Self(vec![f64::NEG_INFINITY; slots])
    }

    /// The part of a transmission that the ones before it, in order of their start, have not covered.
    pub fn claim(&mut self, slot: usize, time_s: Range<f64>) -> Option<Range<f64>> {
        let until_s = self.0.get_mut(slot)?;
        let fresh = time_s.start.max(*until_s)..time_s.end;
        *until_s = until_s.max(time_s.end);
        (!fresh.is_empty()).then_some(fresh)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn each_busy_second_is_counted_once_in_its_own_step(
            mut overs in prop::collection::vec((0..200u32, 1..100u32), 0..20),
        ) {
            overs.sort_unstable();
            let (mut grid, mut busy) = (Grid::new(60.0, 1), BusyUntil::new(1));
            grid.observe(&[0], &(0.0..300.0));
            for &(start, length) in &overs {
                if let Some(fresh) = busy.claim(0, f64::from(start)..f64::from(start + length)) {
                    grid.occupy(0, &fresh);
                }
            }
            for step in 0..5 {
                let on_air = |at: &u32| overs.iter().any(|&(start, length)| (start..start + length).contains(at));
                let occupied_s = (step * 60..step * 60 + 60).filter(on_air).count() as f64;
                prop_assert_eq!(grid.steps[&i64::from(step)][0], Cell { observed_s: 60.0, occupied_s });
            }
        }
    }
}
