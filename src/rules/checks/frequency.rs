//! Where an emission is: outside the band, on an excluded channel or off its channel, but only one of these.

use cbmon_dsp::Mode;

use super::{Case, Reading, Strength};
use crate::rules::plan::{HALF_SLOT_HZ, OtherRaster};
use crate::rules::words::{kilohertz, subject};
use crate::rules::{Finding, Kind, Slot};
use crate::text::units::Megahertz;

/// For a plan that has another raster and no limit on frequency error.
const ON_RASTER_HZ: f64 = 600.0;
/// What is sent through an SSB set lies up to this far from the dial.
const SIDEBAND_HZ: f64 = 3e3;
/// What most uncorrected crystals keep within. It decides which finding to name, and never a verdict.
const USUAL_CRYSTAL_HZ: f64 = 1_400.0;

impl Case<'_> {
    pub(super) fn place(&self) -> Option<Finding> {
        let frequency_hz = self.emission.frequency_hz;
        let voice = self.emission.mode.is_voice();
        if self.scale.cleared {
            return None;
        }
        if voice && let Some((raster, channel)) = self.on_other_raster() {
            return self.off_channel(channel, Some(raster));
        }
        if !self.plan.bands_hz.iter().any(|band| band.contains(&frequency_hz)) {
            return self.out_of_band();
        }
        if let Some(slot) = self.plan.slot(frequency_hz).filter(|slot| slot.channel.is_none()) {
            // At the edge of an excluded channel, all that is sure of a voice is that it is off the lawful one.
            let unsure_hz = self.scale.uncertainty_hz.min(USUAL_CRYSTAL_HZ) + self.emission.frequency_uncertainty_hz;
            let well_inside = self.offset_hz(slot).abs() + unsure_hz < HALF_SLOT_HZ;
            if well_inside || !voice || self.lacks_carrier() {
                return Some(self.on_excluded(slot));
            }
        }
        // What is not speech may be a device that keeps to no raster, or the receiver's own whistle.
        self.off_channel(self.nearest_channel().filter(|_| voice)?, None)
    }

    fn nearest_channel(&self) -> Option<&Slot> {
        self.plan.channels().min_by(|a, b| self.offset_hz(a).abs().total_cmp(&self.offset_hz(b).abs()))
    }

    /// Whether the receiver's error alone could have brought a lawful station here.
    fn may_be_on_a_channel(&self) -> bool {
        let reach_hz = self.scale.uncertainty_hz + self.plan.limits.frequency_error_hz.unwrap_or(ON_RASTER_HZ);
        self.nearest_channel().is_some_and(|channel| self.offset_hz(channel).abs() <= reach_hz)
    }

    fn offset_hz(&self, slot: &Slot) -> f64 {
        self.emission.frequency_hz - slot.frequency_hz
    }

    /// The receiver's part is a bound and not a spread, so the two add up in full.
    fn uncertainty_hz(&self) -> f64 {
        self.scale.uncertainty_hz + self.emission.frequency_uncertainty_hz
    }

    fn reading(&self, measured_hz: f64, limit_hz: f64) -> Option<Reading> {
        Some(Reading::new(measured_hz.round(), limit_hz, self.uncertainty_hz().ceil(), "Hz"))
    }

    fn on_other_raster(&self) -> Option<(&OtherRaster, &Slot)> {
        // An uncorrected crystal can carry a lawful station half way to the next channel.
        let is_placed = !self.lacks_carrier() && (self.scale.corrected || !self.may_be_on_a_channel());
        let raster = self.plan.other_raster.as_ref().filter(|_| is_placed)?;
        let (index, error_hz) = self.plan.by_other_raster(self.emission.frequency_hz)?;
        let reach_hz = self.plan.limits.frequency_error_hz.unwrap_or(ON_RASTER_HZ) + self.uncertainty_hz();
        (error_hz <= reach_hz.min(raster.offset_hz.abs() / 2.0)).then_some((raster, &self.plan.slots[index]))
    }

    fn out_of_band(&self) -> Option<Finding> {
        let (frequency_hz, mode) = (self.emission.frequency_hz, self.emission.mode);
        let edges = self.plan.bands_hz.iter().flat_map(|band| [*band.start(), *band.end()]);
        let edge_hz = edges.min_by(|a, b| (a - frequency_hz).abs().total_cmp(&(b - frequency_hz).abs()))?;
        let (strength, remark) = if mode.is_voice() {
            (Strength::GuardBand, "")
        } else {
            (Strength::Lawful, ", and may belong to another service")
        };
        let claim = format!(
            "{} on {} MHz is {} {} the band's edge at {} MHz{remark}",
            subject(self.emission),
            Megahertz(frequency_hz),
            kilohertz((frequency_hz - edge_hz).abs()),
            if frequency_hz > edge_hz { "above" } else { "below" },
            Megahertz(edge_hz),
        );
        Some(self.finding(Kind::OutOfBand, strength, self.reading(frequency_hz, edge_hz), &claim))
    }

    fn on_excluded(&self, slot: &Slot) -> Finding {
        let mode = self.emission.mode;
        let (strength, remark) = match mode {
            voice if voice.is_voice() && self.may_be_on_a_channel() => (
                Strength::Doubtful("the receiver's crystal may be off by a whole channel"),
                "which CB stations may not use",
            ),
            voice if voice.is_voice() => (Strength::Plain, "which CB stations may not use"),
            Mode::Data | Mode::Carrier => (Strength::Lawful, "where toys and other short-range devices are lawful"),
            _ => (Strength::Lawful, "but nothing shows that it is a CB station"),
        };
        let claim = format!(
            "{} is on the excluded channel {} ({} MHz), {remark}",
            subject(self.emission),
            slot.label,
            Megahertz(slot.frequency_hz)
        );
        self.finding(
            Kind::ExcludedChannel,
            strength,
            self.reading(self.emission.frequency_hz, slot.frequency_hz),
            &claim,
        )
    }

    fn off_channel(&self, channel: &Slot, raster: Option<&OtherRaster>) -> Option<Finding> {
        let limit_hz = self.plan.limits.frequency_error_hz?;
        let offset_hz = self.offset_hz(channel);
        // An uncorrected crystal or a missing carrier puts every lawful station off, so these earn not even suspicion.
        let excused_hz = match (self.lacks_carrier(), self.scale.corrected) {
            (true, _) => self.uncertainty_hz() + SIDEBAND_HZ,
            (false, false) => self.uncertainty_hz(),
            (false, true) => self.emission.frequency_uncertainty_hz,
        };
        if offset_hz.abs().round() <= limit_hz + excused_hz {
            return None;
        }
        let allowed = format!("{} is allowed", kilohertz(limit_hz));
        let (strength, remark) = match raster {
            Some(raster) if raster.lawful => (Strength::Lawful, format!("on {}, which is lawful too", raster.name)),
            Some(raster) => (Strength::GuardBand, format!("where {allowed}; this is {}", raster.name)),
            None => (Strength::GuardBand, format!("where {allowed}")),
        };
        let side = if offset_hz > 0.0 { "above" } else { "below" };
        let claim = format!("The carrier is {} {side} channel {}, {remark}", kilohertz(offset_hz.abs()), channel.label);
        Some(self.finding(Kind::OffFrequency, strength, self.reading(offset_hz.abs(), limit_hz), &claim))
    }
}
