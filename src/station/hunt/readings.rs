//! Turns logged overs into levels at places, on one scale.

use std::collections::BTreeSet;

use anyhow::Result;
use cbmon_calib::{Budget, Reading};

use super::Scope;
use crate::rules::{PowerRule, field_uncertainty};
use crate::station::log::{Choice, LoggedOver};
use crate::text::words::counted;

/// An over whose levels were not logged gives its mean only if the receiver moved less than this meanwhile.
const SHORT_WAY_M: f64 = 200.0;

/// An over, and the index of its log.
pub type Heard = (usize, LoggedOver);

#[derive(Default)]
pub struct Readings {
    pub levels: Vec<Reading>,
    pub unit: &'static str,
    /// In dBµV/m: those from a calibrated receiver that was not overloaded.
    pub fields: Vec<Reading>,
    /// The worst among the fields.
    pub calibration: Budget,
    pub gain_is_unknown: bool,
    /// The most lenient among the overs.
    pub limit: Option<(f64, PowerRule)>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Field,
    /// Less the gain.
    Converter,
    /// Receivers that are not calibrated share only the band's noise.
    OverNoise,
}

impl Scope<'_> {
    /// Adds the same overs as other stations heard them, where the log has exactly one to match.
    pub(super) fn with_other_stations(&self, log: usize, overs: Vec<LoggedOver>) -> Result<Vec<Heard>> {
        let mut heard = Vec::new();
        for over in overs {
            let own_origin_s = self.legs[&(log, over.run)].run.origin_s;
            for (&(other, run), leg) in self.legs.iter().filter(|((other, _), _)| *other != log) {
                let Some(shift_s) = own_origin_s.zip(leg.run.origin_s).map(|(own_s, other_s)| own_s - other_s) else {
                    continue;
                };
                let time_s = over.transmission.start_s + shift_s..over.transmission.end_s + shift_s;
                if time_s.start < leg.observed_s.end && leg.observed_s.start < time_s.end {
                    let found = self.overs(
                        other,
                        &Choice::Alongside { run, time_s, frequency_hz: over.transmission.frequency_hz },
                    )?;
                    heard.extend(<[_; 1]>::try_from(found).map(|[over]| (other, over)));
                }
            }
            heard.push((log, over));
        }
        heard.retain(|(_, over)| over.transmission.co_channel != Some(true));
        Ok(heard)
    }

    pub(super) fn readings(&self, heard: &[Heard]) -> Result<Readings> {
        let device = |(log, over): &Heard| (*log, self.legs[&(*log, over.run)].run.setup["input"]["device"].as_str());
        let (scale, unit) = if heard.iter().all(|(_, over)| over.transmission.field_dbuv_m.is_some()) {
            (Scale::Field, "dBµV/m")
        } else if heard.iter().map(device).collect::<BTreeSet<_>>().len() == 1 {
            (Scale::Converter, "dBFS less the gain")
        } else {
            (Scale::OverNoise, "dB over the noise")
        };
        let mut readings = Readings { unit, ..Readings::default() };
        let (mut seen, mut unplaced, mut automatic, mut overloaded) = (BTreeSet::new(), 0, 0, 0);
        for (log, over) in heard {
            let (run, it) = (&self.legs[&(*log, over.run)].run, &over.transmission);
            let (tuning, placed) = (run.tuning(over.stretch)?, self.placed_levels(*log, over)?);
            if tuning.agc || placed.is_empty() {
                *if tuning.agc { &mut automatic } else { &mut unplaced } += 1;
                continue;
            }
            let to_field_db = it.field_dbuv_m.map(|field| field - it.power_dbfs);
            let shift_db = match scale {
                Scale::Field => to_field_db.unwrap_or_default(),
                Scale::Converter => -tuning.gain_db.unwrap_or(0.0),
                Scale::OverNoise => it.snr_db - it.power_dbfs,
            };
            let shifted =
                |db: f64| placed.iter().map(move |reading| Reading::new(reading.position, reading.level_db + db));
            readings.levels.extend(shifted(shift_db));
            overloaded += u64::from(it.overload);
            let Some(to_field_db) = to_field_db.filter(|_| !it.overload) else { continue };
            readings.fields.extend(shifted(to_field_db));
            if seen.insert((log, over.run, over.stretch, it.mode, it.label.as_deref())) {
                let station = serde_json::from_value(run.setup["settings"]["calibration"].clone()).ok();
                let uncertainty = station.and_then(|station| field_uncertainty(station, tuning, it.frequency_hz));
                let limit = run.power_rule()?.and_then(|rule| Some((rule.limit_w(it.mode)?, rule)));
                readings.allow_for(uncertainty, limit);
            }
        }
        let lacks = [
            (unplaced, "Left out for want of a position"),
            (automatic, "Left out since automatic gain control hides the level"),
            (overloaded, "Heard with the receiver overloaded, which blunts the peak (lower the gain)"),
        ];
        let lacks = lacks.into_iter().filter(|lack| lack.0 > 0);
        readings.notes.extend(lacks.map(|(count, what)| format!("{what}: {}.", counted(count, "over"))));
        readings.notes.extend((scale == Scale::OverNoise).then(|| {
            "The receivers are not all calibrated, so levels are counted from each one's noise. A noisy site seems further away.".into()
        }));
        Ok(readings)
    }

    /// In dBFS.
    fn placed_levels(&self, log: usize, over: &LoggedOver) -> Result<Vec<Reading>> {
        let (route, it) = (&self.legs[&(log, over.run)].route, &over.transmission);
        let ends = route.at(it.start_s).zip(route.at(it.end_s));
        let mut levels = if route.0.is_empty() { Vec::new() } else { self.logs[log].levels(over)? };
        if levels.is_empty() && ends.is_some_and(|(from, to)| from.distance_m(to) < SHORT_WAY_M) {
            levels.push((it.start_s.midpoint(it.end_s), it.power_dbfs));
        }
        Ok(levels.into_iter().filter_map(|(at_s, dbfs)| Some(Reading::new(route.at(at_s)?, dbfs))).collect())
    }
}

impl Readings {
    fn allow_for(&mut self, uncertainty: Option<(Budget, bool)>, limit: Option<(f64, PowerRule)>) {
        let (budget, gain_is_unknown) = uncertainty.unwrap_or((Budget::default(), true));
        self.gain_is_unknown |= gain_is_unknown;
        if budget.total_db() > self.calibration.total_db() {
            self.calibration = budget;
        }
        if limit.as_ref().map(|limit| limit.0) > self.limit.as_ref().map(|limit| limit.0) {
            self.limit = limit;
        }
    }
}
