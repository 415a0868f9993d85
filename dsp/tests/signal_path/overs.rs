//! One over, one event.

use cbmon_dsp::{Mode, Samples};
use cbmon_sim::{Audio, Scene, Signal};

use crate::support::*;

#[test]
fn stations_a_quarter_second_apart_stay_apart() {
    let modes = [Mode::Fm, Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb, Mode::Am, Mode::Usb, Mode::Usb, Mode::Fm];
    let start_s = |index: usize| 0.5 + 2.25 * index as f64;
    let over = |index: usize| {
        station(
            place(2) + 55.0 * (index % 3) as f64,
            voice(modes[index], index % 3),
            start_s(index),
            2.0,
            24.0 + index as f64 % 2.0,
        )
    };
    let found = analyze(&(0..modes.len()).map(over).fold(scene(1), Scene::with).render(start_s(modes.len())));
    for (index, emission) in found.expect(&modes).iter().enumerate() {
        let tolerance_s = if emission.mode.is_ssb() { 0.3 } else { 0.01 };
        assert_near(emission.start_s, start_s(index), tolerance_s);
        assert_near(emission.end_s, start_s(index) + 2.0, tolerance_s);
    }
}

#[test]
fn a_60_ms_tap_on_the_key_is_seen() {
    let tap =
        |index: usize| station(place(1), Signal::Carrier, 0.5 + 1.013 * index as f64, 0.06, 10.0 + 8.0 * index as f64);
    let found = analyze(&(0..6).map(tap).fold(scene(2), Scene::with).render(7.0));
    for emission in found.expect(&[Mode::Carrier; 6]) {
        assert_near(emission.end_s - emission.start_s, 0.06, 0.01);
    }
}

#[test]
fn ssb_holds_together_across_a_long_pause_and_not_across_a_longer_one() {
    let phrase = |start_s| station(place(3), voice(Mode::Lsb, 4), start_s, 1.5, 15.0);
    let found = analyze(&[0.5, 2.8, 6.5].map(phrase).into_iter().fold(scene(3), Scene::with).render(8.5));
    assert_near(found.expect(&[Mode::Lsb; 2])[0].end_s, 4.3, 0.3);
}

#[test]
fn a_long_carrier_stays_one_event_and_shows_while_it_lasts() {
    let (rate_hz, seconds) = (24e3, 300.0);
    let samples = Scene::new(rate_hz, CENTER_HZ)
        .noise_dbfs(NOISE_DBFS)
        .with(station(27_205e3, Signal::Carrier, 1.0, seconds, 3.0))
        .render(seconds);
    let found = run(&config(rate_hz, CENTER_HZ), [Samples::F32(&samples)], |analyzer| {
        if analyzer.now_s() > 2.0 && analyzer.history().kept().end % 4096 < 256 {
            let ongoing = analyzer.ongoing();
            assert_eq!((ongoing.len(), ongoing[0].id), (1, 1));
            assert!(analyzer.history().kept().count() < 32_000);
        }
    });
    let emission = &found.expect(&[Mode::Carrier])[0];
    assert_near(emission.end_s, seconds, 0.03);
    assert_near(emission.snr_db, 3.0, 0.3);
}

#[test]
fn every_mode_shows_within_a_second_under_the_id_that_it_keeps() {
    let stations = (0..4).map(|index| station(place(index), voice(VOICE_MODES[index], index), 1.0, 2.0, 20.0));
    let samples = stations.fold(scene(4), Scene::with).render(4.0);
    let mut early = Vec::new();
    let found = run(&config(RATE_HZ, CENTER_HZ), [Samples::F32(&samples)], |analyzer| {
        if (1.9..2.0).contains(&analyzer.now_s()) {
            early = analyzer.ongoing();
        }
    });
    for emission in found.expect(&VOICE_MODES) {
        assert!(early.iter().any(|early| (early.id, early.mode) == (emission.id, emission.mode)), "{early:?}");
    }
}

#[test]
fn a_station_on_top_of_a_lasting_carrier_is_an_event_of_its_own() {
    for mode in VOICE_MODES {
        let carrier = station(place(2) + 300.0, Signal::Carrier, 0.3, 7.5, 8.0);
        let found =
            analyze(&scene(5).with(carrier).with(station(place(2), voice(mode, 3), 2.0, 3.0, 30.0)).render(8.0));
        let found = found.expect(&[Mode::Carrier, mode]);
        assert_near(found[0].end_s, 7.8, 0.02);
        assert_near(found[1].start_s, 2.0, 0.2);
        assert_near(found[1].end_s, 5.0, 0.2);
    }
}

