//! `cbmon record`, and the analysis of what it saved.

use rustix::process::Signal;
use serde_json::Value;

use super::rig::{CARRIER_DBFS, Rig, Running, gap, heard_carrier, input};
use crate::support::{Outcome, cbmon, number, run, wait_until};

fn analyze(rig: &Rig, flags: &[&str]) -> Outcome {
    run(cbmon().args(["analyze", "--json"]).arg(rig.path("band.sigmf-meta")).args(flags)).succeeded()
}

#[test]
fn a_recording_holds_the_watched_range_the_gain_and_a_crystal_corrected_once() {
    let rig = Rig::new();
    run(&mut rig.cbmon("--ppm 30", "record band.sigmf-data --duration 1.5 --ppm 30")).succeeded();
    let meta: Value = serde_json::from_slice(&std::fs::read(rig.path("band.sigmf-meta")).unwrap()).unwrap();
    assert!(number(&meta["global"]["core:sample_rate"]) < 1.1e6 && meta["global"]["cbmon:ppm_applied"] == 30.0);
    for flags in [&[][..], &["--ppm", "30"]] {
        let outcome = analyze(&rig, flags);
        assert_eq!(heard_carrier(&outcome, CARRIER_DBFS)["overload"], false);
        assert!(input(&outcome)["gain_db"] == 29.7 && input(&outcome)["device"] == "rtlsdr 00000001");
        let summary = &outcome.lines("summary")[0];
        assert!(
            summary["occupancy"].as_array().unwrap().iter().all(|slot| slot["observed_s"] == summary["observed_s"])
        );
    }
}

#[test]
fn the_crystal_error_of_another_receiver_is_not_recorded_as_a_correction() {
    let rig = Rig::new();
    std::fs::write(rig.path("station.toml"), "device = \"rtlsdr 7\"\nppm = 40").unwrap();
    let record =
        |more| run(&mut rig.cbmon("", &format!("record band --duration 0.2 --calibration station.toml {more}")));
    record("").refused(1, &["another receiver", "--ppm"]);
    record("--ppm 0").succeeded();
}

#[test]
fn a_dc_spike_in_the_watched_range_does_not_become_a_station() {
    let rig = Rig::new();
    for plan in ["de", "uk"] {
        run(&mut rig.cbmon("--ppm 30", &format!("record band --force --duration 1.5 --ppm 30 --plan {plan}")))
            .succeeded();
        let outcome = analyze(&rig, &["--plan", plan]);
        heard_carrier(&outcome, CARRIER_DBFS);
        assert!(outcome.lines("transmission").iter().all(|line| line["label"] == "19"), "{}", outcome.stdout);
    }
}

#[test]
fn an_unplug_is_kept_as_a_gap_and_times_after_it_are_true() {
    let rig = Rig::keyed_at(4.5);
    run(&mut rig.cbmon("--unplug-at 0.5 --replug-after 1", "record band --duration 5.5")).succeeded();
    let outcome = analyze(&rig, &[]);
    let (start_s, end_s) = gap(&outcome, "stall");
    assert!(end_s - start_s > 1.0 && (number(&outcome.lines("transmission")[0]["start_s"]) - 4.5).abs() < 0.5);
}

#[test]
fn clipping_is_still_known_once_the_filter_has_hidden_it() {
    let rig = Rig::steady(6.0);
    run(&mut rig.cbmon("", "record band --duration 1")).succeeded();
    let outcome = analyze(&rig, &[]);
    let heard = outcome.lines("transmission");
    assert!(!heard.is_empty() && heard.iter().all(|line| line["overload"] == true), "{}", outcome.stdout);
    assert!(outcome.stderr.contains("clipped while this was recorded"), "{}", outcome.stderr);
}

#[test]
fn a_recording_that_was_killed_opens() {
    let rig = Rig::new();
    let recorder = Running::start(&mut rig.cbmon("", "record band"));
    wait_until(|| rig.path("band.sigmf-data").metadata().is_ok_and(|data| data.len() > 4 << 20));
    recorder.signal(Signal::KILL);
    drop(recorder);
    heard_carrier(&analyze(&rig, &[]), CARRIER_DBFS);
}

#[test]
fn nothing_is_replaced_without_force_or_without_a_radio() {
    let rig = Rig::new();
    let data = rig.path("band.sigmf-data");
    std::fs::write(&data, "precious").unwrap();
    run(&mut rig.cbmon("", "record band")).refused(1, &["band.sigmf-data exists", "--force"]);
    run(&mut rig.cbmon("--unplug-at 0", "record band --force")).refused(1, &["No radio"]);
    run(&mut rig.cbmon("", "record nowhere/band")).refused(1, &["no folder nowhere"]);
    assert_eq!(std::fs::read(&data).unwrap(), b"precious");
    run(&mut rig.cbmon("", "record band --force --duration 0.2")).succeeded();
    assert!(data.metadata().unwrap().len() > 100_000);
}

#[test]
fn a_recording_keeps_its_upconverter_for_a_crystal_that_is_corrected_later() {
    let rig = Rig::new();
    run(&mut rig.cbmon("--air-center 152.2e6 --ppm 14", "record band --duration 1.5 --upconverter 125M")).succeeded();
    heard_carrier(&analyze(&rig, &["--ppm", "14"]), CARRIER_DBFS);
}
