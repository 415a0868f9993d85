//! One pipeline for the demo, recordings and radios: an intake that reads and splits the input, and
//! an analysis that judges it and feeds the sinks.

mod analysis;
mod intake;
mod lanes;
mod look_ahead;
mod model;
mod sink;
mod tally;
mod tracer;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender, bounded};

pub use intake::config_for;
pub use lanes::{Ahead, Lanes};
pub use sink::{Sink, View};

use crate::event::Summary;
use crate::gps::Gps;
use crate::rules::{Account, Judge};
use crate::source::{Control, Source};
use crate::transmitters::Roster;
use intake::Intake;
use tracer::Tracer;

/// Waking the other thread costs as much as a frame does, so frames that come faster than anyone
/// could watch them are sent several at a time.
const BATCH_FRAMES: usize = 12;
/// Batches of frames in flight. Few, so that they are still in the cache when they are analysed.
const BATCHES_IN_FLIGHT: usize = 2;
const CONTROLS_IN_FLIGHT: usize = 64;

/// glibc gives freed memory back and takes it again, a page fault at a time, until it has seen a
/// large buffer freed. This one is never touched, so it costs no memory.
fn keep_the_heap() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

/// Steers a running pipeline from another thread.
#[derive(Clone)]
pub struct Remote {
    stop: Arc<AtomicBool>,
    controls: Sender<Control>,
}

impl Remote {
    /// Ends the run cleanly: open transmissions and the summary are still reported.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Whether `stop` was called, or a signal came.
    pub fn stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn control(&self, control: Control) {
        // A source that has stopped listening has no use for more wishes.
        let _ = self.controls.try_send(control);
    }
}

pub struct Pipeline {
    source: Box<dyn Source>,
    judge: Judge,
    sinks: Vec<Box<dyn Sink>>,
    tracer: Tracer,
    remote: Remote,
    controls: Receiver<Control>,
    input_can_wait: bool,
}

impl Pipeline {
    /// Refuses an input that does not reach the plan's band. The run ends early once `stop` is set.
    pub fn new(source: Box<dyn Source>, mut judge: Judge, stop: Arc<AtomicBool>) -> anyhow::Result<Self> {
        judge.lean_toward(&source.info().tuning);
        intake::check(&source.info(), &judge)?;
        let (sender, controls) = bounded(CONTROLS_IN_FLIGHT);
        Ok(Self {
            source,
            judge,
            sinks: Vec::new(),
            tracer: Tracer::default(),
            remote: Remote { stop, controls: sender },
            controls,
            input_can_wait: false,
        })
    }

    pub fn add_sink(&mut self, sink: Box<dyn Sink>) {
        self.sinks.push(sink);
    }

    /// Says where places come from. Refuses a track that is not of this input.
    pub fn locate(&mut self, gps: &mut Gps) -> anyhow::Result<()> {
        self.tracer.whereabouts = gps.during(self.source.as_ref(), Account(&self.judge).settings().position)?;
        Ok(())
    }

    /// Says which transmitters are known for the input's receiver.
    pub fn trace(&mut self, roster_for: impl FnOnce(Option<String>) -> Arc<Mutex<Roster>>) {
        self.tracer.roster = Some(roster_for(self.source.info().tuning.device));
    }

    /// Says that nothing is lost while the input is not read, as with a file. The intake then needs no thread of its
    /// own, and frames are analysed while they are still in the cache, which takes less processor time.
    pub fn let_input_wait(&mut self) {
        self.input_can_wait = true;
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// Runs until the input ends or the run is stopped.
    pub fn run(self) -> anyhow::Result<Summary> {
        let Self { source, judge, sinks, tracer, remote, controls, input_can_wait } = self;
        keep_the_heap();
        let info = source.info();
        let mut analysis = analysis::Analysis::start(info.clone(), judge.clone(), sinks, tracer)?;
        analysis.twin = source.twin();
        let mut analysed = Ok(());
        let read = if input_can_wait {
            let post = |message| {
                analysed = analysis.take(message);
                analysed.is_ok()
            };
            Intake::new(&info, &judge, 1, post).run(source, &remote, &controls)
        } else {
            let (sender, messages) = bounded(BATCHES_IN_FLIGHT);
            let intake = Intake::new(&info, &judge, BATCH_FRAMES, move |message| sender.send(message).is_ok());
            std::thread::scope(|scope| {
                let reader = scope.spawn(|| intake.run(source, &remote, &controls));
                // Dropping `messages` on a failure is what ends the reader.
                analysed = messages.into_iter().try_for_each(|message| analysis.take(message));
                reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        };
        let summary = analysis.finish();
        analysed.and(read).and(summary)
    }
}
