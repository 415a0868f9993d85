//! CTCSS tones and DCS codes, from the discriminator's output below 300 Hz.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use num_complex::Complex32;

use super::estimate::{additive, vertex};
use super::transforms::Transforms;
use crate::grid::TICK_HZ;
use crate::vector::{filter, strongest};

pub const DECIMATION: usize = 16;
const RATE_HZ: f64 = TICK_HZ / DECIMATION as f64;
/// A little over one DCS word, and enough to tell the closest tones (2.3 Hz) apart.
const FEWEST_SAMPLES: usize = 200;
const FFT: usize = 1024;

const TONES_HZ: [f64; 50] = [
    67.0, 69.3, 71.9, 74.4, 77.0, 79.7, 82.5, 85.4, 88.5, 91.5, 94.8, 97.4, 100.0, 103.5, 107.2, 110.9, 114.8, 118.8,
    123.0, 127.3, 131.8, 136.5, 141.3, 146.2, 151.4, 156.7, 159.8, 162.2, 165.5, 167.9, 171.3, 173.8, 177.3, 179.9,
    183.5, 186.2, 189.9, 192.8, 196.6, 199.5, 203.5, 206.5, 210.7, 218.1, 225.7, 229.1, 233.6, 241.8, 250.3, 254.1,
];
/// Encoders are good to a few tenths of a percent.
const TONE_TOLERANCE: f64 = 0.008;
/// Sets send a tone or a code at 200 Hz of deviation or more; hum and a voice's pitch stay below this.
const LEAST_DEVIATION_HZ: f32 = 60.0;
/// The share of what lies between 60 and 260 Hz that a tone must hold.
const TONE_PURITY: f32 = 0.6;

const DCS_BIT_RATE: f64 = 134.4;
const DCS_BITS: usize = 23;
const DCS_PHASES: usize = 6;
/// The share of the power of the bits that the repeated word must explain.
const DCS_FIT: f32 = 0.7;
const DCS_CODES: [u16; 104] = [
    0o023, 0o025, 0o026, 0o031, 0o032, 0o036, 0o043, 0o047, 0o051, 0o053, 0o054, 0o065, 0o071, 0o072, 0o073, 0o074,
    0o114, 0o115, 0o116, 0o122, 0o125, 0o131, 0o132, 0o134, 0o143, 0o145, 0o152, 0o155, 0o156, 0o162, 0o165, 0o172,
    0o174, 0o205, 0o212, 0o223, 0o225, 0o226, 0o243, 0o244, 0o245, 0o246, 0o251, 0o252, 0o255, 0o261, 0o263, 0o265,
    0o266, 0o271, 0o274, 0o306, 0o311, 0o315, 0o325, 0o331, 0o332, 0o343, 0o346, 0o351, 0o356, 0o364, 0o365, 0o371,
    0o411, 0o412, 0o413, 0o423, 0o431, 0o432, 0o445, 0o446, 0o452, 0o454, 0o455, 0o462, 0o464, 0o465, 0o466, 0o503,
    0o506, 0o516, 0o523, 0o526, 0o532, 0o546, 0o565, 0o606, 0o612, 0o624, 0o627, 0o631, 0o632, 0o654, 0o662, 0o664,
    0o703, 0o712, 0o723, 0o731, 0o732, 0o734, 0o743, 0o754,
];

/// The Golay (23,12) word of a code, whose lowest bit is sent first.
fn dcs_word(code: u16) -> u32 {
    const GENERATOR: u32 = 0xC75;
    let data = u32::from(code) | 4 << 9;
    let parity = (11..DCS_BITS)
        .rev()
        .fold(data << 11, |rest, bit| if rest >> bit & 1 == 1 { rest ^ GENERATOR << (bit - 11) } else { rest });
    data | parity << 12
}

/// The code whose word this is, begun at any bit.
fn dcs_code(word: u32) -> Option<u16> {
    static WORDS: LazyLock<BTreeMap<u32, u16>> = LazyLock::new(|| {
        let turned = |word: u32, by: usize| (word >> by | word << (DCS_BITS - by)) & ((1 << DCS_BITS) - 1);
        DCS_CODES.iter().flat_map(|&code| (0..DCS_BITS).map(move |by| (turned(dcs_word(code), by), code))).collect()
    });
    WORDS.get(&word).copied()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Tone(usize),
    Code(u16),
}

/// The samples in which each tone or code was heard.
#[derive(Clone, Debug, Default)]
struct Heard(BTreeMap<Key, u64>);

