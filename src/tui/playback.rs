//! What the screen knows of a recording beyond the moment that it shows.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::rules::Verdict;

/// Weeks of findings on a busy band; later ones cannot be jumped to.
const MOST_MARKS: usize = 100_000;
const MOST_NOTICES: usize = 16;

/// A transmission with a finding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    pub start_s: f64,
    pub frequency_hz: f64,
    pub verdict: Verdict,
}

#[derive(Debug, Default)]
pub struct PlaybackState {
    /// How far the player has read.
    pub position_s: f64,
    pub at_end: bool,
    /// Whether the scan that runs ahead of the player has reached the end.
    pub scanned: bool,
    pub(super) marks: Vec<Mark>,
    pub(super) notices: Vec<String>,
}

impl PlaybackState {
    /// Keeps the marks in order of time.
    pub fn mark(&mut self, mark: Mark) {
        if self.marks.len() < MOST_MARKS {
            self.marks.insert(self.marks.partition_point(|other| other.start_s <= mark.start_s), mark);
        }
    }

    /// Leaves a sentence for the screen to show.
    pub fn notice(&mut self, text: &str) {
        if self.notices.len() < MOST_NOTICES {
            self.notices.push(text.into());
        }
    }
}

/// Shared by the player, the scan and the screen. None holds it across I/O.
#[derive(Clone, Debug, Default)]
pub struct Playback(Arc<Mutex<PlaybackState>>);

impl Playback {
    pub fn state(&self) -> MutexGuard<'_, PlaybackState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
