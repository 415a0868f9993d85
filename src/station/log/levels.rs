//! The mean level and noise floor of each slot over a minute.

use crate::pipeline::View;
use crate::source::covers;
use crate::text::quantity::rounded;

const HALF_SLOT_HZ: f64 = 5e3;

#[derive(Clone, Debug)]
pub struct SlotLevel {
    pub slot: usize,
    pub noise_dbfs: Option<f64>,
    pub level_dbfs: f64,
    pub dbfs_to_dbm: Option<f64>,
    pub dbfs_to_dbuv_m: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// For each slot, its linear power and its noise in dBFS.
#[derive(Default)]
pub struct LevelMeter(Vec<(Mean, Mean)>);

impl LevelMeter {
    pub fn add(&mut self, view: &View<'_>) {
        let (spectrum, observed_hz) = (view.analyzer.spectrum(), view.analyzer.observed_hz());
        let bin = |hz: f64| (((hz - spectrum.first_hz) / spectrum.bin_hz).round() as usize).min(spectrum.power.len());
        let slots = &view.judge.plan().slots;
        self.0.resize(slots.len(), Default::default());
        for (slot, (power, noise_dbfs)) in slots.iter().zip(&mut self.0) {
            if covers(&observed_hz, slot.frequency_hz) {
                let bins = bin(slot.frequency_hz - HALF_SLOT_HZ)..bin(slot.frequency_hz + HALF_SLOT_HZ);
                power.add(spectrum.power[bins].iter().sum::<f32>().into());
                view.analyzer.noise_dbfs(slot.frequency_hz).into_iter().for_each(|dbfs| noise_dbfs.add(dbfs));
            }
        }
    }

    pub fn levels(&self, view: &View<'_>) -> Vec<SlotLevel> {
        let slots = view.judge.plan().slots.iter().zip(&self.0).enumerate();
        let levels = slots.filter_map(|(index, (slot, (power, noise_dbfs)))| {
            let full_scale = view.judge.level(0.0, slot.frequency_hz);
            Some(SlotLevel {
                slot: index,
                noise_dbfs: noise_dbfs.value().map(|dbfs| rounded(dbfs, 1)),
                level_dbfs: rounded(10.0 * power.value().filter(|&power| power > 0.0)?.log10(), 1),
                dbfs_to_dbm: full_scale.dbm,
                dbfs_to_dbuv_m: full_scale.field_dbuv_m,
            })
        });
        levels.collect()
    }
}
