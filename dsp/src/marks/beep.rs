//! The roger beep: a steady, pure tone just before the carrier goes off.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use crate::{Emission, Mode, Opening};

/// The shortest note of a run of beeps lasts this long.
const NOTE_S: f64 = 0.072;
const STEP_S: f64 = 0.016;
/// The beep ends within this of the over's end.
const TAIL_S: f64 = 0.16;
const AUDIO_HZ: Range<f64> = 300.0..3_000.0;
/// Lower than this, the first harmonic of a hummed note is as pure as a beep.
const LOWEST_HZ: f64 = 550.0;
/// One sinusoid holds this share of the audio. A beep in the weakest over that has marks gives about 0.85.
const PURE: f32 = 0.7;
/// A note starts and ends within this, which a vowel's or a whistle's seldom does.
const STEADY_HZ: f64 = 3.0;
/// A tone this near that was there from the start is a test tone, or the beat with another carrier.
const SAME_TONE_HZ: f64 = 20.0;

/// The pitch of the beep, or of the last note of several.
pub fn pitch_hz(emission: &Emission) -> Option<f64> {
    let closing = emission.closing.as_ref()?;
    let rate_hz = closing.sample_rate_hz;
    let [note, step, tail] = [NOTE_S, STEP_S, TAIL_S].map(|seconds| (seconds * rate_hz) as usize);
    let fft = FftPlanner::new().plan_fft_forward((2 * note).next_power_of_two());
    let last = |part: &Opening, count: usize| {
        demodulated(&part.samples[part.samples.len().saturating_sub(count + 1)..], emission.mode)
    };
    let ending = last(closing, tail + note);
    let beep_hz = ending.windows(note).rev().step_by(step).find_map(|audio| steady_tone_hz(audio, rate_hz, &*fft))?;
    let earlier = emission.opening.as_ref().filter(|opening| opening.start_s + 2.0 * TAIL_S < closing.start_s);
    let earlier_hz = earlier.and_then(|opening| steady_tone_hz(&last(opening, note), rate_hz, &*fft));
    earlier_hz.is_none_or(|hz| (hz - beep_hz).abs() > SAME_TONE_HZ).then_some(beep_hz.round())
}

/// In no particular unit.
fn demodulated(samples: &[Complex32], mode: Mode) -> Vec<f32> {
    let audio = |pair: &[Complex32]| match mode {
        Mode::Am => pair[1].norm_sqr().sqrt(),
        _ => (pair[1] * pair[0].conj()).arg(),
    };
    samples.windows(2).map(audio).collect()
}

fn steady_tone_hz(audio: &[f32], rate_hz: f64, fft: &dyn Fft<f32>) -> Option<f64> {
    let mean = audio.iter().sum::<f32>() / audio.len() as f32;
    let mut spectrum: Vec<_> = audio.iter().map(|value| Complex32::from(value - mean)).collect();
    spectrum.resize(fft.len(), Complex32::ZERO);
    fft.process(&mut spectrum);
    let bin_hz = rate_hz / fft.len() as f64;
    let band = (AUDIO_HZ.start / bin_hz) as usize..(AUDIO_HZ.end / bin_hz) as usize;
    let power = |bin: usize| spectrum[bin].norm_sqr();
    let peak = band.clone().max_by(|&a, &b| power(a).total_cmp(&power(b)))?;
    // With no window, a sinusoid has nine tenths of its power in a main lobe as wide as two unpadded bins.
    let lobe = fft.len() / audio.len();
    let purity = (peak - lobe..=peak + lobe).map(power).sum::<f32>() / band.map(power).sum::<f32>() / 0.9;
    let rough_hz = peak as f64 * bin_hz;
    if !(purity >= PURE && rough_hz >= LOWEST_HZ) {
        return None;
    }

    // The phase that the tone gains from each third of the note to the next gives its frequency twice.
    let (third, turn) = (audio.len() / 3, Complex64::cis(-TAU * rough_hz / rate_hz));
    let mut phasor = Complex64::ONE;
    let mut mixed = |value: &f32| {
        phasor *= turn;
        phasor * f64::from(value - mean)
    };
    let sums: Vec<Complex64> = audio.chunks_exact(third).map(|part| part.iter().map(&mut mixed).sum()).collect();
    let [early_hz, late_hz] = [0, 1].map(|at| (sums[at + 1] * sums[at].conj()).arg() / TAU * rate_hz / third as f64);
    ((early_hz - late_hz).abs() <= STEADY_HZ).then_some(rough_hz + (early_hz + late_hz) / 2.0)
}
