//! A simulated radio band, for the demo and the tests of cbmon.
//!
//! A [`Scene`] is white noise and a list of [`Station`]s, each sending a [`Signal`]. The same seed
//! gives the same samples, however they are cut into blocks. The receiver is perfect: the
//! simulator's own spurs and images are more than 90 dB down, and faults such as DC or clipping
//! are for the caller to add.
//!
//! 0 dBFS is a complex tone of amplitude 1. Noise and SNR are counted in 10 kHz.
//!
//! ```
//! use cbmon_sim::{Audio, Scene, Signal, Station};
//!
//! let scene = Scene::new(250e3, 27.2e6)
//!     .with(Station::new(27.185e6, Signal::fm(Audio::speech(0), 1800.0)).during(0.2, 0.5).snr_db(25.0))
//!     .with(Station::new(27.145e6, Signal::ToyCar));
//! assert_eq!(scene.render(1.0).len(), 250_000);
//! ```

mod audio;
mod keying;
mod modulator;
mod render;
mod scene;
mod signal;
mod transmitter;
pub mod wild;

pub use audio::Audio;
pub use render::Renderer;
pub use scene::{Scene, Station};
pub use signal::{Signal, Squelch};
