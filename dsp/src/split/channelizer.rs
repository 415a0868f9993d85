//! The polyphase FFT bank.
//!
//! For each tick, `TAPS` rows of one sample a branch are weighted by the prototype filter and
//! added, and an FFT across the branches gives every channel at once. The window is centred on the
//! tick, so there is no delay to correct; output lags by half a window.

use std::sync::LazyLock;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;
use pulp::Simd;

use super::Frame;
use super::batch_fft::BatchFft;
use super::frame::Channel;
use super::pool::Pool;
use crate::fir;
use crate::grid::{FRAME_TICKS, SPACING_HZ, TICK_HZ};
use crate::vector::{Aligned, Bundle, ROWS, array_of, load, paired, store, vectorised, zeroed};

/// The fewest taps a branch that are flat to 4 kHz and 85 dB down at 10 kHz.
const TAPS: usize = 8;
/// The ticks that are transformed in one batch, which then fits the first cache.
const RUN_TICKS: usize = ROWS;
/// Ticks this far apart are a whole number of rows apart, and share the rest of their rows.
const SHARING_TICKS: usize = RUN_TICKS / 2;
const ROWS_APART: usize = (SHARING_TICKS as f64 * SPACING_HZ / TICK_HZ) as usize;
const CUTOFF_HZ: f64 = 6_550.0;
const STOP_DB: f64 = 86.0;

fn prototype(branches: usize) -> Vec<f64> {
    let mut taps = fir::low_pass(TAPS * branches / 2, CUTOFF_HZ / SPACING_HZ / branches as f64, STOP_DB);
    // The rows have no room for the last tap, and without it the first would spoil the symmetry.
    (taps[0], taps[TAPS * branches]) = (0.0, 0.0);
    taps
}

/// A channel's gain at a distance from its centre. It does not depend on the number of branches.
pub fn channel_gain(offset_hz: f64) -> f64 {
    const BRANCHES: usize = 16;
    static TAPS: LazyLock<Vec<f64>> = LazyLock::new(|| prototype(BRANCHES));
    fir::response(&TAPS, offset_hz / SPACING_HZ / BRANCHES as f64)
}

/// One row of `sums` for each tick of a run. A row has I and Q of each branch.
#[inline(always)]
fn weigh_rows<S: Simd>(simd: S, row: usize, input: &[f32], taps: &[f32], sums: &mut [f32]) {
    let hop = row * ROWS_APART / SHARING_TICKS;
    let (input, taps, sums) =
        (&input[..(RUN_TICKS - 1) * hop + TAPS * row], &taps[..TAPS * row], &mut sums[..RUN_TICKS * row]);
    for column in (0..row / S::F32_LANES).map(|vector| vector * S::F32_LANES) {
        let weights: [S::f32s; TAPS] = array_of!(|tap| load(taps, tap * row + column));
        let input = &input[column..][..input.len() - row + S::F32_LANES];
        let sums = &mut sums[column..][..(RUN_TICKS - 1) * row + S::F32_LANES];
        for pair in 0..SHARING_TICKS / 2 {
            let ticks: [usize; 4] = array_of!(|index| 2 * pair + index % 2 + index / 2 * SHARING_TICKS);
            let mut sum = Bundle::new(simd, [simd.splat_f32s(-0.0); 4]);
            for (tap, &weight) in weights.iter().enumerate() {
                let samples = Bundle::new(simd, array_of!(|index| load(input, ticks[index] * hop + tap * row)));
                sum = sum.plus_times(samples, [weight; 4]);
            }
            for (tick, vector) in ticks.into_iter().zip(sum.vectors) {
                store(sums, tick * row, vector);
            }
        }
    }
}

vectorised! {
    fn weigh_and_add(simd: S, input: &[f32], taps: &[f32], sums: &mut [f32]) {
        // The sizes that a whole band takes are compiled apart, with no addresses left to work out.
        match taps.len() / TAPS {
            192 => weigh_rows(simd, 192, input, taps, sums),
            240 => weigh_rows(simd, 240, input, taps, sums),
            256 => weigh_rows(simd, 256, input, taps, sums),
            288 => weigh_rows(simd, 288, input, taps, sums),
            320 => weigh_rows(simd, 320, input, taps, sums),
            row => weigh_rows(simd, row, input, taps, sums),
        }
    }
}

pub struct Channelizer {
    branches: usize,
    hop: usize,
    taps: Aligned<f32>,
    fft: BatchFft,
    spectra: Aligned<Complex32>,
    channels: usize,
    pool: Pool<Channel>,
}

impl Channelizer {
    /// Takes `branches` times 10 kS/s, a multiple of 8, and keeps the `channels` from 0 Hz up.
    pub fn new(branches: usize, channels: usize) -> Self {
        Self {
            branches,
            hop: (branches as f64 * SPACING_HZ / TICK_HZ) as usize,
            taps: paired(prototype(branches).into_iter().map(|tap| tap as f32)),
            fft: BatchFft::forward(branches),
            spectra: zeroed(RUN_TICKS * branches),
            channels,
            pool: Pool::default(),
        }
    }

    /// The samples of silence that must come before the first sample, so that the first window is centred on it.
    pub fn lead_in(&self) -> usize {
        TAPS * self.branches / 2
    }

    /// The samples from one frame to the next.
    pub fn frame_step(&self) -> usize {
        FRAME_TICKS * self.hop
    }

    /// The frame that `samples` begin with, if they reach to its end.
    pub fn frame(&mut self, samples: &[Complex32]) -> Option<Frame> {
        let samples = samples.get(..(FRAME_TICKS - 1) * self.hop + TAPS * self.branches)?;
        let mut frame = Frame::of(self.pool.lend(self.channels));

        for tick in (0..FRAME_TICKS).step_by(RUN_TICKS) {
            weigh_and_add(cast_slice(&samples[tick * self.hop..]), &self.taps, cast_slice_mut(&mut self.spectra));
            self.fft.write_columns(&mut self.spectra, &mut frame.channels, tick);
        }
        Some(frame)
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::grid::decibels;
    use crate::vector::{single, turned, with_each_instruction_set};

    /// One channel, shifted to zero.
    fn channel_of(branches: usize, input: &[Complex32], channel: usize) -> Vec<Complex32> {
        let mut channelizer = Channelizer::new(branches, branches);
        let input = [&vec![Complex32::ZERO; channelizer.lead_in()], input].concat();
        let frames =
            (0..input.len()).step_by(channelizer.frame_step()).map_while(|first| channelizer.frame(&input[first..]));
        let samples: Vec<_> = frames.flat_map(|frame| frame.channels[channel].samples).collect();
        let shift = |tick: usize| single(turned(-((channel * tick) as f64) * SPACING_HZ / TICK_HZ));
        samples.iter().enumerate().map(|(tick, sample)| sample * shift(tick)).collect()
    }

    #[test]
    fn equals_mixing_filtering_and_decimating() {
        with_each_instruction_set(check_against_reference);
    }

    fn check_against_reference() {
        let mut rng = fastrand::Rng::with_seed(1);
        for branches in [8, 40, 56, 96, 120, 128, 144, 160] {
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
