//! A plan as it is written in TOML.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use cbmon_dsp::Mode;
use serde::Deserialize;

use super::{OtherRaster, Plan, PlanLimits, Slot, built_in, built_in_names};
use crate::rules::Kind;
use crate::rules::toml_file::{self, check_range};

const SPACING_HZ: f64 = 10e3;
/// Wide enough for any band, and narrow enough to catch hertz or kilohertz written as megahertz.
const FREQUENCIES_MHZ: RangeInclusive<f64> = 0.2..=2000.0;
/// With its margins this is what the signal path can watch.
const WIDEST_PLAN_HZ: f64 = 4.6e6;
const MOST_IN_A_RUN: u32 = 460;
const LONGEST_LABEL: usize = 6;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlanFile {
    #[serde(rename = "version")]
    _version: Option<u32>,
    extends: Option<String>,
    name: Option<String>,
    title: Option<String>,
    #[serde(default)]
    sources: Vec<String>,
    shift_hz: Option<f64>,
    modes: Option<Vec<Mode>>,
    shared_with_ism: Option<Span>,
    other_raster: Option<OtherRaster>,
    advisory: Option<Vec<Kind>>,
    #[serde(default)]
    limits: PlanLimits,
    #[serde(default)]
    rules: BTreeMap<Kind, String>,
    purposes: Option<BTreeMap<String, String>>,
    #[serde(default)]
    band: Vec<Band>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Span {
    from_mhz: f64,
    to_mhz: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Band {
    from_mhz: f64,
    to_mhz: f64,
    modes: Option<Vec<Mode>>,
    #[serde(default)]
    label_prefix: String,
    channels: Vec<Run>,
}

/// Channels with rising numbers at 10 kHz spacing, or one excluded slot.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Run {
    number: Option<u16>,
    excluded: Option<String>,
    mhz: f64,
    count: Option<u32>,
}

pub fn parse(text: &str, default_name: &str) -> Result<Plan> {
    let file: PlanFile = toml_file::parse(text)?;
    let mut plan = match &file.extends {
        Some(name) => {
            let text =
                built_in(name).with_context(|| format!("extends is '{name}', not one of {}", built_in_names()))?;
            parse(text, name)?
        }
        None => Plan { modes: vec![Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb, Mode::Data], ..Plan::default() },
    };
    check_range("shift_hz", file.shift_hz, -2e6..=2e6)?;
    shift(&mut plan, file.shift_hz.unwrap_or(0.0));
    plan.name = file.name.unwrap_or_else(|| default_name.into());
    plan.title = file.title.unwrap_or_else(|| format!("the plan {}", plan.name));
    plan.sources.splice(0..0, file.sources);
    plan.modes = file.modes.unwrap_or(plan.modes);
    plan.advisory = file.advisory.unwrap_or(plan.advisory);
    plan.other_raster = file.other_raster.or(plan.other_raster);
    plan.shared_hz = file.shared_with_ism.map(|span| span.hz()).transpose()?.or(plan.shared_hz);
    plan.limits = merged_limits(&file.limits, &plan.limits)?;
    plan.rules.extend(file.rules);
    file.band.into_iter().try_for_each(|band| add_band(&mut plan, band))?;
    plan.slots.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    if let Some(mut purposes) = file.purposes {
        plan.slots.iter_mut().for_each(|slot| slot.purpose = purposes.remove(&slot.label));
        if let Some(label) = purposes.keys().next() {
            bail!("[purposes] names '{label}', which is not the label of a channel");
        }
    }
    check(&plan)?;
    Ok(plan)
}

fn hz(key: &str, mhz: f64) -> Result<f64> {
    check_range(key, Some(mhz), FREQUENCIES_MHZ)?;
    Ok((mhz * 1e6).round())
}

impl Span {
    fn hz(&self) -> Result<RangeInclusive<f64>> {
        let span = hz("from_mhz", self.from_mhz)?..=hz("to_mhz", self.to_mhz)?;
        ensure!(!span.is_empty(), "from_mhz = {} lies above to_mhz = {}", self.from_mhz, self.to_mhz);
        Ok(span)
    }
}

fn shift(plan: &mut Plan, shift_hz: f64) {
    plan.slots.iter_mut().for_each(|slot| slot.frequency_hz += shift_hz);
    plan.bands_hz.iter_mut().for_each(|band| *band = band.start() + shift_hz..=band.end() + shift_hz);
}

fn merged_limits(own: &PlanLimits, inherited: &PlanLimits) -> Result<PlanLimits> {
    let pick = |key, limit: fn(&PlanLimits) -> Option<f64>, range| {
        check_range(key, limit(own), range).map(|()| limit(own).or(limit(inherited)))
    };
    Ok(PlanLimits {
        power_of: own.power_of.or(inherited.power_of),
        fm_w: pick("fm_w", |limits| limits.fm_w, 1e-6..=1e4)?,
        am_w: pick("am_w", |limits| limits.am_w, 1e-6..=1e4)?,
        ssb_w: pick("ssb_w", |limits| limits.ssb_w, 1e-6..=1e4)?,
        frequency_error_hz: pick("frequency_error_hz", |limits| limits.frequency_error_hz, 10.0..=5e3)?,
        deviation_hz: pick("deviation_hz", |limits| limits.deviation_hz, 100.0..=10e3)?,
        am_depth: pick("am_depth", |limits| limits.am_depth, 0.1..=2.0)?,
        adjacent_dbc: pick("adjacent_dbc", |limits| limits.adjacent_dbc, -120.0..=-20.0)?,
    })
}

fn add_band(plan: &mut Plan, band: Band) -> Result<()> {
    let band_hz = Span { from_mhz: band.from_mhz, to_mhz: band.to_mhz }.hz()?;
    let name = format!("the band from {} to {} MHz", band.from_mhz, band.to_mhz);
    let overlaps = |other: &RangeInclusive<f64>| other.start() < band_hz.end() && band_hz.start() < other.end();
    ensure!(
        !plan.bands_hz.iter().any(overlaps),
        "{name} overlaps another; a plan keeps the bands of one that it extends"
    );
    for run in band.channels {
        check_range("count", run.count, 1..=MOST_IN_A_RUN)?;
        for step in 0..run.count.unwrap_or(1) {
            let frequency_hz = hz("mhz", run.mhz)? + f64::from(step) * SPACING_HZ;
            let channel = run.number.map(|first| u32::from(first) + step);
            let label = match (channel, &run.excluded) {
                (Some(number), None) => format!("{}{number}", band.label_prefix),
                (None, Some(label)) => label.clone(),
                _ => bail!("the channel at {} MHz needs either number = N or excluded = \"LABEL\"", run.mhz),
            };
            ensure!(
                band_hz.contains(&frequency_hz),
                "channel {label} ({} MHz) lies outside {name}",
                frequency_hz / 1e6
            );
            plan.slots.push(Slot { frequency_hz, channel, label, purpose: None });
        }
    }
    plan.bands_hz.push(band_hz);
    plan.band_modes.push(band.modes);
    Ok(())
}

fn check(plan: &Plan) -> Result<()> {
    ensure!(plan.channels().next().is_some(), "it has no channels; give a [[band]], or extends = \"cept\"");
    let (low_hz, high_hz) = plan.edges_hz();
    let width_hz = high_hz - low_hz;
    ensure!(
        width_hz <= WIDEST_PLAN_HZ,
        "its bands span {} MHz, and the limit is {}",
        width_hz / 1e6,
        WIDEST_PLAN_HZ / 1e6
    );
    check_range("offset_hz", plan.other_raster.as_ref().map(|raster| raster.offset_hz.abs()), 2.5e3..=7.5e3)?;
    let mut labels = BTreeSet::new();
    for Slot { label, .. } in &plan.slots {
        let plain = (1..=LONGEST_LABEL).contains(&label.len()) && label.chars().all(|c| c.is_ascii_alphanumeric());
        ensure!(plain, "the label '{label}' must be 1 to {LONGEST_LABEL} letters and digits");
        ensure!(
            labels.insert(label.to_ascii_uppercase()),
            "two channels are labelled {label}; give one band a label_prefix"
        );
    }
    for pair in plan.slots.windows(2) {
        let (low, high) = (&pair[0], &pair[1]);
        let apart = high.frequency_hz - low.frequency_hz >= SPACING_HZ / 2.0;
        ensure!(apart, "channels {} and {} are less than 5 kHz apart", low.label, high.label);
    }
    Ok(())
}
