//! Verdicts on signals, through the whole pipeline.

use super::*;
use crate::support::project_file;

fn sample(flags: &[&str]) -> Outcome {
    run(cbmon().current_dir(project_file("samples")).args(["analyze", "--json", "band.sigmf-meta"]).args(flags))
        .succeeded()
}

#[test]
fn the_sample_shows_every_mode_a_lawful_toy_and_both_kinds_of_breach() {
    let outcome = sample(&["--calibration", "station.toml", "--distance", "300"]);
    let expected = [
        "4 am",
        "7A data: info excluded_channel",
        "11A fm: violation excluded_channel",
        "19 fm",
        "27 usb",
        "32 fm: violation over_power",
        "38 lsb",
    ];
    assert_eq!(outline(&outcome), expected);
    let strongest = outcome.lines("transmission").iter().filter_map(|line| line["erp_w"].as_f64()).fold(0.0, f64::max);
    assert!((strongest - 25.0).abs() < 1.0, "{strongest}");
}

#[test]
fn without_a_station_file_the_output_says_how_to_have_power_judged() {
    let outcome = sample(&[]);
    assert!(outcome.lines("transmission").iter().all(|line| line["erp_w"].is_null() && line["field_dbuv_m"].is_null()));
    assert!(["not judged", "--calibration", "--distance"].iter().all(|word| notes(&outcome).contains(word)));
}

#[test]
fn a_receiver_that_is_off_accuses_nobody_and_is_told_its_ppm() {
    let bench = Bench::new();
    bench.record("off", 27_330e3, [27_265e3, 27_295e3, 27_355e3, 27_385e3].map(|hz| fm(hz * (1.0 + 35e-6))));
    let lawful = ["26 fm", "29 fm", "35 fm", "38 fm"];
    let outcome = bench.analyze("off.sigmf-meta");
    assert_eq!(outline(&outcome), lawful);
    assert!(notes(&outcome).contains("--ppm -35"), "{}", notes(&outcome));
    assert_eq!(outline(&bench.analyze("off.sigmf-meta --ppm -35")), lawful);
}

#[test]
fn badly_modulated_stations_are_flagged() {
    let bench = Bench::new();
    let cases = [
        (Signal::fm(Audio::speech(1), 3200.0), "violation over_deviation"),
        (Signal::am(Audio::speech(2), 1.6), "suspect over_modulation"),
        (Signal::Overdriven(Audio::speech(3)), " splatter"),
    ];
    for (signal, finding) in cases {
        bench.record("bad", 27_330e3, [over(27_305e3, signal).snr_db(45.0)]);
        let found = outline(&bench.analyze("bad.sigmf-meta"));
        assert!(found.len() == 1 && found[0].contains(finding), "{finding}: {found:?}");
    }
}
