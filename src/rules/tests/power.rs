//! Levels, e.r.p. and their verdicts.

use super::*;

const STATION: &str = "full_scale_dbm = 10.0\nantenna_factor_db = 3.0\nuncertainty_db = 1.5\n";

fn calibrated(flags: &str, more: &str) -> Judge {
    try_judge(flags, Some(&format!("{STATION}{more}")), &Tuning::default()).unwrap()
}

/// What `STATION` reads of a transmitter 300 m away in free space.
fn dbfs_of(watts: f64) -> f64 {
    20.0 * ((30.0 * 1.64 * watts).sqrt() / 300.0 * 1e6).log10() - 3.0 - 106.99 - 10.0
}

fn sending(watts: f64, mode: Mode) -> Emission {
    let crest_db = if mode.is_ssb() { 10.0 } else { 0.0 };
    emission(CHANNEL_19_HZ, mode, |any| {
        (any.power_dbfs, any.pep_dbfs) = (dbfs_of(watts) - crest_db, Some(dbfs_of(watts)))
    })
}

fn erp_w(judge: &Judge, emission: &Emission) -> Option<f64> {
    judge.judge(emission, None).erp_w
}

#[test]
fn each_mode_is_held_to_its_own_limit_with_a_guard_band() {
    let judge = calibrated("--distance 300", "");
    let cases = [
        (3.9, Mode::Fm, ""),
        (5.6, Mode::Fm, "suspect over_power"),
        (5.7, Mode::Fm, "violation over_power"),
        (8.0, Mode::Am, "violation over_power"),
        (11.5, Mode::Usb, ""),
        (22.0, Mode::Lsb, "violation over_power"),
        (8.0, Mode::Unknown, ""),
        (90.0, Mode::Carrier, "suspect over_power"),
    ];
    for (watts, mode, expected) in cases {
        assert_eq!(erp_w(&judge, &sending(watts, mode)), Some(watts));
        assert_eq!(verdicts(&judge, &sending(watts, mode)), expected, "{watts} W {mode:?}");
    }
    assert_says(&message(&judge, &sending(8.0, Mode::Fm)), "8 W ±1.5 dB (calibration ±1.5)");
}

#[test]
fn no_unit_is_given_before_it_is_earned() {
    let units = |flags, station| {
        let judge = try_judge(flags, station, &Tuning::default()).unwrap();
        let judged = judge.judge(&sending(4.0, Mode::Fm), None);
        ((judged.power_dbm, judged.field_dbuv_m, judged.erp_w), Account(&judge).notes().concat())
    };
    let cases = [
        ("--distance 300", None, (None, None, None), "--calibration"),
        ("--distance 300", Some("ppm = 1"), (None, None, None), "cbmon calibrate level"),
        ("--distance 300", Some("full_scale_dbm = 10"), (Some(-16.6), None, None), "antenna_factor_db"),
        ("", Some(STATION), (Some(-16.6), Some(93.4), None), "--distance"),
    ];
    for (flags, station, expected, cure) in cases {
        let (earned, notes) = units(flags, station);
        assert_eq!(earned, expected);
        assert_says(&notes, "Power was not judged");
        assert_says(&notes, cure);
    }
}

#[test]
fn a_least_distance_or_clipping_gives_only_a_lower_bound() {
    let mut loud = sending(20.0, Mode::Fm);
    let bounded = calibrated("--min-distance 300", "");
    assert_eq!((erp_w(&bounded, &loud), bounded.judge(&loud, None).erp_at_least_w), (None, Some(20.0)));
    assert_eq!(verdicts(&bounded, &loud), "violation over_power");
    assert_says(&message(&bounded, &loud), "at least 20 W");

    loud.overload = true;
    let exact = calibrated("--distance 300", "");
    assert_eq!((erp_w(&exact, &loud), exact.judge(&loud, None).erp_at_least_w), (None, Some(20.0)));
    assert_eq!(verdicts(&exact, &loud), "suspect over_power");
}

#[test]
fn a_distance_is_for_all_channels_or_one_and_may_be_a_position() {
    let heard = sending(4.0, Mode::Fm);
    assert_eq!(erp_w(&calibrated("--distance 19=0.6km --distance 300", ""), &heard), Some(16.0));
    assert_eq!(erp_w(&calibrated("--distance 9=600", ""), &heard), None);
    let placed = calibrated("--transmitter -33.002698,151.0", "latitude = -33.0\nlongitude = 151.0");
    assert_eq!(erp_w(&placed, &heard), Some(4.0));
    assert_says(&format!("{:?}", Account(&placed).settings().description), "positions ±0.4");
}

#[test]
fn flags_that_cannot_give_a_true_power_are_refused() {
    let cases = [
        ("--distance 10", "near field"),
        ("--min-distance 0", "near field"),
        ("--distance 30km --path ground-wave", "beyond the 20 km"),
        ("--distance 300km", "beyond the 100 km"),
        ("--distance 19=300 --distance 19=400", "already"),
        ("--distance 41=300", "no channel '41'"),
        ("--distance 300 --ground wet", "--path ground-wave"),
        ("--transmitter 52.1,5.1", "latitude and longitude"),
        ("--transmitter 52,17", "decimal points"),
        ("--distance nan", "nan"),
        ("--ppm 35000", "-1000 to 1000"),
    ];
    for (flags, cause) in cases {
        assert_says(&try_judge(flags, Some(STATION), &Tuning::default()).err().unwrap().to_string(), cause);
    }
}

