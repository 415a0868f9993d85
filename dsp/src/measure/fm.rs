//! The frequency discriminator and what is read from it: carrier, deviation and squelch codes.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};
use std::f64::consts::TAU;

use num_complex::Complex32;

use super::peaks::Peaks;
use super::purity::Purity;
use super::squelch::{self, Squelch};
use super::{Chunk, Meters, additive, share};
use crate::fir;
use crate::grid::{FRAME_TICKS, TICK_HZ};
use crate::vector::{dot, filter, peak, sum, vectorised};

/// Below this power over the noise, clicks bury whatever the discriminator could tell.
const LEAST_SIGNAL: f64 = 1.0;
/// A click is rare, one in minutes, in a block that is this far over the noise.
const CLICK_FREE: f32 = 16.0;
/// FM's amplitude rises over its mean by no more than this share, and four sigmas of noise. More is
/// interference, which throws the phase too; so does a dip to the second figure.
const HIGHEST_RISE: f32 = 0.15;
const LOWEST_AMPLITUDE: f32 = 0.55;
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

#[derive(Clone, Debug, Default)]
pub struct Fm {
    seconds: f64,
    offset_integral: f64,
    pub deviation: Peaks,
    pub purity: Purity,
    pub squelch: Squelch,
}

additive!(Fm { seconds, offset_integral, deviation, purity, squelch });

impl Fm {
    pub fn measure(chunk: &Chunk, meters: &mut Meters) -> Self {
        if chunk.signal < LEAST_SIGNAL || chunk.samples.len() < 3 * FRAME_TICKS {
            return Self::default();
        }
        let mut hertz = discriminate(&chunk.samples);
        // The ends are left out, where the transmitter may be off and the phase is noise.
        let inner = &hertz[FRAME_TICKS / 2..hertz.len() - FRAME_TICKS / 2];
        let mean_hz = sum(inner) / inner.len() as f32;
        hertz.iter_mut().for_each(|hz| *hz -= mean_hz);

        let Filters { audio, audio_noise, sub_audio } = &meters.filters;
        let mut deviation = Peaks::default();
        for block in chunk.inner_blocks().filter(|block| block.power > CLICK_FREE) {
            let reach = block.samples.start - AUDIO_HALF_TAPS..block.samples.end + AUDIO_HALF_TAPS;
            if !is_steady(&chunk.powers[reach.clone()], block.power) {
                continue;
            }
            let mut filtered = [0.0; FRAME_TICKS];
            filter(&hertz[reach], audio, &mut filtered);
            let sigma_hz = audio_noise / (f64::from(block.power - 1.0) * chunk.noise_bandwidth_hz).sqrt();
            deviation.note(peak(&filtered), sigma_hz);
        }
        let slow: Vec<f32> =
            hertz.windows(sub_audio.len()).step_by(squelch::DECIMATION).map(|run| dot(run, sub_audio)).collect();
        Self {
            seconds: chunk.seconds(),
            offset_integral: (chunk.center_hz + f64::from(mean_hz)) * chunk.seconds(),
            deviation,
            purity: Purity::measure(&hertz, meters),
            squelch: Squelch::measure(&slow, meters),
        }
    }

    /// The mean frequency, and the time that it was taken over.
    pub fn offset_hz(&self) -> (f64, f64) {
        (share(self.offset_integral, self.seconds), self.seconds)
    }
}
