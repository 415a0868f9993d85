//! How strong an emission is.

use cbmon_dsp::Mode;

use super::{Case, Reading, Strength};
use crate::rules::plan::PowerOf;
use crate::rules::power::{Erp, judged_dbfs};
use crate::rules::{Finding, Kind};
use crate::text::quantity::rounded;
use crate::text::units::{three_figures, watts};

impl Case<'_> {
    pub(super) fn power(&self) -> Option<Finding> {
        self.erp.and_then(|erp| self.excess_power(erp)).or_else(|| self.alarm())
    }

    fn detector(&self) -> &'static str {
        if self.emission.mode.is_ssb() && self.emission.pep_dbfs.is_some() { "Peak envelope" } else { "Mean" }
    }

    fn excess_power(&self, erp: &Erp) -> Option<Finding> {
        let (mode, frequency_hz) = (self.emission.mode, self.emission.frequency_hz);
        let limit = self.plan.limits.power_w(mode)?;
        let measured = Some(three_figures(erp.watts)).filter(|&watts| watts > limit)?;
        let on_channel = self.plan.channel(frequency_hz).is_some();
        let shared = self.plan.shared_hz.as_ref().is_some_and(|shared| shared.contains(&frequency_hz));
        let strength = if self.plan.limits.power_of() == PowerOf::Transmitter {
            Strength::Doubtful("that limit is on transmitter output, and the antenna's gain is unknown")
        } else if !mode.is_voice() && (shared || !on_channel || mode == Mode::Unknown) {
            Strength::Doubtful("it may not be a CB station")
        } else if erp.gain_is_unknown {
            Strength::Doubtful("the input does not state the receiver's gain")
        } else {
            Strength::GuardBand
        };
        let claim = format!(
            "{} e.r.p. from {} is {}{} {}, where {} is allowed",
            self.detector(),
            erp.distance_in_words,
            if erp.lower_bound { "at least " } else { "" },
            watts(measured),
            erp.budget,
            watts(limit),
        );
        // Rounded down, the low end of the interval cannot be carried over the limit by rounding.
        let least_w = measured * 10f64.powf(-erp.budget.total_db() / 10.0);
        let reading = Reading::new(measured, limit, ((measured - least_w) * 1e3).ceil() / 1e3, "W");
        Some(self.finding(Kind::OverPower, strength, Some(reading), &claim))
    }

    fn alarm(&self) -> Option<Finding> {
        let limit = self.alarm_dbfs?;
        let measured = Some(rounded(judged_dbfs(self.emission), 1)).filter(|&dbfs| dbfs > limit)?;
        let claim = format!("{} level is {measured} dBFS, above the alarm at {limit} dBFS", self.detector());
        let reading = Reading::new(measured, limit, rounded(self.emission.power_uncertainty_db, 1), "dBFS");
        let strength = Strength::Doubtful("a lawful station nearby is as loud");
        let finding = self.finding(Kind::OverPower, strength, Some(reading), &claim);
        Some(Finding { rule: "The operator's --alarm-level, not a legal limit".into(), ..finding })
    }
}
