//! What a station file is worth for the receiver as it is now set, and the units that it earns.

use cbmon_calib::{AntennaFactor, Budget, s_units};

use super::station_file::{Reference, StationFile};
use crate::source::{Tuning, has_stock_serial};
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
/// Dongles differ by about this much, and one with a stock serial may be any of them.
const OTHER_DONGLE_DB: f64 = 6.0;
/// A filter's droop is worked out and not measured, so this share of it stays uncertain.
const DROOP_SHARE: f64 = 0.5;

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
    /// It is another, and nothing says by how much.
    Unrelated,
}

/// The gain at which a calibration was made, and the stages that made it up.
type MadeAt<'a> = (Option<f64>, Option<&'a str>);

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
        let dbm = self.full_scale_dbm(frequency_hz).map(|full_scale| full_scale + dbfs);
        Level {
            dbm: dbm.map(|dbm| rounded(dbm, 1)),
            s_units: dbm.map(s_units),
            field_dbuv_m: self.full_scale_dbuv_m(frequency_hz).map(|full_scale| rounded(full_scale + dbfs, 1)),
        }
    }

    /// A reference comes before a generator's calibration, because it takes in the site as well.
    pub fn scale(&self, frequency_hz: f64) -> Option<(Scale<'_>, Budget)> {
        let station = self.valid_station()?;
        let (gain, droop_db) = (self.power_gain(), self.tuning.front_end.droop_db(frequency_hz));
        if gain == Gain::Unrelated {
            return None;
        }
        let (scale, budget) = if let Some(reference) = &station.reference {
            let budget =
                Budget::default().with("reference", reference.uncertainty_db.unwrap_or(ASSUMED_UNCERTAINTY_DB));
            (Scale::Relative { reference, level_dbfs: reference.level_dbfs + gain.excess_db() - droop_db }, budget)
        } else {
            let beyond_table = if self.antenna.as_ref()?.covers(frequency_hz) { 0.0 } else { BEYOND_TABLE_DB };
            let budget = Budget::default()
                .with("calibration", station.uncertainty_db.unwrap_or(ASSUMED_UNCERTAINTY_DB))
                .with("beyond the antenna's table", beyond_table);
            (Scale::Absolute { full_scale_dbuv_m: self.full_scale_dbuv_m(frequency_hz)? }, budget)
        };
        let budget = budget
            .with("other gain", gain.uncertainty_db())
            .with("filter droop", DROOP_SHARE * droop_db.abs())
            .with("stock serial", if self.stock_serial().is_some() { OTHER_DONGLE_DB } else { 0.0 });
        Some((scale, budget))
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
                .or_else(|| (self.power_gain() == Gain::Unrelated).then(|| unrelated(power_made_at(station))))
        }
    }

    /// Sentences on how the receiver differs from the one that was calibrated.
    pub fn warnings(&self) -> Vec<String> {
        let calibrated = |station: &&StationFile| station.full_scale_dbm.is_some() || station.reference.is_some();
        let Some(station) = self.station.as_ref().filter(calibrated) else { return Vec::new() };
        if let Some(cause) = self.voided_by() {
            return vec![format!("Levels stay in dBFS and no watts are given, because {cause}.")];
        }
        let mut gains = Vec::from_iter(station.full_scale_dbm.map(|_| level_made_at(station)));
        gains.extend(station.reference.as_ref().map(|_| power_made_at(station)));
        gains.dedup();
        let warning = |made_at: MadeAt<'_>| {
            let made_at_db = made_at.0.unwrap_or_default();
            match self.gain(made_at) {
                Gain::Same => None,
                Gain::Unrelated => Some(format!("A calibration is not used, because {}.", unrelated(made_at))),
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
            }
        };
        gains.into_iter().filter_map(warning).collect()
    }

    /// The station file's device, if the input is from another.
    pub fn other_device(&self) -> Option<&str> {
        self.station.as_ref()?.other_device(self.tuning.device.as_deref())
    }

    /// The station file's device, if the input's is the same only by a serial that many have.
    pub fn stock_serial(&self) -> Option<&str> {
        let own = self.station.as_ref()?.device.as_deref().filter(|own| has_stock_serial(own))?;
        (self.tuning.device.is_some() && self.other_device().is_none()).then_some(own)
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

    fn gain(&self, (made_at_db, made_with): MadeAt<'_>) -> Gain {
        let front_end = &self.tuning.front_end;
        let setting = front_end.gain_setting.as_deref();
        let Some(now_db) = self.tuning.gain_db else {
            return if made_at_db.is_some() || made_with.is_some() { Gain::Unknown } else { Gain::Same };
        };
        if made_with.is_some_and(|stages| setting.is_some_and(|now| now.eq_ignore_ascii_case(stages))) {
            return Gain::Same;
        }
        let Some(made_at_db) = made_at_db else {
            return if made_with.is_some() { Gain::Unrelated } else { Gain::Same };
        };
        let same_number = (now_db - made_at_db).abs() <= SAME_GAIN_DB;
        match (front_end.gain_in_own_units, made_with, setting) {
            (true, None, _) | (false, None, None) if same_number => Gain::Same,
            // A file without a setting holds the driver's own number, even where we now count decibels.
            (true, ..) | (false, None, Some(_)) | (false, Some(_), None) => Gain::Unrelated,
            (false, ..) => Gain::HigherBy(now_db - made_at_db),
        }
    }

    fn power_gain(&self) -> Gain {
        self.gain(self.station.as_ref().map(power_made_at).unwrap_or_default())
    }

    fn full_scale_dbm(&self, frequency_hz: f64) -> Option<f64> {
        let station = self.valid_station()?;
        let gain = Some(self.gain(level_made_at(station))).filter(|gain| *gain != Gain::Unrelated)?;
        Some(station.full_scale_dbm? - gain.excess_db() + self.tuning.front_end.droop_db(frequency_hz))
    }

    fn full_scale_dbuv_m(&self, frequency_hz: f64) -> Option<f64> {
        let at_antenna_dbm = self.full_scale_dbm(frequency_hz)? + self.station.as_ref()?.cable_loss_db.unwrap_or(0.0);
        Some(self.antenna.as_ref()?.field_dbuv_m(at_antenna_dbm, frequency_hz))
    }
}

fn level_made_at(station: &StationFile) -> MadeAt<'_> {
    (station.gain_db, station.gain_setting.as_deref())
}

fn power_made_at(station: &StationFile) -> MadeAt<'_> {
    station.reference.as_ref().map_or(level_made_at(station), |known| (known.gain_db, known.gain_setting.as_deref()))
}

fn unrelated(made_at: MadeAt<'_>) -> String {
    let cure = made_at.1.map(|stages| format!("use --gain {stages}, or ")).unwrap_or_default();
    format!("this radio's gain cannot be compared in decibels with that of the station file ({cure}calibrate again)")
}
