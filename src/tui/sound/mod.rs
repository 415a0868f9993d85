//! Listening: the [`Listener`] picks a station and demodulates it, and the speaker plays it.

mod listener;
#[cfg(feature = "sound")]
mod playout;
#[cfg(feature = "sound")]
mod speaker;
#[cfg(test)]
mod tests;
mod wishes;

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use crossbeam_channel::{Receiver, bounded};

pub use listener::{Heard, Listener};
#[cfg(feature = "sound")]
use speaker::Speaker;
pub use wishes::{Listening, Squelch, Target};

/// Two seconds of 16 ms blocks.
const BLOCKS_IN_FLIGHT: usize = 128;

/// The screen's end of listening. The sound card is held only while something is listened to.
pub struct Sound {
    wishes: Arc<Mutex<Listening>>,
    audio: Receiver<Vec<f32>>,
    speaker: Option<Speaker>,
}

impl Sound {
    pub fn new() -> (Self, Listener) {
        let (sender, audio) = bounded(BLOCKS_IN_FLIGHT);
        let wishes = Arc::default();
        let listener = Listener::new(Arc::clone(&wishes), sender);
        (Self { wishes, audio, speaker: None }, listener)
    }

    /// Passes the user's wishes on. It fails if there is nothing to play sound on.
    pub fn follow(&mut self, listening: &Listening) -> Result<()> {
        self.wishes.lock().unwrap_or_else(PoisonError::into_inner).clone_from(listening);
        if listening.target == Target::Nothing {
            self.speaker = None;
            self.audio.try_iter().for_each(drop);
            return Ok(());
        }
        let health = self.speaker.get_or_insert_with(|| Speaker::open(self.audio.clone())).health();
        health.inspect_err(|_| self.speaker = None)
    }

    /// Lets go of the sound card, which may print as it closes.
    pub fn close(self) {
        if let Some(speaker) = self.speaker {
            speaker.close();
        }
    }
}

/// Takes the speaker's place in a build without sound.
#[cfg(not(feature = "sound"))]
struct Speaker;

#[cfg(not(feature = "sound"))]
impl Speaker {
    fn open(_audio: Receiver<Vec<f32>>) -> Self {
        Self
    }

    fn health(&self) -> Result<()> {
        anyhow::bail!("this cbmon was built without it; build it with the `sound` feature")
    }

    fn close(self) {}
}
