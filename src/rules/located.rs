//! The verdict on the power of a transmitter that was located.

use cbmon_calib::{Budget, LeastErp};
use cbmon_dsp::Mode;
use serde::{Deserialize, Serialize};

use super::meter::Meter;
use super::plan::PowerOf;
use super::{Finding, Kind, Plan, StationFile, Verdict};
use crate::source::Tuning;
use crate::text::units::{three_figures, watts};

/// A plan's limits on power, which the log keeps since the plan's file may not last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PowerRule {
    watts: Vec<(Mode, f64)>,
    rule: String,
    /// Why no excess can be a violation.
    doubt: Option<String>,
}

impl PowerRule {
    pub fn of(plan: &Plan) -> Self {
        let doubt = if plan.limits.power_of() == PowerOf::Transmitter {
            Some("that limit is on transmitter output, and the antenna's gain is unknown")
        } else {
            plan.is_advisory(Kind::OverPower).then_some("the plan holds this limit as advice only")
        };
        Self {
            watts: Mode::ALL.iter().filter_map(|&mode| Some((mode, plan.limits.power_w(mode)?))).collect(),
            rule: plan.rule(Kind::OverPower).into(),
            doubt: doubt.map(Into::into),
        }
    }

    pub fn limit_w(&self, mode: Mode) -> Option<f64> {
        self.watts.iter().find(|limit| limit.0 == mode).map(|limit| limit.1)
    }

    /// `doubt` is a reason, apart from the figures, for which it can be no more than suspect.
    pub fn finding(&self, least: &LeastErp, limit: f64, doubt: Option<&str>) -> Option<Finding> {
        let measured = Some(three_figures(least.needed_w)).filter(|&watts| watts > limit)?;
        let bound_w = three_figures(least.watts());
        let doubt =
            doubt.or(self.doubt.as_deref()).or((bound_w <= limit).then_some("the excess is within the uncertainty"));
        let claim = format!(
            "From anywhere in its region it would need {} e.r.p. {}, so at least {}, where {} is allowed",
            watts(measured),
            least.budget,
            watts(bound_w),
            watts(limit)
        );
        Some(Finding {
            kind: Kind::OverPower,
            verdict: if doubt.is_some() { Verdict::Suspect } else { Verdict::Violation },
            measured: Some(measured),
            limit: Some(limit),
            uncertainty: Some(three_figures(measured - bound_w)),
            threshold: None,
            unit: Some("W".into()),
            rule: self.rule.clone(),
            message: doubt.map_or(format!("{claim}."), |doubt| format!("{claim}, but {doubt}.")),
        })
    }
}

/// The uncertainty of a field strength, and whether it rests on a gain that the input did not state.
pub fn field_uncertainty(mut station: StationFile, tuning: Tuning, frequency_hz: f64) -> Option<(Budget, bool)> {
    // A reference transmitter calibrates one site and its paths, not the field.
    station.reference = None;
    let mut meter = Meter::new(Some(station));
    meter.tuning = tuning;
    Some((meter.scale(frequency_hz)?.1, meter.gain_is_unknown()))
}
