//! Gain steps, and the one-time choice among them.

use num_complex::Complex32;
use rustfft::FftPlanner;

use super::abilities::Abilities;
use crate::source::radio::args::Gain;
use crate::source::radio::protocol::{Fault, FaultKind, Setup};

/// People ask for 50 dB of a tuner that ends at 49.6.
const RANGE_SLACK_DB: f64 = 1.0;
/// A peak of -10 dBFS: what is on the air may still grow by 10 dB before it clips.
const HIGHEST_PEAK: f32 = 0.316;
/// An 8-bit converter's own noise is about -44 dBFS. With the band's noise 14 dB above that, the converter
/// costs 0.2 dB of sensitivity, and more gain only uses up headroom.
const HIGHEST_NOISE_DBFS: f32 = -30.0;
const NOISE_BINS: usize = 512;
const NOISE_AVERAGES: usize = 16;
/// The number of consecutive samples that a `Trial` needs.
pub const NOISE_SAMPLES: usize = NOISE_BINS * NOISE_AVERAGES;

/// The index of the step nearest to a gain; `None` if the gain cannot be set.
pub fn nearest_step(abilities: &Abilities, gain_db: f64) -> Option<usize> {
    let distance = |step: &usize| (abilities.gain_steps_db[*step] - gain_db).abs();
    (0..abilities.gain_steps_db.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// The lowest and the highest gain, or the refusal to set any.
pub fn range_db(abilities: &Abilities) -> Result<(f64, f64), Fault> {
    let steps_db = &abilities.gain_steps_db;
    steps_db
        .first()
        .copied()
        .zip(steps_db.last().copied())
        .ok_or_else(|| FaultKind::Unsuitable.saying(format!("As it is set up, {} has no gain to set.", abilities.name)))
}

pub fn check_range(abilities: &Abilities, gain_db: f64) -> Result<(), Fault> {
    let (low_db, high_db) = range_db(abilities)?;
    if (low_db - RANGE_SLACK_DB..=high_db + RANGE_SLACK_DB).contains(&gain_db) {
        return Ok(());
    }
    let name = &abilities.name;
    Err(FaultKind::Unsuitable.saying(format!("The --gain of {name} is {low_db} to {high_db} dB, not {gain_db}.")))
}

/// The highest of `steps` steps that is not `too_high`, or else the lowest, found by halving.
pub fn highest_step<E>(steps: usize, mut too_high: impl FnMut(usize) -> Result<bool, E>) -> Result<usize, E> {
    let (mut good, mut bad) = (0, steps);
    while bad - good > 1 {
        let step = good.midpoint(bad);
        *(if too_high(step)? { &mut bad } else { &mut good }) = step;
    }
    Ok(good)
}

/// What the user should know of the gain.
pub fn describe(asked: Option<&Gain>, setup: &Setup) -> String {
    let gain_db = match setup.gain_db {
        _ if setup.agc => return "Gain: the radio's own AGC, so levels cannot be compared.".into(),
        None => return "Gain: this radio has none to set.".into(),
        Some(gain_db) => gain_db,
    };
    let unit = if setup.front_end.gain_in_own_units { "in the driver's own units" } else { "dB" };
    let stages = setup.front_end.gain_setting.as_ref().map(|stages| format!(" ({stages})")).unwrap_or_default();
    let remark = match asked {
        None => ", the default; --gain auto suits it to your antenna".into(),
        Some(Gain::Auto) => format!(", chosen from the band as it is now; --gain {gain_db} keeps it for other runs"),
        Some(Gain::Fixed(asked_db)) if gain_db != *asked_db => format!(", the radio's nearest step to {asked_db}"),
        _ => String::new(),
    };
    format!("Gain: {gain_db} {unit}{stages}{remark}.")
}

/// What the band looked like at one gain.
pub struct Trial {
    peak: f32,
    pub noise_dbfs: f32,
}

impl Trial {
    /// `samples` are consecutive. `reach` is the share of the sample rate, on each side of the centre,
    /// that the radio's filter is known to pass.
    pub fn new(peak: f32, samples: &[Complex32], reach: f64) -> Self {
        Self { peak, noise_dbfs: noise_dbfs(samples, reach) }
    }

    pub fn is_too_high(&self) -> bool {
        self.peak > HIGHEST_PEAK || self.noise_dbfs > HIGHEST_NOISE_DBFS
    }
}

/// The noise that the whole sample rate would hold. The median across frequency leaves stations out.
fn noise_dbfs(samples: &[Complex32], reach: f64) -> f32 {
    let fft = FftPlanner::new().plan_fft_forward(NOISE_BINS);
    let hann = |index| 1.0 - (std::f32::consts::TAU * index as f32 / NOISE_BINS as f32).cos();
    let window_energy = 1.5 * NOISE_BINS as f32;
    let mut power = vec![0.0; NOISE_BINS];
    for chunk in samples.chunks_exact(NOISE_BINS).take(NOISE_AVERAGES) {
        let mut bins: Vec<_> = chunk.iter().enumerate().map(|(index, sample)| sample * hann(index)).collect();
        fft.process(&mut bins);
        power.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
    }
    let passed = ((reach * NOISE_BINS as f64) as usize).clamp(1, NOISE_BINS / 2);
    power.drain(passed..NOISE_BINS - passed);
    power.sort_by(f32::total_cmp);
    10.0 * (power[passed] / (window_energy * NOISE_AVERAGES as f32)).log10()
}

#[cfg(test)]
mod tests {
    use cbmon_sim::{Scene, Signal, Station};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn halving_finds_the_last_good_step(steps in 1..60usize, first_bad in 0..70usize) {
            let found = highest_step(steps, |step| Ok::<_, ()>(step >= first_bad));
            prop_assert_eq!(found, Ok(first_bad.clamp(1, steps) - 1));
        }
    }

    #[test]
    fn a_strong_station_is_not_taken_for_noise() {
        let scene = || Scene::new(2e6, 27e6);
        let quiet = scene().render(0.01);
        let true_dbfs = 10.0 * (quiet.iter().map(Complex32::norm_sqr).sum::<f32>() / quiet.len() as f32).log10();
        let busy = scene().with(Station::new(27.185e6, Signal::Carrier).snr_db(55.0)).render(0.01);
        assert!((noise_dbfs(&busy, 0.4) - true_dbfs).abs() < 0.5);
    }
}
