//! Plans and station files.

use proptest::prelude::*;

use super::*;

fn plan_from(text: &str) -> anyhow::Result<Plan> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, text)?;
    Plan::load(&file.path().to_string_lossy())
}

#[test]
fn built_in_plans_have_their_channels_where_the_tables_put_them() {
    let cases = [
        ("cept", 40, &[("1", 26_965.0), ("23", 27_255.0), ("24", 27_235.0), ("25", 27_245.0), ("19A", 27_195.0)][..]),
        ("de", 80, &[("41", 26_565.0), ("80", 26_955.0), ("40", 27_405.0)]),
        ("uk", 80, &[("U1", 27_601.25), ("U40", 27_991.25), ("19", 27_185.0)]),
        ("pl", 40, &[("1", 26_960.0), ("19", 27_180.0), ("28", 27_280.0)]),
        ("us", 40, &[("9", 27_065.0)]),
    ];
    for (name, channels, examples) in cases {
        let plan = Plan::load(name).unwrap();
        assert_eq!((plan.name.as_str(), plan.channels().count(), plan.slots.len()), (name, channels, channels + 5));
        for (label, khz) in examples {
            assert_eq!(
                plan.slot(khz * 1e3 + 4e3).map(|slot| (slot.label.as_str(), slot.frequency_hz)),
                Some((*label, khz * 1e3))
            );
            assert!(
                plan.watched_hz().contains(&(khz * 1e3 - 150e3)) && plan.watched_hz().contains(&(khz * 1e3 + 150e3))
            );
        }
    }
    let cept = Plan::load("cept").unwrap();
    let excluded: Vec<_> =
        cept.slots.iter().filter(|slot| slot.channel.is_none()).map(|slot| slot.frequency_hz).collect();
    assert_eq!(excluded, [26_995e3, 27_045e3, 27_095e3, 27_145e3, 27_195e3]);
}

#[test]
fn the_watched_range_leans_toward_an_input_but_never_to_another_band() {
    let watched_khz = |flags, center_hz, sample_rate_hz| {
        let mut judge = judge(flags);
        judge.lean_toward(&Tuning { center_hz, sample_rate_hz, ..Tuning::default() });
        let watched_hz = judge.plan().watched_hz();
        [watched_hz.start() / 1e3, watched_hz.end() / 1e3]
    };
    assert_eq!(watched_khz("", 27.5e6, 2.4e6), [26_805.0, 27_565.0]);
    assert_eq!(watched_khz("", 27.6e6, 1e6), [26_805.0, 27_860.0]);
    assert_eq!(watched_khz("", 100e6, 1e6), [26_805.0, 28_010.0]);
    assert_eq!(watched_khz("--margin 50k", 27.6e6, 1e6), [26_910.0, 27_460.0]);
}

#[test]
fn a_plan_of_ones_own_changes_only_what_it_names() {
    let plan = plan_from("extends = 'cept'\nmodes = ['fm']\n[limits]\nfm_w = 1").unwrap();
    assert_eq!((plan.limits.fm_w, plan.limits.ssb_w, plan.slots.len()), (Some(1.0), Some(12.0), 45));
    let judge = Judge::uncalibrated(plan).unwrap();
    assert_eq!(verdicts(&judge, &clean(CHANNEL_19_HZ, Mode::Am)), "violation mode_not_allowed");
    assert_eq!(verdicts(&judge, &clean(CHANNEL_19_HZ, Mode::Data)), "suspect mode_not_allowed");
    assert_eq!(verdicts(&judge, &clean(CHANNEL_19_HZ, Mode::Carrier)), "");
}

#[test]
fn a_faulty_plan_is_refused_with_its_cause() {
    let band = |channels: &str| format!("[[band]]\nfrom_mhz = 27.5\nto_mhz = 27.6\nchannels = [{channels}]");
    let cases = [
        (String::new(), "no channels"),
        ("extends = 'fr'".into(), "cept, de, pl, uk, us"),
        ("version = 2\nnovelty = 1".into(), "version 2"),
        (
            "extends = 'cept'\n[limits]\nfm_watts = 4".into(),
            "line 3 (fm_watts = 4): unknown key 'fm_watts'; did you mean 'fm_w'?",
        ),
        ("extends = 'cept'\n[limits]\nam_depth = 100".into(), "am_depth is 100"),
        ("extends = 'cept'\n[purposes]\n99 = 'x'".into(), "'99'"),
        ("extends = 'cept'\nmodes = ['ssb']".into(), "usb"),
        (band("{ number = 1, mhz = 27,505 }"), "decimal comma"),
        (band("{ number = 1, mhz = 27505 }"), "mhz is 27505"),
        (band("{ number = 1, mhz = 27.505, count = 11 }"), "channel 11 (27.605 MHz) lies outside"),
        (band("{ mhz = 27.505 }"), "number = N"),
        (band("{ number = 1, mhz = 27.505 }, { number = 2, mhz = 27.506 }"), "less than 5 kHz"),
        (format!("extends = 'cept'\n{}", band("{ number = 1, mhz = 27.505 }")), "label_prefix"),
        (format!("extends = 'uk'\n{}", band("")), "overlaps"),
    ];
    for (text, cause) in cases {
        assert_says(&format!("{:#}", plan_from(&text).unwrap_err()), cause);
    }
}

#[test]
fn a_faulty_station_file_is_refused_with_its_cause() {
    let cases = [
        (
            "ppm = 1\nful_scale_dbm = 10",
            "line 2 (ful_scale_dbm = 10): unknown key 'ful_scale_dbm'; did you mean 'full_scale_dbm'?",
        ),
        ("colour = 1", "the keys here are version, name"),
        ("full_scale_dbm = 10,5", "decimal comma"),
        ("antenna_factors = [{ mhz = 27, db = 3,5 }]", "decimal comma"),
        ("full_scale_dbm = −10", "typographic minus"),
        ("name = “Van”", "quotation marks"),
        ("ppm\u{a0}= 1", "non-breaking"),
        ("ppm = nan", "ppm is NaN"),
        ("uncertainty_db = -1", "from 0 to 30"),
        ("latitude = 52", "both latitude and longitude"),
        ("antenna_factors = []", "one or more"),
        ("antenna_factor_db = 3\nantenna_factors = []", "keep one"),
        ("[reference]\nerp_w = 4", "distance_m"),
    ];
    for (text, cause) in cases {
        assert_says(&StationFile::parse(text).unwrap_err().to_string(), cause);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(27), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_plan_is_refused_or_usable(at: prop::sample::Index, length in 0..8usize, typed in "[-0-9.,=\"\n#é]{0,3}|nan|inf") {
        let mut text: Vec<_> = BUILT_IN_PLANS[0].1.chars().collect();
        let start = at.index(text.len() - length);
        text.splice(start..start + length, typed.chars());
        if let Ok(judge) = plan_from(&String::from_iter(text)).and_then(Judge::uncalibrated) {
            let channel = judge.plan().channels().next().unwrap();
            prop_assert_eq!(judge.judge(&clean(channel.frequency_hz, Mode::Fm), None).channel, channel.channel);
        }
    }
}

#[test]
fn the_manuals_examples_load() {
    let examples = |page: &str| {
        let page = std::fs::read_to_string(format!("{}/docs/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        page.split("```toml").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let stations = examples("calibration.md");
    assert_eq!(stations.iter().filter_map(|text| StationFile::parse(text).unwrap().antenna_factor()).count(), 2);
    assert_eq!(plan_from(&examples("plans.md")[0]).unwrap().channels().count(), 50);
}
