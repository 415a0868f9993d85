//! Checks a recording's samples for sense, all the way through: a header can claim anything.

mod blanks;
mod format;
mod symmetry;
pub mod transfer;

use cbmon_dsp::Samples;

pub use blanks::{Blanks, Released, Step};

use super::formats::SampleFormat;
use crate::source::Input;
use format::Inspector;
use symmetry::Symmetry;
use transfer::Intrusions;

/// Tells of the first damage only, since any later sign is likely to follow from it.
pub struct Sense {
    intrusions: Intrusions,
    inspector: Inspector,
    symmetry: Symmetry,
    damaged: bool,
}

impl Sense {
    pub fn new(format: SampleFormat, rate_hz: f64) -> Self {
        let (inspector, symmetry) = (Inspector::new(format, rate_hz), Symmetry::new(rate_hz));
        Self { intrusions: Intrusions::default(), inspector, symmetry, damaged: false }
    }

    /// What follows does not go on from what came before.
    pub fn interrupt(&mut self) {
        self.symmetry.forget();
    }

    /// Looks at a block as it is stored.
    pub fn check_bytes(&mut self, pairs: &[u8]) -> Option<Input<'static>> {
        if self.damaged {
            return None;
        }
        let found = self.intrusions.find(pairs).map(Input::Damage).or_else(|| self.inspector.inspect(pairs));
        self.damaged = matches!(found, Some(Input::Damage(_)));
        found
    }

    /// Looks at the same block once it is decoded.
    pub fn check_samples(&mut self, samples: Samples<'_>) -> Option<Input<'static>> {
        let found = if self.damaged { None } else { self.symmetry.watch(samples) }?;
        self.damaged = true;
        Some(Input::Damage(found.into()))
    }
}
