//! The program's parsers, built without the rest of it.

#![allow(dead_code, reason = "the rest of the program is what uses it")]

#[path = "../../src/source/recording/formats/mod.rs"]
mod formats;
pub mod gps;
pub mod hunt;
#[path = "../../src/text/quantity.rs"]
pub mod quantity;

mod text {
    pub use crate::quantity;
}

#[path = "../../src/source/recording/tests/exercise.rs"]
pub mod exercise;
