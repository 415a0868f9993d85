//! Live radios.

mod args;

use std::ops::RangeInclusive;

pub use args::RadioArgs;

use super::Source;

/// Opens a radio so that it covers `watched_hz`.
pub fn open(_args: &RadioArgs, _watched_hz: RangeInclusive<f64>) -> anyhow::Result<Box<dyn Source>> {
    anyhow::bail!("radios cannot be opened yet")
}
