//! Holds one emission against a plan. Every finding passes through `Case::finding`, which has the decision rule.

mod frequency;
mod modulation;
mod power;

use cbmon_dsp::{Emission, Mode};

use super::power::Erp;
use super::{Finding, Kind, Plan, Verdict};
use crate::text::words::mode_name;

/// Most of what is left over goes to another voice mode, which changes few findings.
const SURE_CONFIDENCE: f64 = 0.9;

/// An emission, and all that is known for judging it.
pub struct Case<'a> {
    pub emission: &'a Emission,
    pub plan: &'a Plan,
    pub scale: FrequencyScale,
    /// Why nothing in this input can be a violation.
    pub distrust: Option<&'static str>,
    pub erp: Option<&'a Erp>,
    pub alarm_dbfs: Option<f64>,
}

/// How far the receiver's frequencies can be trusted.
#[derive(Clone, Copy)]
pub struct FrequencyScale {
    pub uncertainty_hz: f64,
    pub corrected: bool,
    /// The other stations all read high or low.
    pub shifted: bool,
    /// But for that, this one would be on a lawful channel.
    pub explained: bool,
    /// And there are enough of them to leave no doubt.
    pub cleared: bool,
}

struct Reading {
    measured: f64,
    limit: f64,
    uncertainty: f64,
    /// What takes the limit's place off the air, if anything.
    threshold: Option<f64>,
    unit: &'static str,
}

impl Reading {
    fn new(measured: f64, limit: f64, uncertainty: f64, unit: &'static str) -> Self {
        Self { measured, limit, uncertainty, threshold: None, unit }
    }

    fn is_marginal(&self) -> bool {
        (self.measured - self.threshold.unwrap_or(self.limit)).abs() <= self.uncertainty
    }
}

enum Strength {
    /// Nothing is alleged.
    Lawful,
    /// A breach by its nature, with no limit to exceed.
    Plain,
    /// A breach if the reading is further from its limit than its uncertainty.
    GuardBand,
    /// At most suspect, for this reason.
    Doubtful(&'static str),
}

impl Case<'_> {
    pub fn findings(&self) -> Vec<Finding> {
        let checks = [Self::place, Self::mode, Self::power, Self::deviation, Self::depth, Self::splatter];
        checks.iter().filter_map(|check| check(self)).collect()
    }

    fn lacks_carrier(&self) -> bool {
        !self.emission.carrier_found
    }

    /// Why nothing about this emission can be a violation.
    fn doubt(&self, kind: Kind) -> Option<&'static str> {
        let of_place = matches!(kind, Kind::ExcludedChannel | Kind::OutOfBand);
        if self.distrust.is_some() {
            self.distrust
        } else if (self.scale.shifted && kind == Kind::OffFrequency) || (self.scale.explained && of_place) {
            Some("the other stations are off as well, which points to the receiver")
        } else if self.emission.overload {
            Some("the receiver was overloaded")
        } else if self.emission.confidence < SURE_CONFIDENCE {
            Some("the mode is not certain")
        } else if self.emission.mode.is_voice() && !self.emission.speech {
            Some("no speech was heard in it")
        } else if self.emission.mode.is_voice() && self.lacks_carrier() {
            Some("its carrier could not be found")
        } else if self.emission.co_channel && !of_place {
            Some("another station was on its frequency")
        } else {
            self.plan.is_advisory(kind).then_some("the plan holds this limit as advice only")
        }
    }

    /// What an allegation rests on.
    fn grounds(&self) -> String {
        let Emission { mode, confidence, speech, start_s, end_s, snr_db, .. } = *self.emission;
        let named = format!("{} ({:.0}% sure)", mode_name(mode), 100.0 * confidence);
        let heard = match mode {
            Mode::Unknown => "an unidentified signal".into(),
            _ if speech => format!("speech in {named}"),
            _ => named,
        };
        format!("This rests on {:.1} s of {heard}, {snr_db:.0} dB over the noise.", end_s - start_s)
    }

    /// `claim` is a sentence without its full stop.
    fn finding(&self, kind: Kind, strength: Strength, reading: Option<Reading>, claim: &str) -> Finding {
        let doubt = match strength {
            Strength::Lawful => None,
            Strength::Doubtful(reason) => Some(reason),
            Strength::GuardBand if reading.as_ref().is_none_or(Reading::is_marginal) => {
                Some("the excess is within the uncertainty")
            }
            Strength::Plain | Strength::GuardBand => self.doubt(kind),
        };
        let (verdict, message) = match (strength, doubt) {
            (Strength::Lawful, _) => (Verdict::Info, format!("{claim}.")),
            (_, Some(doubt)) => (Verdict::Suspect, format!("{claim}, but {doubt}. {}", self.grounds())),
            (_, None) => (Verdict::Violation, format!("{claim}. {}", self.grounds())),
        };
        Finding {
            kind,
            verdict,
            measured: reading.as_ref().map(|reading| reading.measured),
            limit: reading.as_ref().map(|reading| reading.limit),
            uncertainty: reading.as_ref().map(|reading| reading.uncertainty),
            threshold: reading.as_ref().and_then(|reading| reading.threshold),
            unit: reading.map(|reading| reading.unit.into()),
            rule: self.plan.rule(kind).into(),
            message,
        }
    }
}
