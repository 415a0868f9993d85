//! The routes behind the page. The page itself is tested in `tests/browser`.

use std::io::{PipeWriter, Write};

use serde_json::json;

use super::*;
use crate::visitor::{Served, seconds_of};

impl Site {
    pub(super) fn serve(&self, more: &[&str]) -> Served {
        let mut command = self.command(&["serve", "log", "--web", "0"]);
        Served::start(command.args(more).env("XDG_STATE_HOME", self.path("state")).env_remove("STATE_DIRECTORY"))
    }

    /// Plays what is written to the pipe, after a quiet second without which it would not begin.
    fn play(&self, more: &[&str]) -> (Served, PipeWriter) {
        let (input, mut air) = std::io::pipe().unwrap();
        let opening = std::thread::spawn(move || {
            transmit(&mut air, &quiet_band().seed(2), 1.0);
            air
        });
        let mut command = self.command(&["play", "-", "--json", "--web", "0"]);
        (Served::start(command.args(RAW).args(more).stdin(input).env("TMPDIR", self.0.path())), opening.join().unwrap())
    }
}

fn transmit(air: &mut PipeWriter, scene: &Scene, duration_s: f64) {
    air.write_all(bytemuck::cast_slice(&scene.render(duration_s))).unwrap();
}

fn ids(overs: &[Value]) -> Vec<u64> {
    overs.iter().map(|over| over["id"].as_u64().unwrap()).collect()
}

#[test]
fn the_timeline_pages_filters_and_searches_and_every_over_has_its_audio() {
    let (scene, length_s) = overs([27_155e3, EXCLUDED_HZ, CHANNEL_19_HZ, EXCLUDED_HZ, 27_155e3]);
    let site = Site::with(&scene, length_s);
    let printed = site.analyze(&["--keep-audio"]).lines("transmission");
    let (served, id) = (site.serve(&[]), ids(&printed));
    let all = served.overs("");
    for (over, printed) in all.iter().zip(printed.iter().rev()) {
        for (name, value) in printed.as_object().unwrap().iter().filter(|(name, _)| *name != "findings") {
            assert_eq!(&over[name], value, "{name}");
        }
        let audio = served.get(over["audio_url"].as_str().unwrap());
        assert!((seconds_of(&audio.body) - (number(&over["end_s"]) - number(&over["start_s"]))).abs() < 0.02);
    }
    let next = served.get("/api/transmissions?limit=2").header("cbmon-next").unwrap().to_owned();
    for (query, found) in [
        ("limit=2", vec![id[4], id[3]]),
        (&format!("before={next}"), vec![id[2], id[1], id[0]]),
        (&format!("after={next}"), vec![id[4]]),
        ("verdict=violation", vec![id[3], id[1]]),
        ("channel=19", vec![id[2]]),
        ("q=19a+FM", vec![id[3], id[1]]),
        ("q=27,155", vec![id[4], id[0]]),
        ("q=Excluded&until=2026-03-01T12:00:06Z", vec![id[1]]),
        ("mode=am", vec![]),
        ("q=%25+%27)%3B--", vec![]),
    ] {
        assert_eq!(ids(&served.overs(query)), found, "{query}");
    }
    assert_eq!(served.get("/api/transmissions?limit=many").status, 400);
    let occupancy = served.get("/api/occupancy?span=day").json();
    let channel = occupancy["channels"].as_array().unwrap().iter().find(|channel| channel["label"] == "19A").unwrap();
    assert!((number(&channel["occupancy"]) - 3.0 / length_s).abs() < 0.02, "{channel}");

    let silent = site.serve(&["--no-audio"]);
    assert!(silent.overs("").iter().all(|over| over["audio_url"].is_null()));
    assert_eq!(silent.get(all[1]["audio_url"].as_str().unwrap()).status, 404);
    assert!(
        served.get("/api/report").text().contains("<audio") && !silent.get("/api/report").text().contains("<audio")
    );
}

