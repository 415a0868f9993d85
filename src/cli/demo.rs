//! `cbmon demo`.

use super::play::Paced;
use super::session::{self, MonitorArgs, ViewerArgs};
use crate::rules::Judge;
use crate::source::{Control, Source, demo, demo_hunt};
use crate::text::page::tell;
use crate::text::quantity::parse_seconds;

const HUNT_SPEED: f64 = 5.0;

const EXAMPLES: &str = "\
Examples:
  cbmon demo                            the live screen; ? lists the keys, and q quits
  cbmon demo --scan                     hear whoever is speaking
  cbmon demo --duration 15 --json       every mode and two kinds of breach, as JSON Lines
  cbmon demo --hunt --web 8027          a whole hunt, with the live map in a browser";

/// See cbmon work on a simulated band, with no radio
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    duration: Option<f64>,
    /// Drive through a simulated town at five times the speed, then locate its stations and judge their power
    #[arg(long)]
    hunt: bool,
    #[command(flatten)]
    monitor: MonitorArgs,
    #[command(flatten)]
    viewers: ViewerArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.hunt {
        return hunt(args);
    }
    let judge = Judge::new(&args.monitor.rules.clone().with_demo_defaults())?;
    let source = Paced::new(demo::open()).lasting(args.duration);
    session::watch(Box::new(source), judge, session::stop_on_signals()?, &args.monitor, &args.viewers)
}

fn hunt(mut args: Args) -> anyhow::Result<()> {
    let (judge, scratch) = (Judge::simulated(&args.monitor.rules, demo_hunt::STATION_FILE)?, tempfile::tempdir()?);
    let (log, began) = (args.monitor.station.out_or(scratch.path()), jiff::Timestamp::now());
    let mut source = Paced::new(demo_hunt::open()).lasting(args.duration);
    let is_watched = session::shows_screen(&args.monitor) || args.viewers.web.is_wanted();
    source.control(Control::Speed(if is_watched { HUNT_SPEED } else { f64::MAX }));
    let since = source.info().start_utc.unwrap_or(began);
    session::watch(Box::new(source), judge, session::stop_on_signals()?, &args.monitor, &args.viewers)?;
    super::locate::after_drive(&log, since, args.monitor.json)?;
    tell(&demo_hunt::truth());
    tell(&if log == scratch.path() {
        "With --out DIR the log is kept, for `cbmon locate`, `cbmon serve` and `cbmon report`.".into()
    } else {
        format!("`cbmon report {} --output hunt.html` writes the report, with its maps.", log.display())
    });
    Ok(())
}
