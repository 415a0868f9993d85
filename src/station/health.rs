//! What the station's threads have to tell the user and the metrics.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

pub use crate::sync::lock;

/// They are fetched after every frame, so more pile up only while the radio is lost.
const MOST_NOTICES: usize = 256;

#[derive(Default)]
pub struct Count(AtomicU64);

impl Count {
    /// Returns the new count.
    pub fn add(&self, amount: u64) -> u64 {
        self.0.fetch_add(amount, Ordering::Relaxed) + amount
    }

    pub fn set(&self, value: u64) {
        self.0.store(value, Ordering::Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Default)]
pub struct Health {
    notices: Mutex<Vec<String>>,
    /// Records that the log could not write, and holds in memory.
    pub records_waiting: Count,
    pub records_lost: Count,
    pub clips_lost: Count,
    pub evidence_removed: Count,
    pub hooks_failed: Count,
    pub audio_lost: Count,
    pub mqtt_lost: Count,
}

impl Health {
    pub fn tell(&self, text: String) {
        let mut notices = lock(&self.notices);
        if notices.len() < MOST_NOTICES {
            notices.push(text);
        }
    }

    /// Counts a failure, and tells of the 1st, 2nd, 4th, 8th..., so that a lasting fault is no flood.
    pub fn fail(&self, count: &Count, text: &str) {
        match count.add(1) {
            1 => self.tell(format!("{text}.")),
            times if times.is_power_of_two() => self.tell(format!("{text} ({times} failures so far).")),
            _ => {}
        }
    }

    pub fn take_notices(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.notices))
    }
}
