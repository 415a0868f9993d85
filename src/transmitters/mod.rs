//! Groups overs that are consistent with one set. A wrong merge blames one person for another's breach, so in
//! doubt an over gets no transmitter.

mod drift;
mod look;
mod roster;
#[cfg(test)]
pub mod tests;
mod words;

use std::ops::Range;

use cbmon_dsp::Marks;

pub use look::EXEMPLARS;
pub use roster::{MOST_LOOKS, Remembered, Roster};
pub use words::{marks_in_words, title};

/// Offsets are scaled to this frequency, since a crystal's error grows with the channel.
const MIDDLE_HZ: f64 = 27.185e6;

/// An over, as far as it tells which set sent it.
#[derive(Clone, Debug, PartialEq)]
pub struct Sighting {
    pub marks: Marks,
    /// Unix time, or that of an input with no clock.
    pub time_s: Range<f64>,
    pub channel_hz: f64,
    /// The carrier less its channel, as the receiver would read it with no correction.
    pub offset_hz: f64,
    /// The standard deviation of that reading.
    pub sigma_hz: f64,
    /// The part of `offset_hz` that is the receiver's: its stated error at first, then with its drift.
    pub receiver_hz: f64,
}

impl Sighting {
    /// `ppm` is the correction that `carrier_hz` has had.
    pub fn new(
        marks: Marks,
        time_s: Range<f64>,
        (carrier_hz, sigma_hz): (f64, f64),
        channel_hz: f64,
        ppm: f64,
    ) -> Self {
        let receiver_hz = -ppm * 1e-6 * MIDDLE_HZ;
        let offset_hz = (carrier_hz / channel_hz - 1.0) * MIDDLE_HZ + receiver_hz;
        Self { marks, time_s, channel_hz, offset_hz, sigma_hz, receiver_hz }
    }

    /// Whether most of them have a key-up that plainly swings.
    pub fn are_distinct<'a>(overs: impl IntoIterator<Item = &'a Self>) -> bool {
        overs.into_iter().map(|over| if over.marks.key_up.is_distinct() { 1 } else { -1 }).sum::<i32>() > 0
    }

    /// The set's own part of the offset.
    pub fn own_hz(&self) -> f64 {
        self.offset_hz - self.receiver_hz
    }
}
