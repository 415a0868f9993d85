//! Decides frame by frame whether a station is still there.
//!
//! The power in the station's cells is held against a threshold, and the shortfall is added up
//! (Page's test). A strong station is given up after a seventh of a second, so that one which
//! answers a quarter second later is another; a weak one is given as long as the noise demands.

use std::ops::Range;

use super::extent::Extent;
use crate::band::{Band, CELL_VARIANCE};
use crate::grid::frames_in;

const SHORTEST_HANG: u64 = frames_in(0.14);
const LONGEST_HANG: u64 = frames_in(0.56);
/// The log-likelihood of absence that ends a track.
const ABSENT: f32 = 25.0;
/// Every cell of a voice counts a little, since the next syllable may use it.
const LEAST_WEIGHT: f32 = 0.12;
/// A share of the noise that errors of the floor never reach.
const FLOOR_MARGIN: f32 = 0.12;
/// A steady station that drops this far at once has ended, whatever is left in its place.
const DROP: f32 = 1.0 / 30.0;
/// So has any station that stays this far under its recent best for the longest hang time. Else a voice
/// would run on for ever in the interference beside it.
const LINGERING: f32 = 1.0 / 150.0;
/// A station is steady once its level has kept within this share of its recent mean for so long.
const STEADY_SWING: f32 = 0.6;
const STEADY_FRAMES: u64 = frames_in(0.35);
/// A station that seems to rise this far over its recent best, for some frames, has been covered by
/// another. One that is not steady must first have had time to show its best.
const STEADY_JUMP: f32 = 4.0;
const JUMP: f32 = 8.0;
const JUMP_AFTER_FRAMES: u64 = frames_in(0.8);
const JUMP_FRAMES: u64 = 5;
/// What a covering station must keep over the one under it.
const OVER_BACKGROUND: f32 = 2.0;
/// A station that was no further than this over the noise when it went, or when it came, may have faded.
const FADED_SIGMAS: f32 = 20.0;
const RECENT_RATE: f32 = 0.125;
const BEST_DECAY: f32 = 0.99;

/// One frame's weighted power over the noise.
#[derive(Clone, Copy)]
struct Sample {
    excess: f32,
    noise: f32,
    sigma: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// At once, as when a key is let go.
    Dropped,
    /// By sinking into the noise, or into something wider.
    Faded,
    /// By a stronger station, under which this one had so much power.
    Covered(f32),
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Present,
    /// Under the threshold, by so many standard deviations in all.
    Hanging { shortfall: f32 },
    /// Far over its own best, for so many frames.
    Jumped { frames: u64 },
}

#[derive(Default)]
pub struct Presence {
    state: State,
    cells: Range<usize>,
    weights: Vec<f32>,
    /// The power of a weaker station that this one covers.
    background: f32,
    recent: f32,
    best: f32,
    roughness: f32,
    frames_on: u64,
    steady_frames: u64,
    pub faded_in: bool,
    /// The frame after the last in which the station was there.
    pub until: u64,
    /// The same for when it was surely the station, and not something much weaker.
    pub surely_until: u64,
    next: u64,
}

impl Presence {
    /// Finds the frame in which a station that was seen during `seen` began, no earlier than `earliest`.
    pub fn begin(band: &Band, extent: &Extent, seen: Range<u64>, earliest: u64, background: f32) -> Self {
        let mut presence = Self { background, ..Self::default() };
        presence.retune(band, extent, seen.clone());
        let samples: Vec<Sample> = (earliest..seen.end).map(|frame| presence.sample(band, frame)).collect();
        let within = &samples[(seen.start.max(earliest) - earliest) as usize..];
        presence.recent = within.iter().map(|sample| sample.excess).sum::<f32>() / within.len().max(1) as f32;
        presence.best = presence.recent;
        // The run of frames with the greatest sum over the threshold.
        let (mut sum, mut from, mut best) = (0.0, earliest, (0.0, seen.start.max(earliest)));
        for (frame, &sample) in (earliest..).zip(&samples) {
            if sum <= 0.0 {
                (sum, from) = (0.0, frame);
            }
            sum += sample.excess - presence.threshold(sample).max(presence.recent / 300.0);
            if sum > best.0 {
                best = (sum, from);
            }
        }
        (presence.until, presence.surely_until, presence.next) = (best.1 + 1, best.1 + 1, best.1 + 1);
        let early = samples.get((best.1 - earliest) as usize + 2);
        presence.faded_in =
            early.is_none_or(|early| early.excess < FADED_SIGMAS * early.sigma + 3.0 * OVER_BACKGROUND * background);
        presence
    }

    /// Weights each cell by how much of its power was the station's during some frames.
    pub fn retune(&mut self, band: &Band, extent: &Extent, frames: Range<u64>) {
        self.cells =
            band.spectrogram.cells_around(extent.center_hz, extent.claim_hz - 750.0_f64.min(extent.claim_hz / 3.0));
        self.roughness = band.floor.roughness(band.spectrogram.cell_at(extent.center_hz));
        let (power, noise) = band.mean_cells(frames, self.cells.clone());
        self.weights = power.iter().zip(noise).map(|(power, noise)| 1.0 - noise / power.max(noise)).collect();
        let greatest = crate::vector::peak(&self.weights).max(1e-3);
        self.weights.iter_mut().for_each(|weight| *weight = (*weight / greatest).max(LEAST_WEIGHT));
    }

