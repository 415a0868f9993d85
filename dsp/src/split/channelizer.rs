//! The polyphase FFT bank.
//!
//! For each tick, `TAPS` rows of one sample a branch are weighted by the prototype filter and
//! added, and an FFT across the branches gives every channel at once. The window is centred on the
//! tick, so there is no delay to correct; output lags by half a window and one run.

use std::sync::LazyLock;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;

use super::frame::{Frame, Powers, RUN_TICKS};
use crate::fft::Fft;
use crate::fir;
use crate::grid::{SPACING_HZ, TICK_HZ};
use crate::vector::{LANES, paired, transpose, vectorised};

/// The fewest taps a branch that are flat to 4 kHz and 85 dB down at 10 kHz.
const TAPS: usize = 8;
const COLUMN: usize = 2 * LANES;
/// Ticks that share each load of the taps: as many as there are registers for.
const TOGETHER: usize = 4;
const CUTOFF_HZ: f64 = 6_550.0;
const STOP_DB: f64 = 86.0;

fn prototype(branches: usize) -> Vec<f64> {
    fir::low_pass(TAPS * branches / 2, CUTOFF_HZ / SPACING_HZ / branches as f64, STOP_DB)
}

/// A channel's gain at a distance from its centre. It does not depend on the number of branches.
pub fn channel_gain(offset_hz: f64) -> f64 {
    const BRANCHES: usize = 16;
    static TAPS: LazyLock<Vec<f64>> = LazyLock::new(|| prototype(BRANCHES));
    fir::response(&TAPS, offset_hz / SPACING_HZ / BRANCHES as f64)
}

vectorised! {
    /// One row of `sums` for each tick of a run.
    fn weigh_and_add(input: &[f32], taps: &[f32], hop: usize, sums: &mut [f32]) {
        let row = taps.len() / TAPS;
        for (column, taps) in taps.chunks_exact(TAPS * COLUMN).enumerate() {
            for first in (0..RUN_TICKS).step_by(TOGETHER) {
                let mut parts = [[0.0; COLUMN]; TOGETHER];
                for (tap, weights) in taps.as_chunks::<COLUMN>().0.iter().enumerate() {
                    let samples = &input[first * hop + tap * row + column * COLUMN..][..(TOGETHER - 1) * hop + COLUMN];
                    for (tick, parts) in parts.iter_mut().enumerate() {
                        let samples = &samples[tick * hop..tick * hop + COLUMN];
                        for lane in 0..COLUMN {
                            parts[lane] += samples[lane] * weights[lane];
                        }
                    }
                }
                for (tick, parts) in parts.iter().enumerate() {
                    sums[(first + tick) * row + column * COLUMN..][..COLUMN].copy_from_slice(parts);
                }
            }
        }
    }
}

pub struct Channelizer {
    branches: usize,
    channels: usize,
    hop: usize,
    /// All taps of the first `COLUMN` of I and Q, then of the next.
    taps: Vec<f32>,
    fft: Fft,
    input: Vec<Complex32>,
    spectra: Vec<Complex32>,
    runs: Vec<[Complex32; RUN_TICKS]>,
}

impl Channelizer {
    /// Takes `branches` times 10 kS/s, a multiple of 8, and keeps the `channels` from 0 Hz up.
    pub fn new(branches: usize, channels: usize) -> Self {
        let prototype = paired(prototype(branches).iter().map(|&tap| tap as f32));
        let column = |column: usize| {
            prototype.chunks_exact(2 * branches).flat_map(move |row| &row[column * COLUMN..][..COLUMN]).copied()
        };
        Self {
            branches,
            channels,
            hop: (branches as f64 * SPACING_HZ / TICK_HZ) as usize,
            taps: (0..2 * branches / COLUMN).flat_map(column).collect(),
            fft: Fft::forward(branches),
            input: vec![Complex32::ZERO; TAPS * branches / 2],
            spectra: vec![Complex32::ZERO; RUN_TICKS * branches],
            runs: Vec::new(),
        }
    }

