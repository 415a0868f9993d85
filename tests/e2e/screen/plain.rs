//! `demo` and `play` where there is no terminal.

use std::time::Instant;

use super::recording;
use crate::support::{cbmon, run};

#[test]
fn play_takes_real_time_ends_by_itself_and_finds_what_analyze_finds() {
    let folder = tempfile::tempdir().unwrap();
    let (file, started) = (recording(folder.path(), 3.0), Instant::now());
    let played = run(cbmon().args(["play", "--json"]).arg(&file)).succeeded().lines("transmission");
    assert!(started.elapsed().as_secs_f64() > 2.9);
    assert_eq!(played.len(), 2);
    assert_eq!(played, run(cbmon().args(["analyze", "--json"]).arg(&file)).succeeded().lines("transmission"));
}

#[test]
fn the_demo_prints_plain_lines_into_a_pipe() {
    let printed = run(cbmon().args(["demo", "--duration", "2"])).succeeded().stdout;
    assert!(printed.contains("FM") && !printed.contains('\u{1b}'), "{printed}");
    let summary = run(cbmon().args(["demo", "--json", "--duration", "0.25"])).succeeded().lines("summary");
    assert_eq!(summary[0]["duration_s"], 0.25);
}

#[test]
fn a_missing_recording_and_a_bad_duration_are_refused() {
    run(cbmon().args(["play", "missing.wav"])).refused(1, &["missing.wav"]);
    run(cbmon().args(["demo", "--duration", "soon"])).refused(2, &["soon"]);
}
