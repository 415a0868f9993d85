//! Band plans: which frequencies may be used, in which modes, within which limits.

mod file;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result};
use cbmon_dsp::Mode;
use serde::{Deserialize, Serialize};

use super::Kind;
use crate::source::Coverage;
use crate::text::decode::read_text;
use crate::usage::BadUsage;

pub const DEFAULT_PLAN: &str = "cept";

/// The name and the TOML of each built-in plan.
pub const BUILT_IN_PLANS: [(&str, &str); 5] = [
    ("cept", include_str!("built_in/cept.toml")),
    ("de", include_str!("built_in/de.toml")),
    ("pl", include_str!("built_in/pl.toml")),
    ("uk", include_str!("built_in/uk.toml")),
    ("us", include_str!("built_in/us.toml")),
];

/// A slot reaches this far on each side of its frequency.
pub(super) const HALF_SLOT_HZ: f64 = 5e3;
const MIDWAY_HZ: f64 = 300.0;
/// Takes in 27.555 MHz, the centre of unlicensed SSB, with its sideband.
const WATCH_MARGIN_HZ: f64 = 155e3;
/// From the CEPT band this reaches over the German and British channels, and stops short of other bands.
const NEIGHBOURHOOD_HZ: f64 = 600e3;

/// A channel, or a place on the raster that is excluded from use.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slot {
    pub frequency_hz: f64,
    /// `None` if excluded.
    pub channel: Option<u32>,
    /// `19`, `3A`.
    pub label: String,
    /// What it is for by rule or custom, such as `emergency`.
    pub purpose: Option<String>,
}

/// Where a plan's power limits apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PowerOf {
    #[default]
    Radiated,
    Transmitter,
}

/// What a plan does not limit is not judged.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlanLimits {
    power_of: Option<PowerOf>,
    pub fm_w: Option<f64>,
    pub am_w: Option<f64>,
    pub ssb_w: Option<f64>,
    pub frequency_error_hz: Option<f64>,
    pub deviation_hz: Option<f64>,
    pub am_depth: Option<f64>,
    pub adjacent_dbc: Option<f64>,
}

impl PlanLimits {
    pub fn power_of(&self) -> PowerOf {
        self.power_of.unwrap_or_default()
    }

    /// A signal that is not speech gets the highest limit of the sets that could have sent it.
    pub fn power_w(&self, mode: Mode) -> Option<f64> {
        let candidates = match mode {
            Mode::Fm => &[self.fm_w][..],
            Mode::Am => &[self.am_w],
            Mode::Usb | Mode::Lsb => &[self.ssb_w],
            Mode::Carrier => &[self.fm_w, self.am_w],
            _ => &[self.fm_w, self.am_w, self.ssb_w],
        };
        candidates.iter().flatten().copied().reduce(f64::max)
    }
}

/// The channels of another country, which lie beside those of the plan's first band.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OtherRaster {
    pub name: String,
    pub offset_hz: f64,
    pub lawful: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub name: String,
    pub title: String,
    pub sources: Vec<String>,
    /// In order of frequency; never empty.
    pub slots: Vec<Slot>,
    /// In the order in which they were written; they do not overlap.
    pub bands_hz: Vec<RangeInclusive<f64>>,
    pub limits: PlanLimits,
    pub other_raster: Option<OtherRaster>,
    /// Where industrial equipment and short-range devices may send too.
    pub shared_hz: Option<RangeInclusive<f64>>,
    /// How far to watch below and above the bands, if not the usual margin.
    margins_hz: Option<[f64; 2]>,
    modes: Vec<Mode>,
    /// For each of `bands_hz`, its modes if they are not the plan's.
    band_modes: Vec<Option<Vec<Mode>>>,
    rules: BTreeMap<Kind, String>,
    advisory: Vec<Kind>,
}

impl Plan {
    /// A built-in plan by its name, or a user's own from its file.
    pub fn load(name_or_file: &str) -> Result<Self> {
        let stem = Path::new(name_or_file).file_stem().unwrap_or_default().to_string_lossy();
        file::parse(&Self::toml(name_or_file)?, &stem)
            .with_context(|| format!("the plan {name_or_file} cannot be used"))
    }

    /// The text from which `load` makes the plan.
    pub fn toml(name_or_file: &str) -> Result<String> {
        if let Some(text) = built_in(name_or_file) {
            return Ok(text.into());
        }
        let path = Path::new(name_or_file);
        if !path.exists() && !name_or_file.contains(['.', '/', '\\']) {
            let names = built_in_names();
            return Err(
                BadUsage(format!("there is no plan '{name_or_file}'; give one of {names}, or a TOML file")).into()
            );
        }
        read_text(path)
    }

