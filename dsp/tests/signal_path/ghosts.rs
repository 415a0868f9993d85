//! What is no station accuses nobody, and hides nobody.

use cbmon_dsp::{Cause, Mode};
use cbmon_sim::{Audio, Scene, Signal};
use num_complex::Complex32;

use crate::support::*;

fn at(seconds: f64) -> usize {
    (seconds * RATE_HZ) as usize
}

/// Noise that swells and steps, with sparks and static crashes.
fn rough_noise(seed: u64, seconds: f64) -> Vec<Complex32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut samples = scene(seed).render(seconds);
    for (index, sample) in samples.iter_mut().enumerate() {
        let time_s = index as f64 / RATE_HZ;
        let stepped = if (2.1..4.7).contains(&(time_s % 6.0)) { 8.0 } else { 0.0 };
        *sample *= 10f64.powf((3.0 * (time_s / 3.0).sin() + stepped) / 20.0) as f32;
    }
    for _ in 0..seconds as usize / 2 {
        let (first, length) = (at(rng.f64() * (seconds - 0.3)), at(0.02 + 0.2 * rng.f64()));
        for (index, sample) in samples[first..first + length].iter_mut().enumerate() {
            *sample *= 1.0 + 9.0 * (-4.0 * index as f32 / length as f32).exp();
        }
    }
    for spark in (at(1.0)..at(seconds / 2.0)).step_by(at(1.0 / 110.0)) {
        samples[spark] += Complex32::from_polar(0.1, 6.3 * rng.f32());
    }
    samples
}

fn clean(stations: impl IntoIterator<Item = cbmon_sim::Station>, seconds: f64) -> Vec<Complex32> {
    let silent = Scene::new(RATE_HZ, CENTER_HZ).noise_dbfs(NOISE_DBFS - 100.0);
    stations.into_iter().fold(silent, Scene::with).render(seconds)
}

fn has(found: &Found, cause: Cause, frequency_hz: f64) -> bool {
    found.artefacts.iter().any(|artefact| artefact.cause == cause && (artefact.frequency_hz - frequency_hz).abs() < 2e3)
}

#[test]
fn sparks_static_steps_and_dc_make_no_events() {
    let samples: Vec<_> = rough_noise(1, 30.0).iter().map(|sample| sample + Complex32::new(0.02, -0.01)).collect();
    analyze(&samples).expect(&[]);
}

#[test]
fn stations_stay_whole_while_the_floor_moves_under_them() {
    let stations = (0..4).map(|index| station(place(index), voice(VOICE_MODES[index], index), 0.5, 7.0, 115.0));
    let samples: Vec<_> =
        clean(stations, 8.0).iter().zip(rough_noise(2, 8.0)).map(|(signal, noise)| signal + noise).collect();
    for emission in analyze(&samples).expect(&VOICE_MODES) {
        assert_near(emission.power_dbfs, NOISE_DBFS + 15.0, 0.7);
        assert_near(emission.end_s - emission.start_s, 7.0, 0.4);
    }
}

#[test]
fn mirror_images_are_artefacts_and_a_station_opposite_a_strong_one_is_not() {
    let strong = (0..3).map(|index| station(place(index), voice(VOICE_MODES[index], index), 0.5, 3.0, 55.0));
    let opposite = station(2.0 * CENTER_HZ - place(0), voice(Mode::Am, 7), 0.5, 3.0, 35.0);
    let samples = strong.chain([opposite]).fold(scene(3), Scene::with).render(4.0);
    let found = analyze(
        &samples.iter().map(|sample| sample + Complex32::new(0.006, 0.008) * sample.conj()).collect::<Vec<_>>(),
    );
    found.expect(&[Mode::Fm, Mode::Am, Mode::Usb, Mode::Am]);
    assert!((1..3).all(|index| has(&found, Cause::Image, 2.0 * CENTER_HZ - place(index))), "{:?}", found.artefacts);
}