    pub fn push(&mut self, samples: &[Complex32], mut emit: impl FnMut(Frame)) {
        self.input.extend_from_slice(samples);
        let needed = (RUN_TICKS - 1) * self.hop + TAPS * self.branches;
        while self.input.len() >= needed {
            weigh_and_add(cast_slice(&self.input), &self.taps, 2 * self.hop, cast_slice_mut(&mut self.spectra));
            self.input.drain(..RUN_TICKS * self.hop);
            self.fft.run(&mut self.spectra);
            self.runs.reserve_exact(Frame::RUNS * self.channels - self.runs.len());
            transpose(&self.spectra, self.channels, &mut self.runs);
            if self.runs.len() == Frame::RUNS * self.channels {
                emit(Frame {
                    runs: std::mem::take(&mut self.runs),
                    powers: Powers::default(),
                    peak: 0.0,
                    clipped: false,
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::grid::decibels;
    use crate::vector::{single, turned};

    /// One channel, shifted to zero.
    fn channel_of(branches: usize, input: &[Complex32], channel: usize) -> Vec<Complex32> {
        let mut samples: Vec<Complex32> = Vec::new();
        Channelizer::new(branches, branches).push(input, |frame| samples.extend(frame.channel(channel).flatten()));
        let shift = |tick: usize| single(turned(-((channel * tick) as f64) * SPACING_HZ / TICK_HZ));
        samples.iter().enumerate().map(|(tick, sample)| sample * shift(tick)).collect()
    }

    #[test]
    fn equals_mixing_filtering_and_decimating() {
        let mut rng = fastrand::Rng::with_seed(1);
        for branches in [8, 40, 96] {
            let input: Vec<_> = (0..branches * 340).map(|_| Complex32::new(rng.f32() - 0.5, rng.f32() - 0.5)).collect();
            let taps = prototype(branches);
            for channel in [0, 1, branches / 2, branches - 1] {
                let mixed = |n: usize| {
                    Complex64::new(input[n].re.into(), input[n].im.into())
                        * turned(-((channel * n) as f64) / branches as f64)
                };
                let samples = channel_of(branches, &input, channel);
                assert_eq!(samples.len(), 512);
                for (tick, sample) in samples.iter().enumerate() {
                    let at = |index: usize| (tick * branches * 5 / 8 + index).checked_sub(taps.len() / 2);
                    let naive: Complex64 =
                        taps.iter().enumerate().filter_map(|(i, tap)| Some(mixed(at(i)?) * tap)).sum();
                    assert!(
                        (sample - single(naive)).norm() < 5e-6,
                        "{branches} branches, channel {channel}, tick {tick}"
                    );
                }
            }
        }
    }

    #[test]
    fn is_flat_to_4_khz_and_80_db_down_from_the_neighbour_on() {
        let branches = 48;
        let gain_db = |offset_hz: i32| {
            let turns = (200e3 + f64::from(offset_hz)) / (branches as f64 * SPACING_HZ);
            let tone: Vec<_> = (0..branches * 170).map(|n| single(turned(turns * n as f64))).collect();
            decibels(channel_of(branches, &tone, 20)[100].norm_sqr().into())
        };
        for offset_hz in (-4_000..=4_000).step_by(250) {
            assert!(gain_db(offset_hz).abs() < 0.1, "{} dB at {offset_hz} Hz", gain_db(offset_hz));
        }
        for offset_hz in (10_000..60_000).step_by(230).flat_map(|hz| [hz, -hz]) {
            assert!(gain_db(offset_hz) < -80.0, "{} dB at {offset_hz} Hz", gain_db(offset_hz));
        }
        assert!((gain_db(5_900) - decibels(channel_gain(5_900.0).powi(2))).abs() < 0.01);
    }
}
