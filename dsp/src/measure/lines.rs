//! The lines of a chunk's fine spectrum: its carrier, and perhaps a second station's.

use num_complex::Complex32;

use super::chunk::Chunk;
use super::estimate::{share, vertex};
use super::features::Features;
use super::transforms::Transforms;
use crate::grid::TICK_HZ;
use crate::vector::{powers, strongest, sum, sums_of};

const DECIMATION: usize = 4;
const FFT: usize = 2048;
const BIN_HZ: f64 = TICK_HZ / (DECIMATION * FFT) as f64;
/// The carrier is sought this far from the centre of power, and a second one this far from the first.
const SEARCH_BINS: usize = (700.0 / BIN_HZ) as usize;
const SECOND_BINS: usize = (1_100.0 / BIN_HZ) as usize;
/// Doppler spreads a line over a few hertz.
const LINE_BINS: usize = 2;
const NEAREST_BINS: usize = 8;
const GROUND_BINS: usize = 24;
/// A steady line stands this far over the ground around it, and over its twin beyond the first line: a
/// sideband has one.
const OVER_GROUND: f32 = 12.0;
const OVER_TWIN: f32 = 6.0;
/// The least share of the power in a first line, and in a second.
const SHARES: [f64; 2] = [0.15, 0.004];
const SHORTEST_S: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Its offset on the grid.
    pub hz: f64,
    /// Full scale is 1.
    pub power: f64,
}

pub struct Lines {
    /// From the chunk's centre.
    pub strongest_hz: f64,
    pub steady: Vec<Line>,
    /// The power in each bin, over the chunk's noise. The centre is in the middle.
    bins: Vec<f32>,
    top: usize,
    /// The best second line: its power, that of its twin and of the ground, and its distance in bins.
    second: [f32; 4],
}

impl Lines {
    pub fn measure(chunk: &Chunk, transforms: &mut Transforms) -> Self {
        let mut spectrum = sums_of(&chunk.samples, DECIMATION);
        let scale = 1.0 / (DECIMATION * DECIMATION * FFT * spectrum.len().clamp(1, FFT)) as f32;
        spectrum.resize(FFT, Complex32::ZERO);
        transforms.fft_2048.run(&mut spectrum);
        let mut bins = vec![0.0; FFT];
        powers(&spectrum[FFT / 2..], &mut bins);
        powers(&spectrum, &mut bins[FFT / 2..]);
        bins.iter_mut().for_each(|power| *power *= scale);

        let top = FFT / 2 - SEARCH_BINS + strongest(&bins[FFT / 2 - SEARCH_BINS..FFT / 2 + SEARCH_BINS]);
        let hz = |bin: usize| {
            (bin as f64 - FFT as f64 / 2.0 + vertex(bins[bin - 1].sqrt(), bins[bin].sqrt(), bins[bin + 1].sqrt()))
                * BIN_HZ
        };
        let around = |bin: usize, reach: usize| sum(&bins[bin - reach..=bin + reach]);
        let ground = |bin: usize| {
            // The lower side, since the other may slope up to the first line.
            let side = |first: usize| sum(&bins[first..][..GROUND_BINS]);
            side(bin + 4).min(side(bin - 3 - GROUND_BINS)) * (2 * LINE_BINS + 1) as f32 / GROUND_BINS as f32
        };
        let unmatched = |bin: usize| (bins[bin] - OVER_TWIN * bins[2 * top - bin]).max(0.0);
        let others = top - SECOND_BINS..top + SECOND_BINS;
        let scores: Vec<f32> =
            others.clone().map(|bin| if bin.abs_diff(top) < NEAREST_BINS { 0.0 } else { unmatched(bin) }).collect();
        let other = others.start + strongest(&scores);
        let (power, twin) = (around(other, LINE_BINS), around(2 * top - other, LINE_BINS));

        let line = |bin: usize, least_share: f64| {
            let power = around(bin, LINE_BINS);
            let steady = power > OVER_GROUND * ground(bin) && f64::from(power) > least_share * chunk.signal;
            let droop = 1.0 - (hz(bin) / TICK_HZ * DECIMATION as f64 * std::f64::consts::PI).powi(2) / 3.0;
            steady.then(|| Line { hz: chunk.center_hz + hz(bin), power: f64::from(power) * chunk.noise / droop })
        };
        let mut steady = Vec::from_iter(line(top, SHARES[0]).filter(|_| chunk.seconds() > SHORTEST_S));
        if !steady.is_empty() && power > OVER_TWIN * twin {
            steady.extend(line(other, SHARES[1]));
        }
        let second = [power, twin, ground(other), other.abs_diff(top) as f32];
        Self { strongest_hz: hz(top), steady, top, second, bins }
    }

    pub fn describe(&self, chunk: &Chunk, features: &mut impl Features) {
        let (bin_noise, signal) = (BIN_HZ / chunk.noise_bandwidth_hz, chunk.signal.max(0.02));
        let mut inner = (0.0, 0.0);
        for reach in [1, 3, 7, 14, 30, 60, 125] {
            let (power, bins) =
                (f64::from(sum(&self.bins[self.top - reach..=self.top + reach])), 2.0 * reach as f64 + 1.0);
            let ring = (power - inner.0 - (bins - inner.1) * bin_noise) / signal;
            features.log("power around the line", ring.clamp(-1.0, 2.0), 0.01);
            inner = (power, bins);
        }
        let [power, twin, ground, distance] = self.second.map(f64::from);
        features.log("second line", power / signal, 1e-3);
        features.log("second line over its twin", share(power, twin), 3.0);
        features.log("second line over the ground", share(power, ground), 3.0);
        features.log("second line's distance", distance, 20.0);
        features.log("line from the centre of power", self.strongest_hz, 20.0);
    }
}
