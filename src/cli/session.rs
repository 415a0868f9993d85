//! What `demo`, `live`, `analyze` and `play` have in common.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::output;
use crate::pipeline::Pipeline;
use crate::rules::{Judge, RuleArgs};
use crate::source::Source;
use crate::station::{ProductArgs, Station, StationArgs};
use crate::tui::{self, ScreenArgs};

#[derive(Clone, Debug, clap::Args)]
pub struct MonitorArgs {
    /// Write JSON Lines on standard output, and show no screen
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub rules: RuleArgs,
    #[command(flatten)]
    pub station: StationArgs,
}

/// A flag that Ctrl-C, SIGTERM and a closed terminal set. A second Ctrl-C ends the process at once.
pub fn stop_on_signals() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&stop))?;
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    Ok(stop)
}

/// Whether the screen will be shown, in which case nothing else may write to the terminal.
pub fn shows_screen(args: &MonitorArgs) -> bool {
    !args.json && std::io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Follows one input in real time: on the screen if there is a terminal, else line by line.
pub fn watch(
    source: Box<dyn Source>,
    judge: Judge,
    stop: Arc<AtomicBool>,
    args: &MonitorArgs,
    screen: &ScreenArgs,
) -> Result<()> {
    let mut pipeline = Pipeline::new(source, judge, stop)?;
    let mut station = Station::open(&args.station, &ProductArgs::default())?;
    station.sinks()?.into_iter().for_each(|sink| pipeline.add_sink(sink));
    let watched = if shows_screen(args) {
        tui::show(pipeline, screen)
    } else {
        pipeline.add_sink(output::printer(args.json));
        pipeline.run().map(drop)
    };
    watched.and(station.close())
}
