//! What the program makes of a family of signal that its model has never met.

use std::path::Path;

use anyhow::Result;
use cbmon_dsp::Mode;
use cbmon_sim::wild::Voices;
use fastrand::Rng;
use rayon::prelude::*;

use super::lawful::{CENTER_HZ, ERROR_HZ, EXCLUDED_KHZ, LAWFUL_KHZ, tell_of};
use super::table::{percent, print_head, print_row};
use super::trial::{Answer, Trial};
use crate::examples::Example;
use crate::families::{Family, between};
use crate::scenes::{Air, TEST_SEEDS};
use crate::train::{self, Effort};

const SCENES: u64 = 6;
/// A smaller fit than the program's own, since there is one for each family.
const EXAMPLES: usize = 40_000;
const EFFORT: Effort = Effort { members: 4, epochs: 6 };

/// What holds no speech goes on the excluded channels, where taking it for speech is a violation.
/// Too much deviation is a breach, so there only the naming counts.
fn scene(family: Family, voices: &Voices, seed: u64) -> Air {
    let rng = &mut Rng::with_seed(TEST_SEEDS + 10_000 + 100 * family as u64 + seed);
    let mut air = Air::new(CENTER_HZ, rng);
    air.add_noise(family, between(10.0, 35.0, rng), rng);
    let channels = match family {
        _ if air.noise.is_some() => Vec::new(),
        _ if family <= Family::Overdriven => LAWFUL_KHZ.to_vec(),
        _ => [&EXCLUDED_KHZ[..], &[27_070.0, 27_120.0, 27_172.0, 27_218.0]].concat(),
    };
    for khz in channels {
        air.fill(1e3 * khz, ERROR_HZ, voices, rng, |rng| (family, between(10.0, 40.0, rng)));
    }
    air
}

pub fn print_left_out(cbmon: &Path, voices: &Voices, examples: &[Example]) -> Result<()> {
    print_head("Left out of the fit", &["overs", "right, %", "unknown, %", "strays", "suspects", "violations"]);
    for (family, name, _) in Family::ALL {
        let others = examples.iter().filter(|example| example.family != family && example.noise != Some(family));
        let model = tempfile::NamedTempFile::new()?;
        std::fs::write(&model, train::fit(&others.take(EXAMPLES).collect::<Vec<_>>(), &EFFORT))?;
        let run = |seed| Trial::run(cbmon, Some(model.path()), &scene(family, voices, seed));
        let trial = Trial::sum((0..SCENES).into_par_iter().map(run).collect::<Result<_>>()?);
        let lawful = family != Family::Overdriven;
        if lawful {
            tell_of(&trial);
        }
        let count = |verdict| if lawful { trial.findings(verdict).len().to_string() } else { "earned".into() };
        let cells = [
            trial.answers.len().to_string(),
            percent(&trial.answers, Answer::is_right),
            percent(&trial.answers, |answer| answer.named() == Some(Mode::Unknown)),
            trial.strays.len().to_string(),
            count("suspect"),
            count("violation"),
        ];
        print_row(name, &cells);
    }
    Ok(())
}
