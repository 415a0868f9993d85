//! What a receiver makes about its own oscillator is no station, wherever that lies.

use cbmon_dsp::{Cause, Config, Mode, Samples};
use cbmon_sim::{Scene, Station};
use num_complex::Complex32;

use crate::support::*;

/// The lower edge of the watched range is 25 kHz above.
const BELOW_HZ: f64 = 26_780e3;

/// What a receiver delivers whose oscillator has an offset and whose images are 35 dB down.
fn receive(config: &Config, stations: impl IntoIterator<Item = Station>) -> Found {
    let (rate_hz, oscillator_hz) = (config.sample_rate_hz, config.oscillator_hz.unwrap_or(config.center_hz));
    let scene = stations.into_iter().fold(Scene::new(rate_hz, oscillator_hz).noise_dbfs(NOISE_DBFS), Scene::with);
    let mut samples = scene.render(3.0);
    for (index, sample) in samples.iter_mut().enumerate() {
        let turns = (index as f64 * (oscillator_hz - config.center_hz) / rate_hz).fract();
        let shift = Complex32::cis((turns * std::f64::consts::TAU) as f32);
        *sample = (*sample + Complex32::from_polar(0.018, 1.0) * sample.conj() + 0.01) * shift;
    }
    run(config, samples.chunks(1000).map(Samples::F32), |_| ())
}

fn parents_hz(found: &Found) -> Vec<f64> {
    let images = found.artefacts.iter().filter(|artefact| artefact.cause == Cause::Image);
    images.filter_map(|image| image.source_hz).collect()
}

#[test]
fn a_station_outside_the_watched_range_leaves_no_image_in_it() {
    for (center_hz, side) in [(BELOW_HZ, -1.0), (27_590e3, 1.0)] {
        let places_hz = [45e3, 85e3, 125e3, 165e3].map(|hz| center_hz + side * hz);
        let stations = places_hz.into_iter().zip(VOICE_MODES).zip([40.0, 60.0, 50.0, 55.0]);
        let stations = stations.map(|((hz, mode), snr_db)| station(hz, voice(mode, 1), 0.5, 2.0, snr_db));
        let found = receive(&config(400e3, center_hz), stations);
        found.expect(&[]);
        for place_hz in places_hz {
            assert!(parents_hz(&found).iter().any(|hz| (hz - place_hz).abs() < 3e3), "{place_hz}: {found:?}");
        }
    }
}

#[test]
fn a_station_opposite_a_stronger_one_is_still_a_station() {
    let stations = [
        station(BELOW_HZ - 85e3, voice(Mode::Am, 1), 0.5, 2.0, 45.0),
        station(BELOW_HZ + 85e3 + 20.0, voice(Mode::Am, 2), 0.5, 2.0, 28.0),
    ];
    receive(&config(400e3, BELOW_HZ), stations).expect(&[Mode::Am]);
}

#[test]
fn dc_and_images_are_looked_for_about_the_oscillator_and_not_the_centre() {
    let mut config = config(400e3, 26_885e3);
    config.oscillator_hz = Some(26_890e3);
    let stations = [26_855e3, 26_745e3].map(|hz| station(hz, voice(Mode::Fm, 1), 0.5, 2.0, 55.0));
    let found = receive(&config, stations);
    assert_near(found.expect(&[Mode::Fm])[0].frequency_hz, 26_855e3, 50.0);
    assert_eq!(parents_hz(&found).len(), 2, "{found:?}");
}