#[test]
fn a_weak_station_is_found_beside_a_strong_one() {
    for (round, strong) in VOICE_MODES.into_iter().enumerate() {
        let pair = |index: usize| {
            let loud = station(place(2 * index), voice(strong, round + index), 0.5, 3.0, 55.0);
            [loud, station(place(2 * index) + 10e3, voice(VOICE_MODES[index], 5 + index), 1.0, 2.0, 18.0)]
        };
        let found = analyze(&(0..4).flat_map(pair).fold(scene(round as u64), Scene::with).render(4.0));
        found.expect(&VOICE_MODES.map(|weak| [strong, weak]).concat());
    }
}

#[test]
fn splatter_is_an_artefact() {
    for speaker in 0..4 {
        let splattering =
            station(27_185e3, Signal::Overdriven(Audio::speech(speaker)), 0.5, 3.0, 45.0 + 5.0 * speaker as f64);
        let found = analyze(&scene(4).with(splattering).render(4.0));
        found.expect(&[Mode::Am]);
        assert!(has(&found, Cause::Splatter, 27_195e3), "{:?}", found.artefacts);
    }
}

#[test]
fn a_station_on_top_of_dc_keeps_its_carrier() {
    for (mode, offset_hz) in [(Mode::Am, 0.0), (Mode::Fm, 0.0), (Mode::Am, 150.0), (Mode::Usb, -600.0)] {
        let samples = scene(5).with(station(CENTER_HZ + offset_hz, voice(mode, 1), 1.0, 3.0, 15.0)).render(5.0);
        let found = analyze(&samples.iter().map(|sample| sample + 0.02).collect::<Vec<_>>());
        assert_near(found.expect(&[mode])[0].snr_db, 15.0, 0.8);
    }
}

#[test]
fn hum_at_the_centre_is_an_artefact_and_hides_no_station() {
    let hum = station(CENTER_HZ, Signal::fm(Audio::tone(50.0), 90.0), 0.0, 9.0, 10.0);
    let stations = [
        hum,
        station(CENTER_HZ + 200.0, voice(Mode::Am, 0), 1.5, 2.0, 30.0),
        station(CENTER_HZ + 5e3, voice(Mode::Lsb, 1), 5.5, 3.0, 15.0),
    ];
    let found = analyze(&stations.into_iter().fold(scene(6), Scene::with).render(9.0));
    found.expect(&[Mode::Am, Mode::Lsb]);
    assert!(has(&found, Cause::Dc, CENTER_HZ), "{:?}", found.artefacts);
}

#[test]
fn clipping_products_are_artefacts_and_their_causes_are_marked() {
    let stations =
        [station(27_165e3, voice(Mode::Fm, 0), 0.5, 3.0, 72.0), station(27_185e3, voice(Mode::Fm, 1), 1.5, 2.5, 72.0)];
    let samples = stations.into_iter().fold(scene(7), Scene::with).render(4.5);
    let found = analyze(
        &samples
            .iter()
            .map(|sample| Complex32::new(sample.re.clamp(-1.0, 1.0), sample.im.clamp(-1.0, 1.0)))
            .collect::<Vec<_>>(),
    );
    assert!(found.expect(&[Mode::Fm; 2]).iter().all(|emission| emission.overload));
    assert!(has(&found, Cause::Intermodulation, 27_145e3), "{:?}", found.artefacts);
}

#[test]
fn a_weak_carrier_that_was_always_there_is_a_spur() {
    let found = analyze(&scene(8).with(station(place(1) + 1_234.0, Signal::Carrier, 0.0, 4.0, -2.0)).render(4.0));
    found.expect(&[]);
    assert!(has(&found, Cause::Spur, place(1)), "{:?}", found.artefacts);
}

#[test]
fn input_with_no_noise_at_all_has_no_ghosts() {
    let stations = (0..4).map(|index| station(place(index), voice(VOICE_MODES[index], index), 0.5, 2.0, 160.0));
    analyze(&clean(stations, 3.0)).expect(&VOICE_MODES);
    analyze(&vec![Complex32::ZERO; at(1.0)]).expect(&[]);
}
