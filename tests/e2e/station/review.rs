//! Decisions on findings, and what the quota may remove.

use super::*;

fn reference(line: &Value) -> String {
    format!("{}-{}", line["run"], line["id"])
}

fn pending(site: &Site) -> Vec<Value> {
    site.run(&["review", "log", "--json"]).succeeded().lines("transmission")
}

fn audio_files(site: &Site) -> Vec<std::fs::DirEntry> {
    std::fs::read_dir(site.path("log/audio/2026-03-01")).into_iter().flatten().map(Result::unwrap).collect()
}

#[test]
fn every_decision_is_kept_beside_the_verdict_also_when_the_recording_is_analysed_again() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&["--keep-audio"]);
    let finding = reference(&pending(&site)[0]);
    let listed = site.run(&["review", "log"]).succeeded().stdout;
    assert!(listed.starts_with(&format!("{finding}  2026-03-01 12:00:0")) && listed.lines().count() == 2, "{listed}");
    site.run(&["review", "log", &finding, "--audio", "heard.wav"]).succeeded();
    assert!((crate::visitor::seconds_of(&std::fs::read(site.path("heard.wav")).unwrap()) - 2.5).abs() < 0.1);
    site.run(&["review", "log", &finding, "--audio", "heard.wav"]).refused(1, &["exists"]);
    site.run(&["review", "log", "9-9", "--confirm"]).refused(1, &["no transmission 9-9"]);
    site.run(&["review", "log", &finding, "--confirm", "--kind", "splatter"]).refused(2, &["no finding splatter"]);
    site.run(&["review", "log", &finding, "--confirm", "--by", "Ana"]).succeeded();
    let shown =
        site.run(&["review", "log", &finding, "--dismiss", "--by", "Bo", "--note", "x;=1 <b>\u{1b}[2J"]).succeeded();
    assert!(shown.stdout.contains("confirmed by Ana") && !shown.stdout.contains('\u{1b}'), "{}", shown.stdout);

    site.analyze(&["--keep-audio"]);
    assert!(pending(&site).is_empty() && audio_files(&site).len() == 2);
    let logged = site.logged("transmission");
    let found = &logged[1]["findings"][0];
    assert_eq!([&found["verdict"], &found["review"]], ["violation", "dismissed"]);
    assert_eq!([&found["reviews"][0]["decision"], &found["reviews"][1]["reviewer"]], ["confirmed", "Bo"]);
    assert!(found["reviews"][0]["at_utc"].as_str().unwrap().parse::<jiff::Timestamp>().is_ok());
    let row = &site.table(&[])[1];
    assert_eq!([&row["verdict"], &row["review"]], ["violation", "excluded_channel:dismissed"]);
    assert!(row["reviews"].contains("by Ana") && row["reviews"].contains("x;'=1"), "{row:?}");
    site.run(&["report", "log", "--output", "report.html"]).succeeded();
    let report = site.read("report.html");
    assert!(report.contains("confirmed none, and dismissed 1 violation") && report.contains("by Bo: x;=1 &lt;b&gt;"));
    assert!(report.contains("Heard in it"));
}

#[test]
fn the_quota_takes_audio_before_clips_and_never_what_was_confirmed() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&["--keep-audio"]);
    let (confirmed, finding) = (site.clips("sigmf-data").remove(0), reference(&pending(&site)[0]));
    site.run(&["review", "log", &finding, "--confirm"]).succeeded();
    let (scene, length_s) = overs([EXCLUDED_HZ; 4]);
    let crowd = |seed| {
        write_sigmf(&scene.clone().seed(seed), length_s, site.0.path(), "band");
        assert!(site.analyze(&["--keep-audio", "--quota", "3M"]).stderr.contains("Evidence was removed"));
    };
    crowd(2);
    let clips = ["sigmf-data", "sigmf-meta", "wav"].into_iter().flat_map(|extension| site.clips(extension));
    let files: Vec<_> = clips.chain(audio_files(&site).iter().map(|file| file.path())).collect();
    assert!(files.iter().map(|file| file.metadata().unwrap().len()).sum::<u64>() <= 3_000_000);
    let names: Vec<_> = audio_files(&site).iter().map(|file| file.file_name().into_string().unwrap()).collect();
    assert!(confirmed.exists() && names.iter().any(|name| name.ends_with(&format!("_{finding}.wav"))));
    assert!(!names.iter().any(|name| name.contains("_27155_")), "{names:?}");
    site.run(&["verify", "log"]).succeeded();

    site.run(&["review", "log", &finding, "--dismiss"]).succeeded();
    crowd(3);
    assert!(!confirmed.exists());
    site.run(&["analyze", "band.sigmf-meta", "--keep-audio"]).refused(2, &["--out"]);
}
