//! Makes a frame of the bank's channels: their samples as they are kept, and the fine spectrum from an FFT of each.

use bytemuck::{Zeroable, cast_slice_mut};
use num_complex::Complex32;

use super::frame::{Channel, Planes};
use super::pool::Pool;
use super::{Frame, Powers, channel_gain};
use crate::fft::{Fft, WideFft};
use crate::fir::hann;
use crate::grid::{BIN_HZ, CELL_BINS, CHANNEL_BINS, FRAME_TICKS, Grid};
use crate::vector::{
    Aligned, Lanes, MOST_LANES, Parts, Planar, add_fours, aligned, larger, load, peak, prefetch, store, vectorised,
    vectors, vectors_mut, zeroed,
};

const CHANNEL_CELLS: usize = CHANNEL_BINS / CELL_BINS;
/// A small number that is added to this is rounded, and the sum's lower bits are that integer.
const ROUNDING: f32 = (3 << 22) as f32;
/// The filters are good to about 90 dB, so nothing further below the strongest cell can be
/// believed. It matters only for synthetic input with no noise of its own.
const DYNAMIC_RANGE: f32 = 1e-9;
/// Keeps digital silence from dividing by zero.
const LEAST_POWER: f32 = 1e-24;
/// So that silence has a step too.
const LEAST_PEAK: f32 = 1e-30;

pub struct Framer {
    wide: Option<WideFft>,
    fft: Fft,
    window: Aligned<f32>,
    /// Undoes the window's and the channel filter's gain.
    equalizer: Aligned<f32>,
    block: Aligned<Complex32>,
    powers: Aligned<f32>,
    middle_channel: usize,
    channels: Pool<Channel>,
    bins: Pool<f32>,
    cells: Pool<f32>,
}

#[inline(always)]
fn pack<S: Lanes>(simd: S, planes: &Planes, gain: f32, channel: &mut Channel) {
    let parts = || vectors(&planes.re).iter().zip(vectors(&planes.im));
    let mut peaks = simd.splat_f32s(0.0);
    for (&re, &im) in parts() {
        peaks = simd.max_f32s(peaks, simd.larger_magnitude([re, im]));
    }
    let size = larger(simd.reduce_max_f32s(peaks), LEAST_PEAK) / f32::from(i16::MAX);
    channel.step_size = size * gain;
    let rounding = Planar::splat(simd, Complex32::new(ROUNDING, ROUNDING));
    for (words, (&re, &im)) in vectors_mut(cast_slice_mut::<_, u32>(&mut channel.steps)).iter_mut().zip(parts()) {
        let Planar { re, im, .. } = rounding.plus_scaled(Planar::new(simd, [re, im]), size.recip());
        let (low, high) = if cfg!(target_endian = "little") { (re, im) } else { (im, re) };
        let high = simd.wrapping_dyn_shl_u32s(simd.transmute_u32s_f32s(high), simd.splat_u32s(16));
        *words = simd.or_u32s(simd.and_u32s(simd.transmute_u32s_f32s(low), simd.splat_u32s(0xffff)), high);
    }
}

/// Fills `framer.powers`.
#[inline(always)]
fn periodogram<S: Lanes>(simd: S, framer: &mut Framer, planes: &Planes) {
    let (window, powers) = (&framer.window[..FRAME_TICKS], &mut framer.powers[..FRAME_TICKS]);
    if S::F32_LANES == MOST_LANES
        && let Some(fft) = &mut framer.wide
    {
        return fft.run::<S, _, 1>(
            simd,
            powers,
            #[inline(always)]
            |_, row| windowed(simd, planes, window, row),
            #[inline(always)]
            |powers, row, bins| store(powers, row * MOST_LANES, simd.crosswise(bins.power())),
        );
    }
    for (row, samples) in vectors_mut::<Parts<S>, _>(&mut framer.block).iter_mut().enumerate() {
        *samples = simd.zip(windowed(simd, planes, window, row).parts());
    }
    framer.fft.run(&mut framer.block);
    for (power, &bins) in vectors_mut(powers).iter_mut().zip(vectors(&framer.block)) {
        *power = Planar::new(simd, simd.unzip(bins)).power();
    }
}

#[inline(always)]
fn windowed<S: Lanes>(simd: S, planes: &Planes, window: &[f32], row: usize) -> Planar<S> {
    let at = row * S::F32_LANES;
    Planar::new(simd, [load(&planes.re, at), load(&planes.im, at)]).weighted(load(window, at))
}

