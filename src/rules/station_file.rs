//! The station file: what is known of one receiver and its antenna.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use cbmon_calib::{AntennaFactor, Position};
use serde::{Deserialize, Serialize};

use super::toml_file::{self, check_range};
use crate::text::decode::read_text;

/// The worst dongles are about 150 ppm off.
pub(super) const CRYSTAL_ERRORS_PPM: RangeInclusive<f64> = -1000.0..=1000.0;
/// As far as the ground-wave model's height gain reaches.
pub(super) const HEIGHTS_M: RangeInclusive<f64> = 0.0..=50.0;
const GAINS_DB: RangeInclusive<f64> = -100.0..=150.0;
const ANTENNA_FACTORS_DB: RangeInclusive<f64> = -40.0..=80.0;
const UNCERTAINTIES_DB: RangeInclusive<f64> = 0.0..=30.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StationFile {
    version: Option<u32>,
    pub name: Option<String>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    pub device: Option<String>,
    pub ppm: Option<f64>,
    /// The gain at which `full_scale_dbm` holds.
    pub gain_db: Option<f64>,
    /// The stages that made it up, on a radio whose driver does not count in decibels.
    pub gain_setting: Option<String>,
    pub full_scale_dbm: Option<f64>,
    /// Of the receiver, the cable and the antenna together.
    pub uncertainty_db: Option<f64>,
    pub antenna: Option<String>,
    pub antenna_height_m: Option<f64>,
    pub antenna_factor_db: Option<f64>,
    antenna_factors: Option<Vec<FactorPoint>>,
    pub cable_loss_db: Option<f64>,
    pub reference: Option<Reference>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FactorPoint {
    mhz: f64,
    db: f64,
}

/// How a known transmitter was heard.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub erp_w: f64,
    pub distance_m: f64,
    pub level_dbfs: f64,
    pub gain_db: Option<f64>,
    pub gain_setting: Option<String>,
    pub uncertainty_db: Option<f64>,
}

impl StationFile {
    pub const VERSION: u32 = toml_file::VERSION;

    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?).with_context(|| format!("the station file {} cannot be used", path.display()))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let station: Self = toml_file::parse(text)?;
        station.check()?;
        Ok(station)
    }

    /// The simulated band's receiver, on a short whip.
    pub(super) fn demo() -> Self {
        Self {
            name: Some("Demo".into()),
            ppm: Some(0.0),
            full_scale_dbm: Some(-24.0),
            antenna_factor_db: Some(12.0),
            uncertainty_db: Some(1.5),
            ..Self::default()
        }
    }

    pub fn position(&self) -> Option<Position> {
        Position::new(self.latitude?, self.longitude?)
    }

    pub fn antenna_factor(&self) -> Option<AntennaFactor> {
        match &self.antenna_factors {
            Some(points) => AntennaFactor::table(points.iter().map(|point| (point.mhz * 1e6, point.db))),
            None => self.antenna_factor_db.map(AntennaFactor::flat),
        }
    }

    /// The file's device, if `device` is known to be another. `rtlsdr` alone stands for any serial.
    pub fn other_device(&self, device: Option<&str>) -> Option<&str> {
        let own = self.device.as_deref()?;
        let same = own.split_whitespace().zip(device?.split_whitespace()).all(|(a, b)| a.eq_ignore_ascii_case(b));
        (!same).then_some(own)
    }

    fn check(&self) -> Result<()> {
        check_range("latitude", self.latitude, -90.0..=90.0)?;
        check_range("longitude", self.longitude, -180.0..=180.0)?;
        ensure!(self.latitude.is_some() == self.longitude.is_some(), "a position needs both latitude and longitude");
        check_range("ppm", self.ppm, CRYSTAL_ERRORS_PPM)?;
        check_range("gain_db", self.gain_db, GAINS_DB)?;
        check_range("full_scale_dbm", self.full_scale_dbm, -150.0..=100.0)?;
        check_range("uncertainty_db", self.uncertainty_db, UNCERTAINTIES_DB)?;
        check_range("antenna_height_m", self.antenna_height_m, HEIGHTS_M)?;
        check_range("antenna_factor_db", self.antenna_factor_db, ANTENNA_FACTORS_DB)?;
        check_range("cable_loss_db", self.cable_loss_db, 0.0..=100.0)?;
        if let Some(points) = &self.antenna_factors {
            if self.antenna_factor_db.is_some() {
                bail!("it has both antenna_factor_db and antenna_factors; keep one");
            }
            for point in points {
                check_range("mhz in antenna_factors", Some(point.mhz), 0.009..=6000.0)?;
                check_range("db in antenna_factors", Some(point.db), ANTENNA_FACTORS_DB)?;
            }
            ensure!(self.antenna_factor().is_some(), "antenna_factors must list one or more frequencies, each once");
        }
        if let Some(reference) = &self.reference {
            check_range("erp_w in [reference]", Some(reference.erp_w), 1e-9..=1e5)?;
            check_range("distance_m in [reference]", Some(reference.distance_m), 1.0..=1e6)?;
            check_range("level_dbfs in [reference]", Some(reference.level_dbfs), -200.0..=10.0)?;
            check_range("gain_db in [reference]", reference.gain_db, GAINS_DB)?;
            check_range("uncertainty_db in [reference]", reference.uncertainty_db, UNCERTAINTIES_DB)?;
        }
        Ok(())
    }
}
