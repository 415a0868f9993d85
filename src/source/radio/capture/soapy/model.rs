//! The quirks of the modules that are known, and what is asked of any other.

use soapysdr::Device;
use soapysdr::Direction::Rx;

use super::super::abilities::{Abilities, Design};
use super::super::rtl::{self, Tuner};
use super::ladder::Ladder;
use super::stated::{known_abilities, stated_abilities};
use crate::source::radio::args::RadioArgs;
use crate::source::radio::protocol::{Fault, FaultKind};

/// Below this its converter is out of specification, and its narrowest filter lets aliases through.
const HACKRF_RATE_HZ: f64 = 8e6;
/// 16 dB in each stage, which the maker suggests to start with.
const HACKRF_DEFAULT_GAIN_DB: f64 = 32.0;
/// The maker's figure; the module says 14.
const HACKRF_AMP_DB: f64 = 11.0;
/// The buffer that was being filled when the amplifier came on.
const HACKRF_AMP_SETTLING_S: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Rtl(Tuner),
    HackRf,
    /// Its driver is asked for rates and ranges, but not for the gain.
    Known(Ladder),
    Other,
}

/// `text` holds the tuner's name, perhaps after its maker's.
pub fn tuner_named(text: &str) -> Tuner {
    Tuner::KNOWN.into_iter().find(|tuner| text.contains(&tuner.name())).unwrap_or(Tuner::Unknown)
}

impl Model {
    /// Asks the device itself, so that one behind SoapyRemote is known too.
    pub fn of(device: &Device, args: &RadioArgs) -> Result<Self, Fault> {
        Ok(match device.driver_key()?.to_lowercase().as_str() {
            "rtlsdr" => Self::Rtl(tuner_named(&device.hardware_key()?)),
            "hackrf" => Self::HackRf,
            "sdrplay" => {
                let upconverted = args.upconverter.is_some_and(|offset_hz| offset_hz > 0.0);
                Self::Known(Ladder::sdrplay(&device.hardware_key()?, &device.antenna(Rx, 0)?, upconverted))
            }
            "airspy" => Self::Known(Ladder::Airspy),
            "airspyhf" => Self::Known(Ladder::AirspyHf),
            _ => Self::Other,
        })
    }

    pub fn abilities(self, device: &Device, settings: &[(String, String)]) -> Result<Abilities, Fault> {
        Ok(match self {
            Self::Rtl(tuner) => {
                let all = tuner.abilities(settings);
                Abilities { gain_steps_db: reachable_steps_db(tuner, &all.gain_steps_db), ..all }
            }
            Self::HackRf => Abilities {
                name: "a HackRF".into(),
                legal_rates_hz: vec![2e6..=20e6],
                good_rates_hz: vec![HACKRF_RATE_HZ],
                tuning_hz: 1e6..=6e9,
                gain_steps_db: (0..=102).step_by(2).map(f64::from).collect(),
                default_gain_db: HACKRF_DEFAULT_GAIN_DB,
                has_agc: false,
                other_agc: false,
                design: Design::default(),
            },
            Self::Known(ladder) => known_abilities(device, ladder)?,
            Self::Other => stated_abilities(device)?,
        })
    }

