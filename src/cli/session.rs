//! What `demo`, `live`, `analyze` and `play` have in common.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::output;
use crate::pipeline::Pipeline;
use crate::rules::{Judge, RuleArgs};
use crate::source::Source;
use crate::station::{ProductArgs, Station, StationArgs};
use crate::tui::{self, ScreenArgs};

/// `timeout` and some shells send one interrupt twice: to the process, and to its group.
const SAME_INTERRUPT: Duration = Duration::from_millis(500);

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
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
    let flag = Arc::clone(&stop);
    std::thread::spawn(move || {
        let mut first = None;
        for signal in signals.forever() {
            flag.store(true, Ordering::Relaxed);
            if first.get_or_insert_with(Instant::now).elapsed() > SAME_INTERRUPT && signal == SIGINT {
                // If even this fails, the clean stop is still under way.
                let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
            }
        }
    });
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
