//! The log: an SQLite database in the `--out` folder.

mod cursor;
mod database;
mod levels;
mod minutes;
mod overview;
mod place;
mod reader;
mod record;
mod replace;
mod reviews;
mod rows;
#[cfg(test)]
pub mod simulated;
mod sink;
#[cfg(test)]
mod tests;
mod timeline;
mod tracing;
mod writer;

pub use minutes::MINUTE_S;
pub use reader::{Log, LoggedClip, LoggedSlot, Run, Span};
pub use replace::SAME_STATION_HZ;
pub use reviews::{Decision, Review, Ruling, decide, is_confirmed, reviews, with_reviews};
pub use sink::LogSink;
pub use timeline::{Entry, ReviewState, Search};
pub use tracing::{Choice, Edit, LONGEST_NAME, LoggedOver, LoggedTransmitter, edit, roster};
pub use writer::{SharedWriter, Writer};
