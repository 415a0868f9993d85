//! Fits the classifier, and measures the program's accuracy. `make fit` and `make accuracy` run it.

mod accuracy;
mod corpus;
mod examples;
mod families;
mod labels;
mod network;
mod scenes;
mod train;

use std::path::Path;

use anyhow::{Result, bail};

const USAGE: &str = "usage:
  cbmon-fit examples VOICES SCENES FILE    simulate so many scenes, and store their tracks' features
  cbmon-fit fit FILE MODEL                 fit a model to them
  cbmon-fit modes VOICES CBMON             print how well the program CBMON names plain signals
  cbmon-fit lawful VOICES CBMON            what it alleges in an hour of lawful band
  cbmon-fit left-out VOICES CBMON FILE     and what it makes of each family when that is left out of the fit
VOICES is a folder that scripts/fetch-voices.sh has filled.";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let test_voices = |folder: &str| corpus::load(&Path::new(folder).join("test"), false);
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["examples", voices, scenes, file] => {
            let voices = corpus::load(&Path::new(voices).join("fit"), true)?;
            examples::store(&examples::gather(&voices, scenes.parse()?)?, Path::new(file))
        }
        ["fit", file, model] => {
            let examples = examples::load(Path::new(file))?;
            Ok(std::fs::write(model, train::fit(&examples.iter().collect::<Vec<_>>(), &train::FULL))?)
        }
        ["modes", voices, cbmon] => accuracy::print_modes(Path::new(cbmon), &test_voices(voices)?),
        ["lawful", voices, cbmon] => accuracy::print_lawful(Path::new(cbmon), &test_voices(voices)?),
        ["left-out", voices, cbmon, file] => {
            accuracy::print_left_out(Path::new(cbmon), &test_voices(voices)?, &examples::load(Path::new(file))?)
        }
        _ => bail!("{USAGE}"),
    }
}
