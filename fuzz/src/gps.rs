//! The parsers of tracks.

#[path = "../../src/gps/formats/mod.rs"]
mod formats;

#[path = "../../src/gps/exercise.rs"]
pub mod exercise;
