//! Counts and occupancy for the summary, in memory that does not grow with the run.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::event::{Counts, Event, Setup, SlotOccupancy, Summary};
use crate::occupancy::{Cell, Spans, total_s};
use crate::rules::{Plan, Transmission, Verdict};
use crate::source::covers;
use crate::text::quantity::rounded;

struct SlotTally {
    occupancy: SlotOccupancy,
    busy: Spans,
}

impl SlotTally {
    fn add(&mut self, &Transmission { start_s, end_s, mode, .. }: &Transmission) {
        self.occupancy.transmissions += 1;
        *self.occupancy.seconds_by_mode.entry(mode).or_default() += end_s - start_s;
        self.occupancy.occupied_s += total_s(&self.busy.add(start_s..end_s));
    }

    fn finished(&self) -> SlotOccupancy {
        let mut slot = self.occupancy.clone();
        slot.occupied_s = slot.occupied_s.min(slot.observed_s);
        let cell = Cell { observed_s: slot.observed_s, occupied_s: slot.occupied_s };
        slot.occupancy = cell.occupancy().map(|share| rounded(share, 4));
        for seconds in slot.seconds_by_mode.values_mut().chain([&mut slot.observed_s, &mut slot.occupied_s]) {
            *seconds = rounded(*seconds, 3);
        }
        slot
    }
}

pub struct Tally {
    counts: Counts,
    slots: Vec<SlotTally>,
    observed_s: f64,
    gaps_s: f64,
}

impl Tally {
    pub fn new(plan: &Plan) -> Self {
        let slots = plan.slots.iter().map(|slot| SlotTally {
            occupancy: SlotOccupancy {
                channel: slot.channel,
                label: slot.label.clone(),
                frequency_hz: slot.frequency_hz,
                excluded: slot.channel.is_none(),
                observed_s: 0.0,
                occupied_s: 0.0,
                occupancy: None,
                transmissions: 0,
                seconds_by_mode: BTreeMap::new(),
            },
            busy: Spans::default(),
        });
        Self { counts: Counts::default(), slots: slots.collect(), observed_s: 0.0, gaps_s: 0.0 }
    }

    pub fn observed(&mut self, observed_hz: &RangeInclusive<f64>, seconds: f64) {
        self.observed_s += seconds;
        for slot in self.slots.iter_mut().filter(|slot| covers(observed_hz, slot.occupancy.frequency_hz)) {
            slot.occupancy.observed_s += seconds;
        }
    }

    /// Takes a gap's exact length, since the rounded times of its event would not add up to the run's.
    pub fn missed(&mut self, seconds: f64) {
        self.gaps_s += seconds;
    }

    pub fn count(&mut self, event: &Event, plan: &Plan) {
        match event {
            Event::Transmission(transmission) => {
                self.counts.transmissions += 1;
                *self.counts.modes.entry(transmission.mode).or_default() += 1;
                let findings = |verdict| transmission.findings.iter().filter(|f| f.verdict == verdict).count() as u64;
                self.counts.violations += findings(Verdict::Violation);
                self.counts.suspects += findings(Verdict::Suspect);
                if let Some(index) = plan.slot_at(transmission.frequency_hz) {
                    self.slots[index].add(transmission);
                }
            }
            Event::Artefact(_) => self.counts.artefacts += 1,
            Event::Gap(_) => self.counts.gaps += 1,
            Event::Summary(_) => {}
        }
    }

    pub fn summary(&self, setup: Setup, notes: Vec<String>) -> Summary {
        Summary {
            setup,
            duration_s: rounded(self.observed_s + self.gaps_s, 3),
            observed_s: rounded(self.observed_s, 3),
            counts: self.counts.clone(),
            occupancy: self.slots.iter().map(SlotTally::finished).collect(),
            notes,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::{Judge, RuleArgs};

    #[test]
    fn stations_that_double_occupy_their_slot_once_and_unheard_slots_have_no_occupancy() {
        let judge = Judge::new(&RuleArgs::default()).unwrap();
        let mut tally = Tally::new(judge.plan());
        tally.observed(&(26.9e6..=27.0e6), 10.0);
        for (start_s, end_s) in [(2.0, 3.0), (1.0, 4.0), (6.0, 7.0)] {
            let transmission = Transmission { start_s, end_s, frequency_hz: 26_965e3, ..Default::default() };
            tally.count(&Event::Transmission(Box::new(transmission)), judge.plan());
        }
        assert_eq!(tally.slots[0].finished().occupancy, Some(0.4));
        assert_eq!(tally.slots[1].finished().occupancy, Some(0.0));
        assert_eq!(tally.slots[10].finished().occupancy, None);
    }
}
