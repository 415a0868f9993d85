//! From a level to e.r.p.: the path, the distances and the uncertainty budget.

use std::collections::BTreeMap;

use anyhow::Result;
use cbmon_calib::{Budget, Path};
use cbmon_dsp::Emission;

use super::args::{GroundKind, PathModel, RuleArgs, name_of};
use super::meter::{Meter, Scale};
use super::station_file::StationFile;
use super::{Plan, words};
use crate::usage::BadUsage;

/// Buildings, trees and slopes, which a smooth earth lacks. An estimate, not a measured figure.
const TERRAIN_DB: f64 = 6.0;
/// A raised dipole and its image give up to twice the field of the dipole alone.
const GROUND_IMAGE_DB: f64 = 6.0;
/// Wet ground carries 5.7 dB better than average ground at 1 km.
const UNKNOWN_GROUND_DB: f64 = 6.0;
/// An antenna on a 10 m mast gains 4.4 dB over average ground.
const UNKNOWN_HEIGHT_DB: f64 = 4.5;
/// Two positions from a map or a satellite receiver.
const POSITIONS_M: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Distance {
    Given(f64),
    FromPositions(f64),
    AtLeast(f64),
}

impl Distance {
    fn metres(self) -> f64 {
        let (Self::Given(metres) | Self::FromPositions(metres) | Self::AtLeast(metres)) = self;
        metres
    }

    fn in_words(self) -> String {
        let metres = words::metres(self.metres());
        match self {
            Self::Given(_) => metres,
            Self::FromPositions(_) => format!("{metres} by its coordinates"),
            Self::AtLeast(_) => format!("{metres} or more"),
        }
    }
}

/// A transmitter's e.r.p. as the limits speak of it: peak envelope for SSB, otherwise the mean.
pub struct Erp {
    pub watts: f64,
    /// The true power may be any amount higher.
    pub lower_bound: bool,
    pub budget: Budget,
    pub distance_in_words: String,
    pub gain_is_unknown: bool,
}

/// Where the transmitters are, and how their signals travel.
#[derive(Clone)]
pub struct Site {
    path: Path,
    ground: Option<GroundKind>,
    heights_unknown: u8,
    everywhere: Option<Distance>,
    by_label: BTreeMap<String, Distance>,
}

/// The level that the power limits speak of.
pub fn judged_dbfs(emission: &Emission) -> f64 {
    emission.pep_dbfs.filter(|_| emission.mode.is_ssb()).unwrap_or(emission.power_dbfs)
}

impl Site {
    pub fn new(args: &RuleArgs, plan: &Plan, station: Option<&StationFile>) -> Result<Self, BadUsage> {
        let receiver_height_m = args.receiver_height.or(station.and_then(|station| station.antenna_height_m));
        let path = if args.path_model == Some(PathModel::GroundWave) {
            Path::GroundWave {
                ground: args.ground.unwrap_or(GroundKind::Average).constants(),
                transmitter_height_m: args.transmitter_height.unwrap_or(0.0),
                receiver_height_m: receiver_height_m.unwrap_or(0.0),
            }
        } else if args.ground.is_some() || args.transmitter_height.or(args.receiver_height).is_some() {
            return Err(BadUsage("--ground and the antenna heights need --path ground-wave".into()));
        } else {
            Path::FreeSpace
        };
        let heights_unknown = u8::from(args.transmitter_height.is_none()) + u8::from(receiver_height_m.is_none());
        let mut site = Self { path, ground: args.ground, heights_unknown, everywhere: None, by_label: BTreeMap::new() };

        if let Some(metres) = args.min_distance {
            site.place("--min-distance", None, Distance::AtLeast(metres), plan)?;
        }
        for given in &args.distance {
            site.place("--distance", given.label.as_deref(), Distance::Given(given.value), plan)?;
        }
        for given in &args.transmitter {
            let here = station.and_then(StationFile::position).ok_or_else(|| {
                BadUsage("--transmitter needs a station file (--calibration) with your latitude and longitude".into())
            })?;
            let distance = Distance::FromPositions(here.distance_m(given.value));
            site.place("--transmitter", given.label.as_deref(), distance, plan)?;
        }
        if let Some(reference) = station.and_then(|station| station.reference.as_ref()) {
            site.check("the station file's [reference]", reference.distance_m, plan)?;
        }
        Ok(site)
    }

    fn check(&self, source: &str, metres: f64, plan: &Plan) -> Result<(), BadUsage> {
        self.path.check(plan.slots[0].frequency_hz, metres).map_err(|error| BadUsage(format!("{source}: {error}")))
    }

