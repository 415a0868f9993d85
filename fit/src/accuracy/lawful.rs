//! Accusations on a hard band in which nobody breaks a rule.

use std::path::Path;

use anyhow::Result;
use cbmon_sim::wild::Voices;
use fastrand::Rng;
use rayon::prelude::*;

use super::table::{percent, print_head, print_row};
use super::trial::{Answer, Trial};
use crate::families::{Family, between, pick};
use crate::scenes::{Air, SECONDS, TEST_SEEDS};

/// Four excluded channels are in view, for noise and ghosts to land on.
pub const CENTER_HZ: f64 = 27_131e3;
pub const LAWFUL_KHZ: [f64; 9] = [27_035., 27_065., 27_085., 27_105., 27_125., 27_155., 27_175., 27_205., 27_225.];
pub const EXCLUDED_KHZ: [f64; 4] = [27_045., 27_095., 27_145., 27_195.];
/// Well within the limit of 600.
pub const ERROR_HZ: f64 = 350.0;
const NOISES: [Family; 4] = [Family::Harmonics, Family::Radar, Family::Sparks, Family::Welders];

/// Every third scene has interference.
fn scene(voices: &Voices, seed: u64) -> Air {
    let rng = &mut Rng::with_seed(TEST_SEEDS + seed);
    let mut air = Air::new(CENTER_HZ, rng);
    if seed.is_multiple_of(3) {
        air.add_noise(pick(&NOISES, rng), between(6.0, 30.0, rng), rng);
    }
    for khz in LAWFUL_KHZ {
        air.fill(1e3 * khz, ERROR_HZ, voices, rng, |rng| {
            let lawful = std::iter::repeat_with(|| Family::any(rng)).find(|&family| family != Family::Overdriven);
            (lawful.unwrap_or(Family::PlainVoice), between(5.0, 45.0, rng))
        });
    }
    air
}

/// Prints what is alleged too, so that a fault can be traced.
pub fn tell_of(trial: &Trial) {
    for verdict in ["violation", "suspect"] {
        trial.findings(verdict).iter().for_each(|finding| eprintln!("{verdict}: {}", finding.message));
    }
}

pub fn print_lawful(cbmon: &Path, voices: &Voices) -> Result<()> {
    let scenes = (0..(3_600.0 / SECONDS) as u64).into_par_iter();
    let trial = Trial::sum(scenes.map(|seed| Trial::run(cbmon, None, &scene(voices, seed))).collect::<Result<_>>()?);
    tell_of(&trial);
    print_head("In an hour of lawful band", &[""]);
    print_row("overs", &[trial.answers.len().to_string()]);
    print_row("false violations", &[trial.findings("violation").len().to_string()]);
    print_row("false suspects", &[trial.findings("suspect").len().to_string()]);
    print_row("stray detections", &[trial.strays.len().to_string()]);
    print_row("named rightly, %", &[percent(&trial.answers, Answer::is_right)]);
    Ok(())
}
