//! `cbmon record`.

mod recorder;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};

use super::session::stop_on_signals;
use crate::output::introduce;
use crate::rules::{Judge, RuleArgs};
use crate::source::radio::{self, StreamArgs};
use crate::source::{Input, Source};
use crate::text::page::tell;
use crate::text::time::duration;
use recorder::{Files, Recorder};

const EXAMPLES: &str = "\
Examples:
  cbmon record evening --duration 600      ten minutes, as evening.sigmf-meta and evening.sigmf-data
  cbmon record site --ppm 31.5 --plan de   until Ctrl-C, with the crystal's error taken out
  cbmon analyze evening.sigmf-meta         list what it holds";

/// Save the band from a radio as a SigMF recording, cut down to the watched range
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_args = hide_verdict_flags)]
pub struct Args {
    /// The recording's name; .sigmf-meta and .sigmf-data are added
    name: PathBuf,
    /// Replace a recording of that name
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    stream: StreamArgs,
}

/// Nothing is judged here: of the rules' flags, only those that give the plan and the crystal's error matter.
fn hide_verdict_flags(arg: clap::Arg) -> clap::Arg {
    match arg.get_id().as_str() {
        "calibration" => arg.help("A station file, from which the crystal's error is taken").help_heading(None),
        _ if arg.get_help_heading().is_some_and(|heading| heading != "Radio") => arg.hide(true),
        _ => arg,
    }
}

pub fn run(args: Args) -> Result<()> {
    let mut judge = Judge::new(&args.rules)?;
    let files = Files::new(&args.name, args.force)?;
    let stop = stop_on_signals()?;
    let Some(mut source) = radio::stream(&args.stream, judge.plan().coverage(), judge.ppm(), &stop)? else {
        return Ok(());
    };
    let info = source.info();
    introduce(&info);
    judge.set_tuning(&info.tuning);
    // Once applied, it would pass for this receiver's own in every analysis.
    if let Some(ppm) = judge.borrowed_ppm() {
        bail!("the station file's {ppm} ppm is for another receiver: give --ppm, or leave out --calibration");
    }
    let mut recorder = Recorder::create(files, &info, judge)?;
    tell(&recorder.describe());
    let copied = copy(source.as_mut(), &mut recorder, &stop).and_then(|()| recorder.finish());
    tell(&recorder.account());
    copied
}

fn copy(source: &mut dyn Source, recorder: &mut Recorder, stop: &AtomicBool) -> Result<()> {
    let mut stopped = false;
    loop {
        if stop.load(Ordering::Relaxed) && !std::mem::replace(&mut stopped, true) && !source.wind_down() {
            return Ok(());
        }
        match source.read()? {
            Input::Samples(samples) => recorder.write(samples)?,
            Input::Gap { seconds, cause } => {
                tell(&format!("A gap of {}: {cause}.", duration(seconds)));
                recorder.skip(seconds, cause)?;
            }
            Input::Retune(tuning) => recorder.retune(tuning)?,
            Input::Notice(text) | Input::Damage(text) => tell(&text),
            Input::End => return Ok(()),
            Input::Trouble(_) | Input::Jump { .. } | Input::Idle => {}
        }
    }
}
