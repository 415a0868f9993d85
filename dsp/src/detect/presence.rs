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
pub const LONGEST_HANG: u64 = frames_in(0.56);
/// The log-likelihood of absence that ends a burst.
const ABSENT: f32 = 25.0;
/// Every cell of a voice counts a little, since the next syllable may use it.
const LEAST_WEIGHT: f32 = 0.12;
/// A share of the noise that errors of the floor never reach.
const FLOOR_MARGIN: f32 = 0.12;
/// A steady station that drops this far at once has ended, whatever is left in its place.
const DROP: f32 = 1.0 / 30.0;
/// A steady station that seems to rise this far over its recent best, for so long, has been covered by another.
const JUMP: f32 = 8.0;
const JUMP_FRAMES: u64 = 5;
const RECENT_RATE: f32 = 0.125;
const BEST_DECAY: f32 = 0.99;

/// One frame's weighted power over the noise.
#[derive(Clone, Copy)]
struct Sample {
    excess: f32,
    noise: f32,
    sigma: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Dropped,
    /// By a stronger station, under which this one had so much power.
    Covered(f32),
}

pub struct Presence {
    cells: Range<usize>,
    weights: Vec<f32>,
    /// The power of a weaker station that this one covers.
    background: f32,
    recent: f32,
    best: f32,
    shortfall: f32,
    jumped: u64,
    /// The frame after the last in which the station was there.
    pub until: u64,
    next: u64,
}

impl Presence {
    /// Finds the frame in which a station that was seen during `seen` began, no earlier than `earliest`.
    pub fn begin(band: &Band, extent: &Extent, seen: Range<u64>, earliest: u64, background: f32) -> Self {
        let mut presence = Self {
            cells: 0..0,
            weights: Vec::new(),
            background,
            recent: 0.0,
            best: 0.0,
            shortfall: 0.0,
            jumped: 0,
            until: 0,
            next: 0,
        };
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
            sum += sample.excess - presence.threshold(sample, false).max(presence.recent / 300.0);
            if sum > best.0 {
                best = (sum, from);
            }
        }
        (presence.until, presence.next) = (best.1 + 1, best.1 + 1);
        presence
    }

    /// Weights each cell by how much of its power was the station's during some frames.
    pub fn retune(&mut self, band: &Band, extent: &Extent, frames: Range<u64>) {
        self.cells =
            band.spectrogram.cells_around(extent.center_hz, extent.claim_hz - 750.0_f64.min(extent.claim_hz / 3.0));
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
        Sample { excess: power - noise, noise, sigma: ((f64::from(CELL_VARIANCE) * squares).sqrt() as f32).max(1e-30) }
    }

    fn threshold(&self, sample: Sample, steady: bool) -> f32 {
        let least = (0.5 * sample.sigma).max(FLOOR_MARGIN * sample.noise).max(3.0 * self.background);
        (self.recent / 2.0).min(3.0 * sample.sigma).max(least).max(if steady { DROP * self.recent } else { 0.0 })
    }

    /// Takes in the frames that have come. `steady` says that the station is known to have a steady level.
    pub fn follow(&mut self, band: &Band, steady: bool) -> Option<End> {
        while self.next < band.spectrogram.frames().end {
            let sample = self.sample(band, self.next);
            self.next += 1;
            if steady && sample.excess > JUMP * self.best + 6.0 * sample.sigma {
                self.jumped += 1;
                if self.jumped == JUMP_FRAMES {
                    self.until = self.until.min(self.next - JUMP_FRAMES);
                    return Some(End::Covered(self.recent));
                }
                continue;
            }
            self.jumped = 0;
            let threshold = self.threshold(sample, steady);
            // In units of the noise, so that a static crash counts for little either way.
            self.shortfall = (self.shortfall + (threshold - sample.excess) / sample.sigma).max(0.0);
            if self.shortfall == 0.0 {
                self.until = self.next;
                self.recent += RECENT_RATE * (sample.excess - self.recent);
                self.best = self.recent.max(self.best * BEST_DECAY);
            }
            let silent = self.next - self.until;
            // Between the words of a station that covers another, that one must not take its place.
            let least = if self.background > 0.0 && !steady { LONGEST_HANG } else { SHORTEST_HANG };
            if silent >= LONGEST_HANG || (silent >= least && 2.0 * threshold / sample.sigma * self.shortfall > ABSENT) {
                return Some(End::Dropped);
            }
        }
        None
    }
}
