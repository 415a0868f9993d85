use std::fs;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use super::*;
use crate::scene::{START_UTC, write_cf32, write_sigmf};

fn write_wav(path: &Path, channels: u16) {
    let spec =
        hound::WavSpec { channels, sample_rate: 96_000, bits_per_sample: 24, sample_format: hound::SampleFormat::Int };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for value in scene().render(DURATION_S).iter().flat_map(|sample| [sample.re, sample.im]) {
        writer.write_sample((value * 8_388_608.0) as i32).unwrap();
    }
    writer.finalize().unwrap();
}

fn with_the_scene() -> TempDir {
    let folder = tempdir().unwrap();
    write_cf32(&scene(), DURATION_S, &folder.path().join(NAMED));
    folder
}

/// Each transmission's label and mode, in the order of starting.
fn heard(outcome: &Outcome) -> Vec<String> {
    let mut lines = outcome.lines("transmission");
    lines.sort_by(|a, b| a["start_s"].as_f64().partial_cmp(&b["start_s"].as_f64()).unwrap());
    lines.iter().map(|line| format!("{} {}", line["label"].as_str().unwrap(), line["mode"].as_str().unwrap())).collect()
}

const BOTH: [&str; 2] = ["21 usb", "19A fm"];

#[test]
fn bare_samples_sigmf_wav_and_standard_input_give_the_same_stations() {
    let folder = with_the_scene();
    write_sigmf(&scene(), DURATION_S, folder.path(), "x");
    write_wav(&folder.path().join("x.wav"), 2);
    for arguments in [NAMED, "x.sigmf-meta", "x.wav --center 27,2MHz"] {
        assert_eq!(heard(&analyze(folder.path(), &format!("{arguments} --json")).succeeded()), BOTH, "{arguments}");
    }
    let wav = fs::File::open(folder.path().join("x.wav")).unwrap();
    assert_eq!(
        heard(&run(cbmon().args(["analyze", "-", "--json", "--center", "27200k"]).stdin(wav)).succeeded()),
        BOTH
    );
}

#[test]
fn exchanging_i_and_q_mirrors_the_band() {
    let mirrored = analyze(with_the_scene().path(), &format!("{NAMED} --json --swap-iq")).succeeded();
    assert_eq!(heard(&mirrored), ["19 lsb", "20 fm"]);
}

#[test]
fn what_was_assumed_is_said_on_standard_error_and_kept_in_the_summary() {
    let outcome = analyze(with_the_scene().path(), &format!("{NAMED} --json --center 27.21M")).succeeded();
    let provenance = outcome.lines("summary")[0]["input"]["provenance"].clone();
    assert_eq!(provenance[1], "rate: 96 kS/s, from the file name");
    assert_eq!(provenance[2], "centre: 27.21 MHz, from --center (the file name says 27.2 MHz)");
    assert!(provenance.as_array().unwrap().iter().all(|line| outcome.stderr.contains(line.as_str().unwrap())));
}

#[test]
fn a_gap_and_a_start_leave_the_times_true() {
    let folder = tempdir().unwrap();
    let path = write_sigmf(&scene(), DURATION_S, folder.path(), "x");
    let mut metadata: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    let capture = json!({"core:sample_start": 96_000, "core:global_index": 96_000 * 61, "core:frequency": 27.2e6});
    metadata["captures"].as_array_mut().unwrap().push(capture);
    fs::write(&path, metadata.to_string()).unwrap();

    let outcome = analyze(folder.path(), "x.sigmf-meta --json --start 0.5 --duration 1:02").succeeded();
    assert_eq!(outcome.lines("gap"), [json!({"type": "gap", "start_s": 1.0, "end_s": 61.0, "cause": "samples lost"})]);
    let summary = &outcome.lines("summary")[0];
    assert_eq!((&summary["duration_s"], &summary["observed_s"]), (&json!(62.0), &json!(2.0)));
    assert_eq!(summary["input"]["start_utc"], START_UTC);
    let fm = outcome.lines("transmission").into_iter().find(|line| line["mode"] == "fm").unwrap();
    assert!((fm["start_s"].as_f64().unwrap() - 61.5).abs() < 0.1, "{fm}");
    assert!(fm["start_utc"].as_str().unwrap().starts_with("2026-03-01T12:01:01."), "{fm}");
}

