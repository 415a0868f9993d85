//! How unsteady the noise is, across frequency: the uncertainty of the floor.
//!
//! Radar, sparks and splatter come and go from frame to frame far more than thermal noise does, so an
//! average of them has peaks that are no station. A station's own unsteadiness is narrow, and is cut off.

use super::CELL_VARIANCE;
use super::morphology::opening;

pub const GROUP_CELLS: usize = 8;
/// 14 kHz.
const OPENING_GROUPS: usize = 7;
/// What sixteen frames of thermal noise may show by chance, as a multiple of its variance.
const CHANCE: f32 = 2.0;
const ROUGHEST: f32 = 12.0;
/// What is left after a quarter of a second.
const DECAY: f32 = 0.8;

#[derive(Default)]
pub struct Roughness {
    /// Each group's power and its square, added up since the last lesson.
    sums: Vec<(f64, f64)>,
    frames: f64,
    learnt: Vec<f32>,
}

impl Roughness {
    pub fn add(&mut self, groups: &[f32], level: f32) {
        self.sums.resize(groups.len(), (0.0, 0.0));
        let scale = f64::from(level).recip();
        for (sums, &power) in self.sums.iter_mut().zip(groups) {
            let power = f64::from(power) * scale;
            *sums = (sums.0 + power, sums.1 + power * power);
        }
        self.frames += 1.0;
    }

    pub fn learn(&mut self) {
        let thermal = CHANCE * CELL_VARIANCE / GROUP_CELLS as f32;
        let variance = |&(sum, squares): &(f64, f64)| (squares * self.frames / (sum * sum) - 1.0) as f32 / thermal;
        let wide = opening(&self.sums.iter().map(variance).collect::<Vec<_>>(), OPENING_GROUPS);
        self.learnt.resize(wide.len(), 1.0);
        for (learnt, variance) in self.learnt.iter_mut().zip(wide) {
            *learnt = variance.max(1.0).sqrt().min(ROUGHEST).max(DECAY * *learnt);
        }
        (self.sums, self.frames) = (Vec::new(), 0.0);
    }

    pub fn at(&self, cell: usize) -> f32 {
        self.learnt.get(cell / GROUP_CELLS).or(self.learnt.last()).copied().unwrap_or(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_pulses_are_rough_and_a_narrow_station_is_not() {
        let mut roughness = Roughness::default();
        for frame in 0..16 {
            let pulsed = |group: usize| frame % 4 == 0 && (group == 5 || (20..30).contains(&group));
            roughness.add(&(0..40).map(|group| if pulsed(group) { 100.0 } else { 1.0 }).collect::<Vec<_>>(), 1.0);
        }
        roughness.learn();
        let [station, quiet, radar] = [5, 12, 25].map(|group| roughness.at(group * GROUP_CELLS));
        assert!(station == 1.0 && quiet == 1.0 && radar > 4.0, "{station} {quiet} {radar}");
    }
}