#[test]
fn a_log_of_schema_version_1_is_served_and_reviewed() {
    let site = Site::new();
    std::fs::create_dir(site.path("log")).unwrap();
    let old = rusqlite::Connection::open(site.path("log/cbmon.sqlite")).unwrap();
    old.execute_batch(include_str!("log-version-1.sql")).unwrap();
    let served = site.serve(&[]);
    let [over] = &served.overs("review=pending")[..] else { panic!("not one transmission") };
    assert_eq!([&over["label"], &over["station"]], ["19A", "Old station"]);
    assert_eq!(served.get("/api/station").json()["run"]["setup"]["settings"]["station_name"], "Old station");
    assert!(!served.get("/api/occupancy").json()["channels"][0].is_null());
    site.run(&["review", "log", &format!("{}-{}", over["run"], over["id"]), "--confirm"]).succeeded();
    assert!(served.get("/api/report").text().contains("confirmed 1 violation"));
}

#[test]
fn visitors_get_events_rows_and_their_own_channel_while_another_reads_nothing() {
    let site = Site::new();
    let (mut served, mut air) = site.play(&[]);
    let window =
        json!({"type": "window", "serial": 7, "low_hz": 27.15e6, "high_hz": 27.2e6, "columns": 8000, "rows": 900});
    let listen = |frequency_hz: f64| json!({"type": "listen", "frequency_hz": frequency_hz});
    let _stalled = served.visit(&[window.clone(), listen(EXCLUDED_HZ)]);
    let events = Lines::of(Some(served.send("GET /api/events", &[], "")));
    events.with("200 OK");
    let hear = |wishes: &[Value]| {
        let mut socket = served.visit(wishes);
        std::thread::spawn(move || {
            let (mut rows, mut samples) = (0, 0);
            while let Ok(message) = socket.read() {
                match &message.into_data()[..] {
                    [1, 7, row @ ..] => rows += row.len() / 8008,
                    [2, 0, audio @ ..] => samples += audio.len() / 2,
                    _ => {}
                }
            }
            (rows, samples as f64 / 8e3)
        })
    };
    let visitors = [hear(&[listen(27_155e3)]), hear(&[listen(EXCLUDED_HZ)]), hear(&[window])];
    transmit(&mut air, &lawful_then_violation(), 9.0);
    let line: Value = serde_json::from_str(events.with("19A").strip_prefix("data:").unwrap()).unwrap();
    assert_eq!([&line["type"], &line["findings"][0]["kind"]], ["transmission", "excluded_channel"]);
    wait_until(|| served.overs("").len() == 2);
    let audio = served.get(served.overs("")[0]["audio_url"].as_str().unwrap());
    assert!((seconds_of(&audio.body) - 2.5).abs() < 0.1);

    drop(air);
    events.with("\"summary\"");
    assert!(served.child.wait().unwrap().success());
    let [(_, first_s), (_, second_s), (rows, silence_s)] = visitors.map(|visitor| visitor.join().unwrap());
    assert!((first_s - 1.5).abs() < 0.6 && (second_s - 2.5).abs() < 0.6, "{first_s} and {second_s}");
    assert!(rows > 50 && silence_s == 0.0, "{rows}");
    assert_eq!(std::fs::read_dir(site.0.path()).unwrap().count(), 0, "the temporary log is still there");
}

#[test]
fn no_audio_keeps_and_serves_none() {
    let site = Site::new();
    let (served, mut air) = site.play(&["--no-audio", "--keep-audio", "--out", "log"]);
    let mut socket = served.visit(&[json!({"type": "listen", "scan": true})]);
    let heard =
        std::thread::spawn(move || std::iter::from_fn(|| socket.read().ok()).any(|message| message.is_binary()));
    transmit(&mut air, &lawful_then_violation(), 9.0);
    wait_until(|| served.overs("").len() == 2);
    assert!(served.overs("").iter().all(|over| over["audio_url"].is_null()));
    drop(air);
    assert!(!heard.join().unwrap() && site.clips("wav").is_empty() && !site.path("log/audio").exists());
}
