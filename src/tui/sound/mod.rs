//! Sound: the speaker plays what the [`Listener`] hears live, or what the [`Replay`] takes from the shelf.

mod knobs;
#[cfg(feature = "sound")]
mod playout;
mod replay;
#[cfg(feature = "sound")]
mod speaker;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender, bounded};

pub use replay::Replay;

use crate::audio::{Listener, Listening, Target};
use crate::sync::lock;
#[cfg(feature = "sound")]
use speaker::Speaker;

/// Two seconds of 16 ms blocks.
const BLOCKS_IN_FLIGHT: usize = 128;
/// A replay makes up for no longer a stall than this.
const LONGEST_STEP_S: f64 = 0.5;

/// The screen's end of listening. The sound card is held only while something is listened to.
pub struct Sound {
    wishes: Arc<Mutex<Listening>>,
    audio: Receiver<Vec<f32>>,
    speaker: Option<Speaker>,
    replayed: Sender<Vec<f32>>,
    replayed_at: Instant,
}

impl Sound {
    pub fn new() -> (Self, Listener) {
        let (sender, audio) = bounded(BLOCKS_IN_FLIGHT);
        let wishes = Arc::default();
        let listener = Listener::new(Arc::clone(&wishes), sender.clone());
        (Self { wishes, audio, speaker: None, replayed: sender, replayed_at: Instant::now() }, listener)
    }

    /// Passes the user's wishes on. It fails if there is nothing to play sound on.
    pub fn follow(&mut self, listening: &Listening, replay: &mut Replay) -> Result<()> {
        let live = Listening { muted: listening.muted || replay.is_on(), ..listening.clone() };
        *lock(&self.wishes) = live;
        if listening.target == Target::Nothing && !replay.is_on() {
            self.speaker = None;
            self.audio.try_iter().for_each(drop);
            return Ok(());
        }
        // A speaker that is still being opened takes nothing, and the replay waits for it.
        if self.replayed.is_empty() {
            let due_s = std::mem::replace(&mut self.replayed_at, Instant::now()).elapsed().as_secs_f64();
            if replay.over().is_some() {
                let _ = self.replayed.try_send(replay.take(due_s.min(LONGEST_STEP_S), listening.gain()));
            }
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