    pub fn stream_arguments(self) -> &'static str {
        // Each queue bridges a second. A dongle's buffers are halved to 32 ms, which keeps the waterfall smooth.
        match self {
            Self::Rtl(_) => "bufflen=131072,buffers=30",
            Self::HackRf => "buffers=60",
            Self::Known(_) | Self::Other => "",
        }
    }

    pub fn set_gain(self, device: &Device, gain_db: f64) -> Result<f64, Fault> {
        match self {
            Self::Rtl(_) => device.set_gain_element(Rx, 0, "TUNER", gain_db.floor())?,
            // The module's own split is uneven, and at the top asks for a value that crashes it.
            Self::HackRf => {
                let lna_db = ((gain_db / 16.0).round() * 8.0).min(40.0);
                for (stage, stage_db) in [("AMP", 0.0), ("LNA", lna_db), ("VGA", gain_db - lna_db)] {
                    device.set_gain_element(Rx, 0, stage, stage_db)?;
                }
            }
            Self::Known(ladder) => {
                for (stage, value) in
                    ladder.steps().into_iter().filter(|step| step.0 == gain_db).flat_map(|step| step.1)
                {
                    device.set_gain_element(Rx, 0, stage, value)?;
                }
                return laddered_gain_db(device, ladder);
            }
            Self::Other => return Ok(device.set_gain(Rx, 0, gain_db).and_then(|()| device.gain(Rx, 0))?),
        }
        Ok(gain_db)
    }

    pub fn set_stages(self, device: &Device, stages: &[(String, f64)]) -> Result<f64, Fault> {
        if matches!(self, Self::Rtl(_)) {
            return Err(rtl::has_no_stages());
        }
        let names = device.list_gains(Rx, 0)?;
        for (wanted, gain_db) in stages {
            let Some(name) = names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) else {
                let message = format!("This radio has no gain stage '{wanted}'. It has: {}.", names.join(", "));
                return Err(FaultKind::Unsuitable.saying(message));
            };
            let range = device.gain_element_range(Rx, 0, name.as_str())?;
            if !(range.minimum..=range.maximum).contains(gain_db) {
                let message =
                    format!("The gain of {name} is {} to {} dB, not {gain_db}.", range.minimum, range.maximum);
                return Err(FaultKind::Unsuitable.saying(message));
            }
            device.set_gain_element(Rx, 0, name.as_str(), *gain_db)?;
        }
        match self {
            Self::HackRf => {}
            Self::Known(ladder) => return laddered_gain_db(device, ladder),
            _ => return Ok(device.gain(Rx, 0)?),
        }
        // The module reads back what was asked for; the radio rounds down.
        let stepped = |name, step_db: f64| device.gain_element(Rx, 0, name).map(|db| (db / step_db).floor() * step_db);
        let amp_db = if device.gain_element(Rx, 0, "AMP")? > 0.0 { HACKRF_AMP_DB } else { 0.0 };
        Ok(stepped("LNA", 8.0)? + stepped("VGA", 2.0)? + amp_db)
    }

    pub fn gain_setting(self, device: &Device) -> Result<Option<String>, Fault> {
        if matches!(self, Self::Rtl(_) | Self::HackRf | Self::Known(Ladder::AirspyHf)) {
            return Ok(None);
        }
        Ok(Some(setting_text(&read_stages(device)?)).filter(|text| !text.is_empty()))
    }

    /// Returns how many seconds of the stream are to be thrown away.
    pub fn after_start(self, device: &Device) -> Result<f64, Fault> {
        if self != Self::HackRf {
            return Ok(0.0);
        }
        // The amplifier's setting reaches the radio only while it streams.
        let amp_db = device.gain_element(Rx, 0, "AMP")?;
        device.set_gain_element(Rx, 0, "AMP", amp_db)?;
        Ok(if amp_db > 0.0 { HACKRF_AMP_SETTLING_S } else { 0.0 })
    }
}

/// The module cuts a gain to whole decibels, so some of the tuner's steps cannot be had.
fn reachable_steps_db(tuner: Tuner, steps_db: &[f64]) -> Vec<f64> {
    let applied_db = |asked_db: f64| match tuner {
        Tuner::E4000 => steps_db.iter().find(|step_db| **step_db == asked_db),
        Tuner::Fc0012 => steps_db.iter().find(|step_db| **step_db == asked_db).or(steps_db.last()),
        _ => steps_db.iter().find(|step_db| **step_db >= asked_db),
    };
    steps_db.iter().filter(|step_db| applied_db(step_db.floor()) == Some(step_db)).copied().collect()
}

fn read_stages(device: &Device) -> Result<Vec<(String, f64)>, soapysdr::Error> {
    let read = |name: String| device.gain_element(Rx, 0, name.as_str()).map(|value| (name, value));
    device.list_gains(Rx, 0)?.into_iter().map(read).collect()
}

fn setting_text(stages: &[(String, f64)]) -> String {
    stages.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(",")
}

fn laddered_gain_db(device: &Device, ladder: Ladder) -> Result<f64, Fault> {
    let stages = read_stages(device)?;
    ladder.gain_db(&stages).ok_or_else(|| {
        let setting = setting_text(&stages);
        FaultKind::Unsuitable.saying(format!("This radio has no gain {setting} on this band. Give --gain in decibels."))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_steps_that_whole_decibels_reach_are_offered() {
        let reachable = |tuner: Tuner| reachable_steps_db(tuner, &tuner.abilities(&[]).gain_steps_db);
        let r820t = reachable(Tuner::R820t);
        assert!(r820t.len() == 27 && !r820t.contains(&0.9) && !r820t.contains(&43.9));
        assert_eq!(reachable(Tuner::E4000), [-1.0, 4.0, 9.0, 14.0, 19.0, 24.0, 29.0, 34.0, 42.0]);
        assert_eq!(reachable(Tuner::Fc0012), [-4.0, 19.2]);
    }
}
