//! The report as a file.

use super::*;

#[test]
fn a_report_on_two_stations_holds_all_it_shows_and_keeps_their_names_as_text() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&site.calibrate("<script>alert(1)</script> & \"Sons\""));
    site.run(&["analyze", "band.sigmf-meta", "--out", "south"]).succeeded();
    site.run(&["report", "log", "south", "./log", "--title", "<b>Case 7", "--output", "report.html"]).succeeded();
    let page = site.read("report.html");
    assert!(page.contains("&lt;script&gt;alert(1)") && !page.contains("<script") && !page.contains("<b>Case"));
    assert!(page.contains("2 of 4 transmissions (50.0%)") && page.contains("Use of the band: south"));
    assert_eq!((page.matches("<audio").count(), page.matches("Spectrogram of the clip").count()), (2, 2));
    for link in ["src=\"", "href=\""].iter().flat_map(|attribute| page.split(attribute).skip(1)) {
        assert!(link.starts_with("data:") || link.starts_with('#'), "{}", &link[..40]);
    }
    site.run(&["report", "log", "--no-audio", "--output", "report.html"]).succeeded();
    assert!(!site.read("report.html").contains("<audio"));
}

#[test]
fn analyze_writes_a_report_with_a_waterfall_and_leaves_nothing_else() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let mut analyze = site.command(&["analyze", "band.sigmf-meta", "--report", "report.html"]);
    run(analyze.env("TMPDIR", site.path(""))).succeeded();
    let page = site.read("report.html");
    assert!(
        page.contains("Waterfall of the recording") && page.contains("<audio") && page.contains("1 of 2 transmissions")
    );
    assert_eq!(std::fs::read_dir(site.path("")).unwrap().count(), 3);
}

#[test]
fn recordings_with_no_clock_are_laid_end_to_end_and_given_no_date() {
    let site = Site::new();
    site.analyze_raw(&lawful_then_violation(), 7.0);
    site.analyze_raw(&quiet_band(), 3.0);
    site.run(&["report", "log", "--output", "report.html"]).succeeded();
    let page = site.read("report.html");
    assert!(page.contains("Observed: 10 s of 10 s") && page.contains("3.0 s into raw.bin") && !page.contains(" 1970"));
    site.run(&["report", "log", "--last", "1d", "--output", "report.html"]).refused(1, &["no clock"]);
}

#[test]
fn a_report_that_cannot_be_written_is_refused_at_once_and_harms_no_file() {
    let site = Site::with(&quiet_band(), 1.0);
    for (output, cause) in [("band.sigmf-data", "no web page"), ("absent/report.html", "cannot write"), (".", "folder")]
    {
        let outcome = site.run(&["analyze", "band.sigmf-meta", "--report", output]);
        outcome.refused(1, &[cause]);
        assert_eq!(outcome.stdout, "");
    }
    site.analyze(&[]);
    site.run(&["report", "log", "--from", "2026-04-01", "-o", "report.html"])
        .refused(1, &["runs from 1 Mar 2026 12:00:00"]);
    site.run(&["report", "log", "-o", "report.html"]).succeeded();
    assert!(site.read("report.html").contains("No transmission was heard."));
}

#[test]
fn no_audio_holds_for_a_report_that_shows_the_clip_of_an_earlier_analysis() {
    let site = Site::with(&quiet_band().with(fm(EXCLUDED_HZ, 1.5, 7.0)), 10.0);
    site.analyze(&[]);
    site.analyze(&["--no-audio", "--clip-length", "4", "--report", "report.html"]);
    let page = site.read("report.html");
    assert!(site.clips("wav").len() == 1 && page.contains("Spectrogram of the clip") && !page.contains("<audio"));
}
