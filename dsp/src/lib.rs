//! The signal path of cbmon: IQ samples in, measured and classified emissions out.
//!
//! There is no I/O, no thread and no law here. A [`Splitter`] turns samples into [`Frame`]s of
//! 10 kHz channels, and an [`Analyzer`] turns frames into [`Observation`]s. The two may run on
//! different threads, and the result does not depend on how the input is cut into blocks.
//!
//! 0 dBFS is a complex tone of amplitude 1. Noise and SNR are counted in 10 kHz.

mod audio;
mod config;
mod observation;
mod outline;
mod samples;

pub use audio::*;
pub use config::{Config, ConfigError};
pub use observation::{Artefact, Cause, Emission, Mode, Observation};
pub use outline::*;
pub use samples::Samples;
