//! Which over is played again.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::App;
use crate::audio::{RecordedOver, Shelf, Target};
use crate::tui::keys::Tab;

impl App {
    fn shelf(&self) -> Result<Shelf> {
        self.station.shelf.clone().context("no audio is kept, because of --no-audio")
    }

    /// The over that is chosen in the list: from memory, or else from the log's folder.
    fn chosen_audio(&self) -> Result<Arc<RecordedOver>> {
        let (overs, chosen) = self.listed();
        let (shelf, over) = (self.shelf()?, overs.get(chosen).context("none is listed")?);
        ensure!(!over.on_air, "it is still on the air; Enter goes to its channel");
        let from_disk = || -> Result<_> {
            let gone = "its audio is no longer kept; --keep-audio keeps it on the disk";
            let archive = self.station.archive.as_ref().context(gone)?;
            let log = archive.log()?;
            let audio = archive.audio(&log, &archive.entry_of(&log, &over.transmission)?)?.context(gone)?;
            Ok(Arc::new(RecordedOver { serial: 0, transmission: over.transmission.clone(), audio }))
        };
        shelf.find(&over.transmission).map_or_else(from_disk, Ok)
    }

    /// The last that was talk; of the channel that is listened to, if one is.
    fn last_audio(&self) -> Result<Arc<RecordedOver>> {
        let last = self.shelf()?.latest(|over| match self.listening.target {
            Target::Spot(spot) => self.model.dial.spot_of(&over.transmission) == spot,
            _ => over.is_talk(),
        });
        last.context("no over has ended here yet")
    }

    pub(super) fn play_again(&mut self) {
        match if self.tab == Tab::Findings { self.chosen_audio() } else { self.last_audio() } {
            Ok(over) => self.replay.play(over),
            Err(error) => self.say(format!("Nothing to play: {error:#}.")),
        }
    }

    /// In the list it begins with the chosen over, and elsewhere with the next to end.
    pub(super) fn toggle_catch_up(&mut self) {
        if self.replay.caught_up_to.take().is_some() {
            self.replay.skip();
            return self.say("Catch-up is off.");
        }
        let shelf = match self.shelf() {
            Ok(shelf) => shelf,
            Err(error) => return self.say(format!("Nothing to play: {error:#}.")),
        };
        let first = (self.tab == Tab::Findings).then(|| self.chosen_audio().ok()).flatten();
        let last = first.clone().or_else(|| shelf.latest(|_| true));
        self.replay.caught_up_to = Some(last.map_or(0, |over| over.serial));
        first.into_iter().for_each(|over| self.replay.play(over));
        self.say("Catch-up: every over is played in its turn. Esc skips one, and R ends it.");
    }

    pub(super) fn catch_up(&mut self) {
        let (dial, locked_out) = (&self.model.dial, &self.listening.locked_out);
        if let Some(shelf) = &self.station.shelf {
            self.replay
                .advance(shelf, |over| over.is_talk() && !locked_out.contains(&dial.spot_of(&over.transmission)));
        }
    }
}
