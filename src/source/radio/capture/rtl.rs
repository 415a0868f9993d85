//! What RTL-SDR dongles can do, whichever way they are reached.

use super::abilities::{Abilities, Design};
use crate::source::radio::protocol::{Fault, FaultKind};

/// Leaves room for a station nearby, and still lifts the band's noise above the converter's.
const DEFAULT_GAIN_DB: f64 = 29.7;

const R820T_STEPS_DB: &[f64] = &[
    0.0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28.0, 29.7, 32.8, 33.8, 36.4,
    37.2, 38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48.0, 49.6,
];
const E4000_STEPS_DB: &[f64] = &[-1.0, 1.5, 4.0, 6.5, 9.0, 11.5, 14.0, 16.5, 19.0, 21.5, 24.0, 29.0, 34.0, 42.0];
const FC0012_STEPS_DB: &[f64] = &[-9.9, -4.0, 7.1, 17.9, 19.2];
const FC0013_STEPS_DB: &[f64] = &[
    -9.9, -7.3, -6.5, -6.3, -6.0, -5.8, -5.4, 5.8, 6.1, 6.3, 6.5, 6.7, 6.8, 7.0, 7.1, 17.9, 18.1, 18.2, 18.4, 18.6,
    18.8, 19.1, 19.7,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tuner {
    E4000,
    Fc0012,
    Fc0013,
    Fc2580,
    R820t,
    R828d,
    Unknown,
}

impl Tuner {
    /// In the order of librtlsdr's numbers, from 1.
    pub const KNOWN: [Self; 6] = [Self::E4000, Self::Fc0012, Self::Fc0013, Self::Fc2580, Self::R820t, Self::R828d];

    pub fn name(self) -> String {
        if self == Self::Unknown { "unknown".into() } else { format!("{self:?}").to_uppercase() }
    }

    pub fn is_r82xx(self) -> bool {
        matches!(self, Self::R820t | Self::R828d)
    }

    /// `settings` are those of `--setting`.
    pub fn abilities(self, settings: &[(String, String)]) -> Abilities {
        let is_on =
            |name| settings.iter().rfind(|(key, _)| key == name).is_some_and(|(_, value)| switch(value) > Some(0));
        let (tuning_hz, gain_steps_db) = match self {
            // The tuner is bypassed, and its gain with it.
            _ if is_on("direct_samp") => (0.0..=28.8e6, &[][..]),
            Self::E4000 => (52e6..=2200e6, E4000_STEPS_DB),
            Self::Fc0012 => (22e6..=948e6, FC0012_STEPS_DB),
            Self::Fc0013 => (22e6..=1100e6, FC0013_STEPS_DB),
            Self::Fc2580 => (146e6..=924e6, &[][..]),
            Self::R820t => (24e6..=1764e6, R820T_STEPS_DB),
            // The Blog V4 has this tuner, behind an upconverter that its driver works.
            Self::R828d => (500e3..=1764e6, R820T_STEPS_DB),
            Self::Unknown => (0.0..=2200e6, &[][..]),
        };
        Abilities {
            name: format!("an RTL-SDR with the {} tuner", self.name()),
            legal_rates_hz: vec![225_001.0..=300e3, 900_001.0..=3.2e6],
            // Faster than these, USB loses samples.
            good_rates_hz: vec![2.048e6, 2.4e6],
            tuning_hz,
            gain_steps_db: gain_steps_db.to_vec(),
            default_gain_db: DEFAULT_GAIN_DB,
            has_agc: true,
            other_agc: is_on("digital_agc"),
            design: Design { low_if: self.is_r82xx(), rtl2832: true, ..Design::default() },
        }
    }
}

/// The value of a setting as a number.
pub fn switch(value: &str) -> Option<u32> {
    value.parse::<bool>().map(u32::from).ok().or_else(|| value.parse().ok())
}

pub fn has_no_stages() -> Fault {
    FaultKind::Unsuitable.saying("An RTL-SDR has one gain. Give it as a number, such as --gain 30.")
}
