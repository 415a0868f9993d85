//! Standard output and standard error, each behind a spool.

use std::io;
use std::sync::LazyLock;

use super::spool::{Outcome, Pace, Spool};
use super::words::counted;

pub static RESULTS: LazyLock<Spool> = LazyLock::new(|| Spool::new(io::stdout()));
static MESSAGES: LazyLock<Spool> = LazyLock::new(|| Spool::new(io::stderr()));

pub fn hurry(pace: Pace) {
    RESULTS.hurry(pace);
    MESSAGES.hurry(pace);
}

/// Writes to standard error.
pub fn write_message(text: &str) {
    // With standard error gone there is nobody left to tell.
    if let Ok(Outcome::TakenAfterLoss(lines)) = MESSAGES.write(text) {
        write_message(&format!("cbmon: {}\n", not_printed(lines, "standard error")));
    }
}

pub fn not_printed(lines: u64, stream: &str) -> String {
    format!("Nobody was reading {stream}. Not printed: {}.", counted(lines, "line"))
}

/// Called last. Waits for the readers as long as the pace allows, and says what they missed.
pub fn close() {
    if let lines @ 1.. = RESULTS.close() {
        write_message(&format!("cbmon: {}\n", not_printed(lines, "standard output")));
    }
    MESSAGES.close();
}
