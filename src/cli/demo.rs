//! `cbmon demo`.

use super::play::Paced;
use super::session::{self, MonitorArgs, ViewerArgs};
use crate::rules::Judge;
use crate::source::demo;
use crate::text::quantity::parse_seconds;

const EXAMPLES: &str = "\
Examples:
  cbmon demo                            the live screen; ? lists the keys, and q quits
  cbmon demo --scan                     hear whoever is speaking
  cbmon demo --duration 15 --json       every mode and two kinds of breach, as JSON Lines";

/// See cbmon work on a simulated band, with no radio
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    duration: Option<f64>,
    #[command(flatten)]
    monitor: MonitorArgs,
    #[command(flatten)]
    viewers: ViewerArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let judge = Judge::new(&args.monitor.rules.clone().with_demo_defaults())?;
    let source = Paced::new(demo::open()).lasting(args.duration);
    session::watch(Box::new(source), judge, session::stop_on_signals()?, &args.monitor, &args.viewers)
}