#[test]
fn the_recorded_flags_judge_alike() {
    let flags = "--plan uk --ppm -3.5 --path ground-wave --ground medium-dry --transmitter-height 5 --alarm-level -20 \
                 --distance U19=300 --transmitter 9=-1.0,2.01";
    let place = "latitude = -1\nlongitude = 2";
    let settings = Account(&calibrated(flags, place)).settings();
    assert_eq!(Account(&calibrated(&settings.flags.join(" "), place)).settings().description, settings.description);
}

#[test]
fn the_ground_wave_needs_more_power_and_is_less_sure() {
    let judge =
        calibrated("--distance 300 --path ground-wave --ground average --transmitter-height 0", "antenna_height_m = 0");
    let judged = judge.judge(&sending(0.1, Mode::Fm), None);
    // LFMF gives 75.43 dBµV/m for 7.32 W e.r.p., and 0.1 W in free space gives 77.38.
    assert!((judged.erp_w.unwrap() - 11.46).abs() < 0.1, "{judged:?}");
    assert_eq!((judged.erp_uncertainty_db, judged.verdict()), (Some(8.6), Some(Verdict::Suspect)));
}

#[test]
fn cable_loss_and_the_antenna_table_count() {
    let station = "full_scale_dbm = 10\ncable_loss_db = 2\nuncertainty_db = 4\n\
                   antenna_factors = [{ mhz = 27.085, db = 0 }, { mhz = 27.285, db = 2 }]";
    let judge = try_judge("--distance 300", Some(station), &Tuning::default()).unwrap();
    assert_eq!(erp_w(&judge, &sending(4.0, Mode::Fm)), Some(4.0));
    assert_eq!(judge.judge(&clean(27_405e3, Mode::Fm), None).erp_uncertainty_db, Some(5.0));
}

#[test]
fn another_gain_widens_the_uncertainty_and_agc_or_another_device_withholds_watts() {
    let station = format!("{STATION}gain_db = 30\ndevice = 'rtlsdr 01'");
    let cases = [
        (Some(30.0), false, "rtlsdr 01", Some(10.0), "violation over_power", "free space"),
        (Some(27.0), false, "rtlsdr 01", Some(20.0), "violation over_power", "adds ±2.4 dB"),
        (Some(33.0), false, "rtlsdr 01", Some(5.01), "suspect over_power", "--gain 30"),
        (None, false, "rtlsdr", Some(10.0), "suspect over_power", "does not state its gain"),
        (Some(30.0), true, "rtlsdr 01", None, "", "automatic gain control"),
        (Some(30.0), false, "rtlsdr 02", None, "", "is for rtlsdr 01"),
    ];
    for (gain_db, agc, device, watts, expected, note) in cases {
        let tuning = Tuning { gain_db, agc, device: Some(device.into()), ..Tuning::default() };
        let judge = try_judge("--distance 300", Some(&station), &tuning).unwrap();
        let heard = sending(10.0, Mode::Fm);
        assert_eq!((erp_w(&judge, &heard), verdicts(&judge, &heard).as_str()), (watts, expected), "{tuning:?}");
        assert_eq!(judge.level(0.0, CHANNEL_19_HZ).dbm.is_some(), watts.is_some());
        assert_says(&Account(&judge).notes().concat(), note);
    }
}

#[test]
fn a_reference_never_convicts_a_lawful_station_for_being_nearer_over_land() {
    let station = "reference = { erp_w = 4, distance_m = 1000, level_dbfs = -60 }";
    let at = |flags| try_judge(flags, Some(station), &Tuning::default()).unwrap();
    let heard = |dbfs| emission(CHANNEL_19_HZ, Mode::Fm, |fm| fm.power_dbfs = dbfs);
    assert_eq!(erp_w(&at("--distance 1000"), &heard(-50.0)), Some(40.0));
    assert_eq!(verdicts(&at("--distance 1000"), &heard(-50.0)), "violation over_power");
    // Over average ground, the same 4 W is 37.9 dB louder from 100 m.
    assert_eq!(verdicts(&at("--distance 100"), &heard(-22.1)), "suspect over_power");
    assert!((erp_w(&at("--distance 100 --path ground-wave"), &heard(-22.1)).unwrap() - 4.0).abs() < 0.1);
}

#[test]
fn an_alarm_level_and_a_limit_on_transmitter_output_give_only_suspects() {
    let (alarm, loud) = (judge("--alarm-level -20"), sending(100.0, Mode::Fm));
    assert_eq!(verdicts(&alarm, &sending(4.0, Mode::Fm)), "");
    assert_eq!((verdicts(&alarm, &loud).as_str(), erp_w(&alarm, &loud)), ("suspect over_power", None));
    assert_eq!(alarm.judge(&loud, None).findings[0].unit.as_deref(), Some("dBFS"));

    let us = calibrated("--plan us --distance 300", "");
    assert_eq!(verdicts(&us, &loud), "suspect over_power");
    assert_says(&Account(&us).notes().concat(), "transmitter output");
}
