//! A radio that works.

use super::rig::{CARRIER_DBFS, Rig, heard_carrier, input};
use crate::support::{Outcome, cbmon, number, run};

fn live(rig: &Rig, options: &str, flags: &str) -> Outcome {
    run(&mut rig.cbmon(options, &format!("live --json --duration 1.5 {flags}"))).succeeded()
}

#[test]
fn a_dongle_needs_no_settings_and_its_driver_prints_nothing() {
    let rig = Rig::new();
    let outcome = live(&rig, "", "");
    heard_carrier(&outcome, CARRIER_DBFS);
    let input = input(&outcome);
    assert!(input["device"] == "rtlsdr 00000001" && input["gain_db"] == 29.7 && input["center_hz"] == 26.78e6);
    assert_eq!(outcome.lines("summary")[0]["duration_s"], 1.5);
    assert!(outcome.stderr.contains("dB of headroom") && !outcome.stderr.contains("Rafael"), "{}", outcome.stderr);
    let calls = rig.calls();
    assert!(calls.ends_with("close\n") && !calls.contains("bias_tee") && !calls.contains("offset_tuning"), "{calls}");
}

#[test]
fn a_hackrf_is_chosen_by_serial_and_its_crystal_corrected() {
    let rig = Rig::new();
    let outcome = live(&rig, "--device hackrf --ppm 43.5", "--device cb27185000 --ppm 43.5");
    heard_carrier(&outcome, CARRIER_DBFS);
    assert!(input(&outcome)["sample_rate_hz"] == 8e6 && rig.calls().contains("bandwidth 1750000 ok"));
}

#[test]
fn the_gain_that_is_reported_is_the_one_that_was_applied() {
    let rig = Rig::new();
    for (options, gain, applied_db, reference_db) in [
        ("", "43.9", 43.4, 29.7),
        ("--device hackrf", "21.2 --rate 2M", 22.0, 32.0),
        ("--device hackrf", "LNA=12,VGA=0,AMP=14 --rate 2M", 19.0, 32.0),
    ] {
        let outcome = live(&rig, options, &format!("--gain {gain}"));
        assert_eq!(input(&outcome)["gain_db"], applied_db);
        heard_carrier(&outcome, CARRIER_DBFS + applied_db - reference_db);
    }
}

#[test]
fn automatic_gain_backs_off_from_a_station_that_clips() {
    let rig = Rig::steady(3.0);
    assert!(live(&rig, "", "").stderr.contains("The converter clips at a gain of 29.7 dB"));
    let outcome = live(&rig, "", "--gain auto");
    let gain_db = number(&input(&outcome)["gain_db"]);
    assert!((14.4..=16.6).contains(&gain_db), "{gain_db}");
    assert_eq!(heard_carrier(&outcome, 3.0 + gain_db - 29.7)["overload"], false);
}

#[test]
fn an_upconverter_lets_an_e4000_hear_the_band() {
    let rig = Rig::new();
    let outcome = live(&rig, "--tuner e4000 --air-center 152.2e6 --ppm 20", "--upconverter 125M --ppm 20");
    heard_carrier(&outcome, CARRIER_DBFS + 29.0 - 29.7);
}

#[test]
fn settings_and_agc_are_passed_on_and_reported() {
    let rig = Rig::new();
    let input = input(&live(&rig, "", "--gain agc --setting biastee=true"));
    assert!(input["agc"] == true && input["gain_db"].is_null());
    assert!(rig.calls().contains("bias_tee 1 ok") && rig.calls().contains("tuner_agc 1 ok"));
}

#[test]
fn devices_lists_what_to_give_as_device() {
    let rig = Rig::new();
    let table = run(&mut rig.cbmon("", "devices")).succeeded().stdout;
    assert!(table.contains("driver=rtlsdr,serial=00000001  RTL2838UHIDIR  R820T  ready"), "{table}");
    let listed = run(&mut rig.cbmon("--device hackrf", "devices --json")).succeeded().lines("device");
    assert_eq!(listed[0]["device"], "driver=hackrf,serial=000000cb27185000");
}

#[test]
fn malformed_flags_are_bad_usage() {
    for (flag, value) in [("--gain", "loud"), ("--duration", "0"), ("--device", "pi:1234"), ("--setting", "biastee")] {
        run(cbmon().args(["live", flag, value])).refused(2, &[flag]);
    }
}

#[test]
fn a_dongle_is_tuned_before_its_rate_is_set_and_again_after() {
    let rig = Rig::new();
    live(&rig, "", "");
    let calls = rig.calls();
    let settings =
        calls.lines().filter_map(|line| line.split(' ').nth(2)).filter(|it| ["frequency", "rate"].contains(it));
    assert_eq!(settings.collect::<Vec<_>>(), ["frequency", "rate", "frequency"]);
}

#[test]
fn a_zero_if_radios_image_of_a_german_station_is_not_on_an_excluded_channel() {
    let rig = Rig::steady(-8.0);
    // The carrier is on 26.565 MHz, and its image on 3A.
    let outcome = live(&rig, "--device hackrf --air-center 26.58e6 --images 30", "--rate 2M");
    assert_eq!(outcome.lines("transmission").len(), 0, "{}", outcome.stdout);
    let is_the_image = |line: &serde_json::Value| line["cause"] == "image" && line["source_hz"] == 26.565e6;
    assert!(outcome.lines("artefact").iter().any(is_the_image), "{}", outcome.stdout);
}

#[test]
fn behind_an_upconverter_a_crystal_is_measured_although_it_moves_a_carrier_by_a_channel() {
    let rig = Rig::new();
    let calibrate = "calibrate frequency --frequency 27.185M --upconverter 125M --listen 1.5";
    let outcome = run(&mut rig.cbmon("--air-center 152.2e6 --ppm 70", calibrate)).succeeded();
    let ppm: f64 = outcome.stdout.split("error is ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((ppm - 70.0).abs() < 0.1 && outcome.stderr.contains("rtl_eeprom"), "{ppm}: {}", outcome.stderr);
    let own_serial =
        run(&mut rig.cbmon("--air-center 152.2e6 --serial 7", &format!("{calibrate} --calibration 7.toml")));
    assert!(!own_serial.succeeded().stderr.contains("rtl_eeprom"));
}
