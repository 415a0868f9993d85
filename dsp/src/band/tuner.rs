//! Reads a station out of the channels, wherever it lies between them.
//!
//! Each channel that holds a part of it is transformed, the parts are cross-faded and corrected
//! for the channel filter, and the whole is transformed back. Nothing is carried from one read to
//! the next: the phase follows from the tick alone.

use std::ops::Range;

use num_complex::Complex32;

use super::history::{History, MARGIN_TICKS};
use crate::fft::Fft;
use crate::fir::smooth_step;
use crate::grid::{Grid, SPACING_HZ, TICK_HZ};
use crate::split::channel_gain;
use crate::vector::{Aligned, Mixer, add_weighted, turned, zeroed};

const BLOCK_TICKS: usize = 1024;
const FRESH_TICKS: usize = BLOCK_TICKS - 2 * MARGIN_TICKS;
const BIN_HZ: f64 = TICK_HZ / BLOCK_TICKS as f64;
const CHANNEL_BINS: i64 = (SPACING_HZ / BIN_HZ) as i64;
/// A channel is free of aliases this far from its centre.
const CLEAN_BINS: i64 = (6_000.0 / BIN_HZ) as i64;
/// The width of the filter's skirt, and of the cross-fade from one channel to the next.
const SKIRT_HZ: f64 = 500.0;
const SKIRT_BINS: i64 = (SKIRT_HZ / BIN_HZ) as i64;

/// Neighbouring bins of a channel that stay neighbours in the output.
struct Run {
    from: usize,
    to: usize,
    weights: Vec<f32>,
}

/// Reads any frequency out of a [`History`]. Reads of adjoining ticks join without a seam.
pub struct Tuner {
    samples_per_tick: usize,
    forward: Fft,
    inverse: Fft,
    /// Undoes the channel filter and the FFT's gain, from `CLEAN_BINS` under the channel's centre up.
    equalizer: Vec<[f32; 2]>,
    skirt: Vec<f32>,
    channel: Aligned<Complex32>,
    block: Aligned<Complex32>,
}

/// One of each, to be shared by the stages.
pub struct Tuners {
    pub narrow: Tuner,
    pub wide: Tuner,
}

impl Tuners {
    pub fn new() -> Self {
        Self { narrow: Tuner::narrow(), wide: Tuner::wide() }
    }
}

impl Tuner {
    /// One sample a tick, flat to at most 7.5 kHz on each side.
    pub fn narrow() -> Self {
        Self::new(1)
    }

    /// Three samples a tick, flat to at most 23.5 kHz on each side.
    pub fn wide() -> Self {
        Self::new(3)
    }

    fn new(samples_per_tick: usize) -> Self {
        let correction = |bin: i64| (1.0 / channel_gain(bin as f64 * BIN_HZ) / BLOCK_TICKS as f64) as f32;
        Self {
            samples_per_tick,
            forward: Fft::forward(BLOCK_TICKS),
            inverse: Fft::inverse(BLOCK_TICKS * samples_per_tick),
            equalizer: (-CLEAN_BINS..=CLEAN_BINS).map(|bin| [correction(bin); 2]).collect(),
            skirt: (0..=SKIRT_BINS).map(|bin| smooth_step(bin as f64 / SKIRT_BINS as f64) as f32).collect(),
            channel: zeroed(BLOCK_TICKS),
            block: zeroed(BLOCK_TICKS * samples_per_tick),
        }
    }

    /// Appends the baseband around `center_hz`, flat to `half_width_hz` and gone 500 Hz beyond.
    /// What lies outside the observed range is not to be relied on.
    pub fn read(
        &mut self,
        history: &History,
        center_hz: f64,
        half_width_hz: f64,
        ticks: Range<u64>,
        output: &mut Vec<Complex32>,
    ) {
        self.read_offset(history, history.grid.offset_hz(center_hz), half_width_hz, 1.0, ticks, output);
    }

    /// The noise bandwidth of a read.
    pub(crate) fn noise_bandwidth_hz(half_width_hz: f64) -> f64 {
        2.0 * (half_width_hz + 0.375 * SKIRT_HZ)
    }

