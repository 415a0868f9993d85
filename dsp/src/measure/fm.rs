//! The frequency discriminator and what is read from it: carrier, deviation and squelch codes.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};
use std::f64::consts::TAU;

use num_complex::Complex32;

use super::chunk::{Block, Chunk};
use super::estimate::{Estimate, additive, share};
use super::peaks::Peaks;
use super::purity::Purity;
use super::squelch::{self, Squelch};
use super::transforms::Transforms;
use crate::fir;
use crate::grid::{FRAME_TICKS, TICK_HZ};
use crate::vector::{dot, filter, peak, sum, sum_of_squares, vectorised};

/// Below this power over the noise, clicks bury whatever the discriminator could tell.
const LEAST_SIGNAL: f64 = 1.0;
/// A click is rare, one in minutes, in a block that is this far over the noise.
const CLICK_FREE: f32 = 16.0;
/// FM's amplitude rises over its mean by no more than this share, and four sigmas of noise. More is
/// interference, which throws the phase too; so does a dip to the second figure.
const HIGHEST_RISE: f32 = 0.15;
const LOWEST_AMPLITUDE: f32 = 0.55;
/// An echo or a second station moves the phase as much as it moves the amplitude. Up to this much ripple, r.m.s.,
/// is counted in the uncertainty, as if it came from so far away.
const MOST_RIPPLE: f64 = 0.075;
const RIPPLE_HZ: f64 = 1_500.0;
/// A lost sample is a click, which shows above the audio band with a crest that noise does not reach.
const CLICK_CREST: f32 = 4.2;
/// It adds about as much within the band. So much, or this share of the peak, does no harm: the loudest
/// syllables make as much by themselves, where the channel's filter trims their sidebands.
const HARMLESS_CLICK: (f32, f32) = (40.0, 0.07);
/// Sound has no mean. A block whose own is this far off, in hertz and as a share of its peak, holds something
/// else: a synthesizer that settles, or another carrier before or after the station's.
const OFF_CARRIER: (f32, f32) = (600.0, 0.25);
/// The discriminator's noise rises with frequency, and is taken as it is here.
const NOISE_AT_HZ: f64 = 1_400.0;
/// Flat to the 3 kHz at which a CB set's audio ends.
const AUDIO_CUTOFF_HZ: f64 = 3_750.0;
const AUDIO_HALF_TAPS: usize = 12;

pub struct Filters {
    audio: Vec<f32>,
    /// The standard deviation of filtered noise, in hertz, for a noise density equal to the signal.
    audio_noise: f64,
    sub_audio: Vec<f32>,
}

impl Filters {
    pub fn new() -> Self {
        let low_pass = fir::low_pass(AUDIO_HALF_TAPS - 1, AUDIO_CUTOFF_HZ / TICK_HZ, 50.0);
        // A difference of phases reads high frequencies a little low; these three taps lift them again.
        let lift = [-0.047, 1.094, -0.047];
        let mut audio = vec![0.0; 2 * AUDIO_HALF_TAPS + 1];
        for (index, tap) in low_pass.iter().enumerate() {
            audio[index..].iter_mut().zip(lift).for_each(|(sum, lift)| *sum += tap * lift);
        }
        let step_hz = 20.0;
        let noise_at = |hz: f64| {
            (fir::response(&audio, hz / TICK_HZ) * TICK_HZ / TAU * 2.0 * (TAU / 2.0 * hz / TICK_HZ).sin()).powi(2)
        };
        let audio_noise = (0..250).map(|step| noise_at(f64::from(step) * step_hz) * step_hz).sum::<f64>().sqrt();
        let single = |taps: Vec<f64>| taps.into_iter().map(|tap| tap as f32).collect();
        let mut sub_audio = fir::low_pass(63, 400.0 / TICK_HZ, 50.0);
        // To whole vectors.
        sub_audio.push(0.0);
        Self { audio: single(audio), audio_noise, sub_audio: single(sub_audio) }
    }
}

