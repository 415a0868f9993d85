//! The quirks of the RTL-SDR and HackRF modules, and what is asked of any other.

use soapysdr::Device;
use soapysdr::Direction::Rx;

use super::super::driver::Abilities;
use super::super::rtl::{self, Tuner};
use crate::source::radio::protocol::{Fault, FaultKind};

/// Below this its converter is out of specification, and its narrowest filter lets aliases through.
const HACKRF_RATE_HZ: f64 = 8e6;
const HACKRF_FILTERS_HZ: [f64; 8] = [1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6];
/// 16 dB in each stage, which the maker suggests to start with.
const HACKRF_DEFAULT_GAIN_DB: f64 = 32.0;
/// The maker's figure; the module says 14.
const HACKRF_AMP_DB: f64 = 11.0;
/// The buffer that was being filled when the amplifier came on.
const HACKRF_AMP_SETTLING_S: f64 = 0.05;
/// Of other radios, the lowest legal rates from each of these up are tried.
const WANTED_RATES_HZ: [f64; 5] = [2e6, 2.5e6, 3.2e6, 5e6, 8e6];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Rtl(Tuner),
    HackRf,
    Other,
}

/// `text` holds the tuner's name, perhaps after its maker's.
pub fn tuner_named(text: &str) -> Tuner {
    Tuner::KNOWN.into_iter().find(|tuner| text.contains(&tuner.name())).unwrap_or(Tuner::Unknown)
}

impl Model {
    /// Asks the device itself, so that one behind SoapyRemote is known too.
    pub fn of(device: &Device) -> Result<Self, Fault> {
        Ok(match device.driver_key()?.to_lowercase().as_str() {
            "rtlsdr" => Self::Rtl(tuner_named(&device.hardware_key()?)),
            "hackrf" => Self::HackRf,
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
            },
            Self::Other => stated_abilities(device)?,
        })
    }

    /// The narrowest filter that passes the watched range, where the driver's own choice is too wide.
    pub fn filter_hz(self, reach_hz: f64) -> Option<f64> {
        HACKRF_FILTERS_HZ.into_iter().find(|filter_hz| self == Self::HackRf && *filter_hz >= 2.0 * reach_hz)
    }

    pub fn stream_arguments(self) -> &'static str {
        // Each queue bridges a second. A dongle's buffers are halved to 32 ms, which keeps the waterfall smooth.
        match self {
            Self::Rtl(_) => "bufflen=131072,buffers=30",
            Self::HackRf => "buffers=60",
            Self::Other => "",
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
        if self != Self::HackRf {
            return Ok(device.gain(Rx, 0)?);
        }
        // The module reads back what was asked for; the radio rounds down.
        let stepped = |name, step_db: f64| device.gain_element(Rx, 0, name).map(|db| (db / step_db).floor() * step_db);
        let amp_db = if device.gain_element(Rx, 0, "AMP")? > 0.0 { HACKRF_AMP_DB } else { 0.0 };
        Ok(stepped("LNA", 8.0)? + stepped("VGA", 2.0)? + amp_db)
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

fn stated_abilities(device: &Device) -> Result<Abilities, soapysdr::Error> {
    let mut legal_rates_hz: Vec<_> =
        device.get_sample_rate_range(Rx, 0)?.iter().map(|range| range.minimum..=range.maximum).collect();
    if legal_rates_hz.is_empty() {
        legal_rates_hz.push(0.0..=f64::MAX);
    }
    let lowest_from = |wanted_hz: f64| {
        let above = legal_rates_hz.iter().filter(|range| *range.end() >= wanted_hz);
        let highest_hz = legal_rates_hz.iter().map(|range| *range.end()).fold(0.0, f64::max);
        above.map(|range| range.start().max(wanted_hz)).fold(highest_hz, f64::min)
    };
    let ranges = device.frequency_range(Rx, 0)?;
    let lowest_hz = ranges.iter().map(|range| range.minimum).reduce(f64::min).unwrap_or(0.0);
    let highest_hz = ranges.iter().map(|range| range.maximum).reduce(f64::max).unwrap_or(f64::MAX);
    let gain = device.gain_range(Rx, 0)?;
    let step_db = gain.step.max(1.0);
    let steps_db = (0..=u8::MAX).map(|step| gain.minimum + f64::from(step) * step_db);
    Ok(Abilities {
        name: format!("this {} radio", device.driver_key()?),
        good_rates_hz: WANTED_RATES_HZ.map(lowest_from).into(),
        legal_rates_hz,
        tuning_hz: lowest_hz..=highest_hz,
        gain_steps_db: steps_db.take_while(|db| *db <= gain.maximum && gain.minimum < gain.maximum).collect(),
        default_gain_db: gain.minimum.midpoint(gain.maximum),
        has_agc: device.has_gain_mode(Rx, 0)?,
        other_agc: false,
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
