//! The band as it is: habits, bad paths, data, two at once and man-made noise.

use cbmon_dsp::{Cause, DataKind, Mode, Samples};
use cbmon_sim::wild::{Data, Device, Habit, Interference, Noise, Over, Path, Set, Sounds, Voices};
use cbmon_sim::{Audio, Scene, Signal};
use num_complex::Complex32;

use crate::support::*;

/// One over at each `place`, at 25 dB.
fn hear(seed: u64, overs: impl IntoIterator<Item = Over>) -> Found {
    let stations: Vec<_> =
        overs.into_iter().enumerate().map(|(index, over)| over.station(place(index), 0.5).snr_db(25.0)).collect();
    let end_s = stations.iter().map(|station| station.end_s()).fold(0.0, f64::max);
    analyze(&stations.into_iter().fold(scene(seed), Scene::with).render(end_s + 0.5))
}

#[test]
fn an_over_is_one_event_with_its_beeps_whistles_and_call_tones() {
    let voices = Voices::built_in();
    for (seed, habit) in (0..).zip([Habit::RogerBeep, Habit::KeyBeep, Habit::Whistle, Habit::CallTones, Habit::Echo]) {
        let found = hear(seed, Set::ALL.map(|set| Over::voice(set, habit, &voices, seed)));
        assert!(found.expect(&VOICE_MODES).iter().all(|over| over.speech && !over.co_channel), "{habit:?}");
    }
}

#[test]
fn sky_wave_changes_no_mode_and_adds_no_deviation() {
    let (voices, mut unknown) = (Voices::built_in(), 0);
    for (seed, path) in (0..).zip([Path::Sky, Path::Sky, Path::Mobile, Path::Dongle]) {
        let found = hear(seed, Set::ALL.map(|set| Over::voice(set, Habit::Plain, &voices, seed).through(path, seed)));
        let unnamed = found.modes().iter().filter(|&&mode| mode == Mode::Unknown).count();
        let named_rightly = found.modes().iter().zip(VOICE_MODES).filter(|(read, sent)| *read == sent).count();
        assert!(found.emissions.len() == 4 && named_rightly + unnamed == 4, "{path:?}: {}", found.brief());
        unknown += unnamed;
        let found = &found.emissions;
        assert!(found[0].deviation_hz.is_none_or(|hz| hz < 2_200.0), "{path:?}: {:?}", found[0].deviation_hz);
        assert!(found[1].am_depth.is_none_or(|depth| depth < 1.1), "{path:?}: {:?}", found[1].am_depth);
    }
    assert!(unknown <= 1, "{unknown} of 16");
}

#[test]
fn tones_sirens_and_tunes_are_no_speech() {
    let voices = Voices::built_in();
    for (seed, set) in (0..).zip([Set::Fm, Set::Am]) {
        let sounds = [Sounds::Tone, Sounds::Whistle, Sounds::Call, Sounds::Siren, Sounds::Buzz, Sounds::Melody];
        let found = hear(seed, sounds.map(|sounds| Over::sounds(set, sounds, 1.0, &voices, seed)));
        assert_eq!(found.emissions.iter().map(|over| over.speech).collect::<Vec<_>>(), [false; 6]);
    }
}

#[test]
fn the_usual_kinds_of_data_are_named_and_have_no_dial_frequency() {
    let kinds = [
        (Data::Ft8, DataKind::Ft8),
        (Data::Sstv, DataKind::Sstv),
        (Data::Packet, DataKind::Packet),
        (Data::Rtty, DataKind::Rtty),
        (Data::Psk, DataKind::Psk),
        (Data::Morse, DataKind::Morse),
    ];
    let mut named = [0; 6];
    for seed in 0..4 {
        let found = hear(seed, kinds.map(|(data, _)| Over::data(data, seed)));
        for ((over, (_, kind)), named) in found.expect(&[Mode::Data; 6]).iter().zip(kinds).zip(&mut named) {
            assert_eq!((over.data_kind.unwrap_or(kind), over.speech, over.carrier_found), (kind, false, false));
            *named += usize::from(over.data_kind.is_some());
        }
    }
    assert!(named.iter().all(|&count| count > 0) && named.iter().sum::<usize>() >= 18, "{named:?}");
    let toy = |seed| hear(seed, [Over::device(Device::Toy, seed)]).expect(&[Mode::Data])[0].data_kind;
    let toys: Vec<_> = (0..5).filter_map(toy).collect();
    assert!(toys.len() >= 3 && toys.iter().all(|&kind| kind == DataKind::Toy), "{toys:?}");
}

#[test]
fn ft8_is_data_with_a_receivers_hiss_around_it() {
    hear(3, (0..6).map(|seed| Over::data(Data::Ft8, seed).through(Path::Relayed, seed))).expect(&[Mode::Data; 6]);
}