impl std::ops::AddAssign for Heard {
    fn add_assign(&mut self, other: Self) {
        other.0.into_iter().for_each(|(key, samples)| *self.0.entry(key).or_default() += samples);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Squelch {
    heard: Heard,
    samples: u64,
}

additive!(Squelch { heard, samples });

fn tone(hertz: &[f32], transforms: &mut Transforms) -> Option<Key> {
    let mut spectrum: Vec<Complex32> = hertz.iter().map(Complex32::from).collect();
    spectrum.resize(FFT, Complex32::ZERO);
    transforms.fft_1024.run(&mut spectrum);
    let bin_hz = RATE_HZ / FFT as f64;
    let first = (60.0 / bin_hz) as usize;
    let powers: Vec<f32> = spectrum[first..(260.0 / bin_hz) as usize].iter().map(Complex32::norm_sqr).collect();
    let top = 1 + strongest(&powers[1..powers.len() - 1]);
    let length = hertz.len().min(FFT) as f32;
    let strong = 2.0 * powers[top].sqrt() / length > LEAST_DEVIATION_HZ;
    let pure = powers[top] * FFT as f32 / length > TONE_PURITY * powers.iter().sum::<f32>();
    let hz =
        ((first + top) as f64 + vertex(powers[top - 1].sqrt(), powers[top].sqrt(), powers[top + 1].sqrt())) * bin_hz;
    let (index, standard) = TONES_HZ.iter().enumerate().min_by(|a, b| (a.1 - hz).abs().total_cmp(&(b.1 - hz).abs()))?;
    (strong && pure && (hz / standard - 1.0).abs() < TONE_TOLERANCE).then_some(Key::Tone(index))
}

fn code(hertz: &[f32]) -> Option<Key> {
    let bit_samples = RATE_HZ / DCS_BIT_RATE;
    let bits = (hertz.len() as f64 / bit_samples) as usize - 1;
    let mut sums = vec![0.0; hertz.len()];
    filter(hertz, &[1.0; (RATE_HZ / DCS_BIT_RATE) as usize], &mut sums[..=hertz.len() - bit_samples as usize]);
    let fits = (0..DCS_PHASES).filter_map(|phase| {
        let start = |bit: usize| ((bit as f64 + phase as f64 / DCS_PHASES as f64) * bit_samples) as usize;
        let levels: Vec<f32> = (0..bits).map(|bit| sums[start(bit)] / bit_samples as f32).collect();
        let one = |place: usize| levels[place..].iter().step_by(DCS_BITS).sum::<f32>() > 0.0;
        let word = (0..DCS_BITS).fold(0, |word, place| word | u32::from(one(place)) << place);
        let code = dcs_code(word)?;
        let signed = |(bit, level): (usize, &f32)| if word >> (bit % DCS_BITS) & 1 == 1 { *level } else { -level };
        let swing = levels.iter().enumerate().map(signed).sum::<f32>() / bits as f32;
        let fit = swing * swing * bits as f32 / levels.iter().map(|level| level * level).sum::<f32>();
        (swing > LEAST_DEVIATION_HZ && fit > DCS_FIT).then_some((fit, code))
    });
    fits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, code)| Key::Code(code))
}

impl Squelch {
    /// `hertz` is the discriminator's output, decimated, with no mean.
    pub fn measure(hertz: &[f32], transforms: &mut Transforms) -> Self {
        if hertz.len() < FEWEST_SAMPLES {
            return Self::default();
        }
        let samples = hertz.len() as u64;
        let key = tone(hertz, transforms).or_else(|| code(hertz));
        Self { heard: Heard(key.map(|key| (key, samples)).into_iter().collect()), samples }
    }

    /// What was heard for most of the time: a voice may sit on a tone for one chunk, but not for all.
    fn key(&self) -> Option<Key> {
        self.heard.0.iter().find(|(_, samples)| 2 * **samples > self.samples).map(|(key, _)| *key)
    }

    pub fn ctcss_hz(&self) -> Option<f64> {
        if let Key::Tone(index) = self.key()? { Some(TONES_HZ[index]) } else { None }
    }

    pub fn dcs(&self) -> Option<u16> {
        if let Key::Code(code) = self.key()? { Some(code) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dcs_words_match_the_published_ones() {
        assert_eq!([0o023, 0o047, 0o754].map(dcs_word), [0x76_3813, 0x0F_D827, 0x20_F9EC]);
    }

    #[test]
    fn every_tone_and_code_is_told_from_the_others() {
        let mut transforms = Transforms::new();
        for hz in TONES_HZ {
            let wave: Vec<f32> = (0..500)
                .map(|n| (300.0 * (std::f64::consts::TAU * hz * f64::from(n) / RATE_HZ).sin()) as f32)
                .collect();
            assert_eq!(Squelch::measure(&wave, &mut transforms).ctcss_hz(), Some(hz));
        }
        for code in DCS_CODES {
            let bit = |n: u32| (f64::from(n + 40) * DCS_BIT_RATE / RATE_HZ) as usize % DCS_BITS;
            let wave: Vec<f32> =
                (0..500).map(|n| if dcs_word(code) >> bit(n) & 1 == 1 { 300.0 } else { -300.0 }).collect();
            assert_eq!(Squelch::measure(&wave, &mut transforms).dcs(), Some(code));
        }
    }
}
