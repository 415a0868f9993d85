//! The polyphase FFT bank.
//!
//! For each tick, a window of samples is weighted by the prototype filter and folded on to the
//! branches, and an FFT across the branches gives every channel at once. The window is centred on the
//! tick, so there is no delay to correct; output lags by half a window. Each lane of a vector is one tick.

use std::sync::LazyLock;

use num_complex::Complex32;

use super::frame::Planes;
use super::rows::{RUN_TICKS, Rows, SET_SAMPLES};
use crate::fft::{LanewiseFft, butterfly};
use crate::fir;
use crate::grid::{FRAME_TICKS, SET, SPACING_HZ, hop};
use crate::vector::{Lanes, Parts, Planar, array_of, single, store, turned, unrolled, vectorised, vectors_mut};

/// The filter is as short as its stopband allows. Its passband droops, which whoever reads a channel undoes.
const WINDOW_TICKS: usize = 10;
const SET_TAPS: usize = WINDOW_TICKS * SET_SAMPLES;
const CUTOFF_HZ: f64 = 5_500.0;
const STOP_DB: f64 = 88.0;

fn prototype(branches: usize) -> Vec<f64> {
    let length = WINDOW_TICKS * hop(branches);
    let mut taps = fir::low_pass(length / 2, CUTOFF_HZ / SPACING_HZ / branches as f64, STOP_DB);
    // The window has no room for the last tap, and without it the first would spoil the symmetry.
    (taps[0], taps[length]) = (0.0, 0.0);
    taps
}

/// A channel's gain at a distance from its centre. It does not depend on the number of branches.
pub fn channel_gain(offset_hz: f64) -> f64 {
    const BRANCHES: usize = 16;
    static TAPS: LazyLock<Vec<f64>> = LazyLock::new(|| prototype(BRANCHES));
    fir::response(&TAPS, offset_hz / SPACING_HZ / BRANCHES as f64)
}

/// What one set of branches is weighted with, and the twiddles after its butterfly.
struct Set {
    /// For I and for Q. With one table for both, the compiler would run out of registers to keep it in.
    taps: [[f32; SET_TAPS]; 2],
    twiddles: [Complex32; SET],
}

pub struct Channelizer {
    sets: Vec<Set>,
    fft: LanewiseFft,
    /// The channel that each place of the FFT holds, which may be one that is not kept.
    channels: Vec<usize>,
    /// The frame that is being made.
    planes: Vec<Planes>,
    ticks: u64,
}

/// The real or the imaginary `part` of the branches of the set at `index`.
#[inline(always)]
fn weigh<S: Lanes>(
    simd: S,
    blocks: &[&[[Parts<S>; SET_SAMPLES]]; WINDOW_TICKS],
    index: usize,
    set: &Set,
    part: usize,
) -> [S::f32s; SET] {
    let mut sums = [simd.splat_f32s(-0.0); SET];
    unrolled!(SAMPLE in [0 1 2 3 4] unrolled!(TICK in [0 1 2 3 4 5 6 7 8 9] {
        let (tap, block) = (SAMPLE + SET_SAMPLES * TICK, TICK / S::F32_LANES);
        let mut samples = blocks[block][index][SAMPLE][part];
        if !TICK.is_multiple_of(S::F32_LANES) {
            samples = simd.slid::<{ TICK as i32 }>([samples, blocks[block + 1][index][SAMPLE][part]]);
        }
        // Branch 0 has the middle of the window.
        let sum = &mut sums[(tap + SET - SET_TAPS / 2 % SET) % SET];
        *sum = simd.mul_add_e_f32s(samples, simd.splat_f32s(set.taps[part][tap]), *sum);
    }));
    sums
}

vectorised! {
    fn run(simd: S, bank: &mut Channelizer, rows: &Rows, scratch: &mut [f32]) {
        let sets = bank.sets.len();
        let points: &mut [Parts<S>] = &mut vectors_mut(scratch)[..SET * sets];
        for tick in (bank.ticks..bank.ticks + RUN_TICKS as u64).step_by(S::F32_LANES) {
            let mut blocks = [&[][..]; WINDOW_TICKS];
            for (block, later) in blocks.iter_mut().zip((0..WINDOW_TICKS - 1 + S::F32_LANES).step_by(S::F32_LANES)) {
                *block = rows.block::<S>(tick + later as u64);
            }
            for (index, set) in bank.sets.iter().enumerate() {
                let (re, im) = (weigh(simd, &blocks, index, set, 0), weigh(simd, &blocks, index, set, 1));
                let bins: [_; SET] = butterfly(array_of!(|branch| Planar::new(simd, [re[branch], im[branch]])));
                points[index] = bins[0].parts();
                for bin in 1..SET {
                    points[index + bin * sets] = (bins[bin] * Planar::splat(simd, set.twiddles[bin])).parts();
                }
            }
            let (channels, planes) = (&bank.channels[..], &mut bank.planes[..]);
            let first = (tick % FRAME_TICKS as u64) as usize / S::F32_LANES * S::F32_LANES;
            bank.fft.run(simd, points, #[inline(always)] |place, samples| {
                if let Some(planes) = planes.get_mut(channels[place]) {
                    store(&mut planes.re, first, samples.re);
                    store(&mut planes.im, first, samples.im);
                }
            });
        }
    }
}

