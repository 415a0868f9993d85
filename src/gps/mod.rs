//! Where the receiver is: from gpsd, a serial receiver, a phone's track or the recording itself.

mod args;
#[cfg(test)]
mod exercise;
mod file;
mod formats;
mod link;
mod live;
#[cfg(test)]
mod tests;
mod track;
mod whereabouts;

pub use args::{GpsArgs, TrackArgs};
pub use file::TrackFile;
pub use track::{Fix, Track};
pub use whereabouts::{Gps, Whereabouts};
