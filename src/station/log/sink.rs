//! Feeds the log from the pipeline.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use jiff::Timestamp;

use super::levels::LevelMeter;
use super::minutes::MINUTE_S;
use super::record::Record;
use super::tracing::{Trace, Trail};
use super::writer::SharedWriter;
use crate::event::{Event, Gap, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::Judge;
use crate::source::Tuning;
use crate::station::health::{Health, lock};
use crate::station::period::unix_s;
use crate::station::worker::Worker;

/// How far observed time and occupancy may lag behind on the disk. Events never do.
const CHECKPOINT_EVERY: Duration = Duration::from_secs(5);
/// A transmission that lasts longer is logged while it goes on, so that a crash cannot lose hours of it.
const LONG_S: f64 = 15.0;
/// About 20 MB, and some hours of a busy band.
const MOST_RECORDS_HELD: usize = 20_000;
/// A mean over a minute has no need of every frame.
const FRAMES_A_READING: u64 = 4;

pub struct LogSink {
    writer: SharedWriter,
    health: Arc<Health>,
    feed: Option<Feed>,
}

impl LogSink {
    pub fn new(writer: SharedWriter, health: Arc<Health>) -> Self {
        Self { writer, health, feed: None }
    }
}

impl Sink for LogSink {
    fn wants_ongoing(&self) -> bool {
        self.feed.as_ref().is_some_and(|feed| feed.logs_unfinished)
    }

    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        let writer = Arc::clone(&self.writer);
        let mut worker = Worker::spawn(setup.input.kind, MOST_RECORDS_HELD, move |batch| lock(&writer).write(batch));
        let run =
            Record::Run { setup: Box::new(setup.clone()), plan: judge.plan().clone().into(), at: Timestamp::now() };
        worker.submit(vec![run], 1);
        worker.settle();
        self.feed = Some(Feed {
            worker,
            health: Arc::clone(&self.health),
            origin_s: setup.input.start_utc.map_or(0.0, unix_s),
            // A recording can be analysed again, so a crash loses nothing of it.
            logs_unfinished: setup.input.fingerprint.is_none(),
            tuning: setup.input.tuning.clone(),
            in_stretch: false,
            now_s: setup.input.start_s,
            frames: 0,
            minute: 0,
            meter: LevelMeter::default(),
            trail: Trail::default(),
            checkpoint: Instant::now(),
            unfinished: Vec::new(),
            unlogged_since_s: None,
            lagging: false,
        });
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.feed.iter_mut().for_each(|feed| feed.frame(view));
        Ok(())
    }

    fn stretch_ended(&mut self, view: &View<'_>) -> Result<()> {
        if let Some(feed) = self.feed.as_mut().filter(|feed| feed.in_stretch) {
            feed.now_s = view.analyzer.now_s();
            let fixes = feed.trail.stretch_ended(view);
            feed.send_traces(fixes);
            feed.checkpoint(view);
            feed.in_stretch = false;
        }
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        self.feed.iter_mut().for_each(|feed| feed.event(event));
        Ok(())
    }

    fn notice(&mut self, text: &str) {
        if let Some(feed) = &mut self.feed {
            feed.send(vec![Record::Notice(text.into(), Timestamp::now())]);
            feed.worker.settle();
        }
    }
}

/// One run on its way to the log.
struct Feed {
    worker: Worker<Vec<Record>>,
    health: Arc<Health>,
    origin_s: f64,
    logs_unfinished: bool,
    tuning: Tuning,
    in_stretch: bool,
    now_s: f64,
    frames: u64,
    minute: i64,
    meter: LevelMeter,
    trail: Trail,
    checkpoint: Instant,
    /// The ids of the transmissions that are in the log as unfinished.
    unfinished: Vec<u64>,
    /// Since when records have been dropped, for want of room to hold them.
    unlogged_since_s: Option<f64>,
    lagging: bool,
}

