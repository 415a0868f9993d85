//! Each meter against what was sent.

use cbmon_dsp::Mode;
use cbmon_sim::{Audio, Scene, Signal, Squelch};

use crate::support::*;

#[test]
fn power_snr_and_frequency_from_weak_to_strong() {
    for snr_db in [0.0, 12.0, 50.0] {
        let found = side_by_side(1, snr_db, [voice(Mode::Fm, 0), voice(Mode::Am, 1), Signal::Carrier]);
        for (index, emission) in found.expect(&[Mode::Fm, Mode::Am, Mode::Carrier]).iter().enumerate() {
            assert_near(emission.power_dbfs, NOISE_DBFS + snr_db, 0.25);
            assert_near(emission.snr_db, snr_db, 0.5);
            assert_near(emission.frequency_hz, place(index), if snr_db < 10.0 { 40.0 } else { 5.0 });
            assert_near(emission.start_s, 0.5, 0.02);
            assert_near(emission.end_s, 3.5, 0.02);
        }
    }
}

#[test]
fn noise_is_not_deviation_or_depth() {
    for (snr_db, share) in [(16.0, 0.25), (25.0, 0.08), (45.0, 0.03)] {
        let (tone, speech) = (Audio::tone(1_250.0), Audio::speech(2));
        let signals = [
            Signal::fm(tone.clone(), 1_500.0),
            Signal::fm(speech.clone(), 3_000.0),
            Signal::am(tone, 0.6),
            Signal::am(speech, 0.9),
        ];
        let found = side_by_side(2, snr_db, signals);
        let found = found.expect(&[Mode::Fm, Mode::Fm, Mode::Am, Mode::Am]);
        assert_near(found[0].deviation_hz, 1_500.0, share * 1_500.0);
        assert_near(found[1].deviation_hz, 3_000.0, share * 3_000.0);
        assert_near(found[2].am_depth, 0.6, share * 0.6);
        assert_near(found[3].am_depth, 0.9, share * 0.9);
    }
}

#[test]
fn a_tone_with_far_too_much_deviation_is_one_fm_station() {
    for (snr_db, tone_hz, deviation_hz) in
        [(15.0, 1_250.0, 3_500.0), (25.0, 1_000.0, 5_000.0), (45.0, 2_200.0, 3_500.0)]
    {
        let found = side_by_side(5, snr_db, [Signal::fm(Audio::tone(tone_hz), deviation_hz)]);
        let emission = &found.expect(&[Mode::Fm])[0];
        assert_near(emission.frequency_hz, place(0), 50.0);
        assert_near(emission.deviation_hz, deviation_hz, 0.1 * deviation_hz);
    }
}

#[test]
fn two_equal_stations_close_together_are_not_one_wide_one() {
    for apart_hz in [5e3, 7e3] {
        let pair = [(0.0, 0), (apart_hz, 1)]
            .map(|(hz, speaker)| station(place(1) + hz, voice(Mode::Fm, speaker), 0.5, 3.0, 25.0));
        analyze(&pair.into_iter().fold(scene(6), Scene::with).render(4.0)).expect(&[Mode::Fm; 2]);
    }
}

#[test]
fn crackle_on_the_channel_is_not_deviation() {
    let lawful = station(place(1), Signal::fm(Audio::speech(2), 1_500.0), 0.5, 3.0, 20.0);
    let crackle = (0..12).map(|n| station(place(1) + 3_000.0, Signal::Carrier, 0.8 + 0.21 * f64::from(n), 0.002, 24.0));
    let found = analyze(&crackle.fold(scene(4).with(lawful), Scene::with).render(4.0));
    let emission = &found.expect(&[Mode::Fm])[0];
    assert_near(emission.deviation_hz, 1_500.0, 200.0);
}