    /// Reads at an offset on the grid, and scales by `gain`.
    pub(crate) fn read_offset(
        &mut self,
        history: &History,
        center_hz: f64,
        half_width_hz: f64,
        gain: f32,
        ticks: Range<u64>,
        output: &mut Vec<Complex32>,
    ) {
        // Far outside the band there is only silence, and the bin numbers stay in range.
        let center_hz = center_hz.clamp(-1e9, 1e9);
        let center_bin = (center_hz / BIN_HZ).round() as i64;
        let reach =
            ((half_width_hz.max(0.0) / BIN_HZ).round().min(1e6) as i64 + SKIRT_BINS).min(self.block.len() as i64 / 2);
        let parts = self.parts(&history.grid, center_bin, reach);
        let from_middle = center_bin - history.grid.middle_channel as i64 * CHANNEL_BINS;
        let residue_hz = center_hz - center_bin as f64 * BIN_HZ;
        let mixer = Mixer::new(-residue_hz / TICK_HZ / self.samples_per_tick as f64);
        let mut tick = ticks.start;
        while tick < ticks.end {
            let first = tick as i64 - MARGIN_TICKS as i64;
            self.block.fill(Complex32::ZERO);
            for (channel, runs) in &parts {
                history.copy(*channel, first, &mut self.channel);
                history.fetch(
                    *channel,
                    tick + (BLOCK_TICKS - MARGIN_TICKS) as u64
                        ..ticks.end.min(tick + 2 * FRESH_TICKS as u64) + MARGIN_TICKS as u64,
                );
                self.forward.run(&mut self.channel);
                for run in runs {
                    add_weighted(&self.channel[run.from..], &run.weights, &mut self.block[run.to..]);
                }
            }
            self.inverse.run(&mut self.block);

            let count = FRESH_TICKS.min((ticks.end - tick) as usize);
            let fresh = &self.block[MARGIN_TICKS * self.samples_per_tick..][..count * self.samples_per_tick];
            let whole_bins = (from_middle * first.rem_euclid(BLOCK_TICKS as i64)) as f64 / BLOCK_TICKS as f64;
            let phasor = turned(-whole_bins.fract() - residue_hz / TICK_HZ * tick as f64);
            mixer.append(fresh, phasor * f64::from(gain), output);
            tick += count as u64;
        }
    }

    /// What each channel gives to the bins within `reach` of `center_bin`.
    fn parts(&self, grid: &Grid, center_bin: i64, reach: i64) -> Vec<(usize, Vec<Run>)> {
        let nearest = |bin: i64| (bin + CHANNEL_BINS / 2).div_euclid(CHANNEL_BINS);
        let alone = (center_bin - nearest(center_bin) * CHANNEL_BINS).abs() + reach <= CLEAN_BINS;
        // A channel that can do it alone saves the FFTs of its neighbours.
        let (spread, extent) = if alone {
            (0, CLEAN_BINS + SKIRT_BINS)
        } else {
            (reach + SKIRT_BINS / 2, (CHANNEL_BINS + SKIRT_BINS) / 2)
        };
        let part = |channel: i64| {
            let middle = channel * CHANNEL_BINS;
            let (mut bin, end) =
                ((center_bin - reach).max(middle - extent) + 1, (center_bin + reach).min(middle + extent));
            let weights = |bins: Range<i64>| {
                let mut weights = self.equalizer
                    [(bins.start - middle + CLEAN_BINS) as usize..=(bins.end - 1 - middle + CLEAN_BINS) as usize]
                    .to_vec();
                for (edge, inward) in
                    [(center_bin - reach, 1), (center_bin + reach, -1), (middle - extent, 1), (middle + extent, -1)]
                {
                    for (bins_left, gain) in (0..).zip(&self.skirt) {
                        if let Some(pair) = weights.get_mut((edge + inward * bins_left - bins.start) as usize) {
                            *pair = pair.map(|weight| weight * gain);
                        }
                    }
                }
                weights.into_flattened()
            };
            let mut runs = Vec::new();
            while bin < end {
                let (from, to) = (
                    (bin - grid.middle_channel as i64 * CHANNEL_BINS).rem_euclid(BLOCK_TICKS as i64),
                    (bin - center_bin).rem_euclid(self.block.len() as i64),
                );
                let count = (end - bin).min(BLOCK_TICKS as i64 - from).min(self.block.len() as i64 - to);
                runs.push(Run { from: from as usize, to: to as usize, weights: weights(bin..bin + count) });
                bin += count;
            }
            (channel as usize, runs)
        };
        (nearest(center_bin - spread).max(0)..=nearest(center_bin + spread).min(grid.channels as i64 - 1))
            .map(part)
            .collect()
    }
}
