//! The mean spectrum of a station: its bandwidth, its centre of power and its neighbours' share.

use std::ops::Range;

use super::{Chunk, additive, share};
use crate::band::Band;
use crate::grid::{BIN_HZ, CELL_BINS, FRAME_S, SPACING_HZ};
use crate::vector::weighted_sum;

/// A station that has drifted further than this leaves its oldest spectrum behind.
const MOST_BINS: usize = 1024;
/// Bins less than this many standard deviations over the noise are taken to be empty.
const SIGNIFICANT: f64 = 2.5;
/// The adjacent channel is measured in 8.5 kHz, as three equal parts.
const ADJACENT_THIRD_HZ: f64 = 8_500.0 / 3.0;

/// Energy in each bin, with the noise taken out.
#[derive(Clone, Debug, Default)]
struct Bins {
    first: usize,
    first_hz: f64,
    energies: Vec<f64>,
}

impl Bins {
    fn span(&self) -> Range<usize> {
        self.first..self.first + self.energies.len()
    }
}

impl std::ops::AddAssign for Bins {
    fn add_assign(&mut self, other: Self) {
        let (own, new) = (self.span(), other.span());
        let both = own.start.min(new.start)..own.end.max(new.end);
        if new.is_empty() {
            return;
        }
        if own.is_empty() || both.len() > MOST_BINS {
            *self = other;
            return;
        }
        self.energies.splice(..0, std::iter::repeat_n(0.0, own.start - both.start));
        self.energies.resize(both.len(), 0.0);
        (self.first, self.first_hz) = (both.start, self.first_hz.min(other.first_hz));
        self.energies[new.start - both.start..].iter_mut().zip(other.energies).for_each(|(sum, energy)| *sum += energy);
    }
}

/// What a station puts into one adjacent channel while nobody else is there.
#[derive(Clone, Copy, Debug, Default)]
struct Adjacent {
    energy: f64,
    noise_energy: f64,
    station_energy: f64,
}

additive!(Adjacent { energy, noise_energy, station_energy });

