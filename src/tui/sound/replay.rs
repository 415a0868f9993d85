//! Overs from the shelf: one on request, or in catch-up each in its turn.

use std::sync::Arc;

use crate::audio::{AUDIO_RATE_HZ, RecordedOver, Shelf};

/// The silence after an over. It is longer than the speaker keeps in hand, so that the last word comes out.
const PAUSE_SAMPLES: usize = AUDIO_RATE_HZ as usize * 4 / 10;

#[derive(Default)]
pub struct Replay {
    /// With the number of its samples that have been played.
    playing: Option<(Arc<RecordedOver>, usize)>,
    /// In catch-up, the serial of the last over that had its turn.
    pub caught_up_to: Option<u64>,
    pub waiting: usize,
}

impl Replay {
    pub fn over(&self) -> Option<&RecordedOver> {
        self.playing.as_ref().map(|(over, _)| &**over)
    }

    pub fn is_on(&self) -> bool {
        self.playing.is_some() || self.caught_up_to.is_some()
    }

    pub fn play(&mut self, over: Arc<RecordedOver>) {
        self.playing = Some((over, 0));
    }

    pub fn skip(&mut self) {
        self.playing = None;
    }

    /// In catch-up, begins the next of the overs that are `wanted` once nothing plays.
    pub fn advance(&mut self, shelf: &Shelf, wanted: impl Fn(&RecordedOver) -> bool) {
        let Some(serial) = self.caught_up_to else { return };
        let mut waiting = shelf.after(serial).into_iter().filter(|over| wanted(over));
        if self.playing.is_none()
            && let Some(next) = waiting.next()
        {
            self.caught_up_to = Some(next.serial);
            self.play(next);
        }
        self.waiting = waiting.count();
    }

    /// The next so many seconds at the demodulator's rate, which is twice the shelf's; less at the end of an over.
    pub fn take(&mut self, seconds: f64, gain: f32) -> Vec<f32> {
        let Some((over, played)) = &mut self.playing else { return Vec::new() };
        let end = over.audio.len() + PAUSE_SAMPLES;
        let due = *played..end.min(*played + (seconds * f64::from(AUDIO_RATE_HZ)).round() as usize);
        let at = |index: usize| over.audio.get(index).map_or(0.0, |&sample| f32::from(sample) / 32768.0 * gain);
        let between = |n: usize| (9.0 * (at(n) + at(n + 1)) - at(n.wrapping_sub(1)) - at(n + 2)) / 16.0;
        let samples = due.clone().flat_map(|index| [at(index), between(index)]).collect();
        *played = due.end;
        self.playing.take_if(|_| due.end == end);
        samples
    }
}