vectorised! {
    /// Whether all of `powers` are as near to their `mean` as FM in noise of power 1 stays.
    fn is_steady(_: S, powers: &[f32], mean: f32) -> bool {
        let least = LOWEST_AMPLITUDE.powi(2) * mean;
        let most = ((1.0 + HIGHEST_RISE) * mean.sqrt() + 4.0 * FRAC_1_SQRT_2).powi(2);
        powers.iter().fold(true, |steady, &power| steady & (power >= least) & (power <= most))
    }

    /// The frequency between each sample and the next, in hertz, to 0.003%.
    fn discriminate(_: S, samples: &[Complex32]) -> Vec<f32> {
        let mut hertz = vec![0.0; samples.len() - 1];
        for (hz, (before, after)) in hertz.iter_mut().zip(samples.iter().zip(&samples[1..])) {
            let turn = after * before.conj();
            let (x, y) = (turn.re.abs(), turn.im.abs());
            let steep = y > x;
            let ratio = if steep { x } else { y } / (if steep { y } else { x } + 1e-20);
            let square = ratio * ratio;
            let higher = 0.180_141 + square * (-0.085_133 + square * 0.020_835_1);
            let angle = ratio * (0.999_866 + square * (-0.330_299_5 + square * higher));
            let angle = if steep { FRAC_PI_2 - angle } else { angle };
            let angle = if turn.re < 0.0 { PI - angle } else { angle };
            *hz = angle.copysign(turn.im) * (TICK_HZ / TAU) as f32;
        }
        hertz
    }
}

/// A chunk's frequency, less its mean.
pub struct Discriminated {
    mean_hz: f64,
    hertz: Vec<f32>,
    /// The same within the audio band.
    pub audio: Vec<f32>,
    /// In square hertz for each hertz.
    pub noise_density: f64,
}

impl Discriminated {
    pub fn of(chunk: &Chunk, filters: &Filters) -> Option<Self> {
        if chunk.signal < LEAST_SIGNAL || chunk.samples.len() < 3 * FRAME_TICKS {
            return None;
        }
        let mut hertz = discriminate(&chunk.samples);
        // The ends are left out, where the transmitter may be off and the phase is noise.
        let inner = &hertz[FRAME_TICKS / 2..hertz.len() - FRAME_TICKS / 2];
        let (mean_hz, scale) = (sum(inner) / inner.len() as f32, chunk.deviation_scale);
        hertz.iter_mut().for_each(|hz| *hz = (*hz - mean_hz) * scale);
        let mut audio = vec![0.0; hertz.len()];
        filter(&hertz, &filters.audio, &mut audio[AUDIO_HALF_TAPS..hertz.len() - AUDIO_HALF_TAPS]);
        let noise_density = NOISE_AT_HZ.powi(2) / (2.0 * chunk.signal * chunk.noise_bandwidth_hz);
        Some(Self { mean_hz: f64::from(mean_hz * scale), hertz, audio, noise_density })
    }

    fn clicks(&self, block: &Block) -> bool {
        let mut above = [0.0; FRAME_TICKS];
        let pairs = self.hertz[block.samples.clone()].iter().zip(&self.audio[block.samples.clone()]);
        above.iter_mut().zip(pairs).for_each(|(above, (all, audio))| *above = all - audio);
        let harmless_hz = HARMLESS_CLICK.0.max(HARMLESS_CLICK.1 * peak(&self.audio[block.samples.clone()]));
        peak(&above) > (CLICK_CREST * (sum_of_squares(&above) / FRAME_TICKS as f32).sqrt()).max(harmless_hz)
    }

    /// The peak of each block about the carrier, which is where most blocks lie; `None` for one that is off it.
    fn swings_hz(&self, blocks: &[&Block]) -> Vec<Option<f32>> {
        let audio = |block: &Block| &self.audio[block.samples.clone()];
        let means: Vec<f32> = blocks.iter().map(|block| sum(audio(block)) / FRAME_TICKS as f32).collect();
        let mut sorted = means.clone();
        sorted.sort_by(f32::total_cmp);
        let median_hz = sorted.get(sorted.len() / 2).copied().unwrap_or(0.0);
        let near: Vec<f32> = sorted.into_iter().filter(|hz| (hz - median_hz).abs() < OFF_CARRIER.0).collect();
        let carrier_hz = sum(&near) / near.len().max(1) as f32;
        let swing = |(block, mean_hz): (&&Block, f32)| {
            let mut about = [0.0; FRAME_TICKS];
            about.iter_mut().zip(audio(block)).for_each(|(about, hz)| *about = hz - carrier_hz);
            Some(peak(&about)).filter(|hz| (mean_hz - carrier_hz).abs() < OFF_CARRIER.0.max(OFF_CARRIER.1 * hz))
        };
        blocks.iter().zip(means).map(swing).collect()
    }

