//! What stations sound like: a [`Listener`] follows one live, and the [`Recorder`] puts every over on a [`Shelf`].

mod listener;
mod pcm;
mod recorder;
mod shelf;
mod take;
#[cfg(test)]
mod tests;
mod wishes;

pub use listener::{Heard, Listener};
pub use pcm::{AUDIO_RATE_HZ, pcm, wav};
pub use recorder::Recorder;
pub use shelf::{RecordedOver, Shelf};
pub use take::narrowed;
pub use wishes::{Listening, Squelch, Target};
