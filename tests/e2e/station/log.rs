//! What is printed is stored, once, whatever happens to the process or the disk.

use std::io::Write;
use std::process::Command;

use rusqlite::Connection;
use serde_json::Value;

use super::*;
use crate::support::BINARY;

#[track_caller]
fn assert_stored(printed: &Value, stored: &[Value]) {
    assert!(stored.iter().any(|line| holds(line, printed)), "{printed} is not in {stored:?}");
}

/// An export adds fields of its own, also to each finding.
fn holds(stored: &Value, printed: &Value) -> bool {
    match (stored, printed) {
        (Value::Object(_), Value::Object(fields)) => fields.iter().all(|(key, value)| holds(&stored[key], value)),
        (Value::Array(all), Value::Array(own)) => {
            all.len() == own.len() && all.iter().zip(own).all(|(a, b)| holds(a, b))
        }
        _ => stored == printed,
    }
}

fn observed_s(site: &Site) -> f64 {
    let rows = site.table(&["--format", "occupancy-csv"]);
    rows.iter().filter(|row| row["label"] == "19").map(|row| row["observed_s"].parse::<f64>().unwrap()).sum()
}

#[test]
fn kill_9_at_random_moments_loses_nothing_that_was_printed() {
    let (scene, length_s) = overs([EXCLUDED_HZ, CHANNEL_19_HZ].repeat(3));
    let (site, mut random) = (Site::with(&scene, length_s), fastrand::Rng::with_seed(9));
    let samples = &std::fs::read(site.path("band.sigmf-data")).unwrap();
    for round in 1..=6 {
        let mut child = site.listen(&["--out", "log"]);
        let (mut input, output) = (child.stdin.take().unwrap(), Lines::of(child.stdout.take()));
        let mut printed = Vec::new();
        std::thread::scope(|scope| {
            scope.spawn(|| (0..100).try_for_each(move |_| input.write_all(samples)));
            printed.extend((0..random.u32(1..4)).map(|_| output.with("")));
            std::thread::sleep(Duration::from_micros(random.u64(..200_000) * (round % 3)));
            child.kill().unwrap();
        });
        child.wait().unwrap();
        printed.extend(output.0);

        let export = site.run(&["export", "log", "--format", "json"]).succeeded();
        let stored = export.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let stored: Vec<_> = stored.filter(|line| line["run"] == round).collect();
        printed.iter().flat_map(|line| serde_json::from_str(line)).for_each(|line| assert_stored(&line, &stored));
        assert_eq!(export.lines("run").len() as u64, round, "a restart appends");
        site.run(&["verify", "log"]).succeeded();
    }
}

#[test]
fn a_recording_counts_once_under_any_name_and_in_any_pieces() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&["--duration", "2.5"]);
    site.analyze(&["--start", "2.5"]);
    assert_eq!(site.logged("transmission").len(), 2);
    for extension in ["sigmf-meta", "sigmf-data"] {
        std::fs::copy(site.path(format!("band.{extension}")), site.path(format!("copy.{extension}"))).unwrap();
    }
    let again = site.run(&["analyze", "copy.sigmf-meta", "--out", "log"]).succeeded();
    assert!(again.stderr.contains("in the log already"), "{}", again.stderr);
    site.analyze(&["--start", "4.5"]);

    let stored = site.logged("transmission");
    assert_eq!(stored.len(), 2);
    assert!((number(&stored[1]["start_s"]) - 3.0).abs() < 0.1, "{}", stored[1]);
    assert!((observed_s(&site) - 7.0).abs() < 0.1);
    let [clip] = &site.clips("sigmf-meta")[..] else { panic!("not one clip") };
    assert!(number(&site.json(clip)["global"]["cbmon:input_start_s"]) < 2.1, "the fuller clip is kept");
    site.run(&["verify", "log"]).succeeded();
}

#[test]
fn the_log_is_read_while_it_is_written_and_shows_a_carrier_that_is_still_on() {
    let site = Site::new();
    let mut child = site.listen(&["--out", "log"]);
    let samples = quiet_band().with(fm(EXCLUDED_HZ, 1.0, 100.0)).render(63.0);
    child.stdin.as_mut().unwrap().write_all(bytemuck::cast_slice(&samples)).unwrap();
    wait_until(|| observed_s(&site) > 59.0);
    child.kill().unwrap();
    child.wait().unwrap();
    let [carrier] = &site.logged("transmission")[..] else { panic!("not one transmission") };
    assert!(carrier["unfinished"] == true && number(&carrier["end_s"]) > 50.0, "{carrier}");
}

/// A limit on the size of files stands in for the disk, since it needs no privilege.
fn with_small_disk(site: &Site, kilobytes: u32) -> Command {
    let mut shell = Command::new("sh");
    let script = format!("ulimit -S -f {}; exec \"$@\"", 2 * kilobytes);
    shell.current_dir(site.path("")).args(["-c", &script, "sh", BINARY, "analyze", "--json", "--out", "log"]);
    shell
}

#[test]
fn a_disk_with_no_room_for_a_clip_is_reported_and_the_log_goes_on() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let outcome = run(with_small_disk(&site, 900).arg("band.sigmf-meta")).succeeded();
    assert!(outcome.stderr.contains("An evidence clip was not kept"), "{}", outcome.stderr);
    assert_eq!((site.logged("transmission").len(), site.clips("sigmf-data").len()), (2, 0));
    assert!(site.run(&["verify", "log"]).succeeded().stdout.contains("not kept at"));
}