impl Adjacent {
    fn measure(band: &Band, chunk: &Chunk, side: f64) -> Self {
        let density = chunk.noise / chunk.noise_bandwidth_hz;
        let thirds = [-1.0, 0.0, 1.0].map(|third| {
            let center_hz = chunk.center_hz + side * (SPACING_HZ + third * ADJACENT_THIRD_HZ);
            let cells = band.spectrogram.cells_around(center_hz, ADJACENT_THIRD_HZ / 2.0);
            let (power, _) = band.mean_cells(chunk.frames.clone(), cells);
            let mean = share(f64::from(power.iter().sum::<f32>()), (power.len() * CELL_BINS) as f64 * BIN_HZ);
            mean * ADJACENT_THIRD_HZ
        });
        let noise = density * ADJACENT_THIRD_HZ;
        // A skirt falls away from its station; anything else there is somebody else.
        let falls = thirds.windows(2).all(|pair| pair[1] > 0.0 && pair[1] < pair[0] + 0.5 * noise);
        if !falls {
            return Self::default();
        }
        let energy = (thirds.iter().sum::<f64>() - 3.0 * noise) * chunk.seconds();
        Self { energy, noise_energy: 3.0 * noise * chunk.seconds(), station_energy: chunk.energy() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    bins: Bins,
    /// Of the energy in one bin.
    variance: f64,
    below: Adjacent,
    above: Adjacent,
}

additive!(Profile { bins, variance, below, above });

/// How a station's energy is spread over frequency.
pub struct Spread {
    first_hz: f64,
    /// The share of the energy below each bin's upper edge.
    cumulative: Vec<f64>,
}

impl Spread {
    /// The share of the energy that is no further than `audio_hz` from a carrier, in its `upper` or lower sideband.
    pub fn share_within(&self, carrier_hz: f64, upper: bool, audio_hz: f64) -> f64 {
        if upper { self.share_below(carrier_hz + audio_hz) } else { 1.0 - self.share_below(carrier_hz - audio_hz) }
    }

    fn share_below(&self, offset_hz: f64) -> f64 {
        let bins = (offset_hz - self.first_hz) / BIN_HZ + 0.5;
        if bins < 1.0 { 0.0 } else { self.cumulative.get(bins as usize - 1).copied().unwrap_or(1.0) }
    }

    /// The frequency that has this share of the energy below it.
    pub fn quantile_hz(&self, below: f64) -> f64 {
        let bin = self.cumulative.partition_point(|&sum| sum < below).min(self.cumulative.len() - 1);
        let before = if bin == 0 { 0.0 } else { self.cumulative[bin - 1] };
        self.first_hz + (bin as f64 - 0.5 + share(below - before, self.cumulative[bin] - before)) * BIN_HZ
    }

    pub fn centroid_hz(&self) -> f64 {
        self.first_hz + self.cumulative.iter().map(|sum| 1.0 - sum).sum::<f64>() * BIN_HZ
    }

    /// The width that holds this share of the energy, with as much left over on each side.
    pub fn width_hz(&self, held: f64) -> f64 {
        self.quantile_hz(0.5 + held / 2.0) - self.quantile_hz(0.5 - held / 2.0)
    }
}

impl Profile {
    pub fn measure(band: &Band, chunk: &Chunk) -> Self {
        let cells = band.spectrogram.cells_around(chunk.center_hz, chunk.half_width_hz + 250.0);
        let bins = cells.start * CELL_BINS..cells.end * CELL_BINS;
        let mut sums = vec![0.0; bins.len()];
        let rows: Vec<_> =
            chunk.frames.clone().map(|frame| (&band.spectrogram.bins(frame)[bins.clone()], 1.0)).collect();
        weighted_sum(&rows, &mut sums);
        let (mut levels, mut squares) = (0.0, 0.0);
        for frame in chunk.frames.clone() {
            let level = f64::from(band.floor.level(frame));
            (levels, squares) = (levels + level, squares + level * level);
        }
        let noise = band.noise_density(chunk.center_hz) * BIN_HZ;
        let energies = sums.iter().map(|&sum| (f64::from(sum) - noise * levels) * FRAME_S).collect();
        Self {
            bins: Bins { first: bins.start, first_hz: band.spectrogram.bin_hz(bins.start), energies },
            // However long the average, the floor under it is only known so well.
            variance: (noise * FRAME_S).powi(2) * (squares + (0.05 * levels).powi(2)),
            below: Adjacent::measure(band, chunk, -1.0),
            above: Adjacent::measure(band, chunk, 1.0),
        }
    }

    /// `None` if nothing stands out of the noise.
    pub fn spread(&self) -> Option<Spread> {
        let energies = &self.bins.energies;
        // Judged on five bins together, so that a low, wide skirt still counts.
        let least = SIGNIFICANT * (5.0 * 1.8 * self.variance).sqrt();
        let counts =
            |bin: usize| energies[bin.saturating_sub(2)..(bin + 3).min(energies.len())].iter().sum::<f64>() > least;
        let mut total = 0.0;
        let running = (0..energies.len()).map(|bin| {
            total += if counts(bin) { energies[bin].max(0.0) } else { 0.0 };
            total
        });
        let mut cumulative: Vec<f64> = running.collect();
        cumulative.iter_mut().for_each(|sum| *sum /= total);
        (total > 0.0).then_some(Spread { first_hz: self.bins.first_hz, cumulative })
    }

    /// For each adjacent channel in which the station stands clear of the noise: which side it is
    /// on (-1 or 1), and its power there over its own.
    pub fn adjacent(&self) -> impl Iterator<Item = (f64, f64)> {
        let clear = |(_, side): &(f64, Adjacent)| side.energy > side.noise_energy && side.energy < side.station_energy;
        [(-1.0, self.below), (1.0, self.above)]
            .into_iter()
            .filter(clear)
            .map(|(sign, side)| (sign, side.energy / side.station_energy))
    }
}