vectorised! {
    /// Writes one channel of a frame, but not its cells.
    fn write(simd: S, framer: &mut Framer, planes: &Planes, gain: f32, frame: &mut Frame, channel: usize) {
        let ahead = (channel + 2).min(frame.channels.len() - 1);
        frame.channels[ahead].fetch();
        periodogram(simd, framer, planes);
        prefetch(&frame.powers.bins[ahead * CHANNEL_BINS..][..CHANNEL_BINS]);
        prefetch(&frame.powers.cells[ahead * CHANNEL_CELLS..][..CHANNEL_CELLS]);
        pack(simd, planes, gain, &mut frame.channels[channel]);
        let lowest = (channel * CHANNEL_BINS).wrapping_sub(framer.middle_channel * CHANNEL_BINS + CHANNEL_BINS / 2);
        let bins = vectors_mut(&mut frame.powers.bins[channel * CHANNEL_BINS..][..CHANNEL_BINS]);
        let powers: &[S::f32s] = vectors(&framer.powers[..FRAME_TICKS]);
        for (index, (bins, &equalizer)) in bins.iter_mut().zip(vectors(&framer.equalizer[..CHANNEL_BINS])).enumerate() {
            let gains = simd.mul_f32s(equalizer, simd.splat_f32s(gain * gain));
            *bins = simd.mul_f32s(powers[(lowest / S::F32_LANES).wrapping_add(index) % powers.len()], gains);
        }
    }

    fn part(simd: S, samples: &[Complex32], planes: &mut Planes) {
        for ((re, im), &pair) in vectors_mut(&mut planes.re).iter_mut().zip(vectors_mut(&mut planes.im)).zip(vectors(samples)) {
            [*re, *im] = simd.unzip(pair);
        }
    }

    fn raise(_: S, cells: &mut [f32], pedestal: f32) {
        cells.iter_mut().for_each(|cell| *cell += pedestal);
    }
}

impl Framer {
    pub fn new(grid: &Grid) -> Self {
        let window = hann(FRAME_TICKS);
        let gain = f64::from(window.iter().map(|weight| weight * weight).sum::<f32>()) * FRAME_TICKS as f64;
        let correction =
            |bin: usize| 1.0 / gain / channel_gain((bin as f64 - CHANNEL_BINS as f64 / 2.0) * BIN_HZ).powi(2);
        Self {
            wide: WideFft::new(FRAME_TICKS),
            fft: Fft::forward(FRAME_TICKS),
            window: aligned(window),
            equalizer: aligned((0..CHANNEL_BINS).map(|bin| correction(bin) as f32)),
            block: zeroed(FRAME_TICKS),
            powers: zeroed(FRAME_TICKS),
            middle_channel: grid.middle_channel,
            channels: Pool::default(),
            bins: Pool::default(),
            cells: Pool::default(),
        }
    }

    /// Each channel is multiplied by its gain.
    pub fn frame(&mut self, channels: &[Planes], gains: &[f32]) -> Frame {
        let count = channels.len();
        let powers = Powers {
            bins: self.bins.lend(count * CHANNEL_BINS),
            cells: self.cells.lend(count * CHANNEL_CELLS),
            pedestal: 0.0,
        };
        let mut frame = Frame::of(self.channels.lend(count), powers);
        for (channel, (planes, &gain)) in channels.iter().zip(gains).enumerate() {
            write(self, planes, gain, &mut frame, channel);
        }
        let Powers { bins, cells, pedestal } = &mut frame.powers;
        add_fours(bins, cells);
        *pedestal = peak(cells) * DYNAMIC_RANGE + LEAST_POWER;
        raise(cells, *pedestal);
        frame
    }

    /// Gives one channel of a frame other samples.
    pub fn rewrite(&mut self, frame: &mut Frame, channel: usize, samples: &[Complex32; FRAME_TICKS]) {
        let mut planes = Planes::zeroed();
        part(samples, &mut planes);
        write(self, &planes, 1.0, frame, channel);
        let Powers { bins, cells, pedestal } = &mut frame.powers;
        let cells = &mut cells[channel * CHANNEL_CELLS..][..CHANNEL_CELLS];
        add_fours(&bins[channel * CHANNEL_BINS..][..CHANNEL_BINS], cells);
        raise(cells, *pedestal);
    }
}