#[test]
fn a_full_disk_is_reported_and_monitoring_goes_on() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let outcome = run(with_small_disk(&site, 8).arg("band.sigmf-meta"));
    outcome.refused(1, &["Is the disk full?", "lacks"]);
    assert_eq!((outcome.lines("transmission").len(), outcome.lines("summary").len()), (2, 1));
}

#[test]
#[cfg(target_os = "linux")]
fn what_was_found_while_the_disk_was_full_is_stored_once_there_is_room() {
    use rustix::process::{Pid, Resource, prlimit};

    let site = Site::new();
    let mut command = with_small_disk(&site, 8);
    command.arg("-").args(RAW).args(["--clips", "none"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(bytemuck::cast_slice(&lawful_then_violation().render(9.0))).unwrap();
    let output = Lines::of(child.stdout.take());
    let printed = output.with("excluded_channel");
    let roomy = rustix::process::getrlimit(Resource::Fsize);
    prlimit(Some(Pid::from_child(&child)), Resource::Fsize, roomy).unwrap();
    assert!(child.wait().unwrap().success());
    assert_stored(&serde_json::from_str(&printed).unwrap(), &site.logged("transmission"));
}

#[test]
fn a_log_that_may_not_be_written_is_refused_with_its_owner_and_the_cure() {
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65_534;

    let site = Site::with(&quiet_band(), 0.5);
    site.analyze(&[]);
    // A copy, since the build may lie where no other user can reach it.
    run(Command::new("cp").arg(crate::support::BINARY).arg(site.path("cbmon"))).succeeded();
    for (name, mode) in [("", 0o755), ("log", 0o777), ("log/cbmon.sqlite", 0o444)] {
        std::fs::set_permissions(site.path(name), PermissionsExt::from_mode(mode)).unwrap();
    }
    let (mut command, is_root) = (Command::new(site.path("cbmon")), rustix::process::getuid().is_root());
    if is_root {
        command.uid(NOBODY);
    }
    let outcome = run(command.current_dir(site.path("")).args(["analyze", "band.sigmf-meta", "--out", "log"]));
    outcome
        .refused(1, &["no permission to write log/cbmon.sqlite", if is_root { "chown -R 65534 log" } else { "chmod" }]);
}

#[test]
fn a_log_of_schema_version_1_opens_and_takes_new_runs() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    std::fs::create_dir(site.path("log")).unwrap();
    Connection::open(site.path("log/cbmon.sqlite")).unwrap().execute_batch(include_str!("log-version-1.sql")).unwrap();
    let [old] = &site.logged("transmission")[..] else { panic!("not one transmission") };
    assert_eq!((&old["label"], &old["findings"][0]["kind"]), (&"19A".into(), &"excluded_channel".into()));
    for format in ["csv", "occupancy-csv", "cef"] {
        assert!(site.run(&["export", "log", "--format", format]).succeeded().stdout.contains("Old station"));
    }
    site.run(&["report", "log", "--output", "old.html"]).succeeded();
    site.run(&["verify", "log"]).succeeded();
    site.analyze(&[]);
    assert_eq!(site.logged("transmission").len(), 3);
}

#[test]
fn a_log_of_schema_version_2_keeps_its_reviews_and_gains_its_stations_place() {
    let site = Site::new();
    std::fs::create_dir(site.path("log")).unwrap();
    let open = || Connection::open(site.path("log/cbmon.sqlite")).unwrap();
    let additions = "PRAGMA user_version = 2;
        UPDATE runs SET setup = json_set(setup, '$.settings.position', json('[38.75, -9.2]'));
        INSERT INTO reviews VALUES
            (1, 1, 1, 'excluded_channel', 'violation', 'dismissed', 'A toy', NULL, '2026-02-01T10:00:00Z', 1.5, 3, 27195e3)";
    let steps = [include_str!("log-version-1.sql"), include_str!("../../../src/station/log/schema-2.sql"), additions];
    open().execute_batch(&steps.concat()).unwrap();
    assert!(site.run(&["export", "log", "--format", "csv"]).succeeded().stdout.contains("A toy"));
    assert!(site.logged("transmission")[0]["transmitter_id"].is_null());
    let found = site.run(&["locate", "log", "--channel", "19A", "--json"]).succeeded().lines("location");
    assert!(found[0]["readings"] == 1 && found[0]["conclusive"] == false, "{found:?}");
    assert_eq!(
        open().query_row("SELECT DISTINCT latitude, longitude FROM fixes", [], |row| row.try_into()),
        Ok((38.75, -9.2))
    );
}

#[test]
fn what_is_no_log_of_ours_is_refused_and_left_alone() {
    let site = Site::with(&quiet_band(), 0.5);
    let analyze = || site.run(&["analyze", "band.sigmf-meta", "--out", "log"]);
    site.run(&["export", "log"]).refused(1, &["holds no log"]);
    assert!(!site.path("log").exists());

    site.analyze(&[]);
    let database = site.path("log/cbmon.sqlite");
    for (pragma, message) in [("user_version = 99", "upgrade cbmon"), ("application_id = 0", "another program")] {
        Connection::open(&database).unwrap().execute_batch(&format!("PRAGMA {pragma}")).unwrap();
        let before = std::fs::read(&database).unwrap();
        analyze().refused(1, &[message]);
        site.run(&["verify", "log"]).refused(1, &[message]);
        assert!(std::fs::read(&database).unwrap() == before);
    }
    site.write("log/cbmon.sqlite", &"notes ".repeat(100));
    analyze().refused(1, &["not a database"]);
}
