//! What marks one set among others: how its carrier comes on, and what rides on that carrier unasked.

mod beep;
mod hum;
mod key_up;
mod likeness;
mod onset;

use serde::{Deserialize, Serialize};

pub use hum::Hum;
pub use key_up::KeyUp;

use crate::{Emission, Mode};
use onset::Onset;

/// A beep's oscillator holds its pitch this well.
const SAME_BEEP: f64 = 0.04;

/// The marks of one over. Its carrier's offset is not among them, since that depends on the receiver too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marks {
    /// FM, AM or a bare carrier.
    pub mode: Mode,
    /// How the carrier came on.
    pub key_up: KeyUp,
    /// The CTCSS tone.
    pub tone_hz: Option<f64>,
    /// The ripple of a mains supply.
    pub hum: Option<Hum>,
    /// The pitch of the roger beep.
    pub beep_hz: Option<f64>,
}

impl Marks {
    /// `None` unless a carrier was seen to come on alone, clearly enough to be known again.
    pub fn of(emission: &Emission) -> Option<Self> {
        let has_carrier = matches!(emission.mode, Mode::Fm | Mode::Am | Mode::Carrier) && emission.carrier_found;
        let opening = emission.opening.as_ref().filter(|_| has_carrier && !emission.co_channel)?;
        let onset = Onset::find(opening, emission.frequency_hz)?;
        let hum = Hum::measure(&onset, emission);
        let key_up = KeyUp::measure(&onset, emission, hum.as_ref())?;
        Some(Self { mode: emission.mode, key_up, tone_hz: emission.ctcss_hz, hum, beep_hz: beep::pitch_hz(emission) })
    }

    /// How unlike two overs are: up to 1 they are consistent with one set.
    pub fn misfit(&self, other: &Self) -> f64 {
        let modes_differ = self.mode != other.mode && self.mode != Mode::Carrier && other.mode != Mode::Carrier;
        // A tone or a beep can be switched off, so the lack of one counts only where there is little else to go by.
        let is_plain = !self.key_up.is_distinct() || !other.key_up.is_distinct();
        let differ = |a: Option<f64>, b: Option<f64>, share: f64| match (a, b) {
            (Some(a), Some(b)) => (a - b).abs() > share * a.max(b),
            (a, b) => is_plain && a.is_some() != b.is_some(),
        };
        let hums_differ =
            self.hum.as_ref().zip(other.hum.as_ref()).is_some_and(|(a, b)| a.rules_out(b) || b.rules_out(a));
        if modes_differ
            || hums_differ
            || differ(self.tone_hz, other.tone_hz, 0.0)
            || differ(self.beep_hz, other.beep_hz, SAME_BEEP)
        {
            return f64::INFINITY;
        }
        likeness::misfit(&self.key_up, &other.key_up)
    }
}
