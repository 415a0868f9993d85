//! Frequency, mode and modulation.

use proptest::prelude::*;

use super::*;

#[test]
fn each_breach_of_place_stands_beside_its_lawful_twin() {
    let judge = judge("--ppm 0");
    let cases = [
        (27_185.59, Mode::Fm, ""),
        (27_185.63, Mode::Fm, "suspect off_frequency"),
        (27_184.3, Mode::Am, "violation off_frequency"),
        (27_187.0, Mode::Carrier, ""),
        (27_145.3, Mode::Fm, "violation excluded_channel"),
        (26_994.0, Mode::Lsb, "violation excluded_channel"),
        (27_145.9, Mode::Data, "info excluded_channel"),
        (27_195.0, Mode::Carrier, "info excluded_channel"),
        (27_045.0, Mode::Unknown, "info excluded_channel"),
        (27_405.3, Mode::Fm, ""),
        (27_410.02, Mode::Fm, "suspect out_of_band"),
        (27_415.0, Mode::Fm, "violation out_of_band"),
        (27_555.0, Mode::Usb, "violation out_of_band"),
        (26_900.0, Mode::Carrier, "info out_of_band"),
    ];
    for (khz, mode, expected) in cases {
        assert_eq!(verdicts(&judge, &clean(khz * 1e3, mode)), expected, "{mode:?} on {khz} kHz");
    }
}

#[test]
fn the_polish_raster_is_named_and_is_never_taken_for_an_excluded_channel() {
    let (cept, poland) = (judge("--ppm 0"), judge("--ppm 0 --plan pl"));
    for (slot, error_hz) in cept.plan().channels().flat_map(|slot| [(slot, -200.0), (slot, 200.0)]) {
        let polish = clean(slot.frequency_hz - 5e3 + error_hz, Mode::Am);
        assert_eq!(verdicts(&cept, &polish), "violation off_frequency");
        assert_says(&message(&cept, &polish), &format!("below channel {},", slot.label));
        assert_says(&message(&cept, &polish), "Polish raster");
        assert_eq!(cept.judge(&polish, None).channel, slot.channel);
        assert_eq!((verdicts(&poland, &polish), poland.judge(&polish, None).channel), (String::new(), slot.channel));
        assert_eq!(verdicts(&poland, &clean(slot.frequency_hz + error_hz, Mode::Am)), "info off_frequency");
    }
}

#[test]
fn an_uncorrected_crystal_is_not_blamed_on_a_station() {
    let (near, far) = (clean(CHANNEL_19_HZ - 4000.0, Mode::Fm), clean(CHANNEL_19_HZ - 4750.0, Mode::Fm));
    assert_eq!(verdicts(&judge(""), &near), "");
    assert_eq!(verdicts(&judge(""), &far), "violation off_frequency");

    let with = |station, tuning| try_judge("", station, &tuning).unwrap();
    let stored = with(None, Tuning { ppm_applied: Some(12.0), ..Tuning::default() });
    assert_eq!(verdicts(&stored, &near), "violation off_frequency");
    assert_eq!(verdicts(&with(Some("ppm = 3"), Tuning::default()), &near), "violation off_frequency");
    assert_eq!(verdicts(&with(None, Tuning { upconverter_hz: 125e6, ..Tuning::default() }), &far), "");
    let borrowed =
        with(Some("ppm = 30\ndevice = 'rtlsdr 1'"), Tuning { device: Some("rtlsdr 2".into()), ..Tuning::default() });
    assert_eq!(verdicts(&borrowed, &far), "");
    assert_says(&Account(&borrowed).notes().concat(), "another receiver");
}

#[test]
fn ppm_is_suggested_only_when_several_channels_agree() {
    let notes = |flags, stations: &[(usize, f64)]| {
        let mut judge = judge(flags);
        for &(slot, offset_hz) in stations {
            judge.remember(&clean(judge.plan().slots[slot].frequency_hz + offset_hz, Mode::Fm));
        }
        Account(&judge).scale_note(false).unwrap_or_default()
    };
    let agreeing = [(0, 900.0), (9, 1000.0), (20, 950.0), (30, 950.0), (40, -1500.0)];
    assert_says(&notes("", &agreeing), "try --ppm -35,");
    assert_says(&notes("--ppm 10", &agreeing), "try --ppm -25,");
    assert!(!notes("", &[(9, 950.0); 20]).contains("--ppm"));
    assert!(!notes("", &[(0, 900.0), (9, -900.0), (20, 400.0), (30, 0.0), (40, 1500.0)]).contains("--ppm"));
}

