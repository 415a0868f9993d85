//! Evidence: an IQ clip and audio of each transmission that is asked for.

mod audio;
mod capture;
mod clip;
mod keeper;
mod overs;
mod store;
mod verify;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

pub use clip::{AUDIO, DATA, META, band_hz, label};
pub use keeper::AudioKeeper;
pub use overs::{kept_audio, sound_file};
pub use store::Store;
pub use verify::{checksums, read_verified, verify};

use super::alerts::LONG_BREACH_S;
use super::args::ClipChoice;
use super::worker::Worker;
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::{Judge, Transmission};
use crate::source::InputKind;
use capture::{Capture, Excerpt, LEAD_IN_S};
use clip::Clip;

/// The lead-in, and the time that the analyzer takes to list a transmission as going on, with a margin.
const HISTORY_S: f64 = LEAD_IN_S + 1.6;
/// The seconds of IQ that all stations on the air share: 77 MB. Up to 13 get the default length.
const SHARED_S: f64 = 400.0;
const SHORTEST_S: f64 = LEAD_IN_S + 3.0;
/// Every station may end at once, and wait for the disk together.
const MOST_BYTES_QUEUED: usize = 96_000_000;

#[derive(Clone, Copy)]
pub struct ClipOptions {
    pub choice: ClipChoice,
    pub length_s: f64,
    pub audio: bool,
}

pub struct EvidenceSink {
    options: ClipOptions,
    store: Store,
    worker: Option<Worker<Clip>>,
    is_live: bool,
    captures: BTreeMap<u64, Capture>,
    /// Those of `captures` that got a clip while they went on.
    saved_early: BTreeSet<u64>,
    /// Transmissions that were over before they were ever listed as going on.
    unseen: Vec<Transmission>,
}

impl EvidenceSink {
    pub fn new(options: ClipOptions, store: Store) -> Self {
        let (captures, saved_early, unseen) = Default::default();
        Self { options, store, worker: None, is_live: false, captures, saved_early, unseen }
    }

    fn follow(&mut self, view: &View<'_>) {
        let (history, choice) = (view.analyzer.history(), self.options.choice);
        self.captures.retain(|&id, _| view.ongoing.iter().any(|transmission| transmission.id == id));
        self.saved_early.retain(|id| self.captures.contains_key(id));
        let length_s = self.options.length_s.min(SHARED_S / view.ongoing.len() as f64).max(SHORTEST_S);
        let begin = |transmission: &Transmission| {
            let mut tuning = view.tuning.clone();
            tuning.ppm_applied = tuning.ppm_applied.or(view.judge.ppm());
            Capture::new(transmission, history, &tuning, choice == ClipChoice::All)
        };
        for transmission in view.ongoing {
            let capture = self.captures.entry(transmission.id).or_insert_with(|| begin(transmission));
            capture.follow(transmission, history, length_s);
            let is_long = self.is_live && transmission.end_s - transmission.start_s >= LONG_BREACH_S;
            if is_long && choice.includes(transmission.verdict()) && self.saved_early.insert(transmission.id) {
                let excerpt = capture.so_far();
                self.save(transmission, excerpt, true);
            }
        }
        for transmission in std::mem::take(&mut self.unseen) {
            let mut capture = begin(&transmission);
            capture.follow(&transmission, history, length_s);
            self.save(&transmission, capture.finish(&transmission), false);
        }
    }

    fn save(&mut self, transmission: &Transmission, excerpt: Excerpt, unfinished: bool) {
        let (Some(worker), bytes) = (&mut self.worker, excerpt.bytes()) else { return };
        let health = &self.store.health;
        let Some(time_s) = excerpt.time_s() else {
            return health.fail(&health.clips_lost, "A clip was not kept: its samples were gone");
        };
        if !worker.has_room(bytes) {
            return health.fail(&health.clips_lost, "A clip was not kept: the disk is too slow");
        }
        worker.submit(Clip { transmission: transmission.clone(), excerpt, time_s, unfinished }, bytes);
        worker.settle();
    }
}

impl Sink for EvidenceSink {
    fn history_s(&self) -> f64 {
        HISTORY_S
    }

    fn wants_ongoing(&self) -> bool {
        true
    }

    fn start(&mut self, setup: &Setup, _judge: &Judge) -> Result<()> {
        self.is_live = setup.input.kind != InputKind::Recording;
        let (store, setup, audio) = (self.store.clone(), setup.clone(), self.options.audio);
        let kind = setup.input.kind;
        self.worker = Some(Worker::spawn(kind, MOST_BYTES_QUEUED, move |clip| store.keep(&clip, &setup, audio)));
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.follow(view);
        Ok(())
    }

    fn stretch_ended(&mut self, view: &View<'_>) -> Result<()> {
        self.frame(view)
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Transmission(transmission) => match self.captures.remove(&transmission.id) {
                _ if !self.options.choice.includes(transmission.verdict()) => {}
                Some(capture) => self.save(transmission, capture.finish(transmission), false),
                None => self.unseen.push((**transmission).clone()),
            },
            Event::Summary(_) => self.worker.iter_mut().for_each(Worker::finish),
            Event::Artefact(_) | Event::Gap(_) => {}
        }
        Ok(())
    }
}
