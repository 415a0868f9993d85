//! What `demo`, `live`, `analyze` and `play` have in common.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::output;
use crate::pipeline::{Pipeline, Remote};
use crate::rules::{Judge, RuleArgs};
use crate::source::Source;
use crate::station::{Archive, Audience, ProductArgs, Station, StationArgs};
use crate::text::console::{self, write_message};
use crate::text::spool::Pace;
use crate::tui::{self, ScreenArgs, StationAccess};
use crate::web::{Page, Site, WebArgs};

/// `timeout` and some shells send one interrupt twice: to the process, and to its group.
const SAME_INTERRUPT: Duration = Duration::from_millis(500);
/// Time for the log to take its last records, which it does whatever becomes of the screen.
const HUNG_TERMINAL: Duration = Duration::from_secs(3);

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

/// Flags for those who follow an input in real time.
#[derive(Clone, Debug, clap::Args)]
pub struct ViewerArgs {
    #[command(flatten)]
    pub screen: ScreenArgs,
    #[command(flatten)]
    pub web: WebArgs,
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
            console::hurry(Pace::Ending);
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

/// A terminal that takes no output, as behind a dead connection, would keep the screen from ever closing.
fn end_if_the_terminal_hangs(remote: Remote) {
    std::thread::spawn(move || {
        let (output, limit) = (std::io::stdout(), Timespec::try_from(HUNG_TERMINAL).ok());
        while !remote.stopping() || poll(&mut [PollFd::new(&output, PollFlags::OUT)], limit.as_ref()) != Ok(0) {
            std::thread::sleep(Duration::from_millis(250));
        }
        signal_hook::low_level::emulate_default_handler(SIGTERM)
    });
}

/// Follows one input in real time: on the screen if there is a terminal, else line by line.
pub fn watch(
    source: Box<dyn Source>,
    judge: Judge,
    stop: Arc<AtomicBool>,
    args: &MonitorArgs,
    viewers: &ViewerArgs,
) -> Result<()> {
    watch_beside(None, Pipeline::new(source, judge, stop)?, args, viewers)
}

/// `logged` is the log of the same input, if another pipeline keeps it.
pub fn watch_beside(
    logged: Option<Archive>,
    mut pipeline: Pipeline,
    args: &MonitorArgs,
    viewers: &ViewerArgs,
) -> Result<()> {
    let site = Site::bind(&viewers.web)?;
    let audience = Audience { replays: shows_screen(args), browses: site.is_some() && logged.is_none() };
    let mut station = Station::open_for(audience, &args.station, &ProductArgs::default())?;
    station.equip(&mut pipeline)?;
    let with_our_shelf = |mut archive: Archive| {
        archive.shelves.extend(station.shelf());
        archive
    };
    let archive = logged.map(with_our_shelf).or(station.archive());
    let page = site.zip(archive.clone()).map(|(site, archive)| site.serve(archive));
    if let Some(page) = &page {
        // Not as a notice, which the log and its reports would keep, token and all.
        write_message(&format!("cbmon: {}\n", page.announcement));
        pipeline.add_sink(page.sink());
    }
    let watched = if shows_screen(args) {
        end_if_the_terminal_hangs(pipeline.remote());
        let announcement = page.as_ref().map(|page| page.announcement.clone());
        tui::show(pipeline, &viewers.screen, StationAccess { shelf: station.shelf(), archive, announcement })
    } else {
        pipeline.add_sink(output::printer(args.json, args.station.keeps_log()));
        pipeline.run().map(drop)
    };
    page.into_iter().for_each(Page::close);
    watched.and(station.close())
}
