//! The log as other programs read it.

use super::*;

#[test]
fn csv_has_a_row_for_each_transmission_and_no_formula() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&site.calibrate("=HYPERLINK(\"x\"), é"));
    let rows = site.table(&["--format", "csv"]);
    let [lawful, violation] = &rows[..] else { panic!("{rows:?}") };
    assert_eq!(lawful["station"], "'=HYPERLINK(\"x\"), é");
    assert_eq!([&lawful["channel"], &lawful["mode"], &lawful["verdict"], &lawful["clip"]], ["16", "fm", "", ""]);
    assert!((lawful["power_dbfs"].parse::<f64>().unwrap() + 40.0).abs() < 0.5);
    assert_eq!(violation["findings"], "excluded_channel:violation");
    assert!(site.path(format!("log/{}.sigmf-meta", violation["clip"])).exists());
    assert_eq!(site.table(&["--from", "2026-03-01T12:00:02"]).len(), 1);
    assert_eq!(site.table(&["--to", "2026-02-28"]).len(), 0);
    site.run(&["export", "log", "--from", "2026-03-02", "--to", "2026-03-01"]).refused(2, &["--from"]);
}

#[test]
fn occupancy_is_given_only_for_channels_that_were_observed() {
    let site = Site::with(&lawful_then_violation(), 10.0);
    site.analyze(&[]);
    let rows = site.table(&["--format", "occupancy-csv"]);
    let value =
        |label, column| rows.iter().find(|row| row["label"] == label).map(|row| row[column].parse::<f64>().unwrap());
    assert!((value("19A", "occupancy").unwrap() - 0.25).abs() < 0.01);
    assert!((value("19A", "noise_dbfs").unwrap() + 70.0).abs() < 1.0);
    assert_eq!((value("18", "occupancy"), value("1", "occupancy")), (Some(0.0), None));
    assert_eq!(rows[0]["start_utc"], "2026-03-01T12:00:00Z");
}

#[test]
fn cef_has_a_level_for_each_point_in_the_unit_that_was_earned() {
    let site = Site::with(&quiet_band().with(fm(CHANNEL_19_HZ, 0.0, 9.0)), 4.0);
    for (flags, unit, expected) in [(&[][..], "dBFS", -40.0), (&site.calibrate("Hill"), "dBuV/m", 80.0)] {
        site.analyze(flags);
        let text = site.run(&["export", "log", "--format", "cef"]).succeeded().stdout;
        let (header, data) = text.split_once("\n\n").unwrap();
        let field = |name| header.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')).unwrap();
        assert_eq!([field("LevelUnits"), field("Date"), field("FreqStart")], [unit, "2026-03-01", "27135.000"]);
        let levels: Vec<f64> =
            data.trim().strip_prefix("12:00:00,").unwrap().split(',').map(|x| x.parse().unwrap()).collect();
        assert_eq!(levels.len().to_string(), field("DataPoints"));
        assert!((levels[5] - expected).abs() < 0.5 && (levels[0] - (expected - 30.0)).abs() < 1.0, "{levels:?}");
    }
}

#[test]
fn a_recording_with_no_clock_is_given_no_time_of_day() {
    let site = Site::new();
    site.analyze_raw(&lawful_then_violation(), 7.0);
    assert_eq!(site.table(&[])[1]["start_utc"], "");
    assert_eq!(site.table(&["--format", "occupancy-csv"])[0]["start_utc"], "");
    assert!(site.run(&["export", "log", "--format", "cef"]).succeeded().stdout.contains("has no clock"));
    assert!(site.run(&["export", "log", "--last", "7d"]).succeeded().stderr.contains("for want of a clock"));
    assert!(site.json(&site.clips("sigmf-meta")[0])["captures"][0].get("core:datetime").is_none());
}

#[test]
fn a_reader_that_leaves_early_is_no_failure() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&["--clips", "none"]);
    for format in ["csv", "json", "cef", "occupancy-csv"] {
        let (_, closed) = std::io::pipe().unwrap();
        let outcome = run(site.command(&["export", "log", "--format", format]).stdout(closed)).succeeded();
        assert_eq!(outcome.stderr, "");
    }
}