    fn sample(&self, band: &Band, frame: u64) -> Sample {
        let level = band.floor.level(frame);
        let cells =
            band.spectrogram.cells(frame)[self.cells.clone()].iter().zip(&band.floor.shape()[self.cells.clone()]);
        let (mut power, mut noise, mut squares) = (0.0, 0.0, 0.0);
        for ((cell, shape), weight) in cells.zip(&self.weights) {
            let weighted = shape * level * weight;
            (power, noise, squares) = (power + cell * weight, noise + weighted, squares + f64::from(weighted).powi(2));
        }
        let sigma = self.roughness * (f64::from(CELL_VARIANCE) * squares).sqrt() as f32;
        Sample { excess: power - noise, noise, sigma: sigma.max(1e-30) }
    }

    fn threshold(&self, sample: Sample) -> f32 {
        let least = (0.5 * sample.sigma).max(FLOOR_MARGIN * sample.noise).max(OVER_BACKGROUND * self.background);
        (self.recent / 2.0).min(3.0 * sample.sigma).max(least).max(if self.is_steady() {
            DROP * self.recent
        } else {
            0.0
        })
    }

    fn is_steady(&self) -> bool {
        self.steady_frames >= STEADY_FRAMES
    }

    fn has_jumped(&self, sample: Sample) -> bool {
        let jump = if self.is_steady() { STEADY_JUMP } else { JUMP };
        (self.is_steady() || self.frames_on >= JUMP_AFTER_FRAMES)
            && sample.excess > jump * self.best + 6.0 * sample.sigma
    }

    fn note_present(&mut self, sample: Sample) {
        let usual = (sample.excess - self.recent).abs() < STEADY_SWING * self.recent + 3.0 * sample.sigma;
        self.steady_frames =
            if usual { (self.steady_frames + 1).min(2 * STEADY_FRAMES) } else { self.steady_frames.saturating_sub(5) };
        (self.until, self.frames_on) = (self.next, self.frames_on + 1);
        if sample.excess > LINGERING * self.best {
            self.surely_until = self.next;
        }
        self.recent += RECENT_RATE * (sample.excess - self.recent);
        self.best = self.recent.max(self.best * BEST_DECAY);
    }

    /// Takes in the frames that have come.
    pub fn follow(&mut self, band: &Band) -> Option<End> {
        while self.next < band.spectrogram.frames().end {
            let sample = self.sample(band, self.next);
            self.next += 1;
            if let Some(end) = self.step(sample) {
                return Some(end);
            }
        }
        None
    }

    fn step(&mut self, sample: Sample) -> Option<End> {
        if self.has_jumped(sample) {
            let frames = if let State::Jumped { frames } = self.state { frames + 1 } else { 1 };
            self.state = State::Jumped { frames };
            return (frames == JUMP_FRAMES).then(|| {
                self.until = self.until.min(self.next - JUMP_FRAMES);
                End::Covered(self.recent)
            });
        }
        if self.until > self.surely_until + SHORTEST_HANG && self.next > self.surely_until + LONGEST_HANG {
            self.until = self.surely_until;
            return Some(End::Faded);
        }
        let threshold = self.threshold(sample);
        let before = if let State::Hanging { shortfall } = self.state { shortfall } else { 0.0 };
        // In units of the noise, so that a static crash counts for little either way.
        let shortfall = before + (threshold - sample.excess) / sample.sigma;
        if shortfall <= 0.0 {
            self.state = State::Present;
            self.note_present(sample);
            return None;
        }
        self.state = State::Hanging { shortfall };
        let silent = self.next - self.until;
        // Between the words of a station that covers another, that one must not take its place.
        let least = if self.background > 0.0 && !self.is_steady() { LONGEST_HANG } else { SHORTEST_HANG };
        let absent = silent >= LONGEST_HANG || (silent >= least && 2.0 * threshold / sample.sigma * shortfall > ABSENT);
        let faded = self.recent < (FADED_SIGMAS * sample.sigma).max(3.0 * OVER_BACKGROUND * self.background);
        absent.then_some(if faded { End::Faded } else { End::Dropped })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How a track ends whose level over the noise follows `level`, and in which frame.
    fn end_of(level: impl Fn(u64) -> f32) -> Option<(End, u64)> {
        let mut presence = Presence { recent: level(0), best: level(0), ..Presence::default() };
        (0..400).find_map(|frame| {
            presence.next += 1;
            let end = presence.step(Sample { excess: level(frame), noise: 1.0, sigma: 0.3 })?;
            Some((end, presence.until))
        })
    }

    #[test]
    fn a_key_that_is_let_go_drops_and_a_fade_fades() {
        assert_eq!(end_of(|frame| if frame < 100 { 100.0 } else { 0.0 }), Some((End::Dropped, 100)));
        assert!(matches!(end_of(|frame| 100.0 * 0.95f32.powi(frame as i32)), Some((End::Faded, 120..135))));
    }

    #[test]
    fn a_short_dropout_and_a_slow_swell_end_nothing() {
        assert_eq!(end_of(|frame| if (100..106).contains(&frame) { 0.0 } else { 100.0 }), None);
        assert_eq!(end_of(|frame| 10.0 * 1.02f32.powi(frame as i32)), None);
    }

    #[test]
    fn a_steady_station_is_covered_by_a_stronger_one_and_gives_way_to_a_weaker() {
        assert_eq!(end_of(|frame| if frame < 50 { 100.0 } else { 600.0 }), Some((End::Covered(100.0), 50)));
        assert_eq!(end_of(|frame| if frame < 50 { 1e4 } else { 100.0 }), Some((End::Dropped, 50)));
    }
}
