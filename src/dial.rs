//! Every place that can be selected: the plan's slots, and 10 kHz steps outside its bands.

use std::ops::RangeInclusive;

use crate::rules::{Plan, Transmission};
use crate::text::one_line;
use crate::text::units::Megahertz;

pub const SPACING_HZ: f64 = 10e3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Channel,
    Excluded,
    Outside,
}

#[derive(Clone, Debug)]
pub struct Spot {
    pub frequency_hz: f64,
    pub usage: Use,
    /// Empty outside the plan.
    pub label: String,
    pub purpose: Option<String>,
}

impl Spot {
    /// `19`, or the frequency where there is no channel.
    pub fn short_name(&self) -> String {
        if self.usage == Use::Outside { format!("{:.3}", Megahertz(self.frequency_hz)) } else { self.label.clone() }
    }

    pub fn name(&self) -> String {
        match self.usage {
            Use::Channel => format!("channel {}", self.label),
            Use::Excluded => format!("{} (excluded)", self.label),
            Use::Outside => format!("{} MHz", self.short_name()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Dial {
    /// In order of frequency; never empty.
    pub spots: Vec<Spot>,
    /// The indices of the spots that are slots of the plan; never empty.
    pub slots: Vec<usize>,
    pub bands_hz: Vec<RangeInclusive<f64>>,
    pub watched_hz: RangeInclusive<f64>,
}

impl Dial {
    pub fn new(plan: &Plan) -> Self {
        let watched_hz = plan.watched_hz();
        let outside = |frequency_hz| Spot { frequency_hz, usage: Use::Outside, label: String::new(), purpose: None };
        let steps = |from_hz: f64, to_hz: f64| {
            let count = ((to_hz - from_hz).abs() / SPACING_HZ - 0.75) as u32;
            (1..=count).map(move |step| outside(from_hz + f64::from(step) * SPACING_HZ.copysign(to_hz - from_hz)))
        };
        let mut spots: Vec<_> = steps(plan.slots[0].frequency_hz, *watched_hz.start()).rev().collect();
        let mut slots = Vec::new();
        for (index, slot) in plan.slots.iter().enumerate() {
            slots.push(spots.len());
            spots.push(Spot {
                frequency_hz: slot.frequency_hz,
                usage: if slot.channel.is_some() { Use::Channel } else { Use::Excluded },
                label: one_line(&slot.label),
                purpose: slot.purpose.as_deref().map(one_line),
            });
            let next_hz = plan.slots.get(index + 1).map_or(*watched_hz.end(), |next| next.frequency_hz);
            spots.extend(steps(slot.frequency_hz, next_hz));
        }
        Self { spots, slots, bands_hz: plan.bands_hz.clone(), watched_hz }
    }

    pub fn nearest(&self, frequency_hz: f64) -> usize {
        let above = self.spots.partition_point(|spot| spot.frequency_hz < frequency_hz).min(self.spots.len() - 1);
        let below = above.saturating_sub(1);
        let distance_hz = |index: usize| (self.spots[index].frequency_hz - frequency_hz).abs();
        if distance_hz(below) < distance_hz(above) { below } else { above }
    }

    /// The spot of the slot that the judge named, else the nearest.
    pub fn spot_of(&self, transmission: &Transmission) -> usize {
        let nearest = self.nearest(transmission.frequency_hz);
        let mut around = nearest.saturating_sub(1)..(nearest + 2).min(self.spots.len());
        around.find(|&index| transmission.label.as_ref() == Some(&self.spots[index].label)).unwrap_or(nearest)
    }

    /// From the lowest slot to the highest.
    pub fn plan_hz(&self) -> RangeInclusive<f64> {
        self.spots[self.slots[0]].frequency_hz..=self.spots[self.slots[self.slots.len() - 1]].frequency_hz
    }

    pub fn in_band(&self, frequency_hz: f64) -> bool {
        self.bands_hz.iter().any(|band| band.contains(&frequency_hz))
    }
}
