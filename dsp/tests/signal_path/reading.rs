//! Getting samples back out: the tuner and the downconverter.

use std::f64::consts::TAU;

use cbmon_dsp::{Analyzer, Config, ConfigError, Downconverter, Mode, Samples, Splitter, Tuner};
use cbmon_sim::Scene;
use num_complex::{Complex32, Complex64};

use crate::support::*;

#[test]
fn the_tuner_is_flat_and_seamless_across_channels() {
    for (mut tuner, per_tick, half_width_hz) in [(Tuner::narrow(), 1, 7_000.0), (Tuner::wide(), 3, 23_000.0)] {
        for share in [-0.99, -0.4, 0.03, 0.27, 0.99] {
            let (tuned_hz, offset_hz) = (27_228_123.0, share * half_width_hz);
            let tone = |turns: f64| Complex64::cis(TAU * turns);
            let sent = (0..RATE_HZ as usize).map(|n| tone((tuned_hz + offset_hz - CENTER_HZ) * n as f64 / RATE_HZ));
            let samples: Vec<_> = sent.map(|sample| Complex32::new(sample.re as f32, sample.im as f32)).collect();
            let (mut read, mut next, mut rate_hz) = (Vec::new(), 1_001, 0.0);
            run(&config(RATE_HZ, CENTER_HZ), [Samples::F32(&samples)], |analyzer| {
                let (history, end) = (analyzer.history(), analyzer.history().kept().end.clamp(next, 14_000));
                tuner.read(history, tuned_hz, half_width_hz, next..end, &mut read);
                (next, rate_hz) = (end, history.tick_rate_hz() * f64::from(per_tick));
            });
            assert_eq!(read.len(), (14_000 - 1_001) * per_tick as usize);
            for (index, sample) in read.iter().enumerate() {
                let expected = tone(offset_hz * (index as f64 + 1_001.0 * f64::from(per_tick)) / rate_hz);
                assert!(
                    (Complex64::new(sample.re.into(), sample.im.into()) - expected).norm() < 0.004,
                    "{offset_hz} Hz, sample {index}"
                );
            }
        }
    }
}

#[test]
fn a_downconverted_band_holds_the_same_stations() {
    let (rate_hz, center_hz) = (2_048e3, 26_750e3);
    let stations =
        [station(26_815e3, voice(Mode::Am, 0), 0.3, 1.0, 20.0), station(27_555e3, voice(Mode::Usb, 1), 0.3, 1.0, 20.0)];
    let samples =
        stations.into_iter().fold(Scene::new(rate_hz, center_hz).noise_dbfs(NOISE_DBFS), Scene::with).render(1.5);
    let mut downconverter = Downconverter::new(&config(rate_hz, center_hz)).unwrap();
    let narrowed = config(downconverter.sample_rate_hz(), downconverter.center_hz());
    let mut output = Vec::new();
    downconverter.push(Samples::F32(&samples), &mut output);
    downconverter.finish(&mut output);
    assert!(narrowed.sample_rate_hz < 950e3);
    assert_near(output.len() as f64, 1.5 * narrowed.sample_rate_hz, 1.0);
    assert_eq!(narrowed.observed_hz(), Ok(narrowed.watch_hz.clone()));
    let (before, after) = (
        run(&config(rate_hz, center_hz), [Samples::F32(&samples)], |_| ()),
        run(&narrowed, [Samples::F32(&output)], |_| ()),
    );
    for (after, before) in after.expect(&[Mode::Am, Mode::Usb]).iter().zip(&before.emissions) {
        assert_near(after.power_dbfs, before.power_dbfs, 0.2);
        assert_near(after.frequency_hz, before.frequency_hz, 5.0);
    }
}

#[test]
fn inputs_that_cannot_be_analysed_are_refused() {
    assert_eq!(config(100.0, CENTER_HZ).observed_hz(), Err(ConfigError::SampleRate(100.0)));
    assert!(config(f64::NAN, CENTER_HZ).observed_hz().is_err() && config(RATE_HZ, f64::NAN).observed_hz().is_err());
    assert!(config(RATE_HZ, 145.8e6).observed_hz().unwrap_err().to_string().contains("145.8 MHz"));
}

#[test]
fn an_analyzer_refuses_the_frames_of_another_input() {
    let takes = |change: fn(&mut Config)| {
        let (own, mut other) = (config(RATE_HZ, CENTER_HZ), config(RATE_HZ, CENTER_HZ));
        change(&mut other);
        let (mut splitter, mut frames) = (Splitter::new(&other).unwrap(), Vec::new());
        splitter.push(Samples::F32(&vec![Complex32::ZERO; 30_000]), |frame| frames.push(frame));
        let frame = frames.pop().unwrap();
        std::panic::catch_unwind(move || Analyzer::new(&own).unwrap().push(frame, |_| ())).is_ok()
    };
    assert!(takes(|config| (config.start_s, config.first_id, config.history_s) = (5.0, 7, 3.0)));
    assert!(!takes(|config| config.center_hz += 10e3));
    assert!(!takes(|config| config.sample_rate_hz += 100.0));
    assert!(!takes(|config| config.raster_hz += 1e3));
    assert!(!takes(|config| config.oscillator_hz = Some(CENTER_HZ + 50e3)));
}
