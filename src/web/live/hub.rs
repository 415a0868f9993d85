//! Where the pipeline leaves things for visitors. No lock is held while a visitor is waited for.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use serde_json::Value;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, broadcast, watch};

use super::rows::Row;
use crate::audio::{Heard, Listener};
use crate::dial::Dial;
use crate::sync::lock;
use crate::web::failure::{Answer, Failure};

/// Open pages and event streams together.
const MOST_VISITORS: usize = 32;
/// A visitor that is further behind than this loses events.
const EVENTS_HELD: usize = 256;
/// 43 s, which is taller than most windows: 11 MB.
const ROWS_HELD: usize = 900;
const DRAINING_TIME: Duration = Duration::from_millis(500);

/// A visitor's listener, which runs on the analysis thread for as long as the visitor holds the other `Arc`.
pub struct Ear {
    pub listener: Listener,
    /// What the listener hears.
    pub visitor: Arc<Mutex<Option<Heard>>>,
}

#[derive(Default)]
pub struct Past {
    /// Oldest first.
    pub rows: VecDeque<Arc<Row>>,
    /// How many rows there have been.
    pub count: u64,
    /// The overs that ended meanwhile, each with its end, as the page marks them.
    pub overs: VecDeque<(f64, Value)>,
}

pub struct Hub {
    pub with_audio: bool,
    /// The dial, and the first message to a visitor. Never set for a stored log.
    pub band: OnceLock<(Dial, Value)>,
    pub past: Mutex<Past>,
    /// Changes with each row.
    pub pulse: watch::Sender<()>,
    /// The message that says who is on the air.
    pub now: watch::Sender<Arc<str>>,
    /// Lines of `--json`.
    pub events: broadcast::Sender<Arc<str>>,
    /// Sentences for the user.
    pub notices: broadcast::Sender<Arc<str>>,
    pub new_ears: Mutex<Vec<Ear>>,
    seats: Arc<Semaphore>,
}

impl Hub {
    pub fn new(with_audio: bool) -> Self {
        Self {
            with_audio,
            band: OnceLock::new(),
            past: Mutex::default(),
            pulse: watch::Sender::new(()),
            now: watch::Sender::new(r#"{"type":"now"}"#.into()),
            events: broadcast::Sender::new(EVENTS_HELD),
            notices: broadcast::Sender::new(EVENTS_HELD),
            new_ears: Mutex::default(),
            seats: Arc::new(Semaphore::new(MOST_VISITORS)),
        }
    }

    pub fn admit(&self) -> Answer<OwnedSemaphorePermit> {
        let full = || format!("cbmon serves {MOST_VISITORS} visitors at a time, and so many are here.");
        Arc::clone(&self.seats).try_acquire_owned().map_err(|_| Failure(StatusCode::SERVICE_UNAVAILABLE, full()))
    }

    pub fn add_row(&self, row: Row) {
        let (time_s, mut past) = (row.time_s, lock(&self.past));
        if past.rows.back().is_some_and(|last| last.time_s > time_s) {
            // A recording was wound back.
            *past = Past { count: past.count, ..Past::default() };
        }
        if past.rows.len() == ROWS_HELD {
            past.rows.pop_front();
        }
        past.rows.push_back(Arc::new(row));
        past.count += 1;
        let oldest_s = past.rows[0].time_s;
        while past.overs.front().is_some_and(|(end_s, _)| *end_s < oldest_s) {
            past.overs.pop_front();
        }
        drop(past);
        self.pulse.send_replace(());
    }

    pub fn drain(&self) {
        let (began, pause) = (Instant::now(), DRAINING_TIME / 10);
        while self.events.receiver_count() > 0 && began.elapsed() < DRAINING_TIME {
            let are_taken = self.events.is_empty();
            std::thread::sleep(pause);
            if are_taken {
                break;
            }
        }
    }
}
