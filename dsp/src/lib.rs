//! The signal path of cbmon: IQ samples in, measured and classified emissions out.
//!
//! There is no I/O, no thread and no law here. A [`Splitter`] turns samples into [`Frame`]s of
//! 10 kHz channels, and an [`Analyzer`] turns frames into [`Observation`]s. The two may run on
//! different threads, and the result does not depend on how the input is cut into blocks.
//!
//! 0 dBFS is a complex tone of amplitude 1. Noise and SNR are counted in 10 kHz.
//!
//! ```
//! use cbmon_dsp::{Analyzer, Config, Mode, Observation, Samples, Splitter};
//! use num_complex::Complex32;
//!
//! // Half a second of carrier, 15 kHz below the centre.
//! let tone = |n: u32| Complex32::from_polar(0.1, -std::f32::consts::TAU * (n % 32) as f32 * 15.0 / 96.0);
//! let samples: Vec<_> = (0..48_000).map(tone).collect();
//!
//! let config = Config::new(96e3, 27_200e3, 26_960e3..=27_410e3);
//! let (mut splitter, mut analyzer) = (Splitter::new(&config)?, Analyzer::new(&config)?);
//! let mut found = Vec::new();
//! splitter.push(Samples::F32(&samples), |frame| analyzer.push(frame, |ended| found.push(ended)));
//! analyzer.finish(|ended| found.push(ended));
//!
//! let Observation::Emission(station) = &found[0] else { panic!("no station") };
//! assert_eq!((station.mode, station.frequency_hz.round()), (Mode::Carrier, 27_185e3));
//! # Ok::<(), cbmon_dsp::ConfigError>(())
//! ```

mod analyzer;
mod assemble;
mod audio;
mod band;
mod classify;
mod config;
mod fft;
mod fir;
mod grid;
#[doc(hidden)]
pub mod lab;
mod marks;
mod measure;
mod observation;
mod observer;
mod route;
mod samples;
mod spell;
mod split;
mod track;
mod vector;

pub use analyzer::Analyzer;
pub use audio::Demodulator;
pub use band::{History, Spectrum, Tuner};
pub use config::{Config, ConfigError};
pub use marks::{Hum, KeyUp, Marks};
pub use num_complex;
pub use observation::{Artefact, Cause, DataKind, Emission, Mode, Observation, Opening};
pub use samples::Samples;
pub use split::{Downconverter, Frame, Splitter};
