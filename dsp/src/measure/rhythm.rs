//! How fast a chunk's level and frequency move, from 2 to 500 times a second: symbol rates, hum, sweeps.

use std::f64::consts::TAU;

use num_complex::Complex32;

use super::chunk::Chunk;
use super::estimate::{additive, share};
use super::features::Features;
use super::transforms::Transforms;
use crate::grid::TICK_HZ;
use crate::vector::{add_fours, strongest, sum, sums_of, vectorised};

const STEP: usize = 16;
const FFT: usize = 512;
const BIN_HZ: f64 = TICK_HZ / (STEP * FFT) as f64;
const BAND_EDGES: [usize; 8] = [1, 4, 10, 20, 42, 70, 135, FFT / 2];
/// Hum holds at least this share of the motion.
const HUM_SHARE: f64 = 0.3;

/// The time for which the ripple of the mains was the main motion.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mains {
    at_100_hz_s: f64,
    at_120_hz_s: f64,
}

additive!(Mains { at_100_hz_s, at_120_hz_s });

impl Mains {
    /// The ripple that was heard for most of so many seconds.
    pub fn ripple_hz(self, seconds: f64) -> Option<f64> {
        [(self.at_100_hz_s, 100.0), (self.at_120_hz_s, 120.0)]
            .into_iter()
            .find(|heard| heard.0 > seconds / 2.0)
            .map(|heard| heard.1)
    }
}

pub struct Rhythm {
    /// The spectra of the relative power, and of the frequency in hundreds of hertz.
    spectra: [[f32; FFT / 2]; 2],
    pub mains: Mains,
}

vectorised! {
    /// Each sample against the one before.
    fn turns(_: S, samples: &[Complex32]) -> Vec<Complex32> {
        let mut turns = bytemuck::zeroed_vec(samples.len() - 1);
        for (turn, (before, after)) in turns.iter_mut().zip(samples.iter().zip(&samples[1..])) {
            *turn = after * before.conj();
        }
        turns
    }
}

fn line_share(spectrum: &[f32], bin: usize) -> f64 {
    share(sum(&spectrum[bin - 1..(bin + 2).min(FFT / 2)]).into(), sum(&spectrum[1..]).into())
}

fn ripple_share(spectrum: &[f32], ripple_hz: f64) -> f64 {
    (1..=4).map(|harmonic| line_share(spectrum, (f64::from(harmonic) * ripple_hz / BIN_HZ).round() as usize)).sum()
}

impl Rhythm {
    pub fn measure(chunk: &Chunk, transforms: &mut Transforms) -> Self {
        let (mut fours, mut powers) = (vec![0.0; chunk.powers.len() / 4], vec![0.0; chunk.powers.len() / STEP]);
        add_fours(&chunk.powers, &mut fours);
        add_fours(&fours, &mut powers);
        let mean = (chunk.signal + 1.0) as f32 * STEP as f32;
        // The level in the real part and the frequency in the other, so that one FFT serves both.
        let both = sums_of(&turns(&chunk.samples), STEP).into_iter().zip(powers).take(FFT).map(|(turn, power)| {
            let hundreds = turn.im / (turn.norm_sqr().sqrt() + 0.1 * mean) * (TICK_HZ / TAU / 100.0) as f32;
            Complex32::new(power / mean, hundreds)
        });
        let mut both: Vec<Complex32> = both.collect();
        let count = both.len().max(1);
        let middle = both.iter().sum::<Complex32>() / count as f32;
        both.iter_mut().for_each(|value| *value -= middle);
        both.resize(FFT, Complex32::ZERO);
        transforms.fft_512.run(&mut both);
        let spectra = [1.0, -1.0].map(|sign: f32| {
            std::array::from_fn(|bin| {
                (both[bin] + sign * both[(FFT - bin) % FFT].conj()).norm_sqr() / (2 * FFT * count) as f32
            })
        });
        let heard_s = |hz: f64| {
            let hums = spectra.iter().any(|spectrum: &[f32; FFT / 2]| ripple_share(spectrum, hz) > HUM_SHARE);
            if hums { chunk.seconds() } else { 0.0 }
        };
        Self { mains: Mains { at_100_hz_s: heard_s(100.0), at_120_hz_s: heard_s(120.0) }, spectra }
    }

    pub fn describe(&self, features: &mut impl Features) {
        for (name, spectrum, least) in
            [("level's rhythm", &self.spectra[0], 3e-4), ("frequency's rhythm", &self.spectra[1], 3e-3)]
        {
            BAND_EDGES.windows(2).for_each(|band| features.log(name, sum(&spectrum[band[0]..band[1]]).into(), least));
            let top = 4 + strongest(&spectrum[4..]);
            features.add(name, line_share(spectrum, top));
            features.log(name, top as f64, 4.0);
            features.add(name, ripple_share(spectrum, 100.0).max(ripple_share(spectrum, 120.0)));
        }
    }
}
