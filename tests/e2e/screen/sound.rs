//! Listening through cpal, on ALSA devices that need no hardware.

use std::f32::consts::TAU;
use std::path::Path;

use cbmon_sim::{Audio, Scene, Signal, Station};
use num_complex::Complex32;

use super::{PseudoTerminal, command};
use crate::scene::write_sigmf;

const TONE_HZ: f32 = 700.0;
/// What cpal asks of a device that takes anything: stereo floats at this rate.
const CARD_RATE_HZ: f32 = 48e3;

/// Plays an FM tone on channel 19, with `alsa_config` as all that ALSA knows.
fn play(folder: &Path, alsa_config: &str, duration_s: f64) -> PseudoTerminal {
    let station = Station::new(27_185e3, Signal::fm(Audio::tone(TONE_HZ.into()), 1500.0)).snr_db(35.0);
    let file = write_sigmf(&Scene::new(64e3, 27_200e3).with(station), duration_s, folder, "tone");
    std::fs::write(folder.join("alsa.conf"), alsa_config).unwrap();
    let mut command = command(&["play", file.to_str().unwrap()]);
    command.env("ALSA_CONFIG_PATH", folder.join("alsa.conf"));
    let mut terminal = PseudoTerminal::start(command, 100, 30).unwrap();
    terminal.wait_for("q quit");
    terminal
}

/// Whether some tenth of a second is loud, and nearly all the tone.
fn holds_the_tone(bytes: &[u8]) -> bool {
    let left: Vec<_> = bytes.chunks_exact(8).map(|frame| f32::from_ne_bytes(frame[..4].try_into().unwrap())).collect();
    left.chunks_exact(CARD_RATE_HZ as usize / 10).any(|block| {
        let turned = block.iter().zip(0..).map(|(x, n)| x * Complex32::cis(TAU * TONE_HZ * n as f32 / CARD_RATE_HZ));
        let tone_energy = 2.0 * turned.sum::<Complex32>().norm_sqr() / block.len() as f32;
        tone_energy > 10.0 && tone_energy > 0.95 * block.iter().map(|x| x * x).sum::<f32>()
    })
}

#[test]
fn enter_plays_the_channel_on_a_file_device() {
    let folder = tempfile::tempdir().unwrap();
    let raw = folder.path().join("speaker.raw");
    let config = format!("pcm.default {{ type file; slave.pcm {{ type null }}; file {raw:?}; format raw }}");
    let mut terminal = play(folder.path(), &config, 10.0);
    terminal
        .keys("\r")
        .wait_for("♪ 19 FM")
        .wait_until("tone", |_| holds_the_tone(&std::fs::read(&raw).unwrap_or_default()));
    assert!(terminal.keys("q").ended().success());
}

#[test]
fn r_plays_the_last_over_again() {
    let folder = tempfile::tempdir().unwrap();
    let raw = folder.path().join("speaker.raw");
    let config = format!("pcm.default {{ type file; slave.pcm {{ type null }}; file {raw:?}; format raw }}");
    let mut terminal = play(folder.path(), &config, 2.0);
    terminal.keys("4fff").wait_until("end of the over", PseudoTerminal::lists_an_ended_over);
    assert!(!raw.exists());
    terminal.keys("1r").wait_until("tone", |_| holds_the_tone(&std::fs::read(&raw).unwrap_or_default()));
    assert!(terminal.keys("q").ended().success());
}

#[test]
fn no_sound_card_is_a_notice_and_alsa_stays_off_the_screen() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = play(folder.path(), "", 10.0);
    assert!(!terminal.keys("\r").wait_for("No sound").contents().contains("ALSA lib"));
    assert!(terminal.keys("q").ended().success());
    assert!(!terminal.wait_for("Watched").contents().contains("ALSA lib"));
}
