//! What a radio can do, and how it is built.

use std::ops::RangeInclusive;

/// Values are checked against these first, because drivers crash on some and ignore others.
#[derive(Clone, Debug)]
pub struct Abilities {
    /// `an RTL-SDR`.
    pub name: String,
    pub legal_rates_hz: Vec<RangeInclusive<f64>>,
    /// The rates to choose from, in ascending order; never empty.
    pub good_rates_hz: Vec<f64>,
    pub tuning_hz: RangeInclusive<f64>,
    /// In ascending order; empty if the gain cannot be set.
    pub gain_steps_db: Vec<f64>,
    pub default_gain_db: f64,
    pub has_agc: bool,
    /// Whether a setting has switched on an AGC that `--gain` does not govern.
    pub other_agc: bool,
    pub design: Design,
}

/// How a radio is built. The default assumes the worst that is usual: zero IF.
#[derive(Clone, Copy, Debug, Default)]
pub struct Design {
    /// How far above the centre its driver puts the oscillator.
    pub oscillator_offset_hz: f64,
    pub low_if: bool,
    pub rtl2832: bool,
    pub gain_in_own_units: bool,
}
