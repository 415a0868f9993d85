//! What is sent to the log's writer.

use std::ops::RangeInclusive;
use std::sync::Arc;

use jiff::Timestamp;

use super::levels::SlotLevel;
use super::tracing::Trace;
use crate::event::{Event, Setup};
use crate::rules::{Plan, Transmission};
use crate::source::Tuning;

pub enum Record {
    Run {
        setup: Box<Setup>,
        plan: Arc<Plan>,
        at: Timestamp,
    },
    Stretch {
        start_s: f64,
        observed_hz: RangeInclusive<f64>,
        tuning: Tuning,
    },
    /// The stretch has been observed up to this time.
    Reached(f64),
    /// The minutes are to be brought up to date; these are the levels of the newest.
    Minute {
        minute: i64,
        levels: Vec<SlotLevel>,
    },
    /// A transmission that is still going on. A later record with its id replaces it.
    Unfinished(Box<Transmission>),
    /// What was logged as unfinished proved to be no transmission of its own.
    Withdrawn(u64),
    Event(Event),
    Trace(Trace),
    Notice(String, Timestamp),
}