    /// One channel and no rules, to measure a signal that lies outside every plan.
    pub fn around(frequency_hz: f64) -> Self {
        Self {
            slots: vec![Slot { frequency_hz, channel: Some(1), label: "1".into(), purpose: None }],
            bands_hz: vec![frequency_hz - HALF_SLOT_HZ..=frequency_hz + HALF_SLOT_HZ],
            band_modes: vec![None],
            ..Self::default()
        }
    }

    /// The plan's bands and a margin on each side.
    pub fn watched_hz(&self) -> RangeInclusive<f64> {
        let [below_hz, above_hz] = self.margins_hz.unwrap_or([WATCH_MARGIN_HZ; 2]);
        let (low_hz, high_hz) = self.edges_hz();
        low_hz - below_hz..=high_hz + above_hz
    }

    pub fn coverage(&self) -> Coverage {
        Coverage { watched_hz: self.watched_hz(), slots_hz: self.slots.iter().map(|slot| slot.frequency_hz).collect() }
    }

    pub(super) fn set_margin(&mut self, margin_hz: f64) {
        self.margins_hz = Some([margin_hz; 2]);
    }

    /// What an input misses of the watched range on one side is watched on the other, at no extra cost.
    pub(super) fn lean_toward(&mut self, input_hz: &RangeInclusive<f64>) {
        let watched_hz = self.watched_hz();
        let margin = |missed_hz: f64| (WATCH_MARGIN_HZ + missed_hz).clamp(WATCH_MARGIN_HZ, NEIGHBOURHOOD_HZ);
        let margins_hz = [margin(watched_hz.end() - input_hz.end()), margin(input_hz.start() - watched_hz.start())];
        self.margins_hz.get_or_insert(margins_hz);
    }

    fn edges_hz(&self) -> (f64, f64) {
        let low_hz = self.bands_hz.iter().map(|band| *band.start()).fold(f64::MAX, f64::min);
        let high_hz = self.bands_hz.iter().map(|band| *band.end()).fold(f64::MIN, f64::max);
        (low_hz, high_hz)
    }

    /// The index of the slot that a frequency belongs to. Midway between two, it is the channel whose number
    /// the other raster gives to that frequency, so that a few hertz do not change a station's channel.
    pub fn slot_at(&self, frequency_hz: f64) -> Option<usize> {
        let renumbered = self.by_other_raster(frequency_hz).filter(|&(_, error_hz)| error_hz < MIDWAY_HZ);
        renumbered.map(|(index, _)| index).or_else(|| self.nearest_slot(frequency_hz))
    }

    /// The index of the channel that a frequency would be on the other raster, and how far off it is there.
    pub(super) fn by_other_raster(&self, frequency_hz: f64) -> Option<(usize, f64)> {
        let moved_hz = frequency_hz - self.other_raster.as_ref()?.offset_hz;
        let index = self.nearest_slot(moved_hz)?;
        let slot = &self.slots[index];
        (slot.channel.is_some() && self.bands_hz[0].contains(&slot.frequency_hz))
            .then_some((index, (moved_hz - slot.frequency_hz).abs()))
    }

    fn nearest_slot(&self, frequency_hz: f64) -> Option<usize> {
        let above = self.slots.partition_point(|slot| slot.frequency_hz < frequency_hz);
        let distance_hz = |index: &usize| (self.slots[*index].frequency_hz - frequency_hz).abs();
        let neighbours = above.saturating_sub(1)..self.slots.len().min(above + 1);
        neighbours
            .filter(|index| distance_hz(index) <= HALF_SLOT_HZ)
            .min_by(|a, b| distance_hz(a).total_cmp(&distance_hz(b)))
    }

    pub fn slot(&self, frequency_hz: f64) -> Option<&Slot> {
        self.slot_at(frequency_hz).map(|index| &self.slots[index])
    }

    /// The slot at a frequency, unless it is excluded.
    pub(super) fn channel(&self, frequency_hz: f64) -> Option<&Slot> {
        self.slot(frequency_hz).filter(|slot| slot.channel.is_some())
    }

    /// The slots that are not excluded; there is at least one.
    pub fn channels(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.channel.is_some())
    }

    /// The modes that may be used at a frequency.
    pub fn modes_at(&self, frequency_hz: f64) -> &[Mode] {
        let band = self.bands_hz.iter().position(|band| band.contains(&frequency_hz));
        band.and_then(|band| self.band_modes[band].as_deref()).unwrap_or(&self.modes)
    }

    /// The text of law that a kind of finding rests on.
    pub fn rule(&self, kind: Kind) -> &str {
        self.rules.get(&kind).unwrap_or(&self.title)
    }

    /// Whether the limit behind a kind of finding is too weakly founded for a violation.
    pub fn is_advisory(&self, kind: Kind) -> bool {
        self.advisory.contains(&kind)
    }
}

fn built_in(name: &str) -> Option<&'static str> {
    BUILT_IN_PLANS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| *text)
}

fn built_in_names() -> String {
    BUILT_IN_PLANS.map(|(name, _)| name).join(", ")
}
