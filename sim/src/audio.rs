//! What goes into the microphone.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::FftPlanner;

macro_rules! clips {
    ($($name:literal)*) => { [$(include_bytes!(concat!("../speech/", $name, ".wav"))),*] };
}
const SPEECH: [&[u8]; Audio::VOICES] = clips!(0 1 2 3 4 5 6 7 8 9);

const VOICE_RATE_HZ: f64 = 8e3;
/// At this rate, six-point interpolation leaves the images of a voice 100 dB down.
const TABLE_RATE_HZ: f64 = 48e3;
/// The time constant of narrowband FM's pre-emphasis.
const EMPHASIS_S: f64 = 750e-6;

/// Sound that repeats for as long as a station sends. It is sent with a peak of 1, without DC and
/// without what lies above 4 kHz.
#[derive(Clone, Debug)]
pub struct Audio {
    samples: Arc<[f32]>,
    rate_hz: f64,
}

impl Audio {
    /// How many built-in voices there are.
    pub const VOICES: usize = 10;

    /// Four seconds of synthetic speech, 260 to 3,000 Hz. Even voices are male and odd ones female;
    /// numbers from [`Audio::VOICES`] on wrap round.
    pub fn speech(voice: usize) -> Self {
        let clip = hound::WavReader::new(SPEECH[voice % Self::VOICES]).expect("the built-in speech is WAV");
        let samples: Vec<_> = clip.into_samples::<i16>().flatten().map(f32::from).collect();
        Self::from_samples(&samples, VOICE_RATE_HZ)
    }

    /// A test tone, to the nearest hertz.
    pub fn tone(frequency_hz: f64) -> Self {
        let step = TAU * frequency_hz.round() / VOICE_RATE_HZ;
        let second: Vec<_> = (0..VOICE_RATE_HZ as u32).map(|n| (step * f64::from(n)).sin() as f32).collect();
        Self::from_samples(&second, VOICE_RATE_HZ)
    }

    /// The caller's own sound, at any level. No samples are silence.
    pub fn from_samples(samples: &[f32], rate_hz: f64) -> Self {
        Self { samples: if samples.is_empty() { [0.0].into() } else { samples.into() }, rate_hz }
    }

    /// What a station sends from its start on, before any pre-emphasis, at a rate of 8 kHz or more.
    pub fn render(&self, rate_hz: f64, duration_s: f64) -> Vec<f32> {
        let wave = self.wave(false);
        (0..(rate_hz * duration_s).round() as u64).map(|n| wave.at(n as f64 / rate_hz).re).collect()
    }

    pub(crate) fn samples(&self) -> &[f32] {
        &self.samples
    }

    pub(crate) fn wave(&self, pre_emphasis: bool) -> Wave {
        let mut planner = FftPlanner::new();
        let mut spectrum: Vec<_> = self.samples.iter().map(Complex32::from).collect();
        let length = spectrum.len();
        planner.plan_fft_forward(length).process(&mut spectrum);

        let oversampling = (TABLE_RATE_HZ / self.rate_hz).ceil();
        let mut table = vec![Complex32::ZERO; length * oversampling as usize];
        for bin in 1..length.div_ceil(2) {
            let frequency_hz = bin as f64 * self.rate_hz / length as f64;
            if frequency_hz < VOICE_RATE_HZ / 2.0 {
                let lift = if pre_emphasis { TAU * frequency_hz * EMPHASIS_S } else { 0.0 };
                table[bin] = spectrum[bin] * Complex32::new(1.0, lift as f32);
            }
        }
        planner.plan_fft_inverse(table.len()).process(&mut table);
        let peak = table.iter().map(|value| value.re.abs()).fold(f32::MIN_POSITIVE, f32::max);
        table.iter_mut().for_each(|value| *value /= peak);
        Wave { table, rate_hz: self.rate_hz * oversampling }
    }
}

/// Audio as an analytic signal that can be read at any time. Its real part is the sound.
pub(crate) struct Wave {
    table: Vec<Complex32>,
    rate_hz: f64,
}

impl Wave {
    /// Lagrange interpolation through the six nearest points.
    pub(crate) fn at(&self, time_s: f64) -> Complex32 {
        const DIVISORS: [f32; 6] = [-120.0, 24.0, -12.0, 12.0, -24.0, 120.0];
        let position = time_s * self.rate_hz;
        let whole = position as usize;
        let distances = [2.0, 1.0, 0.0, -1.0, -2.0, -3.0].map(|point| (position - whole as f64) as f32 + point);
        let length = self.table.len();
        let mut index = (whole + 2 * length - 2) % length;
        let mut sum = Complex32::ZERO;
        for (point, divisor) in DIVISORS.iter().enumerate() {
            let weight: f32 = distances[..point].iter().chain(&distances[point + 1..]).product();
            sum += self.table[index] * (weight / divisor);
            index = if index + 1 == length { 0 } else { index + 1 };
        }
        sum
    }
}
