//! Power, and how the envelope moves: not at all in FM, and down to nothing between SSB syllables.

use super::chunk::{Block, Chunk};
use super::estimate::{Estimate, FLOOR_ERROR, additive, share};
use crate::grid::TICK_HZ;
use crate::vector::{peak, sum_of_squares};

/// 64 ms: shorter than a syllable or a fade, and long enough to average the noise.
const GROUP_BLOCKS: usize = 4;
/// A block is low under this share of its chunk's power, if that is far enough over the noise to tell.
const LOW_SHARE: f64 = 0.1;
const LOW_FROM_SIGNAL: f64 = 4.0;

/// The greatest of some powers, with the noise at the time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Crest {
    power: f64,
    noise: f64,
}

impl std::ops::AddAssign for Crest {
    fn add_assign(&mut self, other: Self) {
        if other.power > self.power {
            *self = other;
        }
    }
}

impl Crest {
    pub fn power(self) -> f64 {
        self.power
    }

    /// The power less the noise that rides on the highest of many like peaks, which is `sigmas`
    /// standard deviations, and what remains uncertain, in decibels.
    pub fn corrected(self, sigmas: f64) -> (f64, f64) {
        let sigma = (self.noise / 2.0).sqrt();
        let amplitude = (self.power.sqrt() - sigmas * sigma).max(sigma).max(1e-15);
        (amplitude * amplitude, 20.0 * (1.0 + 2.0 * sigma / amplitude).log10())
    }
}

/// Time integrals, with the noise's part taken out.
#[derive(Clone, Debug, Default)]
pub struct Envelope {
    pub seconds: f64,
    pauses_s: f64,
    /// The time spent far under the mean of a chunk.
    low_s: f64,
    energy: f64,
    energy_variance: f64,
    noise_energy: f64,
    density_integral: f64,
    /// Of the squared power of each sample, each group and each chunk.
    sample_squares: f64,
    group_squares: f64,
    chunk_squares: f64,
    squares_variance: f64,
    /// Of the squared change in power from one group to the next, and of their mean square.
    changes: f64,
    change_scale: f64,
    pub sample_crest: Crest,
    pub block_crest: Crest,
}

additive!(Envelope {
    seconds,
    pauses_s,
    low_s,
    energy,
    energy_variance,
    noise_energy,
    density_integral,
    sample_squares,
    group_squares,
    chunk_squares,
    squares_variance,
    changes,
    change_scale,
    sample_crest,
    block_crest
});

impl Envelope {
    pub fn measure(chunk: &Chunk) -> Self {
        let (noise, seconds, signal) = (chunk.noise, chunk.seconds(), chunk.signal.max(0.0));
        let clean_ticks: usize = chunk.blocks.iter().map(|block| block.samples.len()).sum();
        // Spoilt blocks are taken to have been like the rest.
        let scale = noise * noise * seconds / clean_ticks as f64;
        let draws = |ticks: usize| ticks as f64 / TICK_HZ * chunk.noise_bandwidth_hz;
        let is_low = |block: &&Block| signal > LOW_FROM_SIGNAL && f64::from(block.power) - 1.0 < LOW_SHARE * signal;
        let mut envelope = Self {
            seconds,
            low_s: seconds * chunk.blocks.iter().filter(is_low).count() as f64 / chunk.blocks.len() as f64,
            energy: chunk.signal * noise * seconds,
            energy_variance: (noise * seconds).powi(2) * (1.0 + 2.0 * signal) / draws(clean_ticks),
            noise_energy: noise * seconds,
            density_integral: noise / chunk.noise_bandwidth_hz * seconds,
            chunk_squares: (signal * noise).powi(2) * seconds,
            squares_variance: (noise * noise * seconds).powi(2) * (4.0 + 16.0 * signal + 4.0 * signal * signal)
                / draws(clean_ticks),
            ..Self::default()
        };
        let mut previous: Option<(f64, f64)> = None;
        for group in chunk.blocks.chunks(GROUP_BLOCKS) {
            let (mut ticks, mut second, mut fourth) = (0, 0.0, 0.0);
            for block in group {
                let powers = &chunk.powers[block.samples.clone()];
                ticks += powers.len();
                second += f64::from(block.power) * powers.len() as f64;
                fourth += f64::from(sum_of_squares(powers));
                envelope.sample_crest += Crest { power: f64::from(peak(powers)) * noise, noise };
                envelope.block_crest +=
                    Crest { power: f64::from(block.power - 1.0) * noise, noise: noise / draws(powers.len()) };
            }
            let power = second / ticks as f64 - 1.0;
            let variance = (1.0 + 2.0 * power) / draws(ticks);
            envelope.sample_squares += (fourth - 4.0 * second + 2.0 * ticks as f64) * scale;
            envelope.group_squares += (power * power - variance) * ticks as f64 * scale;
            if let Some((before, its_variance)) =
                previous.replace((power, variance)).filter(|_| group.len() == GROUP_BLOCKS)
            {
                envelope.changes += ((power - before).powi(2) - variance - its_variance) * scale;
                envelope.change_scale += (power * power + before * before - variance - its_variance) / 2.0 * scale;
            }
        }
        envelope
    }

    /// Takes note that the station, as measured so far, was silent for a while: it fell and rose again.
    pub fn pause(&mut self, seconds: f64) {
        self.pauses_s += seconds;
        let square = self.power().value.powi(2) / TICK_HZ;
        self.changes += 2.0 * square;
        self.change_scale += square;
    }

    /// Mean power over the time that was measured.
    pub fn power(&self) -> Estimate {
        let sigma = self.energy_variance.sqrt().hypot(FLOOR_ERROR * self.noise_energy);
        Estimate { value: share(self.energy.max(0.0), self.seconds), sigma: share(sigma, self.seconds) }
    }

    /// The share of the time that the power was far down: a tenth in the worst fading, and much more in SSB.
    pub fn low_share(&self) -> f64 {
        share(self.low_s, self.seconds)
    }

    /// The noise in 10 kHz.
    pub fn channel_noise(&self) -> f64 {
        share(self.density_integral, self.seconds) * 10e3
    }

    pub fn snr(&self) -> f64 {
        share(self.power().value, self.channel_noise())
    }

    fn kurtosis(&self, squares: f64) -> Estimate {
        if squares <= 0.0 {
            return Estimate { value: 1.5, sigma: 10.0 };
        }
        let floor_error = 2.0 * FLOOR_ERROR * self.noise_energy * self.power().value;
        Estimate {
            value: self.sample_squares / squares,
            sigma: self.squares_variance.sqrt().hypot(floor_error) / squares,
        }
    }

    /// The mean square of the power over its squared mean, within 64 ms: 1 for FM however it fades,
    /// and near 2 for speech, noise and on-off keying.
    pub fn fast_kurtosis(&self) -> Estimate {
        self.kurtosis(self.group_squares)
    }

    /// The same within half a second, where syllables raise it to 3 and more.
    pub fn slow_kurtosis(&self) -> Estimate {
        self.kurtosis(self.chunk_squares * share(self.seconds, self.seconds + self.pauses_s))
    }

    /// The squared relative change in power over 64 ms; `None` if the station was too short.
    pub fn flutter(&self) -> Option<f64> {
        (self.change_scale > 0.0).then(|| self.changes / self.change_scale)
    }
}
