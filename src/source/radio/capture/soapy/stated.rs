//! What a radio can do, by its driver's word.

use soapysdr::Device;
use soapysdr::Direction::Rx;

use super::super::abilities::{Abilities, Design};
use super::ladder::Ladder;
use crate::source::radio::protocol::Fault;

/// Every model has this rate, with a 1.536 MHz filter that holds any plan, and its converter at its best.
const SDRPLAY_RATE_HZ: f64 = 2e6;
/// The rate that every firmware has.
const AIRSPY_HF_RATE_HZ: f64 = 768e3;
/// libairspyhf tunes this much too high, notches its DC there, and shifts the samples back.
const AIRSPY_HF_OSCILLATOR_HZ: f64 = 5e3;
/// Of other radios, the lowest legal rates from each of these up are tried.
const WANTED_RATES_HZ: [f64; 5] = [2e6, 2.5e6, 3.2e6, 5e6, 8e6];

/// With the gain and the rate put right for a radio that is known.
pub fn known_abilities(device: &Device, ladder: Ladder) -> Result<Abilities, Fault> {
    let mut abilities = stated_abilities(device)?;
    let (name, rate_hz, design) = match ladder {
        Ladder::SdrPlay(table) => {
            ("an SDRplay", Some(SDRPLAY_RATE_HZ), Design { gain_in_own_units: table.is_none(), ..Design::default() })
        }
        Ladder::Airspy => ("an Airspy", None, Design { low_if: true, ..Design::default() }),
        Ladder::AirspyHf => {
            let design = Design { oscillator_offset_hz: AIRSPY_HF_OSCILLATOR_HZ, ..Design::default() };
            ("an Airspy HF+", Some(AIRSPY_HF_RATE_HZ), design)
        }
    };
    if let Some(rate_hz) = rate_hz.filter(|hz| abilities.legal_rates_hz.iter().any(|range| range.contains(hz))) {
        abilities.good_rates_hz = vec![rate_hz];
    }
    // An HF+ with old firmware has no stages, and an AGC that cannot be switched off.
    let other_agc = device.list_gains(Rx, 0)?.is_empty();
    let gain_steps_db = ladder.steps().into_iter().map(|step| step.0).filter(|_| !other_agc).collect();
    Ok(Abilities {
        name: name.into(),
        gain_steps_db,
        default_gain_db: ladder.default_db(),
        other_agc,
        design,
        ..abilities
    })
}

pub fn stated_abilities(device: &Device) -> Result<Abilities, soapysdr::Error> {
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
        design: Design { gain_in_own_units: true, ..Design::default() },
    })
}