#[test]
fn two_sets_on_the_very_same_frequency_are_two_overs() {
    let pair = |index: usize| {
        let over = |speaker, start_s, snr_db| {
            station(place(index), voice(VOICE_MODES[index % 2], speaker), start_s, 1.5, snr_db)
        };
        let start_s = 0.5 + 0.037 * index as f64;
        [over(index, start_s, 25.0), over(index + 1, start_s + 1.84, 18.0 + 2.0 * index as f64)]
    };
    for seed in 0..3 {
        let found = analyze(&(0..8).flat_map(pair).fold(scene(seed), Scene::with).render(4.5));
        assert_eq!(found.emissions.len(), 16, "{}", found.brief());
    }
}

#[test]
fn a_voice_does_not_run_on_in_something_weaker_beside_it() {
    for (seed, offset_hz) in (0..).zip([-1_200.0, -400.0, 3_500.0]) {
        let lasting = station(place(2) + offset_hz, Signal::Ofdm, 3.0, 6.0, 12.0);
        let over = station(place(2), voice(Mode::Usb, 3), 1.0, 3.0, 40.0);
        let found = analyze(&scene(seed).with(lasting).with(over).render(9.0));
        let over = found.emissions.iter().find(|over| over.mode == Mode::Usb).expect("the voice");
        assert_near(over.end_s, 4.0, 0.2);
    }
}

#[test]
fn all_channels_busy_from_the_first_sample() {
    let mode = |index: usize| VOICE_MODES[index * index / 3 % 4];
    let busy = |index: usize| {
        station(27_125e3 + 10e3 * index as f64, voice(mode(index), index), 0.0, 3.0, 15.0 + (7 * index % 20) as f64)
    };
    let found = analyze(&(0..16).map(busy).fold(scene(6), Scene::with).render(3.0));
    for (index, emission) in found.expect(&(0..16).map(mode).collect::<Vec<_>>()).iter().enumerate() {
        assert_near(emission.snr_db, 15.0 + (7 * index % 20) as f64, 2.0);
    }
}

/// By then the classifier is sure of a voice, and studies it only now and then.
const LATE_S: [f64; 4] = [5.2, 6.0, 7.6, 8.4];

#[test]
fn a_brief_second_station_late_in_a_long_over_is_noticed() {
    let pairs = [Mode::Fm, Mode::Am].into_iter().flat_map(|mode| LATE_S.map(|start_s| (mode, start_s)));
    let scene = pairs.enumerate().fold(scene(11), |scene, (index, (mode, start_s))| {
        let second = station(place(index) + 310.0, voice(Mode::Fm, index + 1), start_s, 1.5, 17.0);
        scene.with(station(place(index), voice(mode, index), 0.5, 10.0, 28.0)).with(second)
    });
    let found = analyze(&scene.render(11.0));
    assert!(found.emissions.len() >= 8 && found.emissions.iter().all(|over| over.co_channel), "{}", found.brief());
}

#[test]
fn a_late_shout_counts_in_the_deviation_and_the_depth() {
    let shouted = |from_s: f64| {
        let mut speech = Audio::speech(1).render(8e3, 10.0);
        for (index, sample) in speech.iter_mut().enumerate() {
            let shout = (std::f32::consts::TAU * (index % 16) as f32 / 16.0).sin();
            *sample = if (from_s..from_s + 0.2).contains(&(index as f64 / 8e3)) { shout } else { 0.5 * *sample };
        }
        Audio::from_samples(&speech, 8e3)
    };
    let signals =
        LATE_S.into_iter().flat_map(|at_s| [Signal::fm(shouted(at_s), 2_400.0), Signal::am(shouted(at_s), 0.9)]);
    let stations = signals.enumerate().map(|(index, signal)| station(place(index), signal, 0.5, 10.0, 35.0));
    let found = analyze(&stations.fold(scene(12), Scene::with).render(11.0));
    for pair in found.expect(&[Mode::Fm, Mode::Am].repeat(4)).chunks(2) {
        assert_near(pair[0].deviation_hz, 2_400.0, 150.0);
        assert_near(pair[1].am_depth, 0.9, 0.06);
    }
}
