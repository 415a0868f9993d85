//! SDRplay, Airspy, Airspy HF+ and a stranger, as `tests/radiosim/stand_ins.cpp` imitates their drivers.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

use super::rig::{CARRIER_DBFS, Rig, build_module, heard_carrier, input};
use crate::support::{Outcome, cbmon, number, run};

const KNOWN: [&str; 3] = ["sdrplay", "airspy", "airspyhf"];
const CHANNEL_19: &str = "27.185e6 -30";

static MODULES: LazyLock<PathBuf> = LazyLock::new(|| build_module("stand_ins"));

/// The system's modules are kept out, since a real one would take the stand-in's name.
fn plug_in(command: &mut Command, radio: &str, air: &str) {
    command.env("SOAPY_SDR_ROOT", &*MODULES).env("SOAPY_SDR_PLUGIN_PATH", &*MODULES);
    command.env("STAND_IN", radio).env("STAND_IN_AIR", air);
}

fn on(rig: &Rig, radio: &str, air: &str, arguments: &str) -> Outcome {
    let mut command = cbmon();
    plug_in(&mut command, radio, air);
    // Named, so that a real radio on this computer is not taken instead.
    run(command.current_dir(rig.path("")).args(arguments.split_whitespace()).arg(format!("--device=driver={radio}")))
}

fn live(rig: &Rig, radio: &str, air: &str, flags: &str) -> Outcome {
    on(rig, radio, air, &format!("live --json --duration 1.2 {flags}")).succeeded()
}

fn labels(outcome: &Outcome) -> Vec<String> {
    let mut labels: Vec<_> =
        outcome.lines("transmission").iter().map(|line| line["label"].to_string().replace('"', "")).collect();
    labels.sort();
    labels.dedup();
    labels
}

fn unobserved(outcome: &Outcome) -> usize {
    outcome.lines("summary")[0]["occupancy"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|slot| slot["occupancy"].is_null())
        .count()
}

fn first_dbm(outcome: &Outcome) -> Value {
    outcome.lines("transmission")[0]["power_dbm"].clone()
}

#[test]
fn each_is_found_with_no_settings_and_hears_channel_19_at_its_true_level() {
    let rig = Rig::new();
    for radio in KNOWN {
        let mut command = rig.cbmon("--unplug-at 0", "live --json --duration 1.2");
        plug_in(&mut command, radio, CHANNEL_19);
        let outcome = run(&mut command).succeeded();
        let above_reference_db = if radio == "airspy" { number(&input(&outcome)["gain_db"]) - 50.0 } else { 0.0 };
        heard_carrier(&outcome, CARRIER_DBFS + above_reference_db);
        assert!(above_reference_db.abs() < 2.0 && input(&outcome)["device"] == format!("{radio} a7"));
        assert_eq!((labels(&outcome), unobserved(&outcome)), (vec!["19".into()], 0), "{radio}");
    }
}

#[test]
fn a_calibration_carries_over_to_another_gain() {
    for (radio, gains) in KNOWN.into_iter().zip([[70, 45], [45, 30], [54, 36]]) {
        let rig = Rig::new();
        let calibrate = format!("calibrate level --frequency 27.185M --dbm -60 --listen 1.5 --gain {}", gains[0]);
        on(&rig, radio, CHANNEL_19, &calibrate).succeeded();
        let outcome = live(&rig, radio, CHANNEL_19, &format!("--calibration station.toml --gain {}", gains[1]));
        assert!((number(&first_dbm(&outcome)) + 60.0).abs() < 0.5, "{radio}: {}", outcome.stdout);
    }
}

#[test]
fn on_an_unknown_radio_a_calibration_holds_only_at_its_own_setting_and_so_in_a_recording() {
    let rig = Rig::new();
    on(&rig, "stranger", CHANNEL_19, "calibrate level --frequency 27.185M --dbm -60 --listen 1.5 --gain 10")
        .succeeded();
    let at = |gain| live(&rig, "stranger", CHANNEL_19, &format!("--calibration station.toml --gain {gain}"));
    assert!((number(&first_dbm(&at("ATT=10"))) + 60.0).abs() < 0.5);
    let other = at("8");
    assert!(first_dbm(&other).is_null() && other.stderr.contains("use --gain ATT=10"), "{}", other.stderr);

    on(&rig, "stranger", CHANNEL_19, "record band --duration 1.2 --gain 8").succeeded();
    let analyze = ["analyze", "band", "--json", "--calibration", "station.toml"];
    assert!(first_dbm(&run(cbmon().current_dir(rig.path("")).args(analyze)).succeeded()).is_null());
}

#[test]
fn automatic_gain_backs_off_whichever_way_the_driver_counts() {
    let rig = Rig::new();
    for radio in ["sdrplay", "stranger"] {
        let heard = live(&rig, radio, "27.185e6 3", "--gain auto").lines("transmission");
        let loudest = heard.iter().map(|line| number(&line["power_dbfs"])).fold(f64::MIN, f64::max);
        assert!((-13.5..-9.5).contains(&loudest), "{radio}: {heard:?}");
    }
}

#[test]
fn a_gain_that_an_sdrplay_lacks_on_this_band_is_refused() {
    on(&Rig::new(), "sdrplay", "", "live --gain RFGR=8").refused(1, &["no gain IFGR=40,RFGR=8 on this band"]);
}

#[test]
fn the_centre_suits_the_real_filter_and_what_lies_outside_it_is_not_observed() {
    let rig = Rig::new();
    for (radio, plan, air, expected) in [
        ("sdrplay", "de", "26.565e6 -40 27.405e6 -40", &["40", "41"][..]),
        ("sdrplay", "uk", "26.965e6 -40 27.99125e6 -40", &["1", "U40"]),
        ("stranger", "cept", "26.965e6 -40 27.405e6 -40", &["1", "40"]),
    ] {
        let outcome = live(&rig, radio, air, &format!("--plan {plan}"));
        assert!(labels(&outcome) == expected && unobserved(&outcome) == 0, "{radio}: {}", outcome.stdout);
    }
    // The filter is flat to 27.2296 MHz from here, which leaves out channels 23 to 40.
    let cut = live(&rig, "sdrplay", "", "--center 26.5M");
    assert!(unobserved(&cut) == 18 && cut.stderr.contains("covers only"), "{}", cut.stderr);
}

#[test]
fn images_are_no_stations_on_the_air_or_in_a_recording() {
    let rig = Rig::new();
    // The first lies outside the watched range. The second is mirrored about an oscillator that is off the centre.
    for (radio, air) in [("sdrplay", "26.595e6 -10"), ("airspyhf", "27.085e6 -10")] {
        let heard = live(&rig, radio, air, "");
        on(&rig, radio, air, "record band --force --duration 1.2").succeeded();
        let recorded = run(cbmon().args(["analyze", "--json"]).arg(rig.path("band"))).succeeded();
        for outcome in [heard, recorded] {
            assert!(labels(&outcome).iter().all(|label| label == "11"), "{radio}: {}", outcome.stdout);
            assert!(
                outcome.lines("artefact").iter().any(|line| line["cause"] == "image"),
                "{radio}: {}",
                outcome.stdout
            );
        }
    }
}
