//! The log: an SQLite database in the `--out` folder.

mod database;
mod levels;
mod minutes;
mod reader;
mod replace;
mod rows;
#[cfg(test)]
pub mod simulated;
mod sink;
#[cfg(test)]
mod tests;
mod writer;

pub use minutes::MINUTE_S;
pub use reader::{Log, LoggedClip, LoggedSlot, Run, Span};
pub use replace::SAME_STATION_HZ;
pub use sink::LogSink;
pub use writer::{SharedWriter, Writer};
