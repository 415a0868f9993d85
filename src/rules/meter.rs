//! What a station file is worth for the receiver as it is now set, and the units that it earns.

use cbmon_calib::{AntennaFactor, Budget, s_units};

use super::station_file::{Reference, StationFile};
use crate::source::Tuning;
use crate::text::quantity::rounded;

/// For a file that states none: a modest generator and an antenna factor from a data sheet.
const ASSUMED_UNCERTAINTY_DB: f64 = 3.0;
/// Drivers report gain in tenths of a decibel.
const SAME_GAIN_DB: f64 = 0.15;
/// A tuner's gain steps are nominal, so a correction for another gain is only this good.
const GAIN_STEP_DB: f64 = 1.5;
const GAIN_STEP_SHARE: f64 = 0.3;
/// A resonant CB antenna changes by about this much within half a megahertz.
const BEYOND_TABLE_DB: f64 = 3.0;

/// A level in the units that calibration has earned.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level {
    pub dbm: Option<f64>,
    /// `S7`, `S9+20`.
    pub s_units: Option<String>,
    pub field_dbuv_m: Option<f64>,
}

/// How the gain in use stands to that of a calibration.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Gain {
    Same,
    HigherBy(f64),
    /// The calibration names a gain and the input does not.
    Unknown,
}

impl Gain {
    fn excess_db(self) -> f64 {
        if let Self::HigherBy(db) = self { db } else { 0.0 }
    }

    fn uncertainty_db(self) -> f64 {
        if let Self::HigherBy(db) = self { GAIN_STEP_DB + GAIN_STEP_SHARE * db.abs() } else { 0.0 }
    }
}

/// What ties dBFS to the field at the antenna.
pub enum Scale<'a> {
    /// 0 dBFS is this field.
    Absolute { full_scale_dbuv_m: f64 },
    /// The reference transmitter would now read this level.
    Relative { reference: &'a Reference, level_dbfs: f64 },
}

#[derive(Clone, Default)]
pub struct Meter {
    pub station: Option<StationFile>,
    antenna: Option<AntennaFactor>,
    pub tuning: Tuning,
}

impl Meter {
    pub fn new(station: Option<StationFile>) -> Self {
        Self { antenna: station.as_ref().and_then(StationFile::antenna_factor), station, tuning: Tuning::default() }
    }

    pub fn level(&self, dbfs: f64, frequency_hz: f64) -> Level {
        let dbm = self.full_scale_dbm().map(|full_scale| full_scale + dbfs);
        Level {
            dbm: dbm.map(|dbm| rounded(dbm, 1)),
            s_units: dbm.map(s_units),
            field_dbuv_m: self.full_scale_dbuv_m(frequency_hz).map(|full_scale| rounded(full_scale + dbfs, 1)),
        }
    }

    /// A reference comes before a generator's calibration, because it takes in the site as well.
    pub fn scale(&self, frequency_hz: f64) -> Option<(Scale<'_>, Budget)> {
        let station = self.valid_station()?;
        let gain = self.power_gain();
        let (scale, budget) = if let Some(reference) = &station.reference {
            let budget =
                Budget::default().with("reference", reference.uncertainty_db.unwrap_or(ASSUMED_UNCERTAINTY_DB));
            (Scale::Relative { reference, level_dbfs: reference.level_dbfs + gain.excess_db() }, budget)
        } else {
            let beyond_table = if self.antenna.as_ref()?.covers(frequency_hz) { 0.0 } else { BEYOND_TABLE_DB };
            let budget = Budget::default()
                .with("calibration", station.uncertainty_db.unwrap_or(ASSUMED_UNCERTAINTY_DB))
                .with("beyond the antenna's table", beyond_table);
            (Scale::Absolute { full_scale_dbuv_m: self.full_scale_dbuv_m(frequency_hz)? }, budget)
        };
        Some((scale, budget.with("other gain", gain.uncertainty_db())))
    }

    /// Whether watts rest on a gain that the input does not state.
    pub fn gain_is_unknown(&self) -> bool {
        self.power_gain() == Gain::Unknown
    }

