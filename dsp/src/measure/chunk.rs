//! About half a second of one station's baseband.

use std::ops::Range;

use bytemuck::cast_slice;
use num_complex::Complex32;

use crate::band::{Band, Tuner, Tuners};
use crate::grid::{FRAME_TICKS, TICK_HZ};
use crate::track::{WIDEST_REACH_HZ, frames_of};
use crate::vector::{peak, powers, sum};

/// A frame whose noise is this many times the usual holds a static crash.
const CRASH_LEVEL: f32 = 1.7;
/// A crash is harmless while it stays this far under the station.
const HARMLESS_CRASH: f32 = 0.01;
/// After digital silence the floor may be so low that fourth powers would overflow. It is then raised
/// until no I or Q is more than this over it.
const LARGEST_PART: f32 = 1e7;

/// In each tick of a wide tuner.
const WIDE_SAMPLES: usize = 3;

/// One frame's length of a chunk; the last may be shorter.
pub struct Block {
    pub samples: Range<usize>,
    /// Mean power, noise included.
    pub power: f32,
}

pub struct Chunk {
    pub ticks: Range<u64>,
    /// The frames that best match `ticks`; at least one.
    pub frames: Range<u64>,
    pub center_hz: f64,
    pub half_width_hz: f64,
    /// What the deviation in `samples` must be multiplied by.
    pub deviation_scale: f32,
    /// Scaled so that the noise has a power of 1, which keeps fourth powers in range.
    pub samples: Vec<Complex32>,
    pub powers: Vec<f32>,
    /// The blocks that no static crash has spoilt; at least one.
    pub blocks: Vec<Block>,
    /// The true power of that noise.
    pub noise: f64,
    pub noise_bandwidth_hz: f64,
    /// The station's mean power over that noise.
    pub signal: f64,
}

/// FM that is too wide for one sample a tick, with its deviation divided until it fits.
fn narrowed(wide: &[Complex32]) -> Vec<Complex32> {
    let (mut phase, mut last) = (0.0, Complex32::ZERO);
    let tick = |run: &[Complex32]| {
        for sample in run {
            phase += (sample * std::mem::replace(&mut last, *sample).conj()).arg() / WIDE_SAMPLES as f32;
        }
        phase %= std::f32::consts::TAU;
        Complex32::from_polar((run.iter().map(Complex32::norm_sqr).sum::<f32>() / WIDE_SAMPLES as f32).sqrt(), phase)
    };
    wide.chunks_exact(WIDE_SAMPLES).map(tick).collect()
}

impl Chunk {
    /// `ticks` must not be empty.
    pub fn read(band: &Band, tuners: &mut Tuners, center_hz: f64, half_width_hz: f64, ticks: Range<u64>) -> Self {
        let frames = frames_of(&ticks);
        let first_frame = frames.start;
        let mut levels: Vec<f32> = frames.clone().map(|frame| band.floor.level(frame)).collect();
        levels.sort_by(f32::total_cmp);
        let usual = levels[levels.len() / 2];
        levels.retain(|&level| level <= CRASH_LEVEL * usual);
        let level = f64::from(sum(&levels)) / levels.len() as f64;
        let noise_bandwidth_hz = Tuner::noise_bandwidth_hz(half_width_hz);
        let mut noise = (band.noise_density(center_hz) * level * noise_bandwidth_hz).max(1e-30);

        let mut samples = Vec::with_capacity((ticks.end - ticks.start) as usize);
        let wide = half_width_hz > WIDEST_REACH_HZ;
        let tuner = if wide { &mut tuners.wide } else { &mut tuners.narrow };
        tuner.read_offset(
            &band.history,
            center_hz,
            half_width_hz,
            noise.sqrt().recip() as f32,
            ticks.clone(),
            &mut samples,
        );
        if wide {
            samples = narrowed(&samples);
        }
        let mut sample_powers = vec![0.0; samples.len()];
        let mut energy = |samples: &[Complex32]| {
            powers(samples, &mut sample_powers);
            sum(&sample_powers)
        };
        let mut total = energy(&samples);
        if total > LARGEST_PART.powi(2) {
            let excess = (peak(cast_slice(&samples)) / LARGEST_PART).max(1.0);
            samples.iter_mut().for_each(|sample| *sample /= excess);
            (noise, total) = (noise * f64::from(excess).powi(2), energy(&samples));
        }

        let mean = total / samples.len() as f32;
        let spoilt = |frame: u64| {
            let excess = band.floor.level(frame) / usual;
            excess > CRASH_LEVEL && excess > HARMLESS_CRASH * mean
        };
        let all = || {
            sample_powers.chunks(FRAME_TICKS).enumerate().map(|(index, powers)| Block {
                samples: index * FRAME_TICKS..index * FRAME_TICKS + powers.len(),
                power: sum(powers) / powers.len() as f32,
            })
        };
        let clean = all().zip(first_frame..).filter(|(_, frame)| !(frame.saturating_sub(1)..=frame + 1).any(spoilt));
        let mut blocks: Vec<Block> = clean.map(|(block, _)| block).collect();
        if blocks.is_empty() {
            blocks = all().collect();
        }
        let energy: f64 = blocks.iter().map(|block| f64::from(block.power) * block.samples.len() as f64).sum();
        let signal = energy / blocks.iter().map(|block| block.samples.len()).sum::<usize>() as f64 - 1.0;
        Self {
            ticks,
            frames,
            center_hz,
            half_width_hz,
            deviation_scale: if wide { WIDE_SAMPLES as f32 } else { 1.0 },
            samples,
            powers: sample_powers,
            blocks,
            noise,
            noise_bandwidth_hz,
            signal,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.samples.len() as f64 / TICK_HZ
    }

    /// The station's true energy, in full-scale seconds.
    pub fn energy(&self) -> f64 {
        self.signal.max(0.0) * self.noise * self.seconds()
    }

    /// The blocks away from the chunk's ends, where a transmitter may be keying.
    pub fn inner_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks
            .iter()
            .filter(|block| block.samples.start > 0 && block.samples.end + FRAME_TICKS / 2 <= self.samples.len())
    }
}