    fn place(&mut self, flag: &str, label: Option<&str>, distance: Distance, plan: &Plan) -> Result<(), BadUsage> {
        self.check(flag, distance.metres(), plan)?;
        let twice = |whom: &str| Err(BadUsage(format!("{flag}: {whom} has a distance already; give only one")));
        let Some(label) = label else {
            return match self.everywhere.replace(distance) {
                None | Some(Distance::AtLeast(_)) => Ok(()),
                Some(_) => twice("the whole band"),
            };
        };
        let slot = plan.slots.iter().find(|slot| slot.label.eq_ignore_ascii_case(label)).ok_or_else(|| {
            BadUsage(format!(
                "{flag}: the plan {} has no channel '{label}'; `cbmon plans` lists the channels",
                plan.name
            ))
        })?;
        self.by_label.insert(slot.label.clone(), distance).map_or(Ok(()), |_| twice(&format!("channel {}", slot.label)))
    }

    pub fn has_distance(&self) -> bool {
        self.everywhere.is_some() || !self.by_label.is_empty()
    }

    pub fn covers_every_channel(&self) -> bool {
        self.everywhere.is_some()
    }

    pub fn is_free_space(&self) -> bool {
        self.path == Path::FreeSpace
    }

    pub fn erp(&self, emission: &Emission, label: Option<&str>, meter: &Meter) -> Option<Erp> {
        let distance = label.and_then(|label| self.by_label.get(label).copied()).or(self.everywhere)?;
        let (scale, budget) = meter.scale(emission.frequency_hz)?;
        let full_scale_dbuv_m = match scale {
            Scale::Absolute { full_scale_dbuv_m } => full_scale_dbuv_m,
            Scale::Relative { reference, level_dbfs } => {
                self.path.field_dbuv_m(reference.erp_w, emission.frequency_hz, reference.distance_m) - level_dbfs
            }
        };
        let peak_unknown = emission.mode.is_ssb() && emission.pep_dbfs.is_none();
        Some(Erp {
            watts: self.path.erp_w(full_scale_dbuv_m + judged_dbfs(emission), emission.frequency_hz, distance.metres()),
            lower_bound: matches!(distance, Distance::AtLeast(_)) || emission.overload || peak_unknown,
            budget: self.with_path(budget, &scale, distance).with("noise", emission.power_uncertainty_db),
            distance_in_words: distance.in_words(),
            gain_is_unknown: meter.gain_is_unknown(),
        })
    }

    fn with_path(&self, budget: Budget, scale: &Scale<'_>, distance: Distance) -> Budget {
        let metres = distance.metres();
        let slope_db = if self.is_free_space() { 20.0 } else { 40.0 };
        let slack_m = if matches!(distance, Distance::FromPositions(_)) { POSITIONS_M } else { 0.0 };
        let budget = budget.with("positions", -slope_db * (1.0 - slack_m / metres).max(0.1).log10());
        match (self.is_free_space(), scale) {
            (true, Scale::Absolute { .. }) => budget,
            // Over land the field falls twice as fast as in free space, which would make a nearer station seem strong.
            (true, Scale::Relative { reference, .. }) => {
                budget.with("nearer than the reference", 20.0 * (reference.distance_m / metres).log10())
            }
            // The ground and the receiving antenna were the same for the reference, and cancel.
            (false, Scale::Relative { .. }) => {
                budget.with("terrain", TERRAIN_DB).with("antenna height", UNKNOWN_HEIGHT_DB)
            }
            (false, Scale::Absolute { .. }) => budget
                .with("terrain", TERRAIN_DB)
                .with("ground image", GROUND_IMAGE_DB)
                .with("unknown ground", if self.ground.is_none() { UNKNOWN_GROUND_DB } else { 0.0 })
                .with("unknown heights", UNKNOWN_HEIGHT_DB * f64::from(self.heights_unknown).sqrt()),
        }
    }

    /// The path, the distances and their budgets, a heading and a text each.
    pub fn description(&self, meter: &Meter, frequency_hz: f64) -> Vec<(String, String)> {
        let path = match self.path {
            Path::GroundWave { transmitter_height_m, receiver_height_m, .. } => format!(
                "Ground wave over {} ground, from an antenna at {transmitter_height_m} m to one at {receiver_height_m} m.",
                name_of(self.ground.unwrap_or(GroundKind::Average))
            ),
            _ => "Free space.".into(),
        };
        let named = self.by_label.iter().map(|(label, distance)| (format!("Distance on channel {label}"), distance));
        let distances = self.everywhere.iter().map(|distance| ("Distance".into(), distance)).chain(named);
        let lines = distances.map(|(heading, &distance)| {
            let budget = meter.scale(frequency_hz).map(|(scale, budget)| self.with_path(budget, &scale, distance));
            let budget =
                budget.map(|budget| format!("; the 95% uncertainty of e.r.p. is {budget}")).unwrap_or_default();
            (heading, format!("{}{budget}.", distance.in_words()))
        });
        let convention = "E.r.p. is relative to a half-wave dipole in free space.";
        self.has_distance().then(|| ("Path".into(), format!("{path} {convention}"))).into_iter().chain(lines).collect()
    }
}
