//! The parsers of readings.

#[path = "../../src/station/hunt/columns.rs"]
mod columns;

#[path = "../../src/station/hunt/exercise.rs"]
pub mod exercise;
