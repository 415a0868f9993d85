//! The mean spectrum of a station: its bandwidth and its centre of power.

use std::ops::Range;

use super::chunk::Chunk;
use super::estimate::{additive, share};
use crate::band::Band;
use crate::grid::{BIN_HZ, CELL_BINS, FRAME_S};
use crate::vector::{prefetch, strongest, sum, weighted_sum};

/// A station that has drifted further than this leaves its oldest spectrum behind.
const MOST_BINS: usize = 1024;
/// Bins less than this many standard deviations over the noise are taken to be empty.
const SIGNIFICANT: f64 = 2.5;
/// A frame is a pure tone, or a pair, if all but this share of its power lies this near its two strongest
/// bins, and it is so many standard deviations over the noise that a voice's other harmonics would show.
const TONE_REST: f32 = 0.007;
const TONE_BINS: usize = 3;
const TONE_SIGMAS: f32 = 60.0;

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

#[derive(Clone, Debug, Default)]
pub struct Profile {
    bins: Bins,
    /// Of the energy in one bin.
    variance: f64,
    /// The same without the frames that were pure tones, so that a beep is not taken for part of a voice.
    voice_bins: Bins,
    pub tone_s: f64,
}

additive!(Profile { bins, variance, voice_bins, tone_s });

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

fn bins_of(band: &Band, chunk: &Chunk) -> Range<usize> {
    let cells = band.spectrogram.cells_around(chunk.center_hz, chunk.half_width_hz + 250.0);
    cells.start * CELL_BINS..cells.end * CELL_BINS
}

/// Has a chunk's bins fetched into the cache.
pub fn fetch(band: &Band, chunk: &Chunk) {
    let bins = bins_of(band, chunk);
    chunk.frames.clone().for_each(|frame| prefetch(&band.spectrogram.bins(frame)[bins.clone()]));
}

/// Whether each of a chunk's frames is a pure tone.
pub fn tones(band: &Band, chunk: &Chunk) -> Vec<bool> {
    let (bins, mut rest) = (bins_of(band, chunk), Vec::new());
    let bin_noise = (chunk.noise / chunk.noise_bandwidth_hz * BIN_HZ) as f32;
    let (noise, sigma) = (bin_noise * bins.len() as f32, bin_noise * (2.0 * bins.len() as f32).sqrt());
    let is_tone = |frame: u64| {
        let powers = &band.spectrogram.bins(frame)[bins.clone()];
        let total = sum(powers) - noise;
        if total <= TONE_SIGMAS * sigma {
            return false;
        }
        rest.clear();
        rest.extend(powers);
        for _ in 0..2 {
            let top = strongest(&rest);
            rest[top.saturating_sub(TONE_BINS)..(top + TONE_BINS + 1).min(bins.len())].fill(bin_noise);
        }
        sum(&rest) - noise < TONE_REST * total + 2.0 * sigma
    };
    let pure: Vec<bool> = chunk.frames.clone().map(is_tone).collect();
    // A tone lasts, as a vowel's purest moment does not; and the frames in which it is keyed go with it.
    let lasting = |at: usize| pure.get(at..at + 4).is_some_and(|run| run.iter().all(|&pure| pure));
    (0..pure.len()).map(|frame| (frame.saturating_sub(4)..=frame + 1).any(lasting)).collect()
}

impl Profile {
    /// `tones` is empty if none were sought.
    pub fn measure(band: &Band, chunk: &Chunk, tones: &[bool]) -> Self {
        let (bins, noise) = (bins_of(band, chunk), band.noise_density(chunk.center_hz) * BIN_HZ);
        let level = |frame: u64| f64::from(band.floor.level(frame));
        let add_up = |frames: Vec<u64>| {
            let mut sums = vec![0.0; bins.len()];
            let rows: Vec<_> = frames.iter().map(|&frame| (&band.spectrogram.bins(frame)[bins.clone()], 1.0)).collect();
            weighted_sum(&rows, &mut sums);
            let noise = noise * frames.into_iter().map(level).sum::<f64>();
            let energies = sums.iter().map(|&sum| (f64::from(sum) - noise) * FRAME_S).collect();
            Bins { first: bins.start, first_hz: band.spectrogram.bin_hz(bins.start), energies }
        };
        let (levels, squares) =
            chunk.frames.clone().map(level).fold((0.0, 0.0), |sums, level| (sums.0 + level, sums.1 + level * level));
        let all = add_up(chunk.frames.clone().collect());
        let others: Vec<u64> =
            chunk.frames.clone().zip(tones).filter(|(_, tone)| !**tone).map(|(frame, _)| frame).collect();
        let tone_s = (tones.len() - others.len()) as f64 * FRAME_S;
        Self {
            voice_bins: if tone_s > 0.0 { add_up(others) } else { all.clone() },
            bins: all,
            // However long the average, the floor under it is only known so well.
            variance: (noise * FRAME_S).powi(2) * (squares + (0.05 * levels).powi(2)),
            tone_s,
        }
    }

    /// `None` if nothing stands out of the noise.
    pub fn spread(&self) -> Option<Spread> {
        self.spread_of(&self.bins)
    }

    pub fn voice_spread(&self) -> Option<Spread> {
        self.spread_of(&self.voice_bins)
    }

    fn spread_of(&self, bins: &Bins) -> Option<Spread> {
        let energies = &bins.energies;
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
        (total > 0.0).then_some(Spread { first_hz: bins.first_hz, cumulative })
    }
}