impl Feed {
    fn frame(&mut self, view: &View<'_>) {
        self.now_s = view.analyzer.now_s();
        let minute = ((self.origin_s + self.now_s) / MINUTE_S).floor() as i64;
        if !std::mem::replace(&mut self.in_stretch, true) {
            self.send(vec![stretch_from(view.analyzer.history().seconds_at(0), view)]);
        } else if minute != self.minute || self.checkpoint.elapsed() >= CHECKPOINT_EVERY {
            self.checkpoint(view);
        }
        if minute != self.minute || *view.tuning != self.tuning {
            (self.minute, self.tuning, self.meter) = (minute, view.tuning.clone(), LevelMeter::default());
        }
        if self.frames.is_multiple_of(FRAMES_A_READING) {
            self.meter.add(view);
        }
        self.frames += 1;
        let traces = self.trail.frame(view);
        self.send_traces(traces);
    }

    fn send_traces(&mut self, traces: impl IntoIterator<Item = Trace>) {
        traces.into_iter().for_each(|trace| self.send(vec![Record::Trace(trace)]));
    }

    fn checkpoint(&mut self, view: &View<'_>) {
        self.checkpoint = Instant::now();
        self.resume(view);
        let long = view.ongoing.iter().filter(|over| self.logs_unfinished && over.end_s - over.start_s >= LONG_S);
        let before = std::mem::replace(&mut self.unfinished, long.clone().map(|over| over.id).collect());
        let mut records = vec![Record::Reached(self.now_s)];
        records.extend(before.into_iter().filter(|id| !self.unfinished.contains(id)).map(Record::Withdrawn));
        records.extend(long.map(|over| Record::Unfinished(Box::new(over.clone()))));
        records.push(Record::Minute { minute: self.minute, levels: self.meter.levels(view) });
        self.send(records);
    }

    /// Once there is room again, logs the time whose records were dropped as a gap: it was not a quiet band.
    fn resume(&mut self, view: &View<'_>) {
        let Some(start_s) = self.unlogged_since_s else { return };
        if self.has_room(MOST_RECORDS_HELD / 2) {
            self.unlogged_since_s = None;
            let gap = Gap { start_s, end_s: self.now_s, cause: "the log could not be written".into() };
            self.send(vec![Record::Event(Event::Gap(gap)), stretch_from(self.now_s, view)]);
        } else if self.worker.has_room(1) {
            // Makes the writer try the disk again.
            self.worker.submit(Vec::new(), 1);
        }
    }

    fn event(&mut self, event: &Event) {
        let record = Record::Event(event.clone());
        match event {
            Event::Summary(_) => {
                self.worker.submit(vec![record], 1);
                return self.worker.finish();
            }
            Event::Transmission(transmission) => {
                self.unfinished.retain(|&id| id != transmission.id);
                let levels = self.trail.ended(transmission).map(Record::Trace);
                self.send([Record::Reached(self.now_s), record].into_iter().chain(levels).collect());
            }
            Event::Artefact(_) | Event::Gap(_) => self.send(vec![record]),
        }
        if !self.worker.settle() && !std::mem::replace(&mut self.lagging, true) {
            let text = "The disk is slow, and the radio cannot wait: some events are shown before they are stored.";
            self.health.tell(text.into());
        }
    }

    fn has_room(&mut self, records: usize) -> bool {
        self.worker.has_room(records) && self.health.records_waiting.get() as usize + records <= MOST_RECORDS_HELD
    }

    fn send(&mut self, records: Vec<Record>) {
        let count = records.len();
        if self.unlogged_since_s.is_none() && self.has_room(count) {
            return self.worker.submit(records, count);
        }
        self.health.records_lost.add(count as u64);
        if self.unlogged_since_s.is_none() {
            self.unlogged_since_s = Some(self.now_s);
            self.health.tell("No more can be held for the log: until it can be written, it will have a gap.".into());
        }
    }
}

fn stretch_from(start_s: f64, view: &View<'_>) -> Record {
    Record::Stretch { start_s, observed_hz: view.analyzer.observed_hz(), tuning: view.tuning.clone() }
}
