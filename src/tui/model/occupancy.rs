//! How busy each spot was, and when.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::spans::Spans;
use crate::dial::Dial;
use crate::rules::{Transmission, Verdict};
use crate::source::covers;

/// Seconds to a bin, and how many bins are kept: 10 minutes, 10 hours and 25 days.
const TIERS: [(u32, usize); 3] = [(1, 600), (60, 600), (3600, 600)];

#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    pub observed_s: f64,
    pub busy_s: f64,
    pub gravest: Option<Verdict>,
}

impl Load {
    /// From 0 to 1; `None` if the spot was not observed.
    pub fn share(&self) -> Option<f64> {
        (self.observed_s > 0.0).then(|| (self.busy_s / self.observed_s).min(1.0))
    }
}

struct Tier {
    bin_s: u32,
    most_bins: usize,
    bins: BTreeMap<i64, Vec<Load>>,
}

pub struct Occupancy {
    tiers: Vec<Tier>,
    /// For each spot, over the whole run.
    pub totals: Vec<Load>,
    pub observed_s: f64,
    observed: Spans,
    busy: Vec<Spans>,
}

impl Occupancy {
    pub fn new(spots: usize) -> Self {
        Self {
            tiers: TIERS.map(|(bin_s, most_bins)| Tier { bin_s, most_bins, bins: BTreeMap::new() }).into(),
            totals: vec![Load::default(); spots],
            observed_s: 0.0,
            observed: Spans::default(),
            busy: vec![Spans::default(); spots],
        }
    }

    pub fn observe(&mut self, span_s: Range<f64>, observed_hz: &RangeInclusive<f64>, dial: &Dial) {
        for piece in self.observed.add(span_s) {
            self.observed_s += piece.end - piece.start;
            self.spread(&piece, |loads, seconds| {
                let heard =
                    loads.iter_mut().zip(&dial.spots).filter(|(_, spot)| covers(observed_hz, spot.frequency_hz));
                heard.for_each(|(load, _)| load.observed_s += seconds);
            });
        }
    }

    /// May be called again as a transmission grows.
    pub fn occupy(&mut self, spot: usize, transmission: &Transmission) {
        for piece in self.busy[spot].add(transmission.start_s..transmission.end_s) {
            self.spread(&piece, |loads, seconds| loads[spot].busy_s += seconds);
        }
    }

    /// Called once the verdict is final.
    pub fn flag(&mut self, spot: usize, transmission: &Transmission) {
        self.spread(&(transmission.start_s..transmission.end_s), |loads, _| {
            loads[spot].gravest = loads[spot].gravest.max(transmission.verdict());
        });
    }

    /// Calls `add` for the totals and for each bin that `span_s` touches, with the seconds that fall in it.
    fn spread(&mut self, span_s: &Range<f64>, mut add: impl FnMut(&mut [Load], f64)) {
        add(&mut self.totals, span_s.end - span_s.start);
        for tier in &mut self.tiers {
            let bin_s = f64::from(tier.bin_s);
            let end = (span_s.end / bin_s).ceil() as i64;
            for index in ((span_s.start / bin_s).floor() as i64).max(end - tier.most_bins as i64)..end {
                let seconds = span_s.end.min((index + 1) as f64 * bin_s) - span_s.start.max(index as f64 * bin_s);
                add(tier.bins.entry(index).or_insert_with(|| vec![Load::default(); self.totals.len()]), seconds);
            }
            while tier.bins.len() > tier.most_bins {
                // After a seek the bins that are farthest away may be the latest.
                let distance = |bin: Option<(&i64, _)>| bin.map(|(index, _)| index.abs_diff(end));
                if distance(tier.bins.first_key_value()) >= distance(tier.bins.last_key_value()) {
                    tier.bins.pop_first();
                } else {
                    tier.bins.pop_last();
                }
            }
        }
    }

    /// Each spot's load in the `index`th period of `period_s` seconds.
    pub fn during(&self, index: i64, period_s: u32) -> Vec<Load> {
        let tier = self.tiers.iter().rfind(|tier| period_s.is_multiple_of(tier.bin_s)).unwrap_or(&self.tiers[0]);
        let bins = i64::from(period_s / tier.bin_s);
        let mut sums = vec![Load::default(); self.totals.len()];
        for (_, loads) in tier.bins.range(index * bins..(index + 1) * bins) {
            for (sum, load) in sums.iter_mut().zip(loads) {
                sum.observed_s += load.observed_s;
                sum.busy_s += load.busy_s;
                sum.gravest = sum.gravest.max(load.gravest);
            }
        }
        sums
    }
}
