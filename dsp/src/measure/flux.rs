//! Spectral flux: how a station's spectrum changes with time.
//!
//! Speech moves power in and out of the sidebands a
//! few times a second; data and tones keep them steady; an ISM heater slides as a whole.

use std::ops::Range;

use super::chunk::Chunk;
use super::estimate::{Estimate, additive, chance, share};
use crate::band::Band;
use crate::grid::{BIN_HZ, FRAME_S};
use crate::vector::{strongest, sum};

/// Bins from the centre at which each ring begins: the carrier with any sub-audible tone, and three
/// parts of the audio band. Both sides count together, so FSK's two tones fall in one ring.
const RING_EDGES: [usize; 5] = [0, 6, 15, 30, 58];
const RINGS: usize = RING_EDGES.len() - 1;
const GROUP_FRAMES: u64 = 4;
/// Neighbouring bins of a Hann window share this much of their noise.
const BIN_CORRELATION: f64 = 1.94;
/// Sidebands at less than this of their usual share are a lull; a toy's long pulses still have half.
const LULL: f64 = 0.3;
/// A sweep covers more than a voice's pitch does, in a straight line, and is one tone throughout.
const SWEEP_SPAN_HZ: f64 = 400.0;
const SWEEP_STRAIGHTNESS: f64 = 0.92;
const SWEEP_PURITY: f32 = 0.75;
const SWEEP_REACH_BINS: usize = 5;

/// The station's power in each ring during one group of frames, and its variance from noise.
type Rings = [(f64, f64); RINGS];

fn total(rings: &Rings) -> (f64, f64) {
    rings.iter().fold((0.0, 0.0), |sum, ring| (sum.0 + ring.0, sum.1 + ring.1))
}

/// How the outer rings depart from their usual share of the power, from group to group.
#[derive(Clone, Debug, Default)]
pub struct Swing {
    departures: f64,
    variance: f64,
    scale: f64,
}

additive!(Swing { departures, variance, scale });

impl Swing {
    fn of(groups: &[Rings]) -> Self {
        let all: f64 = groups.iter().map(|group| total(group).0).sum();
        let freedom = 1.0 - 1.0 / groups.len().max(1) as f64;
        let mut swing = Self::default();
        for ring in 1..RINGS {
            let usual = share(groups.iter().map(|group| group[ring].0).sum(), all).clamp(0.0, 1.0);
            for group in groups {
                let ((power, variance), (total, total_variance)) = (group[ring], total(group));
                let noise = freedom * ((1.0 - usual).powi(2) * variance + usual * usual * (total_variance - variance));
                swing.departures += (power - usual * total).powi(2) - noise;
                swing.variance += 2.0 * noise * noise;
                swing.scale += freedom * (usual * total).powi(2);
            }
        }
        swing
    }

