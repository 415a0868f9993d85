//! The sound of a clip.

use std::f64::consts::{PI, TAU};

use cbmon_dsp::{Demodulator, Mode};
use num_complex::{Complex32, Complex64};

use super::capture::SAMPLES_A_TICK;
use crate::audio::{narrowed, pcm};

/// At 48 kS/s the filter falls to -53 dB within 2.5 kHz, which keeps the adjacent channels out.
const TAPS: usize = 63;
const HALF_TRANSITION_HZ: f64 = 1.2e3;

/// The audio of the station whose carrier lies `offset_hz` from the centre of a clip's samples.
pub fn demodulate(samples: &[Complex32], sample_rate_hz: f64, offset_hz: f64, mode: Mode) -> Vec<i16> {
    let mut demodulator = Demodulator::new(mode);
    let cutoff = (demodulator.half_width_hz() + HALF_TRANSITION_HZ) / sample_rate_hz;
    let turn = -TAU * offset_hz / sample_rate_hz;
    // A Hamming-windowed low-pass moved to the carrier, so that only the samples that are kept need mixing.
    let taps: [Complex32; TAPS] = std::array::from_fn(|tap| {
        let from_middle = tap as f64 - (TAPS / 2) as f64;
        let ideal =
            if tap == TAPS / 2 { 2.0 * cutoff } else { (TAU * cutoff * from_middle).sin() / (PI * from_middle) };
        let window = 0.54 + 0.46 * (TAU * from_middle / (TAPS - 1) as f64).cos();
        narrowed(Complex64::from_polar(ideal * window, turn * tap as f64))
    });
    let baseband = samples.windows(TAPS).enumerate().step_by(SAMPLES_A_TICK).map(|(index, window)| {
        let filtered: Complex32 = window.iter().zip(&taps).map(|(sample, tap)| sample * tap).sum();
        filtered * narrowed(Complex64::cis(turn * index as f64))
    });
    let mut audio = Vec::new();
    demodulator.push(&baseband.collect::<Vec<_>>(), &mut audio);
    pcm(&audio).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sideband_is_heard_at_its_pitch_beside_a_stronger_neighbour() {
        let tone = |hz: f64, n: u32| narrowed(Complex64::cis(TAU * hz * f64::from(n) / 48e3));
        let samples: Vec<_> = (0..48_000).map(|n| tone(6200.0, n) * 0.01 + tone(-9300.0, n) * 0.1).collect();
        let audio = demodulate(&samples, 48e3, 5200.0, Mode::Usb);
        let cycles = audio[3000..7000].windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
        assert!(cycles.abs_diff(500) <= 1, "{cycles} cycles in half a second");
    }
}
