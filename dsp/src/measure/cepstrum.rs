//! Finds the pitch of each 48 ms by the cepstrum (Noll, 1967).
//!
//! A voiced frame's spectrum is a comb. The Fourier transform of its logarithm peaks at the pitch
//! period, and the phase there says where the teeth lie.

use std::ops::Range;

use num_complex::Complex32;

use super::chunk::Chunk;
use super::estimate::{share, vertex};
use super::transforms::{SPEECH_WINDOW as WINDOW, Transforms};
use crate::grid::TICK_HZ;
use crate::vector::{dot, larger, peak, powers, strongest, sum, tops, vectorised, weigh, zeroed};

/// Every other tick is enough for 3 kHz of speech.
pub const RATE_HZ: f64 = TICK_HZ / 2.0;
pub const HOP: usize = WINDOW / 2;
const FFT: usize = 512;
const BIN_HZ: f64 = RATE_HZ / FFT as f64;
/// Pitch periods in samples: 420 Hz down to 65 Hz.
pub const PERIODS: Range<usize> = 19..124;
/// Frames this far under the loudest of their chunk are breath and background.
const QUIET_FRAME: f32 = 0.01;
/// The log spectrum reaches this far down from its peak, or to the noise.
const LOG_RANGE: f32 = 1e-3;
/// A period counts when it stands this far over the mean of all periods.
pub const LEAST_SALIENCE: f32 = 2.5;
/// What lies this near a carrier is its own skirt, and this near zero in a sound, a squelch tone.
const CARRIER_BINS: usize = 7;
const SUB_AUDIO_BINS: usize = (290.0 / BIN_HZ) as usize;
/// A spectrum is compared with those one and so many frames before.
const SYLLABLE_FRAMES: usize = 5;

/// A peak of the cepstrum.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub samples: f32,
    pub salience: f32,
    /// Of unit size. Its angle is the comb's place.
    pub phasor: Complex32,
}

/// What the spectrum and the cepstrum of one 48 ms frame show.
#[derive(Clone, Debug, Default)]
pub struct Voicing {
    pub periods: Vec<Period>,
    /// The power of the sound, without any carrier.
    pub power: f32,
    /// How many bins stand out: about five for each line.
    pub occupied: f32,
    /// The share of the power in the strongest line, and how far that is from the centre.
    pub purity: f32,
    pub top_hz: f32,
    /// The correlation with the spectrum one frame before, and a syllable before.
    pub likeness: [Option<f32>; 2],
}

vectorised! {
    /// The logarithm from the bits of the float, which is close enough to find a comb in.
    fn log_spectrum(_: S, powers: &[f32], floor: f32, logs: &mut [f32], output: &mut [Complex32]) {
        let base = floor.to_bits() as i32;
        for (log, power) in logs.iter_mut().zip(powers) {
            *log = ((power + floor).to_bits() as i32 - base) as f32 / (1 << 23) as f32;
        }
        for (output, &log) in output.iter_mut().zip(logs.iter()) {
            *output = Complex32::from(log);
        }
    }
}

/// A log spectrum, with its sum and its variance times its length.
#[repr(C, align(64))]
struct Shape([f32; FFT], f32, f32);

impl Shape {
    fn likeness(&self, other: &Self) -> f32 {
        (dot(&self.0, &other.0) - self.1 * other.1 / FFT as f32) / (self.2 * other.2).sqrt().max(1e-9)
    }
}

fn periods(cepstrum: &[Complex32]) -> Vec<Period> {
    let mut bins = [0.0; PERIODS.end];
    powers(&cepstrum[PERIODS], &mut bins[PERIODS]);
    let mean = sum(&bins[PERIODS]) / PERIODS.len() as f32;
    let period = |at: usize| {
        let nudge = vertex(bins[at - 1], bins[at], bins[at + 1]) as f32;
        let beside = at.saturating_add_signed((2.0 * nudge).round() as isize);
        let phasor = cepstrum[at].unscale(bins[at].sqrt()) + cepstrum[beside].unscale(bins[beside].sqrt().max(1e-9));
        Period {
            samples: at as f32 + nudge,
            salience: bins[at] / mean,
            phasor: phasor.unscale(phasor.norm_sqr().sqrt().max(1e-9)),
        }
    };
    tops(&bins[PERIODS], LEAST_SALIENCE * mean).into_iter().map(|at| period(PERIODS.start + at)).collect()
}