#[test]
fn peak_envelope_power_is_that_of_the_clean_signal() {
    for (snr_db, tolerance_db) in [(12.0, 0.8), (40.0, 0.2)] {
        let sent = scene(3).with(station(place(1), voice(Mode::Usb, 5), 0.5, 3.0, snr_db));
        let clean = scene(3).noise_dbfs(-200.0).with(station(
            place(1),
            voice(Mode::Usb, 5),
            0.5,
            3.0,
            snr_db + NOISE_DBFS + 200.0,
        ));
        let peak = clean.render(4.0).iter().map(|sample| f64::from(sample.norm_sqr())).fold(0.0, f64::max);
        let found = analyze(&sent.render(4.0));
        let emission = &found.expect(&[Mode::Usb])[0];
        assert_near(emission.pep_dbfs, 10.0 * peak.log10(), tolerance_db);
    }
}

#[test]
fn bandwidth_of_tones_is_what_theory_says() {
    // At an index of 1 the second pair of sidebands holds 2.6% of the power, and the third 0.08%.
    let found = side_by_side(
        4,
        30.0,
        [Signal::fm(Audio::tone(1_500.0), 1_500.0), Signal::am(Audio::tone(2_000.0), 0.5), Signal::Carrier],
    );
    let found = found.expect(&[Mode::Fm, Mode::Am, Mode::Carrier]);
    assert_near(found[0].bandwidth_hz, 6_000.0, 200.0);
    assert_near(found[1].bandwidth_hz, 4_000.0, 200.0);
    assert!(found[2].bandwidth_hz.unwrap() < 300.0);
}

#[test]
fn squelch_tones_and_codes_are_read_under_speech() {
    let squelches = [67.0, 69.3, 159.8, 254.1].map(Squelch::Ctcss).into_iter().chain([
        Squelch::Dcs(0o023),
        Squelch::Dcs(0o754),
        Squelch::Open,
    ]);
    let signal = |(speaker, squelch)| Signal::Fm {
        audio: Audio::speech(speaker),
        deviation_hz: 1_900.0,
        pre_emphasis: speaker % 2 == 0,
        squelch,
    };
    let found = side_by_side(5, 10.0, squelches.enumerate().map(signal));
    let read: Vec<_> = found.expect(&[Mode::Fm; 7]).iter().map(|emission| (emission.ctcss_hz, emission.dcs)).collect();
    let tones = [67.0, 69.3, 159.8, 254.1].map(|hz| (Some(hz), None));
    assert_eq!(read, [&tones[..], &[(None, Some(0o023)), (None, Some(0o754)), (None, None)]].concat());
}

#[test]
fn splatter_is_measured_and_a_neighbour_is_not_taken_for_it() {
    let stations = [
        station(27_145e3, Signal::Overdriven(Audio::speech(0)), 0.5, 3.0, 50.0),
        station(27_255e3, voice(Mode::Am, 1), 0.5, 3.0, 50.0),
        station(27_265e3, voice(Mode::Fm, 2), 0.5, 3.0, 30.0),
    ];
    let samples = stations.into_iter().fold(scene(6), cbmon_sim::Scene::with).render(4.0);
    let mut spectrum = samples.clone();
    rustfft::FftPlanner::new().plan_fft_forward(spectrum.len()).process(&mut spectrum);
    let power_at = |frequency_hz: f64| {
        let first = ((frequency_hz - 4_250.0 - CENTER_HZ + RATE_HZ) * 4.0) as usize;
        spectrum[first..][..4 * 8_500].iter().map(|bin| f64::from(bin.norm_sqr())).sum::<f64>()
    };
    let found = analyze(&samples);
    let found = found.expect(&[Mode::Am, Mode::Am, Mode::Fm]);
    assert_near(found[0].adjacent_power_dbc, 10.0 * (power_at(27_155e3) / power_at(27_145e3)).log10(), 1.5);
    assert!(found[1].adjacent_power_dbc.is_none_or(|dbc| dbc < -45.0), "{:?}", found[1]);
}
