//! The rules on made-up emissions, so that each limit is tried from both sides with no signal path between.

mod files;
mod power;
mod receiver;
mod verdicts;

use cbmon_dsp::{Emission, Mode};
use clap::Parser;

use super::*;
use crate::source::Tuning;

const CHANNEL_19_HZ: f64 = 27_185e3;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    rules: RuleArgs,
}

fn args(flags: &str) -> Result<RuleArgs, clap::Error> {
    Flags::try_parse_from(["cbmon"].into_iter().chain(flags.split_whitespace())).map(|flags| flags.rules)
}

fn try_judge(flags: &str, station: Option<&str>, tuning: &Tuning) -> anyhow::Result<Judge> {
    let args = args(flags)?;
    let plan = Plan::load(args.plan.as_deref().unwrap_or(DEFAULT_PLAN))?;
    let mut judge = Judge::with(&args, plan, station.map(StationFile::parse).transpose()?)?;
    judge.set_tuning(tuning);
    Ok(judge)
}

fn judge(flags: &str) -> Judge {
    try_judge(flags, None, &Tuning::default()).unwrap()
}

/// A clear, lawful signal, until `change` makes it otherwise.
fn emission(frequency_hz: f64, mode: Mode, change: impl FnOnce(&mut Emission)) -> Emission {
    let mut emission = Emission::default();
    (emission.frequency_hz, emission.frequency_uncertainty_hz) = (frequency_hz, 5.0);
    (emission.mode, emission.confidence, emission.power_dbfs) = (mode, 0.99, -50.0);
    (emission.carrier_found, emission.speech) = (true, mode.is_voice());
    change(&mut emission);
    emission
}

fn clean(frequency_hz: f64, mode: Mode) -> Emission {
    emission(frequency_hz, mode, |_| {})
}

/// Such as `violation off_frequency, suspect splatter`.
fn verdicts(judge: &Judge, emission: &Emission) -> String {
    let findings = judge.judge(emission, None).findings;
    findings
        .iter()
        .map(|found| format!("{} {}", found.verdict.name(), found.kind.name()))
        .collect::<Vec<_>>()
        .join(", ")
}

fn message(judge: &Judge, emission: &Emission) -> String {
    judge.judge(emission, None).findings.remove(0).message
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "'{words}' is not in: {text}");
}
