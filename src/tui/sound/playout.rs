//! Turns bursts of 16 kS/s audio into an even stream at the sound card's rate.

use std::collections::VecDeque;

use cbmon_dsp::Demodulator;
use crossbeam_channel::Receiver;

/// Sound starts with a quarter of a second in hand, which bridges a radio's bursts of 130 ms.
const IN_HAND: usize = Demodulator::SAMPLE_RATE_HZ as usize / 4;
/// More than this builds up only if the card's clock is slow or it stalled, and is dropped.
const MOST_IN_HAND: usize = 6 * IN_HAND;

pub struct Playout {
    audio: Receiver<Vec<f32>>,
    waiting: VecDeque<f32>,
    flowing: bool,
    /// The four samples around the point that is played, and how far that is from the second to the third.
    around: [f32; 4],
    fraction: f32,
    step: f32,
}

impl Playout {
    pub fn new(audio: Receiver<Vec<f32>>, card_rate_hz: u32) -> Self {
        let step = Demodulator::SAMPLE_RATE_HZ as f32 / card_rate_hz as f32;
        let waiting = VecDeque::with_capacity(2 * MOST_IN_HAND);
        Self { audio, waiting, flowing: false, around: [0.0; 4], fraction: 0.0, step }
    }

    /// Takes in what has arrived, and returns the samples to play, without end.
    pub fn samples(&mut self) -> impl Iterator<Item = f32> {
        self.waiting.extend(self.audio.try_iter().flatten());
        if self.waiting.len() > MOST_IN_HAND {
            self.waiting.drain(..self.waiting.len() - IN_HAND);
        }
        self.flowing |= self.waiting.len() >= IN_HAND;
        std::iter::repeat_with(|| self.next_sample())
    }

    /// A Catmull-Rom curve is enough, since speech fills less than half of the band.
    fn next_sample(&mut self) -> f32 {
        self.fraction += self.step;
        while self.fraction >= 1.0 {
            self.fraction -= 1.0;
            self.flowing &= !self.waiting.is_empty();
            self.around.rotate_left(1);
            self.around[3] = self.flowing.then(|| self.waiting.pop_front()).flatten().unwrap_or(0.0);
        }
        let ([a, b, c, d], t) = (self.around, self.fraction);
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_tone_that_comes_in_bursts_of_130_ms_is_played_without_a_break() {
        let (sender, audio) = crossbeam_channel::unbounded();
        let mut playout = Playout::new(audio, 44_100);
        let mut tone = (0..).map(|index| (TAU * 1000.0 * f64::from(index) / 16e3).sin() as f32);
        let mut played = Vec::new();
        for hundredth in 0..300 {
            if hundredth % 13 == 0 {
                sender.send(tone.by_ref().take(13 * 160).collect()).unwrap();
            }
            played.extend(playout.samples().take(441));
        }
        // Each sample of a pure tone follows from the two before it.
        let twice_cosine = 2.0 * (TAU * 1000.0 / 44_100.0).cos() as f32;
        let settled = &played[22_050..];
        assert!(settled.windows(3).all(|three| (three[0] + three[2] - twice_cosine * three[1]).abs() < 0.01));
        assert!(settled.iter().any(|&sample| sample > 0.99));
    }
}
