//! Where a transmitter is, and the verdict on its power, with the method beside it.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use cbmon_calib::{LeastErp, Location, Position, Reading, least_erp, locate};
use serde::Serialize;

use super::Scope;
use super::readings::{Heard, Readings};
use crate::rules::{Finding, metres};
use crate::station::log::Choice;
use crate::text::quantity::rounded;
use crate::text::units::{three_figures, watts};
use crate::text::words::counted;

/// A receiver that stands still seems to move by less than this.
pub const ELSEWHERE_M: f64 = 50.0;
pub const CONSISTENT: &str = "The overs of a transmitter are consistent with one set, by their key-up and their \
    carrier's offset. That is no proof: two sets of one model may not be told apart.";
const PLACE_METHOD: &str = "Levels are averaged in cells of 40 m, and fitted to a loss with distance under \
    shadowing. The region is meant to hold the transmitter 19 times in 20. It assumes one transmitter that stood \
    still, kept its power and has no beam antenna. It was checked on real drives only at 462 MHz.";

/// Whose overs to locate.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Transmitter(u64),
    /// By its label. The user answers for their being one station's.
    Channel(&'a str),
}

/// A line of `cbmon locate --json`, so a field's name is a promise.
#[derive(Debug, Default, Serialize)]
#[serde(tag = "type", rename = "location")]
pub struct Located {
    pub transmitter_id: Option<u64>,
    pub name: Option<String>,
    /// The log whose numbering that is, or the file of readings.
    pub source: String,
    pub title: String,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub radius_95_m: Option<f64>,
    /// If false, `doubt` says why, and any place that is given is only a hint.
    pub conclusive: bool,
    pub doubt: Option<String>,
    pub overs: Option<u64>,
    pub readings: u64,
    /// From the place to the nearest readings.
    pub nearest_m: Option<f64>,
    pub erp_at_least_w: Option<f64>,
    pub findings: Vec<Finding>,
    /// The place and the power, in a sentence each.
    pub place: String,
    pub power: String,
    pub method: Vec<String>,
    pub notes: Vec<String>,
    #[serde(skip)]
    pub region: Option<Location>,
    #[serde(skip)]
    pub levels: Vec<Reading>,
    #[serde(skip)]
    pub unit: &'static str,
    /// The receivers' ways, each unbroken.
    #[serde(skip)]
    pub routes: Vec<Vec<Position>>,
    /// For a live map.
    #[serde(skip)]
    pub receiver_now: Option<Position>,
}

impl Located {
    /// The place alone.
    pub(super) fn new(title: String, source: String, levels: Vec<Reading>, unit: &'static str) -> Self {
        let found = locate(&levels);
        let doubt = found.as_ref().map_or_else(|doubt| Some(*doubt), |region| region.doubt);
        let region = found.ok();
        let [latitude, longitude] =
            [0, 1].map(|axis| region.as_ref().map(|it| rounded(it.position.degrees()[axis], 6)));
        let circle = region.as_ref().map(|region| {
            let [north, east] = region.position.degrees();
            format!("within {} of {north:.5}, {east:.5}", metres((region.radius_95_m / 10.0).ceil() * 10.0))
        });
        let place = match (doubt, circle) {
            (None, circle) => format!("It is {} (95%).", circle.unwrap_or_default()),
            (Some(doubt), None) => format!("The readings cannot tell where it is: {doubt}."),
            (Some(doubt), Some(circle)) => {
                format!("The readings cannot tell where it is: {doubt}. As a hint only: {circle}.")
            }
        };
        Self {
            title,
            source,
            latitude,
            longitude,
            radius_95_m: region.as_ref().map(|region| region.radius_95_m.ceil()),
            conclusive: doubt.is_none(),
            doubt: doubt.map(|doubt| doubt.to_string()),
            readings: levels.len() as u64,
            nearest_m: region.as_ref().map(|region| region.nearest_m.round()),
            place,
            power:
                "Power was not judged: that needs the log of a station with a level calibration and an antenna factor."
                    .into(),
            method: Vec::from_iter(region.as_ref().map(|_| PLACE_METHOD.into())),
            region,
            levels,
            unit,
            ..Self::default()
        }
    }