    /// The relative variance of the sidebands, with fading and noise taken out: under 0.05 for data
    /// and tones, and well over 0.1 for speech.
    pub fn estimate(&self) -> Estimate {
        Estimate::ratio(self.departures, self.variance, self.scale)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Flux {
    pub swing: Swing,
    /// Groups in which the sidebands fell away, less those that noise accounts for.
    lulls: f64,
    lulls_variance: f64,
    groups: f64,
    sidebands: f64,
    sidebands_variance: f64,
    total: f64,
    sweeping_s: f64,
    seconds: f64,
}

additive!(Flux { swing, lulls, lulls_variance, groups, sidebands, sidebands_variance, total, sweeping_s, seconds });

fn rings(band: &Band, chunk: &Chunk, frames: Range<u64>) -> Rings {
    let count = band.spectrogram.bins(frames.start).len();
    let center = (((chunk.center_hz - band.spectrogram.bin_hz(0)) / BIN_HZ).round() as usize).min(count - 1);
    let reach = (chunk.half_width_hz / BIN_HZ) as usize;
    let bin_noise = band.noise_density(chunk.center_hz) * BIN_HZ;
    std::array::from_fn(|ring| {
        let (near, far) = (RING_EDGES[ring].min(reach), RING_EDGES[ring + 1].min(reach));
        let sides = [
            (center + 1).saturating_sub(far)..(center + 1).saturating_sub(near.max(1)),
            (center + near).min(count)..(center + far).min(count),
        ];
        let width = (sides[0].len() + sides[1].len()) as f64;
        frames.clone().fold((0.0, 0.0), |(power, variance), frame| {
            let bins = band.spectrogram.bins(frame);
            let noise = bin_noise * f64::from(band.floor.level(frame));
            let excess =
                sides.iter().map(|side| f64::from(bins[side.clone()].iter().sum::<f32>())).sum::<f64>() - noise * width;
            (power + excess, variance + BIN_CORRELATION * noise * (noise * width + 2.0 * excess))
        })
    })
}

fn sweeps(band: &Band, chunk: &Chunk) -> bool {
    let cells = band.spectrogram.cells_around(chunk.center_hz, chunk.half_width_hz);
    let bins = cells.start * crate::grid::CELL_BINS..cells.end * crate::grid::CELL_BINS;
    if bins.is_empty() {
        return false;
    }
    let noise = (chunk.noise / chunk.noise_bandwidth_hz * BIN_HZ) as f32;
    let mean_power = (chunk.signal * chunk.noise) as f32;
    let mut track = Vec::new();
    for frame in chunk.frames.clone() {
        let powers = &band.spectrogram.bins(frame)[bins.clone()];
        let peak = strongest(powers);
        let near = &powers[peak.saturating_sub(SWEEP_REACH_BINS)..(peak + SWEEP_REACH_BINS + 1).min(powers.len())];
        let tone = sum(near) - noise * near.len() as f32;
        if tone > SWEEP_PURITY * (sum(powers) - noise * powers.len() as f32) && tone > 0.3 * mean_power {
            track.push(((frame - chunk.frames.start) as f64, peak as f64 * BIN_HZ));
        }
    }
    let count = track.len() as f64;
    if count < (0.5 * (chunk.frames.end - chunk.frames.start) as f64).max(4.0) {
        return false;
    }
    let (mean_time, mean_hz) =
        track.iter().fold((0.0, 0.0), |sum, point| (sum.0 + point.0 / count, sum.1 + point.1 / count));
    let (mut times, mut both, mut frequencies) = (0.0, 0.0, 0.0);
    for (time, hz) in track.iter().map(|point| (point.0 - mean_time, point.1 - mean_hz)) {
        (times, both, frequencies) = (times + time * time, both + time * hz, frequencies + hz * hz);
    }
    (both / times * count).abs() > SWEEP_SPAN_HZ && both * both > SWEEP_STRAIGHTNESS * times * frequencies
}

impl Flux {
    pub fn measure(band: &Band, chunk: &Chunk) -> Self {
        let seconds = (chunk.frames.end - chunk.frames.start) as f64 * FRAME_S;
        // The first frame is left out, because keying up has sidebands of its own.
        let starts =
            (chunk.frames.start + 1..chunk.frames.end.saturating_sub(GROUP_FRAMES)).step_by(GROUP_FRAMES as usize);
        let groups: Vec<_> = starts.map(|first| rings(band, chunk, first..first + GROUP_FRAMES)).collect();
        let outer = || groups.iter().flat_map(|group| &group[1..]);
        let (sidebands, all): (f64, f64) =
            (outer().map(|ring| ring.0).sum(), groups.iter().map(|group| total(group).0).sum());
        let (mut lulls, mut lulls_variance) = (0.0, 0.0);
        for group in &groups {
            let (power, variance) = (total(group).0 - group[0].0, total(group).1 - group[0].1);
            let usual = share(sidebands, all) * total(group).0;
            let by_chance = chance((LULL - 1.0) * usual / variance.max(1e-300).sqrt());
            lulls += f64::from(power < LULL * usual) - by_chance;
            lulls_variance += by_chance * (1.0 - by_chance);
        }
        Self {
            swing: Swing::of(&groups),
            lulls,
            lulls_variance,
            groups: groups.len() as f64,
            sidebands,
            sidebands_variance: outer().map(|ring| ring.1).sum(),
            total: all,
            sweeping_s: if sweeps(band, chunk) { seconds } else { 0.0 },
            seconds,
        }
    }

    /// The share of the power that lies in the audio band on either side of the centre.
    pub fn sideband_share(&self) -> Estimate {
        Estimate::ratio(self.sidebands, self.sidebands_variance, self.total)
    }

    /// The share of the time for which the modulation nearly stopped, as speech does between words.
    pub fn lulls(&self) -> Estimate {
        Estimate::ratio(self.lulls, self.lulls_variance, self.groups)
    }

    pub fn sweeping_share(&self) -> f64 {
        share(self.sweeping_s, self.seconds)
    }

    pub fn sweeping(&self) -> bool {
        self.sweeping_share() > 0.5
    }
}
