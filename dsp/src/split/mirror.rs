//! A glance at the mirror of the observed range, where the parents of I/Q images lie.
//!
//! Channels for the mirror would double the splitter's work. An image is known by its phase
//! against its parent, and for that one short FFT of the raw input in each frame is enough.

use std::ops::{Range, RangeInclusive};

use num_complex::Complex32;

use super::decode::decode;
use super::pool::{Lent, Pool};
use crate::fft::Fft;
use crate::fir::hann;
use crate::grid::FRAME_S;
use crate::vector::{Aligned, multiply, single, turned, zeroed};
use crate::{Config, Samples};

/// Narrow enough to keep neighbouring channels apart.
const WIDEST_BIN_HZ: f64 = 2_500.0;
const FEWEST_BINS: usize = 16;
/// A parent this near the edge of the observed range is only partly in the channels.
const EDGE_HZ: f64 = 6e3;

/// One short spectrum of the observed frequencies whose mirror is not observed.
#[derive(Clone)]
pub struct Glance {
    /// From the first sample.
    pub time_s: f64,
    /// Each bin, and the one opposite it. A signal's bins add up to its power.
    pub pairs: Lent<[Complex32; 2]>,
    /// What the product of a pair must be multiplied by, to have the phase that it would at the first sample.
    pub turn: Complex32,
}

/// Which bins a [`Glance`] holds.
#[derive(Clone)]
pub struct MirrorAxis {
    pub oscillator_hz: f64,
    bin_hz: f64,
    length: usize,
    /// Counted from the oscillator.
    bins: Range<i64>,
}

impl MirrorAxis {
    /// `None` if all of the mirror is observed, or none of it is in the input.
    pub fn new(config: &Config, observed_hz: &RangeInclusive<f64>) -> Option<Self> {
        let (rate_hz, oscillator_hz) = (config.sample_rate_hz, config.oscillator_hz());
        let opposite = |hz: f64| 2.0 * oscillator_hz - hz;
        let (low_hz, high_hz) = (*observed_hz.start(), *observed_hz.end());
        let (from_hz, to_hz) = if oscillator_hz < low_hz.midpoint(high_hz) {
            (low_hz.max(opposite(low_hz + EDGE_HZ)), high_hz.min(opposite(config.center_hz - rate_hz / 2.0)))
        } else {
            (low_hz.max(opposite(config.center_hz + rate_hz / 2.0)), high_hz.min(opposite(high_hz - EDGE_HZ)))
        };
        let length = ((rate_hz / WIDEST_BIN_HZ) as usize).next_power_of_two().max(FEWEST_BINS);
        let bin_hz = rate_hz / length as f64;
        let bins = ((from_hz - oscillator_hz) / bin_hz) as i64 - 1..((to_hz - oscillator_hz) / bin_hz) as i64 + 2;
        (from_hz < to_hz).then_some(Self { oscillator_hz, bin_hz, length, bins })
    }

    /// The indices of the pairs within `reach_hz` of a frequency; there may be none.
    pub fn pairs_around(&self, frequency_hz: f64, reach_hz: f64) -> Range<usize> {
        let above = |hz: f64| {
            let bin = ((hz - self.oscillator_hz) / self.bin_hz).ceil() as i64;
            (bin.clamp(self.bins.start, self.bins.end) - self.bins.start) as usize
        };
        above(frequency_hz - reach_hz)..above(frequency_hz + reach_hz)
    }
}

/// Takes a glance for each frame's worth of input.
pub struct Glancer {
    axis: MirrorAxis,
    fft: Fft,
    /// Also scales, and moves the oscillator to zero.
    window: Vec<Complex32>,
    turns_per_sample: f64,
    rate_hz: f64,
    gathered: Aligned<Complex32>,
    pool: Pool<[Complex32; 2]>,
    filled: usize,
    samples: u64,
    glances: u64,
}

impl Glancer {
    pub fn new(axis: MirrorAxis, config: &Config) -> Self {
        let turns_per_sample = (config.center_hz - axis.oscillator_hz) / config.sample_rate_hz;
        let weights = hann(axis.length);
        let scale = (weights.iter().map(|weight| weight * weight).sum::<f32>() * axis.length as f32).sqrt().recip();
        let shifted = |(index, weight)| single(turned(turns_per_sample * index as f64)) * weight * scale;
        Self {
            fft: Fft::forward(axis.length),
            window: weights.into_iter().enumerate().map(shifted).collect(),
            turns_per_sample,
            rate_hz: config.sample_rate_hz,
            gathered: zeroed(axis.length),
            pool: Pool::default(),
            filled: 0,
            samples: 0,
            glances: 0,
            axis,
        }
    }

    /// The place within the frame is scattered: at even intervals, two carriers could seem to keep their phase.
    fn first_sample(&self) -> u64 {
        let period = (self.rate_hz * FRAME_S) as u64;
        let scattered = self.glances.wrapping_mul(self.glances).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        self.glances * period + ((scattered * (period - self.axis.length as u64)) >> 32)
    }

    /// Appends the glances that `block` completes.
    pub fn push(&mut self, block: Samples<'_>, glances: &mut Vec<Glance>) {
        let begins = self.samples;
        self.samples += block.len() as u64;
        loop {
            let next = self.first_sample() + self.filled as u64;
            if next >= self.samples {
                return;
            }
            let from = (next - begins) as usize;
            let count = (block.len() - from).min(self.axis.length - self.filled);
            decode(block.slice(from..from + count), &mut self.gathered[self.filled..]);
            self.filled += count;
            if self.filled == self.axis.length {
                glances.push(self.transform());
                (self.filled, self.glances) = (0, self.glances + 1);
            }
        }
    }

    fn transform(&mut self) -> Glance {
        let first = self.first_sample() as f64;
        multiply(&mut self.gathered, &self.window);
        self.fft.run(&mut self.gathered);
        // The length is a power of two.
        let bin = |index: i64| self.gathered[index as usize & (self.axis.length - 1)];
        let mut pairs = self.pool.lend(self.axis.bins.clone().count());
        pairs.iter_mut().zip(self.axis.bins.clone()).for_each(|(pair, index)| *pair = [bin(index), bin(-index)]);
        Glance { time_s: first / self.rate_hz, pairs, turn: single(turned(2.0 * self.turns_per_sample * first)) }
    }
}
