//! What the capture process needs of a radio.

use std::ops::RangeInclusive;

use cbmon_dsp::Samples;

use super::layout::Layout;
use crate::source::radio::args::Address;
use crate::source::radio::protocol::Fault;

/// Which radio is open.
#[derive(Clone, Debug)]
pub struct Identity {
    /// Opens this radio and no other.
    pub address: Address,
    /// The kind and the serial, by which a calibration knows it.
    pub device: String,
    /// For the user: the first line names the radio, and any others tell what opening it showed.
    pub lines: Vec<String>,
    pub networked: bool,
}

/// What a radio can do. Values are checked against it first, because drivers crash on some and ignore others.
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

pub enum Reading<'a> {
    Samples(Samples<'a>),
    #[cfg_attr(not(feature = "soapysdr"), expect(dead_code, reason = "rtl_tcp drops samples without a word"))]
    Overflow,
    Nothing,
}

pub trait Driver {
    fn identity(&self) -> &Identity;

    fn abilities(&self) -> &Abilities;

    /// Tunes, and returns the rate, centre and passband that the radio really took.
    fn tune(&mut self, layout: Layout) -> Result<Layout, Fault>;

    /// Takes one of the radio's steps, and returns the gain that was really applied.
    fn set_gain(&mut self, gain_db: f64) -> Result<f64, Fault>;

    /// Sets amplifiers by name, and returns the gain of all together.
    fn set_stages(&mut self, stages: &[(String, f64)]) -> Result<f64, Fault>;

    fn set_agc(&mut self) -> Result<(), Fault>;

    /// The stages as they now stand, if the driver's own number for the gain is not in decibels.
    fn gain_setting(&self) -> Result<Option<String>, Fault> {
        Ok(None)
    }

    /// Starts the stream, and returns how many seconds of it were made before the settings took hold.
    fn start(&mut self) -> Result<f64, Fault>;

    /// Waits for a fraction of a second at most.
    fn read(&mut self) -> Result<Reading<'_>, Fault>;
}
