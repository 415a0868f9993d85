//! Records every over, on all channels at once.

use std::collections::BTreeMap;

use anyhow::Result;
use cbmon_dsp::Tuner;

use super::pcm::samples_in;
use super::shelf::{Shelf, TALK_SAMPLES};
use super::take::Take;
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::{Judge, Transmission};

/// The time that the analyzer takes to list a transmission as going on, with a margin.
const HISTORY_S: f64 = 2.0;
/// Of a longer over the end is kept, so that one broadcast cannot clear the shelf.
const LONGEST_OVER: usize = samples_in(600);

/// It comes first among the sinks, so that the others find each over's audio on the shelf.
pub struct Recorder {
    shelf: Shelf,
    tuner: Tuner,
    takes: BTreeMap<u64, Take>,
    /// Transmissions that were over before they were ever listed as going on.
    unseen: Vec<Transmission>,
}

impl Recorder {
    pub fn new(shelf: Shelf) -> Self {
        Self { shelf, tuner: Tuner::narrow(), takes: BTreeMap::new(), unseen: Vec::new() }
    }

    fn follow(&mut self, view: &View<'_>, to_the_end: bool) {
        let history = view.analyzer.history();
        self.takes.retain(|&id, _| view.ongoing.iter().any(|transmission| transmission.id == id));
        for transmission in view.ongoing {
            let take = self.takes.entry(transmission.id).or_insert_with(|| Take::new(transmission, history));
            take.follow(transmission, history, &mut self.tuner, to_the_end);
            take.shorten(LONGEST_OVER.min(TALK_SAMPLES / view.ongoing.len()));
        }
        for transmission in std::mem::take(&mut self.unseen) {
            let mut take = Take::new(&transmission, history);
            take.follow(&transmission, history, &mut self.tuner, true);
            self.shelve(take, transmission);
        }
    }

    fn shelve(&self, take: Take, transmission: Transmission) {
        let audio = take.finish(&transmission);
        if !audio.is_empty() {
            self.shelf.put(transmission, audio);
        }
    }
}

impl Sink for Recorder {
    fn history_s(&self) -> f64 {
        HISTORY_S
    }

    fn wants_ongoing(&self) -> bool {
        true
    }

    fn start(&mut self, _setup: &Setup, _judge: &Judge) -> Result<()> {
        // Times begin again with each input.
        self.shelf.clear();
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.follow(view, false);
        Ok(())
    }

    fn stretch_ended(&mut self, view: &View<'_>) -> Result<()> {
        self.follow(view, true);
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        if let Event::Transmission(transmission) = event {
            match self.takes.remove(&transmission.id) {
                Some(take) => self.shelve(take, (**transmission).clone()),
                None => self.unseen.push((**transmission).clone()),
            }
        }
        Ok(())
    }
}
