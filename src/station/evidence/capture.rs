//! Collects a transmission's IQ while it goes on, since its verdict is known only when it is over.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use cbmon_dsp::{History, Tuner};
use num_complex::Complex32;

use crate::rules::{Kind, Transmission, Verdict};
use crate::source::Tuning;

pub const LEAD_IN_S: f64 = 1.0;
/// Enough to show that the station has gone.
const TAIL_S: f64 = 0.5;
/// A steady carrier at a recording's very centre is taken for the receiver's DC.
const BELOW_STATION_HZ: f64 = 5e3;
/// All that `Tuner::wide` gives: both adjacent channels, and some noise to measure against.
const HALF_WIDTH_HZ: f64 = 23.5e3;
pub const SAMPLES_A_TICK: usize = 3;

/// Samples as 16 bits and a scale, which halves their memory at an error 90 dB below their own peak.
#[derive(Clone)]
struct Block {
    time_s: Range<f64>,
    scale: f32,
    parts: Vec<i16>,
}

impl Block {
    fn pack(time_s: Range<f64>, samples: &[Complex32]) -> Self {
        let parts: &[f32] = bytemuck::cast_slice(samples);
        let peak = parts.iter().fold(1e-20, |peak: f32, part| peak.max(part.abs()));
        let gain = f32::from(i16::MAX) / peak;
        let parts = parts.iter().map(|part| (part * gain + 0.5f32.copysign(*part)) as i16).collect();
        Self { time_s, scale: gain.recip(), parts }
    }

    fn samples(&self) -> impl Iterator<Item = Complex32> {
        self.parts.chunks_exact(2).map(|pair| Complex32::new(pair[0].into(), pair[1].into()) * self.scale)
    }
}

/// An unbroken piece of IQ around one station, at its true level.
#[derive(Clone)]
pub struct Excerpt {
    /// The receiver's gain and device, with the excerpt's own rate and centre.
    pub tuning: Tuning,
    blocks: VecDeque<Block>,
}

impl Excerpt {
    /// `None` if it is empty.
    pub fn time_s(&self) -> Option<Range<f64>> {
        Some(self.blocks.front()?.time_s.start..self.blocks.back()?.time_s.end)
    }

    pub fn bytes(&self) -> usize {
        self.blocks.iter().map(|block| size_of_val(&block.parts[..])).sum()
    }

    pub fn samples(&self) -> Vec<Complex32> {
        self.blocks.iter().flat_map(Block::samples).collect()
    }

    /// Drops the blocks that lie wholly outside `time_s`.
    fn keep(&mut self, time_s: &Range<f64>) {
        while self.blocks.front().is_some_and(|block| block.time_s.end <= time_s.start) {
            self.blocks.pop_front();
        }
        while self.blocks.back().is_some_and(|block| block.time_s.start >= time_s.end) {
            self.blocks.pop_back();
        }
    }
}

pub struct Capture {
    excerpt: Excerpt,
    tuner: Tuner,
    next_tick: u64,
    breaches: BTreeSet<(Kind, Verdict)>,
    /// The moment that the excerpt must show. Until there is one, it holds the latest seconds.
    anchor_s: Option<f64>,
}

impl Capture {
    /// With `from_start`, a long transmission that breaches nothing is kept from its start, not up to its end.
    pub fn new(transmission: &Transmission, history: &History, receiver: &Tuning, from_start: bool) -> Self {
        let tuning = Tuning {
            sample_rate_hz: history.tick_rate_hz() * SAMPLES_A_TICK as f64,
            center_hz: (transmission.frequency_hz / 1e3).round() * 1e3 - BELOW_STATION_HZ,
            upconverter_hz: 0.0,
            ..receiver.clone()
        };
        Self {
            excerpt: Excerpt { tuning, blocks: VecDeque::new() },
            tuner: Tuner::wide(),
            next_tick: 0,
            breaches: BTreeSet::new(),
            anchor_s: from_start.then_some(transmission.start_s),
        }
    }

    /// Takes in what is new in `history`, and keeps at most `length_s`: around the latest kind of breach to show.
    pub fn follow(&mut self, transmission: &Transmission, history: &History, length_s: f64) {
        let kept = history.kept();
        let now_s = history.seconds_at(kept.end);
        for finding in transmission.findings.iter().filter(|finding| finding.verdict > Verdict::Info) {
            if self.breaches.insert((finding.kind, finding.verdict)) {
                self.anchor_s = Some(now_s);
                if self.next_tick < kept.start {
                    self.excerpt.blocks.clear();
                }
            }
        }
        let start_s = self.anchor_s.map_or(now_s - length_s, |anchor_s| anchor_s - length_s / 2.0);
        let start_s = start_s.max(transmission.start_s - LEAD_IN_S).max(history.seconds_at(0));
        let wanted_s = start_s..start_s + length_s;
        self.excerpt.keep(&wanted_s);
        let held_until = self.excerpt.time_s().map(|time_s| history.tick_at(time_s.end));
        let from_tick = held_until.unwrap_or(history.tick_at(wanted_s.start).max(kept.start));
        let ticks = from_tick..kept.end.min(history.tick_at(wanted_s.end));
        self.next_tick = from_tick;
        if kept.contains(&ticks.start) && !ticks.is_empty() {
            let mut samples = Vec::new();
            self.tuner.read(history, self.excerpt.tuning.center_hz, HALF_WIDTH_HZ, ticks.clone(), &mut samples);
            let time_s = history.seconds_at(ticks.start)..history.seconds_at(ticks.end);
            self.excerpt.blocks.push_back(Block::pack(time_s, &samples));
            self.next_tick = ticks.end;
        }
    }

    pub fn so_far(&self) -> Excerpt {
        self.excerpt.clone()
    }

    pub fn finish(mut self, transmission: &Transmission) -> Excerpt {
        self.excerpt.keep(&(f64::NEG_INFINITY..transmission.end_s + TAIL_S));
        self.excerpt
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_keeps_the_level_of_faint_and_strong_signals_alike() {
        for amplitude in [0.0, 1e-7, 1.5] {
            let tone: Vec<_> = (0..768).map(|n| Complex32::from_polar(amplitude, 0.3 * n as f32)).collect();
            let block = Block::pack(0.0..1.0, &tone);
            assert_eq!(block.samples().count(), tone.len());
            assert!(block.samples().zip(&tone).all(|(packed, exact)| (packed - exact).norm() <= amplitude * 3e-5));
        }
    }
}