    /// `doubt` keeps an excess from being more than suspect.
    fn judge(&mut self, readings: &Readings, doubt: Option<&str>) {
        let least = self.region.as_ref().and_then(|region| least_erp(&readings.fields, region, &readings.calibration));
        let Some(least) = least else {
            if !readings.fields.is_empty() {
                self.power = "Power was not judged: that needs a place, and readings near it with no overload.".into();
            }
            return;
        };
        let bound_w = *self.erp_at_least_w.insert(three_figures(least.watts()));
        let doubt = doubt.or(readings.gain_is_unknown.then_some("the input does not state the receiver's gain"));
        self.findings.extend(readings.limit.as_ref().and_then(|(limit_w, rule)| rule.finding(&least, *limit_w, doubt)));
        self.power = match (self.findings.first(), &readings.limit) {
            (Some(finding), _) => finding.message.clone(),
            (None, Some((limit_w, _))) => format!(
                "It radiates at least {} e.r.p., where {} is allowed. No breach is shown; the true power may be far higher.",
                watts(bound_w),
                watts(*limit_w)
            ),
            (None, None) => format!("It radiates at least {} e.r.p. The plan has no limit for it.", watts(bound_w)),
        };
        self.method.push(format!(
            "The power is the least that any place in the region would need to give the field in the nearest {}, if \
             the path lost no more than free space does and the ground added {} dB. The uncertainty, {}, is then \
             taken off. Real paths over land lose far more, so this is a lower bound and no estimate.",
            counted(least.places as u64, "cell"),
            LeastErp::GROUND_GAIN_DB,
            least.budget,
        ));
    }
}

impl Scope<'_> {
    /// Visits each transmitter once, under the number that the first log to know it has.
    pub fn locate_each(&self, mut visit: impl FnMut(Located) -> Result<()>) -> Result<()> {
        let mut used = BTreeSet::new();
        for (index, log) in self.logs.iter().enumerate() {
            for id in BTreeSet::from_iter(log.transmitter_ids(u32::MAX)?) {
                let overs = self.overs(index, &Choice::Transmitter(id))?;
                if 2 * overs.iter().filter(|over| used.contains(&(index, over.row))).count() < overs.len() {
                    let heard = self.with_other_stations(index, overs)?;
                    used.extend(heard.iter().filter(|heard| heard.0 > index).map(|(log, over)| (*log, over.row)));
                    visit(self.locate_heard(index, Target::Transmitter(id), &heard)?)?;
                }
            }
        }
        Ok(())
    }

    pub fn locate(&self, log: usize, target: Target<'_>) -> Result<Located> {
        let (choice, what) = match target {
            Target::Transmitter(id) => {
                (Choice::Transmitter(self.transmitter(log, id)?.id), format!("of transmitter {id}"))
            }
            Target::Channel(label) => (Choice::Channel(label), format!("on channel {label}")),
        };
        let overs = self.overs(log, &choice)?;
        ensure!(!overs.is_empty(), "the log has no over {what} in that period");
        self.locate_heard(log, target, &self.with_other_stations(log, overs)?)
    }

    fn locate_heard(&self, log: usize, target: Target<'_>, heard: &[Heard]) -> Result<Located> {
        let mut readings = self.readings(heard)?;
        let (source, levels) = (self.logs[log].folder.display().to_string(), std::mem::take(&mut readings.levels));
        let mut located = Located::new(String::new(), source, levels, readings.unit);
        let doubt = match target {
            Target::Transmitter(id) => {
                let dossier = self.dossier(log, id)?;
                located.method.insert(0, CONSISTENT.into());
                (located.title, located.transmitter_id) = (dossier.title(), Some(id));
                (located.name, located.notes) = (dossier.name, dossier.edits);
                (!dossier.distinct).then_some("its key-up is plain, so the overs may be from more than one set")
            }
            Target::Channel(label) => {
                located.title = format!("Whoever was on channel {label}");
                Some("nothing shows that the overs on the channel are from one set")
            }
        };
        let has_speech = heard.iter().any(|(_, over)| over.transmission.speech == Some(true));
        located.judge(
            &readings,
            doubt.or((!has_speech).then_some("nobody was heard to speak, so it may not be a CB station")),
        );
        located.notes.append(&mut readings.notes);
        located.overs = Some(heard.iter().filter(|heard| heard.0 == log).count() as u64);
        for key in heard.iter().map(|(log, over)| (*log, over.run)).collect::<BTreeSet<_>>() {
            let ways = self.legs[&key].route.0.chunk_by(|_, next| next.joined);
            located.routes.extend(ways.map(|way| way.iter().map(|fix| fix.position).collect()));
        }
        Ok(located)
    }
}
