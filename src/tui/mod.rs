//! The live screen.
//!
//! The [`feed`] reduces frames on the analysis thread and never waits. The screen's own thread
//! folds its updates into the [`model`], takes [`keys`] into the [`app`], and draws the [`panels`].

mod app;
mod args;
mod axis;
mod farewell;
mod feed;
mod filter;
mod keys;
mod model;
mod panels;
mod playback;
mod sound;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod words;

use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::Receiver;

use crate::pipeline::{Pipeline, Remote};
use app::App;
pub use args::{ScreenArgs, StationAccess};
use feed::Feed;
use model::{Model, Update};
pub use playback::{Mark, Playback};
use sound::Sound;
use terminal::Screen;
use theme::Theme;

const FRAME: Duration = Duration::from_millis(50);

/// Runs the pipeline behind the screen, until the input ends, the user quits or a signal comes.
pub fn show(mut pipeline: Pipeline, args: &ScreenArgs, station: StationAccess) -> Result<()> {
    let (sound, listener) = Sound::new();
    let (feed, updates) = Feed::new(listener);
    pipeline.add_sink(Box::new(feed));
    let remote = pipeline.remote();
    let run = std::thread::spawn(|| pipeline.run());
    let join = || run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    let Ok(Update::Started(setup, judge)) = updates.recv() else { return join().map(drop) };

    let mut app = App::new(Model::new(*setup, *judge), args);
    station.announcement.iter().for_each(|text| app.model.notice(text));
    app.station = station;
    let shown = attend(&mut app, sound, &updates, &remote, Theme::detect(args.color, args.ascii));
    remote.stop();
    updates.iter().for_each(|update| app.model.take(update));
    let summary = join()?;
    // A terminal that was closed cannot be written to, and that is no failure of the run.
    if std::io::stdout().write_all(farewell::text(&app.model, &summary, terminal::columns()).as_bytes()).is_err() {
        return Ok(());
    }
    shown.context("the screen cannot be shown; --json or a pipe needs none")
}

fn attend(app: &mut App, mut sound: Sound, updates: &Receiver<Update>, remote: &Remote, theme: Theme) -> Result<()> {
    let mut screen = Screen::open()?;
    let mut due = Instant::now();
    while !app.quitting && !app.model.finished && !remote.stopping() && screen.is_open() {
        updates.try_iter().take(updates.len()).for_each(|update| app.model.take(update));
        app.tick();
        if let Err(error) = sound.follow(&app.listening, &mut app.replay) {
            app.sound_failed(&error);
        }
        screen.draw(app.take_bell(), |buffer| panels::draw(app, &theme, buffer))?;
        // After a stall the frames that were missed are not made up for.
        due = (due + FRAME).max(Instant::now());
        for event in screen.events_until(due)? {
            app.handle(&event);
        }
        app.controls.drain(..).for_each(|control| remote.control(control));
    }
    sound.close();
    Ok(())
}