    /// The uncertainty of the deviation in a block; `None` if it is not fit to be read.
    fn sigma_hz(&self, chunk: &Chunk, block: &Block, filters: &Filters) -> Option<f64> {
        let powers = &chunk.powers[block.samples.start - AUDIO_HALF_TAPS..block.samples.end + AUDIO_HALF_TAPS];
        if block.power < CLICK_FREE || !is_steady(powers, block.power) || self.clicks(block) {
            return None;
        }
        let variance = f64::from(sum_of_squares(powers) * powers.len() as f32 / sum(powers).powi(2)) - 1.0;
        // Noise gives the power a relative variance of twice its share, give or take a quarter.
        let ripple = ((variance - 2.5 / f64::from(block.power)).max(0.0) / 4.0).sqrt();
        let noise_hz = filters.audio_noise / (f64::from(block.power - 1.0) * chunk.noise_bandwidth_hz).sqrt();
        (ripple < MOST_RIPPLE).then(|| noise_hz.hypot(ripple * RIPPLE_HZ))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Fm {
    pub seconds: f64,
    /// Time integrals of the mean frequency and its square, and of the audio's second and fourth powers.
    offset: f64,
    offset_squared: f64,
    squares: f64,
    fourths: f64,
    pub deviation: Peaks,
    pub purity: Purity,
    pub squelch: Squelch,
}

additive!(Fm { seconds, offset, offset_squared, squares, fourths, deviation, purity, squelch });

impl Fm {
    /// With nothing else measured.
    pub fn of_deviation(chunk: &Chunk, heard: &Discriminated, filters: &Filters) -> Self {
        let mut deviation = Peaks::default();
        let blocks: Vec<&Block> = chunk.inner_blocks().collect();
        let swings_hz = heard.swings_hz(&blocks);
        for (index, block) in blocks.iter().enumerate() {
            // What is off the carrier may reach a little into the next block.
            let on_carrier = swings_hz[index.saturating_sub(1)..].iter().take(3).all(Option::is_some);
            match swings_hz[index].filter(|_| on_carrier).zip(heard.sigma_hz(chunk, block, filters)) {
                Some((swing_hz, sigma_hz)) => deviation.note(swing_hz, sigma_hz),
                None => deviation.pass_over(1),
            }
        }
        Self { deviation, ..Self::default() }
    }

    pub fn measure(chunk: &Chunk, heard: &Discriminated, filters: &Filters, transforms: &mut Transforms) -> Self {
        let runs = heard.hertz.windows(filters.sub_audio.len()).step_by(squelch::DECIMATION);
        let slow: Vec<f32> = runs.map(|run| dot(run, &filters.sub_audio)).collect();
        let squares: Vec<f32> = heard.audio.iter().map(|hz| hz * hz).collect();
        let (seconds, offset_hz) = (chunk.seconds(), chunk.center_hz + heard.mean_hz);
        Self {
            seconds,
            offset: offset_hz * seconds,
            offset_squared: offset_hz * offset_hz * seconds,
            squares: f64::from(sum(&squares)) / TICK_HZ,
            fourths: f64::from(sum_of_squares(&squares)) / TICK_HZ,
            deviation: Self::of_deviation(chunk, heard, filters).deviation,
            purity: Purity::measure(&heard.hertz, transforms),
            squelch: Squelch::measure(&slow, transforms),
        }
    }

    /// The mean frequency, and how it scatters from chunk to chunk.
    pub fn offset_hz(&self) -> Estimate {
        Estimate::of_moments(self.seconds, self.offset, self.offset_squared)
    }

    pub fn rms_hz(&self) -> f64 {
        share(self.squares, self.seconds).sqrt()
    }

    /// 1 for two-level FSK, 1.5 for a tone, 3 for noise and more for speech.
    pub fn kurtosis(&self) -> f64 {
        share(self.fourths * self.seconds, self.squares * self.squares)
    }
}