    /// Why `scale` gives nothing, and the cure.
    pub fn lack(&self) -> Option<String> {
        let Some(station) = &self.station else {
            return Some("the receiver is not calibrated (make a station file with `cbmon calibrate`, and give it with --calibration)".into());
        };
        if station.reference.is_none() && station.full_scale_dbm.is_none() {
            Some("the station file has no level calibration (run `cbmon calibrate level` or `cbmon calibrate reference`)".into())
        } else if station.reference.is_none() && self.antenna.is_none() {
            Some(
                "the station file has no antenna factor (add antenna_factor_db, or run `cbmon calibrate reference`)"
                    .into(),
            )
        } else {
            self.voided_by()
        }
    }

    /// Sentences on how the receiver differs from the one that was calibrated.
    pub fn warnings(&self) -> Vec<String> {
        let calibrated = |station: &&StationFile| station.full_scale_dbm.is_some() || station.reference.is_some();
        let Some(station) = self.station.as_ref().filter(calibrated) else { return Vec::new() };
        if let Some(cause) = self.voided_by() {
            return vec![format!("Levels stay in dBFS and no watts are given, because {cause}.")];
        }
        let mut gains = Vec::from_iter(station.full_scale_dbm.and(station.gain_db));
        gains.extend(station.reference.as_ref().and_then(|reference| reference.gain_db));
        gains.dedup();
        let warning = |made_at_db: f64| match self.gain(Some(made_at_db)) {
            Gain::Same => None,
            Gain::Unknown => Some(format!(
                "The calibration holds at a gain of {made_at_db} dB, and the input does not state its gain: \
                 levels are right only if it was the same, so excess power is at most suspect."
            )),
            gain @ Gain::HigherBy(db) => Some(format!(
                "The gain is {:.1} dB and the calibration was made at {made_at_db} dB: levels are corrected for \
                 the difference, which adds ±{:.1} dB of uncertainty. Use --gain {made_at_db}, or calibrate again.",
                made_at_db + db,
                gain.uncertainty_db()
            )),
        };
        gains.into_iter().filter_map(warning).collect()
    }

    /// The station file's device, if the input is from another.
    pub fn other_device(&self) -> Option<&str> {
        self.station.as_ref()?.other_device(self.tuning.device.as_deref())
    }

    fn voided_by(&self) -> Option<String> {
        if let Some(own) = self.other_device() {
            let device = self.tuning.device.as_deref().unwrap_or_default();
            return Some(format!("the station file is for {own} and this is {device} (calibrate this receiver)"));
        }
        self.tuning.agc.then(|| "automatic gain control is on (set a fixed gain)".into())
    }

    fn valid_station(&self) -> Option<&StationFile> {
        self.station.as_ref().filter(|_| !self.tuning.agc && self.other_device().is_none())
    }

    fn gain(&self, made_at_db: Option<f64>) -> Gain {
        match (made_at_db, self.tuning.gain_db) {
            (Some(_), None) => Gain::Unknown,
            (Some(made_at), Some(now)) if (now - made_at).abs() > SAME_GAIN_DB => Gain::HigherBy(now - made_at),
            _ => Gain::Same,
        }
    }

    fn power_gain(&self) -> Gain {
        let made_at = |station: &StationFile| station.reference.as_ref().map_or(station.gain_db, |known| known.gain_db);
        self.gain(self.station.as_ref().and_then(made_at))
    }

    fn full_scale_dbm(&self) -> Option<f64> {
        let station = self.valid_station()?;
        Some(station.full_scale_dbm? - self.gain(station.gain_db).excess_db())
    }

    fn full_scale_dbuv_m(&self, frequency_hz: f64) -> Option<f64> {
        let at_antenna_dbm = self.full_scale_dbm()? + self.station.as_ref()?.cable_loss_db.unwrap_or(0.0);
        Some(self.antenna.as_ref()?.field_dbuv_m(at_antenna_dbm, frequency_hz))
    }
}
