//! National plans, and plans of one's own.

use super::*;

#[test]
fn a_27_81_station_is_lawful_in_the_uk_and_out_of_band_under_cept() {
    let bench = Bench::new();
    bench.record("uk", 27_750e3, [fm(27_781_250.0)]);
    assert_eq!(outline(&bench.analyze("uk.sigmf-meta --plan uk --ppm 0")), ["U19 fm"]);
    assert_eq!(outline(&bench.analyze("uk.sigmf-meta --plan cept")), ["- fm: violation out_of_band"]);
}

#[test]
fn am_on_german_channel_41_is_not_allowed_and_channels_out_of_reach_are_not_observed() {
    let bench = Bench::new();
    bench.record("de", 26_620e3, [over(26_565e3, Signal::am(Audio::speech(4), 0.8)), fm(26_595e3)]);
    let outcome = bench.analyze("de.sigmf-meta --plan de");
    assert_eq!(outline(&outcome), ["41 am: violation mode_not_allowed", "44 fm"]);

    let summary = outcome.lines("summary").remove(0);
    let slot =
        |label: &str| summary["occupancy"].as_array().unwrap().iter().find(|slot| slot["label"] == label).unwrap();
    assert_eq!((&slot("42")["occupancy"], &slot("19")["occupancy"]), (&Value::from(0.0), &Value::Null));
}

#[test]
fn plans_are_listed_and_one_that_is_printed_loads_again_however_it_is_saved() {
    let bench = Bench::new();
    let list = bench.cbmon("plans").succeeded().stdout;
    for name in ["cept", "de", "pl", "uk", "us"] {
        assert!(list.lines().any(|line| line.starts_with(name)), "{list}");
        let shown = bench.cbmon(&format!("plans {name}")).succeeded().stdout;
        assert!(shown.contains("emergency") && shown.contains("3A"), "{shown}");
        let notepad = format!("\u{feff}{}", bench.cbmon(&format!("plans {name} --toml")).stdout.replace('\n', "\r\n"));
        for bytes in [notepad.encode_utf16().flat_map(u16::to_le_bytes).collect(), notepad.into_bytes()] {
            std::fs::write(bench.path("mine.toml"), bytes).unwrap();
            assert_eq!(bench.cbmon("plans mine.toml").succeeded().stdout, shown);
        }
    }
    bench.cbmon("plans atlantis").refused(2, &["atlantis", "cept, de"]);
    bench.cbmon("plans absent.toml").refused(1, &["absent.toml"]);
}
