//! `--keep-audio`: takes each over from the shelf to the disk.

use std::sync::Arc;

use anyhow::Result;

use super::store::Store;
use crate::audio::{RecordedOver, Shelf};
use crate::event::{Event, Setup};
use crate::pipeline::Sink;
use crate::rules::Judge;
use crate::station::worker::Worker;

/// Half an hour of audio may wait for the disk.
const MOST_SAMPLES_QUEUED: usize = 15_000_000;

pub struct AudioKeeper {
    store: Store,
    shelf: Shelf,
    worker: Option<Worker<Arc<RecordedOver>>>,
    /// Of the last over that was taken.
    serial: u64,
}

impl AudioKeeper {
    pub fn new(store: Store, shelf: Shelf) -> Self {
        Self { store, shelf, worker: None, serial: 0 }
    }
}

impl Sink for AudioKeeper {
    fn start(&mut self, setup: &Setup, _judge: &Judge) -> Result<()> {
        let store = self.store.clone();
        let keep = move |over: Arc<RecordedOver>| store.keep_audio(&over);
        self.worker = Some(Worker::spawn(setup.input.kind, MOST_SAMPLES_QUEUED, keep));
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        let (Some(worker), health) = (&mut self.worker, &self.store.health) else { return Ok(()) };
        for over in self.shelf.after(self.serial) {
            let samples = over.audio.len();
            self.serial = over.serial;
            if worker.has_room(samples) {
                worker.submit(over, samples);
                worker.settle();
            } else {
                health.fail(&health.audio_lost, "An over's audio was not stored: the disk is too slow");
            }
        }
        if matches!(event, Event::Summary(_)) {
            worker.finish();
        }
        Ok(())
    }
}
