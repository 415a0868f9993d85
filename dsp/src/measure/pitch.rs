//! How a sound's pitch and spectrum move. Speech has a pitch that glides; music steps, a buzz stands
//! still, and data has none.

use super::cepstrum::{Period, Voicing};
use super::estimate::{additive, share};
use super::features::Features;

/// Noise alone gives a salience of about five.
const VOICED: f32 = 6.0;
/// And seldom this much, twice in a row at one pitch.
const CLEARLY_VOICED: f32 = 8.5;
/// From one frame to the next, a voice's pitch moves by less than this share.
const LINKED: f32 = 0.13;
/// A glide goes one way for at least three frames, and this far.
const GLIDE: f32 = 0.03;
/// One line and its mirror image have a cepstrum too, but occupy fewer bins than this.
const FEWEST_BINS: f32 = 7.0;
const STEPS: [f32; 3] = [0.004, 0.015, 0.045];

/// A sum and a sum of squares.
#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

additive!(Moments { count, sum, squares });

impl Moments {
    fn add(&mut self, value: f32) {
        *self += Self { count: 1.0, sum: value.into(), squares: f64::from(value * value) };
    }

    fn mean(self) -> f64 {
        share(self.sum, self.count)
    }

    fn spread(self) -> f64 {
        (share(self.squares, self.count) - self.mean().powi(2)).max(0.0).sqrt()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pitch {
    pub glides: f64,
    /// Among the frames that are clearly voiced: the glides, the steps from one to the next, and those that are none.
    clear_glides: f64,
    clear_steps: f64,
    clear_held: f64,
    salience: Moments,
    /// Of the frames whose pitch follows on from the last.
    log_period: Moments,
    voiced_occupancy: Moments,
    held: f64,
    crept: f64,
    moved: f64,
    leapt: f64,
    /// Of those whose pitch went on the same way.
    bends: Moments,
    occupancy: Moments,
    purity: Moments,
    log_top: Moments,
    level_steps: Moments,
    next_likeness: Moments,
    later_likeness: Moments,
}

additive!(Pitch {
    glides,
    clear_glides,
    clear_steps,
    clear_held,
    salience,
    log_period,
    voiced_occupancy,
    held,
    crept,
    moved,
    leapt,
    bends,
    occupancy,
    purity,
    log_top,
    level_steps,
    next_likeness,
    later_likeness
});

/// The clearest period, with a little favour for one that carries on the last.
fn choose(frame: &Voicing, last: Option<f32>) -> Option<Period> {
    let follows = |period: &Period| last.is_some_and(|last| (period.samples / last - 1.0).abs() < LINKED);
    let score = |period: &Period| period.salience * if follows(period) { 1.6 } else { 1.0 };
    frame.periods.iter().copied().max_by(|a, b| score(a).total_cmp(&score(b))).filter(|best| score(best) > VOICED)
}

/// Follows a pitch from step to step.
#[derive(Default)]
struct Glide {
    last_step: Option<f32>,
    /// How far the pitch has gone one way.
    run: f32,
}

impl Glide {
    /// Whether this step completes a glide. `None` is a break.
    fn is_made_by(&mut self, step: Option<f32>, frame: &Voicing) -> bool {
        let Some((step, last)) = step.zip(std::mem::replace(&mut self.last_step, step)) else {
            self.run = step.unwrap_or(0.0);
            return false;
        };
        let onward = last * step > 0.0 && frame.occupied > FEWEST_BINS;
        self.run = if onward { self.run + step } else { step };
        let made = onward && self.run.abs() > GLIDE;
        if made {
            self.run = 0.0;
        }
        made
    }
}

impl Pitch {
    pub fn of(frames: &[Option<Voicing>]) -> Self {
        let mut pitch = Self::default();
        let (mut last, mut last_level): (Option<Period>, Option<f32>) = (None, None);
        let (mut any, mut clear) = (Glide::default(), Glide::default());
        for frame in frames {
            let Some(frame) = frame else {
                (last, last_level) = (None, None);
                (any, clear) = Default::default();
                continue;
            };
            let level = frame.power.max(1e-20).ln();
            last_level.replace(level).into_iter().for_each(|last| pitch.level_steps.add((level - last).abs()));
            pitch.note_spectrum(frame);
            let period = choose(frame, last.map(|last| last.samples));
            let both = period.zip(std::mem::replace(&mut last, period));
            let step = both.map(|(now, last)| (now.samples / last.samples).ln()).filter(|step| step.abs() < LINKED);
            if let Some((step, period)) = step.zip(period) {
                pitch.note_step(step, period.samples, frame);
                any.last_step.into_iter().for_each(|last| pitch.bends.add(((step - last).abs() + 0.002).ln()));
            }
            pitch.glides += f64::from(any.is_made_by(step, frame));
            let is_clear = both.is_some_and(|(now, last)| now.salience.min(last.salience) > CLEARLY_VOICED);
            let clear_step = step.filter(|_| is_clear && frame.occupied > FEWEST_BINS);
            pitch.clear_glides += f64::from(clear.is_made_by(clear_step, frame));
            pitch.clear_steps += f64::from(clear_step.is_some());
            pitch.clear_held += f64::from(clear_step.is_some_and(|step| step.abs() < STEPS[0]));
        }
        pitch
    }

    fn note_spectrum(&mut self, frame: &Voicing) {
        self.salience.add(frame.periods.iter().fold(2.0f32, |best, period| best.max(period.salience)).ln());
        self.occupancy.add(frame.occupied.max(1.0).ln());
        self.purity.add(frame.purity);
        self.log_top.add((frame.top_hz + 150.0).ln());
        frame.likeness[0].into_iter().for_each(|likeness| self.next_likeness.add(likeness));
        frame.likeness[1].into_iter().for_each(|likeness| self.later_likeness.add(likeness));
    }

    fn note_step(&mut self, step: f32, period: f32, frame: &Voicing) {
        self.log_period.add((period / 50.0).ln());
        self.voiced_occupancy.add(frame.occupied.max(1.0).ln());
        *[&mut self.held, &mut self.crept, &mut self.moved, &mut self.leapt]
            [STEPS.partition_point(|&limit| limit < step.abs())] += 1.0;
    }

    pub fn describe(&self, seconds: f64, features: &mut impl Features) {
        for count in [self.salience.count, self.glides, self.held, self.crept, self.moved, self.leapt] {
            features.log("frames with sound, glides, and steps of pitch by size", count / seconds.max(0.2), 2.0);
        }
        for count in [self.clear_glides, self.clear_steps, self.clear_held] {
            features.log("clear glides, steps and held notes", count / seconds.max(0.2), 0.7);
        }
        features.add("clear steps that glide", self.clear_glides / (self.clear_steps + 2.0));
        features.add("clear steps that are held", self.clear_held / (self.clear_steps + 2.0));
        let both = [
            ("salience", self.salience),
            ("pitch period", self.log_period),
            ("occupancy", self.occupancy),
            ("purity", self.purity),
            ("strongest line", self.log_top),
            ("steps of level", self.level_steps),
            ("likeness to the next frame", self.next_likeness),
            ("likeness to the next syllable", self.later_likeness),
        ];
        for (name, moments) in both {
            features.add(name, moments.mean());
            features.log(name, moments.spread(), 0.03);
        }
        features.add("voiced occupancy", self.voiced_occupancy.mean());
        features.add("bends of pitch", self.bends.mean());
    }
}

#[cfg(test)]
mod tests {
    use super::super::cepstrum::of_sound;
    use super::super::transforms::Transforms;
    use super::*;

    /// The glides in half a second of so many harmonics of a pitch.
    fn glides(harmonics: u32, pitch_hz: impl Fn(f32) -> f32) -> f64 {
        let phases = (0..8_448).scan(0.0, |phase, tick| {
            *phase += std::f32::consts::TAU * pitch_hz(tick as f32 / 16e3) / 16e3;
            Some(*phase)
        });
        let sound: Vec<f32> = phases.map(|phase| (1..=harmonics).map(|n| (n as f32 * phase).sin()).sum()).collect();
        Pitch::of(&of_sound(&sound, 1e-9, &mut Transforms::new())).glides
    }

    #[test]
    fn only_harmonics_that_slide_are_a_glide() {
        assert!(glides(12, |t| 120.0 + 80.0 * t) >= 5.0);
        assert_eq!(glides(12, |_| 100.0), 0.0, "a buzz");
        assert_eq!(glides(8, |t| [220.0, 262.0, 196.0, 330.0][(t * 7.0) as usize]), 0.0, "a tune");
        assert_eq!(glides(1, |t| 1_200.0 + 600.0 * t), 0.0, "a whistle");
    }
}
