//! Analyses several recordings at once, and holds what each reports until its turn.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::tracer::identify;
use super::{Pipeline, Sink, View};
use crate::event::{Event, Setup, Summary};
use crate::rules::Judge;
use crate::transmitters::Roster;

/// An hour or so of a busy band. A recording that has so many waits for its turn, which bounds the memory.
const MOST_REPORTS_HELD: usize = 4096;
const PROGRESS_EVERY: Duration = Duration::from_millis(100);

enum Report {
    Start(Box<(Setup, Judge)>),
    /// With the time that the analysis had reached.
    Event(Box<Event>, f64),
    Notice(String),
    End(Box<Result<Summary>>),
}

/// Threads that take pipelines in the order in which they come. They write nothing, so nobody need wait for their end.
pub struct Lanes(Sender<(Pipeline, Sender<Report>)>);

impl Lanes {
    pub fn new(count: usize) -> Self {
        let (sender, pipelines) = unbounded::<(Pipeline, Sender<Report>)>();
        for pipelines in std::iter::repeat_n(pipelines, count) {
            std::thread::spawn(move || {
                for (pipeline, reports) in pipelines {
                    // Its turn will never come if nobody listens.
                    let _ = reports.send(Report::End(Box::new(pipeline.run())));
                }
            });
        }
        Self(sender)
    }

    pub fn begin(&self, mut pipeline: Pipeline) -> Ahead {
        let ((sender, reports), now_s) = (bounded(MOST_REPORTS_HELD), Arc::<Progress>::default());
        let device = pipeline.source.info().tuning.device;
        // Who sent an over depends on the recordings before it.
        pipeline.tracer.roster = None;
        pipeline.add_sink(Box::new(Relay { reports: sender.clone(), now_s: Arc::clone(&now_s) }));
        // Should every lane have died, `Ahead::replay` says so.
        let _ = self.0.send((pipeline, sender));
        Ahead { device, reports, now_s }
    }
}

#[derive(Default)]
struct Progress(AtomicU64);

impl Progress {
    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Acquire))
    }

    fn set(&self, seconds: f64) {
        self.0.store(seconds.to_bits(), Ordering::Release);
    }
}

/// A recording whose analysis has been handed to the lanes.
pub struct Ahead {
    pub device: Option<String>,
    reports: Receiver<Report>,
    now_s: Arc<Progress>,
}

impl Ahead {
    /// Gives `sink` all that it would have had in the pipeline but the frames, as far as the analysis' end.
    pub fn replay(self, roster: &Mutex<Roster>, sink: &mut dyn Sink) -> Result<Summary> {
        loop {
            // Read first, so that it is never ahead of a report that is still on its way.
            let now_s = self.now_s.get();
            match self.reports.recv_timeout(PROGRESS_EVERY) {
                Ok(Report::Start(start)) => sink.start(&start.0, &start.1)?,
                Ok(Report::Event(mut event, now_s)) => {
                    if let Event::Transmission(over) = event.as_mut() {
                        identify(over, roster);
                    }
                    sink.reached(now_s).and_then(|()| sink.event(&event))?;
                }
                Ok(Report::Notice(text)) => sink.notice(&text),
                Ok(Report::End(summary)) => return *summary,
                Err(RecvTimeoutError::Timeout) => sink.reached(now_s)?,
                Err(RecvTimeoutError::Disconnected) => bail!("the analysis ended unexpectedly"),
            }
        }
    }
}

struct Relay {
    reports: Sender<Report>,
    now_s: Arc<Progress>,
}

impl Relay {
    fn send(&self, report: Report) -> Result<()> {
        self.reports.send(report).or_else(|_| bail!("nobody waits for this analysis"))
    }
}

impl Sink for Relay {
    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        self.send(Report::Start(Box::new((setup.clone(), judge.clone()))))
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.now_s.set(view.analyzer.now_s());
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        self.send(Report::Event(Box::new(event.clone()), self.now_s.get()))
    }

    fn notice(&mut self, text: &str) {
        // The next event fails too, and ends the run.
        let _ = self.send(Report::Notice(text.into()));
    }
}
