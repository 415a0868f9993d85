//! `cbmon play`.

mod paced;
mod survey;

use std::path::PathBuf;

use super::session::{self, MonitorArgs, ViewerArgs};
use crate::pipeline::Pipeline;
use crate::rules::Judge;
use crate::source::recording::{self, FileArgs};
use crate::station::Audience;
use crate::tui::Playback;
pub use paced::Paced;
use survey::Survey;

const EXAMPLES: &str = "\
Examples:
  cbmon play band.sigmf-meta                          watch a recording; n jumps to the next finding
  cbmon play band.cu8 --rate 2.4M --center 27.5M      a file that does not describe itself
  cbmon play band.wav --start 1:30 --scan             skip 90 seconds, and hear whoever speaks

On the screen, ? lists the keys. `cbmon analyze` reads a recording as fast as it can.";

/// Watch and listen to a recording on the live screen, with pause, seek and speed
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The recording; `-` is standard input, which cannot seek
    file: PathBuf,
    #[command(flatten)]
    recording: FileArgs,
    #[command(flatten)]
    monitor: MonitorArgs,
    #[command(flatten)]
    viewers: ViewerArgs,
}

pub fn run(Args { file, recording, mut monitor, mut viewers }: Args) -> anyhow::Result<()> {
    let judge = Judge::new(&monitor.rules)?;
    let recording = recording.recording();
    let source = recording::open(&file, &recording)?;
    let can_seek = source.info().end_s.is_some() && file.as_os_str() != "-";
    let (player, stop) = (Paced::new(source), session::stop_on_signals()?);
    if !can_seek || !session::shows_screen(&monitor) {
        return session::watch(Box::new(player), judge, stop, &monitor, &viewers);
    }
    let playback = viewers.screen.playback.insert(Playback::default()).clone();
    // The survey keeps the log, and the player, which may go over a stretch twice, keeps none.
    let station = monitor.station.take();
    let audience = Audience { replays: false, browses: viewers.web.is_wanted() };
    let survey =
        Survey::start(recording::open(&file, &recording)?, judge.clone(), &station, audience, playback.clone())?;
    let watched = Pipeline::new(Box::new(player.steered_by(playback)), judge, stop)
        .and_then(|pipeline| session::watch_beside(survey.station.archive(), pipeline, &monitor, &viewers));
    watched.and(survey.finish())
}
