//! What the capture process needs of a radio.

use cbmon_dsp::Samples;

use super::abilities::Abilities;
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