#[test]
fn two_am_stations_at_once_are_listed_apart_and_not_metered() {
    let first = station(place(2) - 200.0, voice(Mode::Am, 1), 0.5, 4.0, 30.0);
    let second = station(place(2) + 150.0, voice(Mode::Am, 4), 2.0, 4.0, 28.0);
    let found = analyze(&scene(1).with(first).with(second).render(6.5));
    for (over, error_hz) in found.expect(&[Mode::Am; 2]).iter().zip([-200.0, 150.0]) {
        assert_near(over.frequency_hz, place(2) + error_hz, 5.0);
        assert_eq!((over.co_channel, over.am_depth, over.adjacent_power_dbc), (true, None, None));
    }
}

#[test]
fn a_second_station_is_not_deviation() {
    let first = station(place(2), Signal::fm(Audio::speech(1), 1_500.0), 0.5, 4.0, 35.0);
    let second = station(place(2) + 300.0, Signal::fm(Audio::speech(4), 1_500.0), 1.5, 2.0, 29.0);
    let found = analyze(&scene(2).with(first).with(second).render(5.0));
    assert!(found.modes().contains(&Mode::Fm), "{}", found.brief());
    assert!(found.emissions.iter().all(|over| over.co_channel && over.deviation_hz.is_none()));
}

#[test]
fn a_carrier_just_before_or_after_an_over_is_not_deviation() {
    for (seed, (start_s, offset_hz)) in (0..).zip([(0.55, -2_800.0), (0.7, 2_000.0), (4.0, 2_800.0)]) {
        let carrier = station(place(2) + offset_hz, Signal::Carrier, start_s, 1.0 - f64::fract(start_s), 30.0);
        let over = station(place(2), Signal::fm(Audio::speech(1), 1_500.0), 1.0, 3.0, 30.0);
        let found = analyze(&scene(seed).with(carrier).with(over).render(5.5));
        let over = found.emissions.iter().find(|over| over.mode == Mode::Fm).expect("the voice");
        assert!(over.deviation_hz.is_none_or(|hz| hz < 1_800.0), "{:?}", over.deviation_hz);
    }
}

#[test]
fn interference_has_a_name_and_a_station_on_top_of_it_is_found() {
    let sources = [
        (Noise::Supply { spacing_hz: 29e3, mains_hz: 50.0 }, Cause::Harmonics, "harmonics every 29 kHz"),
        (Noise::Radar { width_hz: 60e3, rate_hz: 25.0 }, Cause::Radar, "25 times a second"),
        (Noise::Arcing { mains_hz: 50.0 }, Cause::Mains, "in time with the mains"),
        (Noise::Networking, Cause::Wideband, "across the band"),
    ];
    let mut spoken = 0;
    for (seed, (noise, cause, words)) in (0..).zip(sources) {
        let source = Interference::new(noise, CENTER_HZ + 11e3, 20.0);
        let over = station(place(4), voice(Mode::Fm, 3), 3.0, 3.0, 38.0);
        let found = analyze(&scene(seed).with_interference(source).with(over).render(8.0));
        let over = &found.expect(&[Mode::Fm])[0];
        assert!(over.adjacent_power_dbc.is_none_or(|dbc| dbc < -33.0), "{noise:?}");
        spoken += usize::from(over.speech);
        let mut told = found.artefacts.iter().filter(|artefact| artefact.cause == cause);
        assert!(told.any(|it| it.description.as_ref().unwrap().contains(words)), "{noise:?}: {:?}", found.artefacts);
    }
    assert!(spoken >= 3, "speech was heard in {spoken} of 4");
}

#[test]
fn a_passband_narrower_than_the_rate_keeps_its_floor() {
    let rate_hz = 48e3;
    let over = station(CENTER_HZ + 1e3, voice(Mode::Fm, 0), 2.0, 3.0, 25.0);
    let mut samples = Scene::new(rate_hz, CENTER_HZ).noise_dbfs(NOISE_DBFS).with(over).render(6.0);
    let (mut planner, length) = (rustfft::FftPlanner::new(), samples.len());
    planner.plan_fft_forward(length).process(&mut samples);
    for (bin, value) in samples.iter_mut().enumerate() {
        let beyond_khz = (bin.min(length - bin) as f32 / 6e3 - 8.0).clamp(0.0, 1.0);
        *value *= Complex32::from(1e-4f32.powf(beyond_khz) / length as f32);
    }
    planner.plan_fft_inverse(length).process(&mut samples);
    let mut observed_hz = 0.0..=0.0;
    let found = run(&config(rate_hz, CENTER_HZ), [Samples::F32(&samples)], |it| observed_hz = it.observed_hz());
    assert_near(found.expect(&[Mode::Fm])[0].snr_db, 25.0, 1.0);
    assert_near(observed_hz.end() - observed_hz.start(), 16e3, 1.5e3);
}
