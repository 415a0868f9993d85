//! The receiver's crystal error, as the stations together show it.

use std::collections::BTreeMap;

use cbmon_dsp::Emission;

use super::Plan;

/// Channels are counted, not overs, so that one talkative station is not a majority.
const FEWEST_CHANNELS: usize = 4;
const AGREEING_SHARE: f64 = 0.7;
/// Lawful sets scatter by a few hundred hertz.
const AGREEMENT_PPM: f64 = 15.0;
/// A smaller shift could be the stations' own.
const WORTH_CORRECTING_PPM: f64 = 8.0;
/// Beyond this a station is nearer to the half-way raster than a dongle is ever wrong.
const LARGEST_PPM: f64 = 140.0;
const WELL_MEASURED_HZ: f64 = 100.0;

#[derive(Clone, Default)]
pub struct Consensus {
    /// By slot: the sum of the offsets in ppm, and their number.
    offsets: BTreeMap<usize, (f64, f64)>,
}

impl Consensus {
    pub fn add(&mut self, emission: &Emission, plan: &Plan) {
        let Some(index) = plan.slot_at(emission.frequency_hz) else { return };
        let offset_ppm = (emission.frequency_hz / plan.slots[index].frequency_hz - 1.0) * 1e6;
        let well_measured = emission.mode.is_voice() && emission.frequency_uncertainty_hz <= WELL_MEASURED_HZ;
        if well_measured && offset_ppm.abs() <= LARGEST_PPM {
            let (sum, count) = self.offsets.entry(index).or_default();
            (*sum, *count) = (*sum + offset_ppm, *count + 1.0);
        }
    }

    /// How many channels agree, and how high they read in ppm.
    pub fn offset(&self) -> Option<(usize, f64)> {
        let mut offsets: Vec<_> = self.offsets.values().map(|(sum, count)| sum / count).collect();
        offsets.sort_by(f64::total_cmp);
        let median = *offsets.get(offsets.len() / 2)?;
        offsets.retain(|offset| (offset - median).abs() <= AGREEMENT_PPM);
        let mean = offsets.iter().sum::<f64>() / offsets.len() as f64;
        let many =
            offsets.len() >= FEWEST_CHANNELS && offsets.len() as f64 >= AGREEING_SHARE * self.offsets.len() as f64;
        (many && mean.abs() >= WORTH_CORRECTING_PPM).then_some((offsets.len(), mean))
    }
}
