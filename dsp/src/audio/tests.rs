use std::f32::consts::TAU;

use super::*;

fn second_of(signal: impl Fn(f32) -> Complex32) -> Vec<Complex32> {
    (0..Demodulator::SAMPLE_RATE_HZ).map(|index| signal(index as f32 / RATE_HZ)).collect()
}

fn heard(mode: Mode, baseband: &[Complex32]) -> Vec<f32> {
    let mut audio = Vec::new();
    Demodulator::new(mode).push(baseband, &mut audio);
    audio
}

/// The amplitude of one tone in the second half of `audio`.
fn amplitude(audio: &[f32], tone_hz: f32) -> f32 {
    let settled = &audio[audio.len() / 2..];
    let turned = settled.iter().zip(0..).map(|(x, n)| x * Complex32::cis(TAU * tone_hz * n as f32 / RATE_HZ));
    2.0 * turned.sum::<Complex32>().norm() / settled.len() as f32
}

fn fm(tones: &[(f32, f32)]) -> Vec<Complex32> {
    second_of(|t| Complex32::cis(tones.iter().map(|(hz, deviation_hz)| deviation_hz / hz * (TAU * hz * t).sin()).sum()))
}

#[test]
fn each_sideband_hears_its_own_side_alone() {
    let both = second_of(|t| Complex32::cis(TAU * 700.0 * t) + Complex32::cis(-TAU * 1100.0 * t));
    for (mode, own_hz, other_hz) in [(Mode::Usb, 700.0, 1100.0), (Mode::Lsb, 1100.0, 700.0)] {
        let audio = heard(mode, &both);
        assert!(amplitude(&audio, own_hz) > 1000.0 * amplitude(&audio, other_hz), "{mode:?}");
    }
}

#[test]
fn fm_is_de_emphasised_and_its_ctcss_tone_is_not_heard() {
    let audio = heard(Mode::Fm, &fm(&[(88.0, 300.0), (500.0, 500.0), (2500.0, 500.0)]));
    let treble_db = 20.0 * (amplitude(&audio, 2500.0) / amplitude(&audio, 500.0)).log10();
    assert!((-9.0..-6.0).contains(&treble_db), "{treble_db}");
    assert!(amplitude(&audio, 88.0) < 0.01 * amplitude(&audio, 500.0));
}

#[test]
fn loudness_does_not_depend_on_the_level() {
    let am = second_of(|t| Complex32::from(1.0 + 0.5 * (TAU * 800.0 * t).sin()));
    let whistle = second_of(|t| Complex32::cis(TAU * 800.0 * t));
    let key_down = second_of(|_| Complex32::ONE);
    for (mode, signal) in
        [(Mode::Am, am), (Mode::Usb, whistle), (Mode::Data, key_down), (Mode::Fm, fm(&[(800.0, 1e3)]))]
    {
        for level in [1.0, 1e-5] {
            let audio = heard(mode, &signal.iter().map(|sample| sample * level).collect::<Vec<_>>());
            assert!(amplitude(&audio, 800.0) > 0.4, "{mode:?} at {level}");
            assert!(audio.iter().all(|sample| sample.abs() <= 0.701));
        }
    }
}

#[test]
fn blocks_join_without_a_seam_and_bad_samples_do_not_spread() {
    let mut signal = fm(&[(600.0, 1500.0)]);
    signal[..100].fill(Complex32::ZERO);
    signal[300].re = f32::NAN;
    for &mode in Mode::ALL {
        let (mut demodulator, mut audio) = (Demodulator::new(mode), Vec::new());
        signal.chunks(37).for_each(|block| demodulator.push(block, &mut audio));
        assert_eq!(audio, heard(mode, &signal), "{mode:?}");
    }
}
