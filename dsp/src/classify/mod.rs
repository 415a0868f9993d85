//! Features to probabilities, by a small network that `make fit` fits to simulated scenes.
//!
//! Each chunk's features are turned into a few dozen numbers, whose means over an over add up as the
//! meters' sums do. Those, and the features of the over as a whole, give the chances.

mod heard;
mod network;
mod reading;

pub use heard::Heard;
pub use network::{CHUNK_LAYERS, Model, ModelError, OVER_LAYERS};
pub use reading::{Answer, Class, OUTPUTS, Reading};
