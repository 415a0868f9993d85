//! How an emission is modulated.

use cbmon_dsp::Mode;

use super::{Case, Reading, Strength};
use crate::rules::words::{kilohertz, mode_list, subject};
use crate::rules::{Finding, Kind};
use crate::text::quantity::rounded;

/// The limits are set for a test tone on a bench. Speech overshoots a set's limiter by about this share.
const OFF_AIR_SHARE: f64 = 0.1;
/// Sets are adjusted to the limit, so noise lifts half of them over it. An excess under this share of the
/// meter's uncertainty, one standard deviation, is no ground even for suspicion.
const NOTABLE_SHARE: f64 = 0.5;
/// Off the air a lawful FM voice shows about -40 dBc next door, so only well above that is worth a finding.
const NOTABLE_FM_SPLATTER_DBC: f64 = -33.0;
/// AM and SSB have no such skirts of their own, and AM that is clipped hard shows only about -35 dBc.
const NOTABLE_SPLATTER_DBC: f64 = -42.0;
/// No lawful voice comes near this.
const GROSS_SPLATTER_DBC: f64 = -18.0;

impl Case<'_> {
    pub(super) fn mode(&self) -> Option<Finding> {
        let mode = self.emission.mode;
        let slot = self.plan.channel(self.emission.frequency_hz)?;
        let allowed = self.plan.modes_at(slot.frequency_hz);
        if allowed.contains(&mode) || !(mode.is_voice() || mode == Mode::Data) {
            return None;
        }
        let strength = if mode.is_voice() { Strength::Plain } else { Strength::Doubtful("it may not be a CB station") };
        let claim = format!(
            "{} is not among the modes of channel {} ({})",
            subject(self.emission),
            slot.label,
            mode_list(allowed)
        );
        Some(self.finding(Kind::ModeNotAllowed, strength, None, &claim))
    }

    pub(super) fn deviation(&self) -> Option<Finding> {
        let limit = self.plan.limits.deviation_hz.filter(|_| self.emission.mode == Mode::Fm)?;
        let least = limit + NOTABLE_SHARE * self.emission.deviation_uncertainty_hz;
        let measured = self.emission.deviation_hz.map(f64::round).filter(|&measured| measured > least)?;
        let uncertainty = self.emission.deviation_uncertainty_hz.hypot(OFF_AIR_SHARE * limit).round();
        let claim = format!(
            "Peak deviation off the air is {} ±{}, where {} is allowed",
            kilohertz(measured),
            kilohertz(uncertainty),
            kilohertz(limit)
        );
        let reading = Reading::new(measured, limit, uncertainty, "Hz");
        Some(self.finding(Kind::OverDeviation, Strength::GuardBand, Some(reading), &claim))
    }

    pub(super) fn depth(&self) -> Option<Finding> {
        let percent = |share: f64| (100.0 * share).round();
        let limit_share = self.plan.limits.am_depth.filter(|_| self.emission.mode == Mode::Am)?;
        let limit = percent(limit_share);
        let least = percent(limit_share + NOTABLE_SHARE * self.emission.am_depth_uncertainty);
        let measured = self.emission.am_depth.map(percent).filter(|&measured| measured > least)?;
        let uncertainty = percent(self.emission.am_depth_uncertainty.hypot(OFF_AIR_SHARE * limit_share));
        let claim = format!("Peak AM depth off the air is {measured}% ±{uncertainty}%, against a limit of {limit}%");
        let reading = Reading::new(measured, limit, uncertainty, "%");
        Some(self.finding(Kind::OverModulation, Strength::GuardBand, Some(reading), &claim))
    }

    pub(super) fn splatter(&self) -> Option<Finding> {
        let limit = self.plan.limits.adjacent_dbc.filter(|_| self.emission.mode.is_voice())?;
        let measured = rounded(self.emission.adjacent_power_dbc?, 1);
        let claim = format!(
            "Power in the adjacent channel is {measured} dBc off the air, where a bench test allows {limit} dBc"
        );
        let uncertainty = rounded(self.emission.adjacent_uncertainty_db, 1);
        let threshold = GROSS_SPLATTER_DBC.max(limit);
        let reading = Reading { threshold: Some(threshold), ..Reading::new(measured, limit, uncertainty, "dBc") };
        let strength = match measured > threshold {
            true => Strength::GuardBand,
            false => Strength::Doubtful("speech off the air is no bench test"),
        };
        let notable = if self.emission.mode == Mode::Fm { NOTABLE_FM_SPLATTER_DBC } else { NOTABLE_SPLATTER_DBC };
        (measured > limit.max(notable)).then(|| self.finding(Kind::Splatter, strength, Some(reading), &claim))
    }
}