#[test]
fn modulation_is_judged_with_room_for_what_the_air_adds() {
    let (cept, us) = (judge(""), judge("--plan us"));
    let deviation = |hz| emission(CHANNEL_19_HZ, Mode::Fm, |fm| fm.deviation_hz = Some(hz));
    let depth = |depth| emission(CHANNEL_19_HZ, Mode::Am, |am| am.am_depth = Some(depth));
    let adjacent = |mode, dbc| emission(CHANNEL_19_HZ, mode, |over| over.adjacent_power_dbc = Some(dbc));
    let cases = [
        (&cept, deviation(1990.0), ""),
        (&cept, deviation(2150.0), "suspect over_deviation"),
        (&cept, deviation(2400.0), "violation over_deviation"),
        (&cept, depth(1.0), ""),
        (&cept, depth(1.4), "suspect over_modulation"),
        (&us, depth(1.05), "suspect over_modulation"),
        (&us, depth(1.4), "violation over_modulation"),
        (&cept, adjacent(Mode::Fm, -40.0), ""),
        (&cept, adjacent(Mode::Fm, -30.0), "suspect splatter"),
        (&cept, adjacent(Mode::Am, -44.0), ""),
        (&cept, adjacent(Mode::Am, -40.0), "suspect splatter"),
        (&us, adjacent(Mode::Am, -40.0), ""),
        (&cept, adjacent(Mode::Am, -25.0), "suspect splatter"),
        (&cept, adjacent(Mode::Am, -15.0), "violation splatter"),
    ];
    for (judge, emission, expected) in cases {
        assert_eq!(verdicts(judge, &emission), expected, "{emission:?}");
    }
}

#[test]
fn weak_evidence_is_suspect_and_says_why() {
    let judge = judge("--ppm 0");
    let doubts = [
        (emission(27_145e3, Mode::Fm, |fm| fm.overload = true), "overloaded"),
        (emission(27_145e3, Mode::Fm, |fm| fm.confidence = 0.7), "not certain"),
        (emission(27_145e3, Mode::Fm, |fm| fm.speech = false), "no speech"),
        (emission(27_146e3, Mode::Usb, |usb| usb.carrier_found = false), "could not be found"),
    ];
    for (emission, reason) in doubts {
        assert_eq!(verdicts(&judge, &emission), "suspect excluded_channel");
        assert_says(&message(&judge, &emission), reason);
    }
    let centre_of_power = emission(CHANNEL_19_HZ + 1200.0, Mode::Usb, |usb| usb.carrier_found = false);
    assert_eq!(verdicts(&judge, &centre_of_power), "");
    let doubled = emission(CHANNEL_19_HZ + 1200.0, Mode::Am, |am| am.co_channel = true);
    assert_eq!(verdicts(&judge, &doubled), "suspect off_frequency");
    assert_says(&message(&judge, &doubled), "another station");
}

#[test]
fn a_finding_says_what_it_rests_on_and_keeps_its_threshold_apart_from_its_uncertainty() {
    let judge = judge("--ppm 0");
    let loud = emission(CHANNEL_19_HZ, Mode::Am, |am| {
        (am.end_s, am.snr_db, am.adjacent_power_dbc, am.adjacent_uncertainty_db) = (2.5, 40.0, Some(-15.0), 1.5);
    });
    let finding = judge.judge(&loud, None).findings.remove(0);
    assert_eq!((finding.uncertainty, finding.threshold), (Some(1.5), Some(-18.0)));
    assert_says(&finding.message, "2.5 s of speech in AM (99% sure), 40 dB over the noise");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(27), cases: 500, ..ProptestConfig::default() })]

    #[test]
    fn a_lawful_station_has_no_finding_whatever_the_crystal(
        plan in 0..BUILT_IN_PLANS.len(), channel: prop::sample::Index, mode: prop::sample::Index,
        error_hz in -599.0..599.0, crystal_ppm in -150.0..150.0,
    ) {
        let judge = judge(&format!("--plan {}", BUILT_IN_PLANS[plan].0));
        let channel_hz = channel.get(&judge.plan().channels().collect::<Vec<_>>()).frequency_hz;
        let read_hz = (channel_hz + error_hz) * (1.0 + crystal_ppm * 1e-6);
        prop_assert_eq!(verdicts(&judge, &clean(read_hz, *mode.get(judge.plan().modes_at(channel_hz)))), "");
    }

    #[test]
    fn only_a_sure_voice_is_in_violation_and_of_one_place_at_most(
        frequency_hz in 26.8e6..27.6e6, mode in prop::sample::select(Mode::ALL), overload: bool, confidence in 0.8..1.0,
    ) {
        let emission = emission(frequency_hz, mode, |any| (any.overload, any.confidence) = (overload, confidence));
        let judged = judge("--ppm 0").judge(&emission, None);
        prop_assert!(judged.findings.len() <= 1);
        prop_assert!(judged.verdict() < Some(Verdict::Violation) || (mode.is_voice() && !overload && confidence >= 0.9));
        for finding in judged.findings {
            prop_assert!(finding.measured.and(finding.limit).and(finding.uncertainty).is_some() && !finding.rule.is_empty());
        }
    }
}