impl Channelizer {
    /// Takes `branches` times 10 kS/s, and keeps so many `channels`, of which the `middle` one is at 0 Hz.
    pub fn new(branches: usize, channels: usize, middle: usize) -> Self {
        let (taps, sets) = (prototype(branches), branches / SET);
        let set = |first: usize| Set {
            taps: [std::array::from_fn(|index| taps[first + sets * index] as f32); 2],
            twiddles: std::array::from_fn(|bin| single(turned(-((first * bin) as f64) / branches as f64))),
        };
        let fft = LanewiseFft::new(sets);
        let channel = |place: usize| (place / sets + SET * fft.bins()[place % sets] + middle) % branches;
        Self {
            sets: (0..sets).map(set).collect(),
            channels: (0..branches).map(channel).collect(),
            fft,
            planes: bytemuck::zeroed_vec(channels),
            ticks: 0,
        }
    }

    /// The samples that must come before the first tick's time, so that its window is centred on that.
    pub fn lead_in(&self) -> usize {
        SET_TAPS / 2 * self.sets.len()
    }

    /// Goes on by a run of ticks, if `rows` are clean as far as it needs. Gives the frame that this completes.
    pub fn advance(&mut self, rows: &Rows, clean_until: u64, scratch: &mut [f32]) -> Option<&[Planes]> {
        if self.ticks + (RUN_TICKS + WINDOW_TICKS - 1) as u64 > clean_until {
            return None;
        }
        run(self, rows, scratch);
        self.ticks += RUN_TICKS as u64;
        self.ticks.is_multiple_of(FRAME_TICKS as u64).then_some(&self.planes)
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::Samples;
    use crate::grid::{TICK_HZ, decibels};
    use crate::split::commutator::Commutator;
    use crate::vector::with_each_instruction_set;

    /// One channel, shifted to zero.
    fn channel_of(branches: usize, input: &[Complex32], channel: usize) -> Vec<Complex32> {
        let (mut channelizer, mut rows) = (Channelizer::new(branches, branches, 3), Rows::new(hop(branches)));
        let mut commutator = Commutator::new(rows.hop, None, 0.0, channelizer.lead_in());
        let (mut scratch, mut taken, mut samples) = (commutator.scratch(branches), 0, Vec::new());
        while commutator.deal(Samples::F32(input), &mut taken, &mut scratch, &mut rows) {
            let planes = channelizer.advance(&rows, rows.ticks, &mut scratch).map(|all| all[(channel + 3) % branches]);
            samples.extend(
                planes.iter().flat_map(|it| it.re.into_iter().zip(it.im)).map(|(re, im)| Complex32::new(re, im)),
            );
        }
        let shift = |tick: usize| single(turned(-((channel * tick) as f64) * SPACING_HZ / TICK_HZ));
        samples.iter().enumerate().map(|(tick, sample)| sample * shift(tick)).collect()
    }

    #[test]
    fn equals_mixing_filtering_and_decimating() {
        with_each_instruction_set(check_against_reference);
    }

    fn check_against_reference() {
        let mut rng = fastrand::Rng::with_seed(1);
        for branches in [8, 16, 24, 40, 64, 96, 120, 128, 144, 160, 200, 256, 480] {
            let input: Vec<_> = (0..branches * 360).map(|_| Complex32::new(rng.f32() - 0.5, rng.f32() - 0.5)).collect();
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
    fn has_the_gain_that_it_states_and_keeps_aliases_78_db_under_that() {
        let branches = 48;
        let gain_db = |offset_hz: i32| {
            let turns = (200e3 + f64::from(offset_hz)) / (branches as f64 * SPACING_HZ);
            let tone: Vec<_> = (0..branches * 200).map(|n| single(turned(turns * n as f64))).collect();
            decibels(channel_of(branches, &tone, 20)[100].norm_sqr().into())
        };
        for offset_hz in (10_000..60_000).step_by(230).flat_map(|hz| [hz, -hz]) {
            assert!(gain_db(offset_hz) < -80.0, "{} dB at {offset_hz} Hz", gain_db(offset_hz));
        }
        for offset_hz in (-6_000..=6_000).step_by(125) {
            let wanted_db = gain_db(offset_hz);
            assert!((wanted_db - decibels(channel_gain(offset_hz.into()).powi(2))).abs() < 0.01, "{offset_hz} Hz");
            for alias_hz in [-32_000, -16_000, 16_000, 48_000].map(|apart_hz| offset_hz + apart_hz) {
                assert!(gain_db(alias_hz) < wanted_db - 78.0, "{} dB at {alias_hz} Hz", gain_db(alias_hz) - wanted_db);
            }
        }
    }
}
