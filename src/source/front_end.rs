//! What is known of a receiver's analogue side, which its samples do not tell.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::text::quantity::parse_hz;

/// Upconverters add 40 to 125 MHz. Far more than that is a slip of the unit.
const LARGEST_UPCONVERTER_HZ: f64 = 1e9;
/// The RTL2832 filters at its crystal's rate, whatever the output's.
const RTL2832_CLOCK_HZ: f64 = 28.8e6;
/// Half of the symmetric filter that librtlsdr loads into it, from the middle outward.
const RTL2832_TAPS: [i16; 16] = [421, 404, 372, 327, 273, 215, 156, 101, 53, 14, -14, -32, -40, -41, -36, -54];
/// No rate that the chip can deliver reaches further.
const RTL2832_REACH_HZ: f64 = 1.6e6;

/// Frequencies are at the antenna and as the receiver states them, before any ppm correction.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FrontEnd {
    /// Where its DC lies, and about which it mirrors. `None` stands for the centre.
    pub oscillator_hz: Option<f64>,
    /// What its filter passes, where that is known.
    pub passband_hz: Option<[f64; 2]>,
    /// I and Q are made digitally, so there are no mirror images.
    pub low_if: bool,
    /// The samples came through an RTL2832's filter.
    pub rtl2832: bool,
    /// Each stage's value, such as `IFGR=40,RFGR=2`, for a radio whose driver does not count gain in decibels.
    pub gain_setting: Option<String>,
    /// The gain's number is the driver's own, and a difference of two means nothing.
    pub gain_in_own_units: bool,
}

impl FrontEnd {
    /// For a recording that names its radio and no more. Only these drivers count in true decibels.
    pub fn of_device(device: Option<&str>) -> Self {
        let kind = device.and_then(|device| device.split_whitespace().next());
        let gain_in_own_units = kind.is_some_and(|kind| !["rtlsdr", "rtl_tcp", "hackrf", "airspyhf"].contains(&kind));
        Self { gain_in_own_units, ..Self::default() }
    }

    pub fn is_unknown(&self) -> bool {
        *self == Self::default()
    }

    /// The same receiver, had it been tuned higher.
    pub fn moved(self, by_hz: f64) -> Self {
        let passband_hz = self.passband_hz.map(|edges_hz| edges_hz.map(|hz| hz + by_hz));
        Self { oscillator_hz: self.oscillator_hz.map(|hz| hz + by_hz), passband_hz, ..self }
    }

    /// The part of a range that the filter passes; it may be empty.
    pub fn passed_hz(&self, range_hz: RangeInclusive<f64>) -> RangeInclusive<f64> {
        let [low_hz, high_hz] = self.passband_hz.unwrap_or([f64::MIN, f64::MAX]);
        range_hz.start().max(low_hz)..=range_hz.end().min(high_hz)
    }

    /// How much lower a signal reads here than at the oscillator.
    pub fn droop_db(&self, frequency_hz: f64) -> f64 {
        let Some(oscillator_hz) = self.oscillator_hz.filter(|_| self.rtl2832) else { return 0.0 };
        let gain = |offset_hz: f64| {
            let step = std::f64::consts::TAU * offset_hz / RTL2832_CLOCK_HZ;
            let taps = RTL2832_TAPS.into_iter().enumerate();
            taps.map(|(index, tap)| f64::from(tap) * (step * (index as f64 + 0.5)).cos()).sum::<f64>()
        };
        20.0 * (gain(0.0) / gain((frequency_hz - oscillator_hz).abs().min(RTL2832_REACH_HZ))).log10()
    }
}

pub fn parse_upconverter(text: &str) -> Result<f64, String> {
    let offset_hz = parse_hz(text)?;
    let plausible = offset_hz == 0.0 || (1e6..=LARGEST_UPCONVERTER_HZ).contains(&offset_hz);
    plausible.then_some(offset_hz).ok_or_else(|| "give 1 MHz to 1 GHz, with its unit, such as 125M".into())
}

/// Whether a device, such as `rtlsdr 00000001`, has the serial with which its like leave the factory.
pub fn has_stock_serial(device: &str) -> bool {
    matches!(device.strip_prefix("rtlsdr "), Some("0" | "00000000" | "00000001" | "77771111153705700"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_rtl2832_reads_a_decibel_low_on_channel_40_from_below_the_german_band() {
        let dongle = FrontEnd { oscillator_hz: Some(26_485e3), rtl2832: true, ..FrontEnd::default() };
        assert!((dongle.droop_db(27_405e3) - 1.1).abs() < 0.1, "{}", dongle.droop_db(27_405e3));
        assert!(dongle.droop_db(26_565e3).abs() < 0.02);
        assert_eq!(FrontEnd { rtl2832: false, ..dongle }.droop_db(27_405e3), 0.0);
    }
}
