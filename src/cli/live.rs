//! `cbmon live`.

use super::session::{self, MonitorArgs, ViewerArgs};
use crate::rules::Judge;
use crate::source::radio::{self, StreamArgs};

const EXAMPLES: &str = "\
Examples:
  cbmon live                                       the first radio that is found, with no settings
  cbmon live --gain auto --ppm 31.5                suit the gain to the antenna; correct the crystal
  cbmon live --device 00000002                     one of several radios, by its serial
  cbmon live --device rtl_tcp://192.168.1.20:1234  a dongle on another computer
  cbmon live --json --duration 3600 > hour.jsonl   an hour of JSON Lines
  cbmon live --wait --out log                      unattended, with a log and evidence

A radio that is unplugged, stalls or crashes is opened again, and the time between is logged as a gap.";

/// Watch the band on a radio
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    monitor: MonitorArgs,
    #[command(flatten)]
    stream: StreamArgs,
    #[command(flatten)]
    viewers: ViewerArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let judge = Judge::new(&args.monitor.rules)?;
    let stop = session::stop_on_signals()?;
    match radio::stream(&args.stream, judge.plan().coverage(), judge.ppm(), &stop)? {
        Some(source) => session::watch(source, judge, stop, &args.monitor, &args.viewers),
        None => Ok(()),
    }
}