/// A frame for each hop; `None` where there is no sound. `ignored` is a middle bin and a reach around it.
fn analyse(
    samples: &[Complex32],
    bin_noise: f32,
    least_power: f32,
    ignored: Option<(usize, usize)>,
    transforms: &mut Transforms,
) -> Vec<Option<Voicing>> {
    let (mut spectrum, mut bins) = (zeroed::<Complex32>(FFT), zeroed::<f32>(FFT));
    let mut shapes: Vec<Option<Shape>> = Vec::with_capacity(samples.len() / HOP);
    let frame = |window: &[Complex32]| {
        let middle = &window[WINDOW / 4..][..HOP];
        if crate::vector::sum_of_squares(bytemuck::cast_slice(middle)) < least_power * HOP as f32 {
            shapes.push(None);
            return None;
        }
        weigh(window, &transforms.speech_window, &mut spectrum);
        spectrum[WINDOW..].fill(Complex32::ZERO);
        transforms.fft_512.run(&mut spectrum);
        powers(&spectrum, &mut bins);
        if let Some((middle, reach)) = ignored {
            (middle + FFT - reach..=middle + FFT + reach).for_each(|bin| bins[bin % FFT] = 0.0);
        }
        let (top, total) = (strongest(&bins), sum(&bins));
        let line: f32 = (top + FFT - 2..=top + FFT + 2).map(|bin| bins[bin % FFT]).sum();
        let mut shape = Shape([0.0; FFT], 0.0, 0.0);
        log_spectrum(&bins, larger(4.0 * bin_noise, LOG_RANGE * bins[top]).max(1e-20), &mut shape.0, &mut spectrum);
        let squares = dot(&shape.0, &shape.0);
        shape.1 = sum(&shape.0);
        shape.2 = squares - shape.1 * shape.1 / FFT as f32;
        transforms.fft_512.run(&mut spectrum);
        let earlier =
            |frames: usize| shapes[shapes.len().checked_sub(frames)?].as_ref().map(|other| shape.likeness(other));
        let frame = Voicing {
            periods: periods(&spectrum),
            power: total,
            occupied: share(squares.into(), peak(&shape.0).powi(2).into()) as f32,
            purity: share(line.into(), total.into()) as f32,
            top_hz: top.min(FFT - top) as f32 * BIN_HZ as f32,
            likeness: [earlier(1), earlier(SYLLABLE_FRAMES)],
        };
        shapes.push(Some(shape));
        Some(frame)
    };
    samples.windows(WINDOW).step_by(HOP).map(frame).collect()
}

/// Every other value, with room for the first and last windows to hang over.
fn halved<T: Copy + Into<Complex32>>(values: &[T]) -> Vec<Complex32> {
    let mut samples: Vec<Complex32> = bytemuck::zeroed_vec(values.len() / 2 + WINDOW / 2);
    samples[WINDOW / 4..].iter_mut().zip(values.as_chunks().0).for_each(|(sample, &[even, _])| *sample = even.into());
    samples
}

/// The noise in a bin, for a density of one.
const BIN_GAIN: f64 = 0.375 * WINDOW as f64 * RATE_HZ;

/// `carrier_hz` is from the chunk's centre.
pub fn of_baseband(chunk: &Chunk, carrier_hz: Option<f64>, transforms: &mut Transforms) -> Vec<Option<Voicing>> {
    let loudest = chunk.blocks.iter().map(|block| block.power).fold(0.0, larger);
    let ignored = carrier_hz.map(|hz| ((hz / BIN_HZ).round().rem_euclid(FFT as f64) as usize, CARRIER_BINS));
    let bin_noise = (BIN_GAIN / chunk.noise_bandwidth_hz) as f32;
    analyse(&halved(&chunk.samples), bin_noise, larger(1.1, QUIET_FRAME * loudest), ignored, transforms)
}

/// `sound` has a value a tick, and so much noise in each hertz.
pub fn of_sound(sound: &[f32], noise_density: f64, transforms: &mut Transforms) -> Vec<Option<Voicing>> {
    let least_power = QUIET_FRAME * crate::vector::sum_of_squares(sound) / sound.len() as f32;
    analyse(&halved(sound), (BIN_GAIN * noise_density) as f32, least_power, Some((0, SUB_AUDIO_BINS)), transforms)
}
