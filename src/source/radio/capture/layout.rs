//! Chooses the sample rate and the centre.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use cbmon_dsp::Config;

use super::abilities::Abilities;
use crate::source::radio::protocol::{Fault, FaultKind, Request};
use crate::source::{FrontEnd, covers};
use crate::text::quantity::{frequency_text, rate_text};

/// Keeps the DC spike and the hum around it off the lowest watched channel.
const DC_CLEARANCE_HZ: f64 = 25e3;
/// DC that is so far from every channel gains nothing by being farther.
const AMPLE_CLEARANCE_HZ: f64 = 100e3;
/// Half the channel spacing, so that the points between channels are among the centres tried.
const CENTER_STEP_HZ: f64 = 5e3;
/// An analogue filter is named by the points at which it is 3 dB down, and is flat over this share of that.
pub const FLAT_SHARE: f64 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub sample_rate_hz: f64,
    pub center_hz: f64,
    /// How far from the centre the watched range goes: what the radio's filter must pass.
    pub reach_hz: f64,
    /// The width that the filter passes, where that is known.
    pub passband_hz: Option<f64>,
}

impl Layout {
    fn edges_hz(&self) -> Option<[f64; 2]> {
        self.passband_hz.map(|width_hz| [self.center_hz - width_hz / 2.0, self.center_hz + width_hz / 2.0])
    }

    pub fn front_end(&self, abilities: &Abilities) -> FrontEnd {
        let design = abilities.design;
        FrontEnd {
            oscillator_hz: Some(self.center_hz + design.oscillator_offset_hz),
            passband_hz: self.edges_hz(),
            low_if: design.low_if,
            rtl2832: design.rtl2832,
            gain_setting: None,
            gain_in_own_units: design.gain_in_own_units,
        }
    }

    pub fn covers_all(&self, request: &Request) -> bool {
        covered_hz(self, request) >= request.watched_hz.end() - request.watched_hz.start()
    }
}

/// The lowest good rate that covers the watched range from a centre below it. If there is none, the
/// highest, with the centre of greatest `merit`. The centre is at the antenna.
pub fn choose(abilities: &Abilities, request: &Request, passband_hz: Option<f64>) -> Result<Layout, Fault> {
    let rates_hz = match request.rate_hz {
        Some(rate_hz) => vec![legal_rate(abilities, rate_hz)?],
        None => abilities.good_rates_hz.clone(),
    };
    let (low_hz, high_hz) = (*request.watched_hz.start(), *request.watched_hz.end());
    let layout = |sample_rate_hz, center_hz: f64| Layout {
        sample_rate_hz,
        center_hz,
        reach_hz: (high_hz - center_hz).max(center_hz - low_hz),
        passband_hz,
    };
    let below_hz = ((low_hz - DC_CLEARANCE_HZ) / CENTER_STEP_HZ).floor() * CENTER_STEP_HZ;
    let mut layouts = rates_hz.iter().map(|&rate_hz| layout(rate_hz, request.center_hz.unwrap_or(below_hz)));
    let highest_hz = rates_hz.iter().copied().fold(0.0, f64::max);
    let chosen = layouts.find(|layout| layout.covers_all(request)).unwrap_or_else(|| {
        let centers_hz = (0..).map(|step| below_hz + f64::from(step) * CENTER_STEP_HZ).take_while(|hz| *hz <= high_hz);
        let merit = |center_hz: &f64| merit(&layout(highest_hz, *center_hz), abilities, request);
        layout(highest_hz, request.center_hz.or_else(|| centers_hz.max_by_key(merit)).unwrap_or(below_hz))
    });
    if let Err(error) = config(&chosen, request).observed_hz() {
        return Err(FaultKind::Unsuitable.saying(format!("As tuned, {error}. Leave out --center, or give --plan.")));
    }
    check_tuning(abilities, chosen.center_hz + request.radio.upconverter.unwrap_or(0.0))?;
    Ok(chosen)
}

/// In order of weight: channels heard, range covered, DC far from any channel, and the least reach.
fn merit(layout: &Layout, abilities: &Abilities, request: &Request) -> impl Ord + use<> {
    let observed_hz = config(layout, request).observed_hz().unwrap_or(0.0..=0.0);
    let heard = request.slots_hz.iter().filter(|slot_hz| covers(&observed_hz, **slot_hz)).count();
    let oscillator_hz = layout.center_hz + abilities.design.oscillator_offset_hz;
    let distances_hz = request.slots_hz.iter().map(|slot_hz| (slot_hz - oscillator_hz).abs());
    let clearance_hz = distances_hz.fold(AMPLE_CLEARANCE_HZ, f64::min);
    let least = Reverse((layout.reach_hz as u64, layout.center_hz as u64));
    (heard, covered_hz(layout, request) as u64, clearance_hz as u64, least)
}

