//! `--on-transmission`: a command for each over, with the path of its audio.

use std::io::Write;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::command::{run, shell};
use super::evidence::Store;
use super::health::Health;
use super::worker::Worker;
use crate::audio::{RecordedOver, Shelf, wav};
use crate::event::{Event, Setup};
use crate::pipeline::Sink;
use crate::rules::Judge;
use crate::source::InputKind;

/// Half an hour of audio may wait for the command.
const MOST_SAMPLES_QUEUED: usize = 15_000_000;

#[derive(Clone)]
pub struct Handoff {
    pub command: String,
    pub timeout: Duration,
    /// `None` if no audio is kept.
    pub shelf: Option<Shelf>,
    /// With `--keep-audio`, where the audio stays.
    pub store: Option<Store>,
    pub health: Arc<Health>,
}

type Job = (Event, Option<Arc<RecordedOver>>);

impl Handoff {
    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(HandoffSink { handoff: self.clone(), worker: None, is_live: false, closing: Arc::default() })
    }

    fn hand_over(&self, (event, over): Job, setup: &Setup, deadline: Instant) -> Result<()> {
        ensure!(Instant::now() < deadline, "was not run for an over, since the monitor stopped (--hook-timeout)");
        let kept =
            self.store.as_ref().zip(over.as_ref()).and_then(|(store, over)| store.audio_file(over.transmission.id));
        let lend = |over: Arc<RecordedOver>| -> Result<_> {
            let mut file = tempfile::Builder::new().prefix("cbmon-").suffix(".wav").tempfile()?;
            file.write_all(&wav(&over.audio)?)?;
            Ok(file.into_temp_path())
        };
        let lent = over.filter(|_| kept.is_none()).map(lend).transpose().context("could not be given its audio")?;
        let path = kept.as_deref().or(lent.as_deref());
        let mut message = serde_json::to_value(event)?;
        message["station"] = json!(setup.settings.station_name);
        message["input"] = json!(setup.input.name);
        message["audio_path"] = json!(path.map(|path| path.to_string_lossy()));
        let mut command = shell(&self.command);
        command.env("CBMON_AUDIO", path.unwrap_or("".as_ref()));
        run(command, &format!("{message}\n"), deadline)
    }
}

struct HandoffSink {
    handoff: Handoff,
    worker: Option<Worker<Job>>,
    is_live: bool,
    /// Once the monitor has stopped: when the last command must have ended.
    closing: Arc<OnceLock<Instant>>,
}

impl Sink for HandoffSink {
    fn start(&mut self, setup: &Setup, _judge: &Judge) -> Result<()> {
        let (handoff, setup, closing) = (self.handoff.clone(), setup.clone(), Arc::clone(&self.closing));
        self.is_live = setup.input.kind != InputKind::Recording;
        self.worker = Some(Worker::spawn(setup.input.kind, MOST_SAMPLES_QUEUED, move |job| {
            let deadline = closing.get().copied().unwrap_or(Instant::now() + handoff.timeout);
            if let Err(error) = handoff.hand_over(job, &setup, deadline) {
                handoff.health.fail(&handoff.health.hooks_failed, &format!("The --on-transmission command {error:#}"));
            }
        }));
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        let (Some(worker), Handoff { shelf, health, timeout, .. }) = (&mut self.worker, &self.handoff) else {
            return Ok(());
        };
        match event {
            Event::Transmission(transmission) => {
                let over = shelf.as_ref().and_then(|shelf| shelf.find(transmission));
                let samples = over.as_ref().map_or(0, |over| over.audio.len());
                if worker.has_room(samples) {
                    worker.submit((event.clone(), over), samples);
                } else {
                    health.fail(&health.hooks_failed, "The --on-transmission command is too slow, and missed an over");
                }
                // A recording can wait, and so loses nothing to a slow command.
                if !self.is_live {
                    worker.finish();
                }
            }
            Event::Summary(_) => {
                self.closing.get_or_init(|| Instant::now() + *timeout);
                worker.finish();
            }
            _ => {}
        }
        Ok(())
    }
}
