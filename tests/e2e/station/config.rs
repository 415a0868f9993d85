//! Options from a file.

use super::*;
use crate::support::project_file;

#[test]
fn a_config_file_gives_options_and_the_command_line_overrides_them() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.calibrate("Hill");
    std::fs::create_dir(site.path("etc")).unwrap();
    let text = "\u{feff}out = '../log'\r\ncalibration = '../station.toml'\r\ndistance = [300, '16=500']\r\n\
        ppm = -1.5\r\nno_audio = true\r\nplan = 'uk'\r\ngain = 30\r\njson = false\r\n\
        [analyze]\r\njson = true\r\n[live]\r\nplan = 'us'\r\n";
    site.write("etc/cbmon.toml", text);
    let settings = |more: &[&str]| {
        let outcome = run(site.command(&["analyze", "band.sigmf-meta", "--config", "etc/cbmon.toml"]).args(more));
        outcome.succeeded().lines("summary")[0]["settings"].clone()
    };
    let from_file = settings(&[]);
    assert_eq!([&from_file["plan"], &from_file["station_name"]], ["uk", "Hill"]);
    assert!(from_file["ppm"] == -1.5 && from_file["flags"].to_string().contains("16=500"), "{from_file}");
    assert_eq!((site.clips("sigmf-data").len(), site.clips("wav").len()), (1, 0));
    let typed = settings(&["--plan", "de", "--distance", "100"]);
    assert!(typed["plan"] == "de" && !typed["flags"].to_string().contains("16=500"), "{typed}");
}

#[test]
fn a_mistake_in_a_config_file_is_named() {
    let site = Site::new();
    for (text, words) in [
        ("qouta = '1G'", "is it `quota`?"),
        ("quota = 'lots'", "line 1 (quota = 'lots')"),
        ("no-audio = 'yes'", "true or false"),
        ("[lives]", "[lives]"),
        ("[live]\nreport = 'x.html'", "`report`"),
        ("version = 2", "version 2"),
        ("out = ", "line 1"),
        ("out = 'log'\nppm = 1,5", "line 2 (ppm = 1,5): a number has a decimal comma"),
        ("plan = “uk”", "typographic quotation marks"),
        ("ppm = 1\n[analyze]\nppm = 'x'", "line 3"),
    ] {
        site.write("bad.toml", text);
        site.run(&["analyze", "band.sigmf-meta", "--config=bad.toml"]).refused(2, &["bad.toml", words]);
    }
    site.run(&["demo", "--config", "absent.toml"]).refused(1, &["absent.toml"]);
}

#[test]
fn every_option_in_the_shipped_service_and_its_config_exists() {
    let site = Site::new();
    let shipped = std::fs::read_to_string(project_file("packaging/cbmon.toml")).unwrap();
    let lines = shipped.lines().filter(|line| line.contains(" = ")).map(|line| line.trim_start_matches("# "));
    site.write("cbmon.toml", &lines.collect::<Vec<_>>().join("\n"));
    let unit = std::fs::read_to_string(project_file("packaging/cbmon.service")).unwrap();
    let start = unit
        .lines()
        .find_map(|line| line.strip_prefix("ExecStart=/usr/bin/cbmon "))
        .unwrap()
        .replace("/etc/cbmon/", "");
    // The station file that the config names is absent, which ends the run once its options are accepted.
    site.run(&start.split(' ').collect::<Vec<_>>()).refused(1, &["station.toml"]);
}
