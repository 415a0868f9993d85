//! The far end of the pipeline.

use cbmon_dsp::Analyzer;

use crate::event::{Event, Setup};
use crate::gps::Track;
use crate::rules::{Judge, Transmission};
use crate::source::Tuning;

/// The state of a run after a frame of 16 ms.
pub struct View<'a> {
    /// Replaced after every gap, retune and jump; times and ids carry on.
    pub analyzer: &'a Analyzer,
    pub judge: &'a Judge,
    pub tuning: &'a Tuning,
    /// Where the receiver has been, in the input's seconds.
    pub route: &'a Track,
    /// Transmissions that have not been reported yet, refreshed about eight times a second, and
    /// only if some sink `wants_ongoing`.
    pub ongoing: &'a [Transmission],
}

/// Takes what a run produces. Sinks are called in order on the analysis thread, so one that may
/// block for long hands its work to a thread of its own. An error ends the run.
pub trait Sink: Send {
    /// Seconds of channel history that this sink needs to be able to read.
    fn history_s(&self) -> f64 {
        0.0
    }

    fn wants_ongoing(&self) -> bool {
        false
    }

    /// Called once, first.
    fn start(&mut self, _setup: &Setup, _judge: &Judge) -> anyhow::Result<()> {
        Ok(())
    }

    /// Called after each frame, before the events that the frame brought.
    fn frame(&mut self, _view: &View<'_>) -> anyhow::Result<()> {
        Ok(())
    }

    /// Takes the place of `frame` for a recording that was analysed ahead of its turn.
    fn reached(&mut self, _now_s: f64) -> anyhow::Result<()> {
        Ok(())
    }

    /// The analyzer of `view` has seen its last frame; its last events follow.
    fn stretch_ended(&mut self, _view: &View<'_>) -> anyhow::Result<()> {
        Ok(())
    }

    /// The last event is always the summary, also after Ctrl-C or a failure of the source.
    fn event(&mut self, _event: &Event) -> anyhow::Result<()> {
        Ok(())
    }

    /// A sentence for the user, from the source, the judge or another sink.
    fn notice(&mut self, _text: &str) {}

    /// The radio is lost, and why; `None` once it is back.
    fn trouble(&mut self, _cause: Option<&str>) {}

    /// Sentences of this sink's own for the user, such as that the disk is full.
    fn take_notices(&mut self) -> Vec<String> {
        Vec::new()
    }
}