#[test]
fn a_folder_is_read_past_a_bad_file_and_each_line_names_its_file() {
    let folder = with_the_scene();
    write_sigmf(&scene(), DURATION_S, folder.path(), "x");
    write_wav(&folder.path().join("sound.wav"), 1);
    fs::write(folder.path().join("a.cu8"), b"").unwrap();
    fs::write(folder.path().join("notes.md"), b"hello").unwrap();
    fs::create_dir(folder.path().join("more")).unwrap();
    write_sigmf(&scene(), 0.1, &folder.path().join("more"), "y");

    let outcome = analyze(folder.path(), ". --json");
    outcome.refused(1, &["a.cu8: the file is empty", "sound.wav is audio", "--recursive", "1 of 3 recordings"]);
    let files: Vec<_> = outcome.lines("transmission").iter().map(|line| line["file"].clone()).collect();
    let named = format!("./{NAMED}");
    assert_eq!(files, [&named, &named, "./x.sigmf-meta", "./x.sigmf-meta"]);

    fs::remove_file(folder.path().join("a.cu8")).unwrap();
    let table = analyze(folder.path(), ". x.sigmf-data --recursive").succeeded().stdout;
    assert!(table.contains("In all: 3 recordings, 6.1 s observed, 4 transmissions, 2 violations"), "{table}");
}

#[test]
fn bad_input_fails_and_bad_flags_are_bad_usage() {
    let folder = with_the_scene();
    fs::create_dir(folder.path().join("nothing")).unwrap();
    fs::copy(folder.path().join(NAMED), folder.path().join("145.8M_96k.cf32")).unwrap();
    let cases: [(&str, i32, &[&str]); 9] = [
        ("gone.wav", 1, &["gone.wav: no such file"]),
        ("nothing", 1, &["no recording in this folder"]),
        ("145.8M_96k.cf32", 1, &["145.8 MHz, from the file name", "--center"]),
        ("- --format cu8 --rate 1M --center 27M", 1, &["standard input", "empty"]),
        (". --center 27.185", 2, &["27.185M"]),
        (". --format cs12", 2, &["cu8, cs8"]),
        (". --duration 0", 2, &["more than zero"]),
        (". --time-zone Atlantis", 2, &["Europe/Lisbon"]),
        (". --recorded-at 2026-03-14T09:26:53Z", 2, &["one recording"]),
    ];
    for (arguments, status, words) in cases {
        let outcome = analyze(folder.path(), arguments);
        outcome.refused(status, words);
        assert_eq!(outcome.stdout, "");
    }
}

#[test]
fn a_wrong_format_is_warned_of() {
    let outcome = analyze(with_the_scene().path(), &format!("{NAMED} --format cs16 --duration 0.2")).succeeded();
    assert!(outcome.stderr.contains("Try --format cf32"), "{}", outcome.stderr);
}

#[test]
fn a_gap_whose_times_are_rounded_leaves_the_duration_exact() {
    let folder = tempfile::tempdir().unwrap();
    // From 0.1004 s to 0.2006 s is missing: both ends round away from the gap.
    let meta = r#"{"global": {"core:datatype": "ci8", "core:sample_rate": 100000}, "captures": [
        {"core:sample_start": 0, "core:global_index": 0, "core:frequency": 27200000},
        {"core:sample_start": 10040, "core:global_index": 20060, "core:frequency": 27200000}]}"#;
    std::fs::write(folder.path().join("band.sigmf-meta"), meta).unwrap();
    std::fs::write(
        folder.path().join("band.sigmf-data"),
        (0..2 * 39_980).map(|index| (index % 5) as u8).collect::<Vec<_>>(),
    )
    .unwrap();
    let outcome = run(cbmon().args(["analyze", "--json"]).arg(folder.path().join("band"))).succeeded();
    assert_eq!(outcome.lines("summary")[0]["duration_s"], 0.5);
}

#[test]
fn a_folder_gives_the_same_output_however_many_are_analysed_at_once() {
    let folder = tempdir().unwrap();
    // The first is the last to be done.
    for (name, seconds) in [("a", 9.0), ("b", DURATION_S), ("d", 0.2), ("e", DURATION_S)] {
        write_cf32(&scene(), seconds, &folder.path().join(format!("{name}_{NAMED}")));
    }
    fs::write(folder.path().join("c.sigmf-meta"), "{").unwrap();
    write_cf32(&scene(), 0.2, &folder.path().join("c_145M_96k.cf32"));
    for flags in [".", ". --json"] {
        let [one, many] = [1, 4].map(|jobs| analyze(folder.path(), &format!("{flags} --jobs {jobs}")));
        assert_eq!((&one.stdout, &one.stderr), (&many.stdout, &many.stderr));
        assert_eq!(many.stdout.matches("is on the excluded channel").count(), 3, "{}", many.stdout);
        many.refused(1, &["2 of 6 recordings", "145 MHz"]);
    }
}