/// What the user should know of a layout.
pub fn describe(layout: &Layout, abilities: &Abilities, request: &Request) -> String {
    let mut text = format!("Tuned to {} at {}", frequency_text(layout.center_hz), rate_text(layout.sample_rate_hz));
    if let Some(offset_hz) = request.radio.upconverter {
        text += &format!(", behind an upconverter that adds {}", frequency_text(offset_hz));
    }
    if let Some(observed_hz) = config(layout, request).observed_hz().ok().filter(|range| *range != request.watched_hz) {
        text += &format!(", which covers only {}", span(&observed_hz, frequency_text));
    }
    let oscillator_hz = layout.center_hz + abilities.design.oscillator_offset_hz;
    if request.watched_hz.contains(&oscillator_hz) {
        text += &format!(". The radio's DC spike lies in the watched range, at {}", frequency_text(oscillator_hz));
    }
    text + "."
}

fn config(layout: &Layout, request: &Request) -> Config {
    let filter = FrontEnd { passband_hz: layout.edges_hz(), ..FrontEnd::default() };
    Config::new(layout.sample_rate_hz, layout.center_hz, filter.passed_hz(request.watched_hz.clone()))
}

fn covered_hz(layout: &Layout, request: &Request) -> f64 {
    config(layout, request).observed_hz().map_or(0.0, |range| range.end() - range.start())
}

fn legal_rate(abilities: &Abilities, rate_hz: f64) -> Result<f64, Fault> {
    if abilities.legal_rates_hz.iter().any(|range| range.contains(&rate_hz)) {
        return Ok(rate_hz);
    }
    let ranges = abilities.legal_rates_hz.iter().map(|range| span(range, rate_text));
    let (name, ranges) = (&abilities.name, ranges.collect::<Vec<_>>().join(" or "));
    let message = format!("The rates of {name} are {ranges}, not {}. Leave out --rate.", rate_text(rate_hz));
    Err(FaultKind::Unsuitable.saying(message))
}

/// Refuses a frequency that the radio cannot tune to.
pub fn check_tuning(abilities: &Abilities, frequency_hz: f64) -> Result<(), Fault> {
    let (name, range) = (&abilities.name, &abilities.tuning_hz);
    if range.contains(&frequency_hz) {
        return Ok(());
    }
    let cure = if frequency_hz < *range.start() {
        "Put an upconverter in front of it and give --upconverter, or use a dongle with an R820T tuner."
    } else {
        "Check --upconverter and --center."
    };
    let (range, wanted) = (span(range, frequency_text), frequency_text(frequency_hz));
    let message = format!("The range of {name} is {range}, so it cannot tune to {wanted}. {cure}");
    Err(FaultKind::Unsuitable.saying(message))
}

fn span(range: &RangeInclusive<f64>, text: fn(f64) -> String) -> String {
    let (low, high) = (text(*range.start()), text(*range.end()));
    if low == high { low } else { format!("{low} to {high}") }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::rtl::Tuner;
    use super::*;

    /// `bands_khz` hold a channel every 10 kHz.
    fn request(bands_khz: &[RangeInclusive<u32>]) -> Request {
        let slots = bands_khz.iter().flat_map(|band| band.clone().step_by(10));
        let slots_hz: Vec<_> = slots.map(|khz| f64::from(khz) * 1e3).collect();
        let watched_hz = slots_hz[0] - 160e3..=slots_hz[slots_hz.len() - 1] + 160e3;
        Request { radio: Default::default(), rate_hz: None, center_hz: None, watched_hz, slots_hz }
    }

    fn on_a_dongle(request: &Request) -> Result<(f64, f64), Fault> {
        choose(&Tuner::R820t.abilities(&[]), request, None).map(|layout| (layout.sample_rate_hz, layout.center_hz))
    }

    #[test]
    fn dc_lies_below_the_watched_range_or_else_far_from_every_channel() {
        assert_eq!(on_a_dongle(&request(&[26_965..=27_405])), Ok((2.048e6, 26.78e6)));
        assert_eq!(on_a_dongle(&request(&[26_565..=27_405])), Ok((2.4e6, 26.485e6)));
        assert_eq!(on_a_dongle(&request(&[26_965..=27_405, 27_601..=27_991])), Ok((2.4e6, 27.505e6)));
        let wide = Request { watched_hz: 24.96e6..=29.41e6, ..request(&[26_965..=27_405]) };
        assert_eq!(on_a_dongle(&wide), Ok((2.4e6, 26.865e6)));
    }

    #[test]
    fn what_cannot_work_is_refused_with_its_cure() {
        let cept = || request(&[26_965..=27_405]);
        let refusal = |request| on_a_dongle(&request).unwrap_err().message;
        assert!(refusal(Request { rate_hz: Some(500e3), ..cept() }).contains("900.001 kS/s to 3.2 MS/s"));
        assert!(refusal(Request { center_hz: Some(100e6), ..cept() }).contains("--center"));
        assert!(refusal(request(&[7_005..=7_195])).contains("upconverter"));
    }

    proptest! {
        #[test]
        fn at_any_rate_dc_is_off_the_channels_and_the_band_is_covered(rate_hz in 900_001.0..3.2e6) {
            let request = Request { rate_hz: Some(rate_hz), ..request(&[26_965..=27_405]) };
            let layout = choose(&Tuner::R820t.abilities(&[]), &request, None).unwrap();
            prop_assert!(request.slots_hz.iter().all(|slot_hz| (slot_hz - layout.center_hz).abs() >= 5e3));
            prop_assert_eq!(config(&layout, &request).observed_hz().unwrap(), request.watched_hz);
        }
    }
}
