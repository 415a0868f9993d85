//! Writes text on a thread of its own, so that a reader who has stopped cannot stop the writer.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Some thousands of events.
const MOST_BYTES_HELD: usize = 4 << 20;
/// Long enough for a reader who keeps up, so that results and messages reach a terminal in order.
const BRIEF_WAIT: Duration = Duration::from_millis(20);
/// How long the last lines may take once a real-time input has ended, and once a signal has come.
const LAST_WAIT: Duration = Duration::from_secs(10);
const LAST_WAIT_ON_SIGNAL: Duration = Duration::from_millis(1500);

/// How long a writer can wait for the reader. It only ever gets shorter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// For as long as it takes.
    #[default]
    Reader,
    /// Text is held in memory meanwhile, and dropped when that is full.
    RealTime,
    /// The same, and the program has been asked to end.
    Ending,
}

#[derive(Default)]
struct State {
    pace: Pace,
    /// The first is being written.
    held: VecDeque<Arc<str>>,
    held_bytes: usize,
    /// Lines since the spool last had room.
    dropped: u64,
    error: Option<io::Error>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until all is written, for at most the time that `limit` gives for the pace.
    fn flushed<'a>(&self, mut state: MutexGuard<'a, State>, limit: impl Fn(Pace) -> Duration) -> MutexGuard<'a, State> {
        let began = Instant::now();
        while let Some(left) = limit(state.pace).checked_sub(began.elapsed()).filter(|_| !state.held.is_empty()) {
            state = self.changed.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0;
        }
        state
    }

    fn write_for_ever(&self, mut stream: impl Write) {
        loop {
            let state = self.changed.wait_while(self.lock(), |state| state.held.is_empty());
            let text = Arc::clone(&state.unwrap_or_else(PoisonError::into_inner).held[0]);
            let written = stream.write_all(text.as_bytes()).and_then(|()| stream.flush());
            let mut state = self.lock();
            state.held.pop_front();
            state.held_bytes -= text.len();
            state.error = written.err().or(state.error.take());
            self.changed.notify_all();
        }
    }
}

/// What became of a text.
#[derive(Debug, PartialEq)]
pub enum Outcome {
    Taken,
    /// It was taken, but so many lines before it were not.
    TakenAfterLoss(u64),
    /// It is the first that found no room.
    FirstDropped,
    Dropped,
}

pub struct Spool(Arc<Shared>);

impl Spool {
    pub fn new(stream: impl Write + Send + 'static) -> Self {
        let shared = Arc::<Shared>::default();
        let for_thread = Arc::clone(&shared);
        std::thread::spawn(move || for_thread.write_for_ever(stream));
        Self(shared)
    }

    pub fn hurry(&self, pace: Pace) {
        let mut state = self.0.lock();
        state.pace = state.pace.max(pace);
        self.0.changed.notify_all();
    }

    /// An error may be that of an earlier text.
    pub fn write(&self, text: &str) -> io::Result<Outcome> {
        let mut state = self.0.lock();
        // Going on only once it is half empty makes one hole of what would be many.
        if state.held_bytes >= if state.dropped > 0 { MOST_BYTES_HELD / 2 } else { MOST_BYTES_HELD } {
            let outcome = if state.dropped == 0 { Outcome::FirstDropped } else { Outcome::Dropped };
            state.dropped += lines(text);
            return Ok(outcome);
        }
        let (lost, keeps_up) = (std::mem::take(&mut state.dropped), state.held.is_empty());
        state.held.push_back(text.into());
        state.held_bytes += text.len();
        self.0.changed.notify_all();
        let mut state = self.0.flushed(state, |pace| match pace {
            Pace::Reader => Duration::MAX,
            _ if keeps_up => BRIEF_WAIT,
            _ => Duration::ZERO,
        });
        state.error.take().map_or(Ok(if lost > 0 { Outcome::TakenAfterLoss(lost) } else { Outcome::Taken }), Err)
    }

    /// Gives the reader a last chance, and returns how many lines it has still not got.
    pub fn close(&self) -> u64 {
        let state = self.0.flushed(self.0.lock(), |pace| match pace {
            Pace::Reader => Duration::MAX,
            Pace::RealTime => LAST_WAIT,
            Pace::Ending => LAST_WAIT_ON_SIGNAL,
        });
        state.dropped + state.held.iter().map(|text| lines(text)).sum::<u64>()
    }
}

fn lines(text: &str) -> u64 {
    text.lines().count() as u64
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_stalled_reader_costs_whole_lines_which_are_counted_and_no_more_memory() {
        let (mut reader, writer) = io::pipe().unwrap();
        let (spool, line) = (Spool::new(writer), "x".repeat(MOST_BYTES_HELD / 2 - 1) + "\n");
        spool.hurry(Pace::RealTime);
        let outcomes = [(); 4].map(|()| spool.write(&line).unwrap());
        assert_eq!(outcomes, [Outcome::Taken, Outcome::Taken, Outcome::FirstDropped, Outcome::Dropped]);
        reader.read_exact(&mut vec![0; MOST_BYTES_HELD]).unwrap();
        assert_eq!(spool.close(), 2);
        assert_eq!(spool.write("again\n").unwrap(), Outcome::TakenAfterLoss(2));
    }

    #[test]
    fn a_signal_frees_a_writer_that_was_waiting() {
        let (mut reader, writer) = io::pipe().unwrap();
        let spool = Spool::new(writer);
        std::thread::scope(|scope| {
            scope.spawn(|| spool.write(&"x".repeat(MOST_BYTES_HELD)).unwrap());
            reader.read_exact(&mut [0]).unwrap();
            spool.hurry(Pace::Ending);
        });
        assert_eq!(spool.close(), 1);
    }
}
