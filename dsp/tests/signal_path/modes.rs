//! Telling the modes apart.

use cbmon_dsp::Mode;
use cbmon_sim::{Audio, Scene, Signal};

use crate::support::*;

#[test]
fn every_voice_in_every_mode() {
    let mut off_by_a_pitch = 0;
    for speaker in (0..10).step_by(2) {
        let signals = (0..8).map(|index| voice(VOICE_MODES[index % 4], speaker + index / 4));
        let found = side_by_side(speaker as u64, 20.0, signals);
        for (index, emission) in found.expect(&[VOICE_MODES, VOICE_MODES].concat()).iter().enumerate() {
            assert_near(emission.frequency_hz, place(index), if emission.mode.is_ssb() { 300.0 } else { 10.0 });
            off_by_a_pitch += usize::from((emission.frequency_hz - place(index)).abs() > 15.0);
            assert!(emission.confidence > 0.9 && emission.speech, "{}", found.brief());
        }
    }
    // A voice that keeps to one pitch does not say which harmonic is which.
    assert!(off_by_a_pitch <= 2, "{off_by_a_pitch} of 20 SSB carriers");
}

#[test]
fn weak_fading_voices_are_found_and_never_misnamed() {
    let mut right = 0;
    for seed in 0..5 {
        let weak = |index: usize| {
            station(place(index), voice(VOICE_MODES[index % 4], seed + index), 0.5, 3.0, -6.0).fading(1.0, 0.15)
        };
        let found = analyze(&(0..8).map(weak).fold(scene(seed as u64), Scene::with).render(4.0));
        assert_eq!(found.emissions.len(), 8, "{}", found.brief());
        for (emission, mode) in found.emissions.iter().zip(VOICE_MODES.iter().cycle()) {
            assert!(emission.mode == *mode || !emission.mode.is_voice(), "{}", found.brief());
            assert_eq!((emission.deviation_hz, emission.am_depth, emission.bandwidth_hz), (None, None, None));
            right += usize::from(emission.mode == *mode);
        }
    }
    // The sidebands of AM lie far under this weak carrier.
    assert!(right >= 32, "{right} of 40");
}

#[test]
fn deep_fading_does_not_change_the_mode() {
    let faded =
        |index: usize| station(place(index), voice(VOICE_MODES[index % 4], index), 0.5, 3.0, 30.0).fading(2.0, 1.0);
    analyze(&(0..8).map(faded).fold(scene(3), Scene::with).render(4.0)).expect(&[VOICE_MODES, VOICE_MODES].concat());
}

#[test]
fn light_heavy_and_tone_modulation() {
    let signals = [
        Signal::fm(Audio::speech(1), 250.0),
        Signal::am(Audio::speech(2), 0.15),
        Signal::fm(Audio::tone(1_000.0), 2_000.0),
        Signal::am(Audio::tone(1_000.0), 1.0),
        Signal::fm(Audio::speech(3), 5_000.0),
        Signal::am(Audio::speech(4), 1.6),
        Signal::Carrier,
    ];
    side_by_side(1, 25.0, signals).expect(&[Mode::Fm, Mode::Am, Mode::Fm, Mode::Am, Mode::Fm, Mode::Am, Mode::Carrier]);
}

fn data_signals() -> [Signal; 8] {
    [
        Signal::Fsk { shift_hz: 3_000.0, baud: 1_200.0 },
        Signal::Fsk { shift_hz: 170.0, baud: 45.45 },
        Signal::Fsk { shift_hz: 850.0, baud: 100.0 },
        Signal::Fsk { shift_hz: 1_200.0, baud: 2_400.0 },
        Signal::Morse { words_per_minute: 12.0 },
        Signal::Morse { words_per_minute: 28.0 },
        Signal::FourFsk,
        Signal::Ofdm,
    ]
}

#[test]
fn fsk_morse_and_digital_voice_are_data() {
    for snr_db in [8.0, 20.0, 45.0] {
        side_by_side(snr_db as u64, snr_db, data_signals()).expect(&[Mode::Data; 8]);
    }
}

#[test]
fn weak_data_is_never_speech() {
    for (seed, snr_db) in [-6.0, -6.0, -3.0, 0.0, 3.0].into_iter().enumerate() {
        let found = side_by_side(seed as u64, snr_db, data_signals());
        assert!(found.emissions.len() >= 6, "{}", found.brief());
        assert!(found.emissions.iter().all(|found| !found.speech && !found.mode.is_voice()), "{}", found.brief());
    }
}

#[test]
fn a_roger_beep_does_not_turn_ssb_into_fm() {
    for (speaker, beep_s) in [(0, 3.0), (1, 3.0), (2, 3.0), (3, 0.2), (4, 0.2)] {
        let speech = station(place(1), voice(Mode::Usb, speaker), 0.5, 2.5, 20.0);
        let beep = station(place(1) + 1_000.0, Signal::Carrier, beep_s, 0.3, 34.0);
        let found = analyze(&scene(7).with(speech).with(beep).render(4.5));
        found.expect(&[Mode::Usb]);
    }
}

#[test]
fn a_toy_is_one_data_event_whatever_its_skirts() {
    for (seed, snr_db) in [0.0, 10.0, 25.0, 40.0, 55.0].into_iter().enumerate() {
        let found =
            analyze(&scene(seed as u64).with(station(27_145_400.0, Signal::ToyCar, 0.5, 2.0, snr_db)).render(3.0));
        assert_near(found.expect(&[Mode::Data])[0].frequency_hz, 27_145_400.0, 10.0);
    }
}

#[test]
fn a_sweeping_carrier_is_no_voice() {
    for (seed, span_hz) in [-600.0, 3e3, -15e3, -60e3, 120e3].into_iter().enumerate() {
        let sweep = Signal::Sweep { span_hz, period_s: 3.0 };
        let found = analyze(
            &scene(seed as u64).with(station(27_200e3 - span_hz / 2.0 + 700.0, sweep, 0.5, 3.0, 25.0)).render(4.0),
        );
        assert!((1..=3).contains(&found.emissions.len()), "{span_hz}: {}", found.brief());
        assert!(!found.modes().into_iter().any(Mode::is_voice), "{span_hz}: {}", found.brief());
    }
}

#[test]
fn a_station_anywhere_between_channels_is_one_event_at_its_own_frequency() {
    for (round, mode) in VOICE_MODES.into_iter().enumerate() {
        let frequency_hz = |index: usize| place(index) + 1_237.0 * index as f64;
        let stations = (0..7).map(|index| station(frequency_hz(index), voice(mode, index + round), 0.5, 3.0, 25.0));
        let found = analyze(&stations.fold(scene(round as u64), Scene::with).render(4.0));
        for (index, emission) in found.expect(&[mode; 7]).iter().enumerate() {
            assert_near(emission.frequency_hz, frequency_hz(index), 15.0);
            assert_near(emission.snr_db, 25.0, 0.8);
        }
    }
}
