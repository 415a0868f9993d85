//! The simulator is the yardstick of the other tests, so its own figures are checked here.

use std::f64::consts::TAU;

use cbmon_sim::{Audio, Scene, Signal, Station};
use num_complex::{Complex32, Complex64};

const CENTER_HZ: f64 = 27.2e6;

/// One station at 0 dBFS, with the noise out of the way.
fn alone(rate_hz: f64, station: Station) -> Scene {
    Scene::new(rate_hz, CENTER_HZ).noise_dbfs(-200.0).with(station.snr_db(200.0))
}

fn level_db(samples: &[Complex32]) -> f64 {
    10.0 * (samples.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / samples.len() as f64).log10()
}

/// The level of all that is not a tone at `cycles` a sample.
fn impurity_db(samples: &[Complex32], cycles: f64) -> f64 {
    let turned = samples.iter().zip(0..).map(|(sample, n)| {
        Complex64::new(sample.re.into(), sample.im.into()) * Complex64::cis(-TAU * cycles * f64::from(n))
    });
    let count = samples.len() as f64;
    let tone = turned.clone().sum::<Complex64>() / count;
    10.0 * (turned.map(|value| (value - tone).norm_sqr()).sum::<f64>() / count).log10()
}

#[test]
fn tones_are_on_frequency_and_pure_at_any_rate() {
    for rate_hz in [48e3, 250e3, 1_234_567.0, 2.4e6] {
        let sidebands = [(Signal::Usb(Audio::tone(2900.0)), 2900.0), (Signal::Lsb(Audio::tone(700.0)), -700.0)];
        for (signal, tone_hz) in sidebands.into_iter().chain([(Signal::Carrier, 0.0)]) {
            let samples = alone(rate_hz, Station::new(CENTER_HZ - 12_345.6, signal)).render(0.3);
            let impurity_db = impurity_db(&samples[samples.len() / 10..], (tone_hz - 12_345.6) / rate_hz);
            assert!(impurity_db < -95.0, "{impurity_db} dB at {rate_hz} S/s and {tone_hz} Hz");
        }
    }
}

#[test]
fn every_signal_has_the_stated_power_and_times() {
    let voice = Audio::speech;
    let signals = [
        Signal::fm(voice(0), 2000.0),
        Signal::am(voice(1), 1.4),
        Signal::Usb(voice(2)),
        Signal::Lsb(voice(3)),
        Signal::Overdriven(voice(4)),
        Signal::Carrier,
        Signal::ToyCar,
        Signal::Fsk { shift_hz: 2000.0, baud: 1200.0 },
        Signal::Morse { words_per_minute: 20.0 },
        Signal::FourFsk,
        Signal::Ofdm,
        Signal::Sweep { span_hz: -40e3, period_s: 1.0 },
    ];
    for (index, signal) in signals.into_iter().enumerate() {
        let samples = alone(400e3, Station::new(CENTER_HZ + 10e3, signal).during(0.1, 1.0)).render(1.2);
        let on_db = level_db(&samples[40_000..440_000]);
        assert!(on_db.abs() < 0.15, "signal {index}: {on_db} dB");
        assert!(level_db(&samples[..39_000]).max(level_db(&samples[441_000..])) < -90.0, "signal {index}");
    }
}

#[test]
fn fm_carries_the_audio_at_the_stated_deviation() {
    let audio = Audio::speech(5);
    let samples = alone(96e3, Station::new(CENTER_HZ, Signal::fm(audio.clone(), 2000.0))).render(1.0);
    let heard = samples.windows(2).map(|pair| (pair[1] * pair[0].conj()).arg() * 96e3 / TAU as f32 / 2000.0);
    // The phase is summed once a sample of the station's own rate, which leads by about a sample here.
    let sent = audio.render(96e3, 1.0);
    let worst = heard.zip(&sent[1..]).skip(500).map(|(heard, sent)| (heard - sent).abs()).fold(0.0, f32::max);
    assert!(worst < 0.05, "{worst}");
}

#[test]
fn noise_is_counted_in_ten_kilohertz_and_nothing_aliases() {
    let outside = Station::new(CENTER_HZ + 60e3, Signal::Carrier).during(-1.0, 9.0).snr_db(60.0);
    let level_db = level_db(&Scene::new(100e3, CENTER_HZ).with(outside).render(1.0));
    assert!((level_db + 60.0).abs() < 0.05, "{level_db}");
}

#[test]
fn fading_moves_the_level_and_keeps_its_mean() {
    let samples = alone(16e3, Station::new(CENTER_HZ, Signal::Carrier).fading(10.0, 1.0)).render(20.0);
    assert!(level_db(&samples).abs() < 1.0);
    assert!(samples.chunks(80).any(|chunk| level_db(chunk) < -15.0));
}

#[test]
fn the_seed_decides_the_samples_and_the_block_size_does_not() {
    let scene = Scene::new(100e3, CENTER_HZ).with(Station::new(CENTER_HZ, Signal::FourFsk).during(0.05, 0.1));
    let mut pieces = vec![Complex32::ZERO; 20_000];
    let mut renderer = scene.renderer();
    pieces.chunks_mut(777).for_each(|piece| renderer.fill(piece));
    assert!(pieces == scene.render(0.2));
    assert!(pieces != scene.seed(2).render(0.2));
}
