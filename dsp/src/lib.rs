//! The signal path of cbmon: IQ samples in, measured and classified emissions out.
//!
//! There is no I/O, no thread and no law here. A [`Splitter`] turns samples into [`Frame`]s of
//! 10 kHz channels, and an [`Analyzer`] turns frames into [`Observation`]s. The two may run on
//! different threads, and the result does not depend on how the input is cut into blocks.
//!
//! 0 dBFS is a complex tone of amplitude 1. Noise and SNR are counted in 10 kHz.

mod analyzer;
mod audio;
mod band;
mod classify;
mod config;
mod detect;
mod fft;
mod fir;
mod grid;
mod measure;
mod observation;
mod samples;
mod split;
mod vector;

pub use analyzer::Analyzer;
pub use audio::Demodulator;
pub use band::{History, Spectrum, Tuner};
pub use config::{Config, ConfigError};
pub use observation::{Artefact, Cause, Emission, Mode, Observation};
pub use samples::Samples;
pub use split::{Downconverter, Frame, Splitter};
