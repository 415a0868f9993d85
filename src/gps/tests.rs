//! Tracks as receivers and phones write them, and what is said when one does not fit.

use cbmon_calib::Position;
use proptest::prelude::*;

use super::link::Address;
use super::{Track, TrackFile, exercise, formats};
use crate::seeds::{damaged, seeds};

/// 2026-03-01T12:00:00Z.
const NOON_S: f64 = 1_772_366_400.0;

fn read(text: &str, shift_s: Option<f64>) -> Result<TrackFile, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    TrackFile::read(&[file.path().into()], shift_s).map_err(|error| format!("{error:#}"))
}

fn north_at(file: &TrackFile, origin_s: f64, time_s: f64) -> Option<f64> {
    let place = file.part(origin_s, &(-100.0..100.0)).at(time_s)?;
    Some((place.degrees()[0] * 1e5).round() / 1e5)
}

/// Ten minutes' drive from this time, which is written with `zone` after it.
fn drive(start_s: f64, zone: &str) -> String {
    let point = |step: i32| {
        let time =
            jiff::Timestamp::from_second(start_s as i64 + 5 * i64::from(step)).unwrap().strftime("%FT%T").to_string();
        format!("<trkpt lat='{}' lon='-9.2'><time>{time}{zone}</time></trkpt>\n", 38.75 + 5e-4 * f64::from(step))
    };
    format!("\u{feff}<gpx><trk><trkseg>{}</trkseg></trk></gpx>", (0..=120).map(point).collect::<String>())
}

#[test]
fn gpx_is_followed_within_a_segment_and_never_across_one() {
    let file = read(include_str!("../../fuzz/seeds/track/phone.gpx"), None).unwrap();
    let places = [-5.0, 0.0, 5.0, 15.0, 20.0].map(|time_s| north_at(&file, NOON_S, time_s));
    assert_eq!(places, [None, Some(38.75), Some(38.7505), None, Some(38.752)]);
    assert!(
        file.notes[0].contains("1 of the 5 track points have no time") && file.notes[1].contains("no satellite fix")
    );
}

#[test]
fn nmea_goes_on_past_midnight_and_a_void_fix_is_no_position() {
    let text = include_str!("../../fuzz/seeds/track/midnight.nmea");
    let (file, midnight_s) = (read(text, None).unwrap(), NOON_S - 12.0 * 3600.0);
    let places = [-4.0, -2.0, 0.0, 5.0, 9.0].map(|time_s| north_at(&file, midnight_s, time_s));
    assert_eq!(places, [None, Some(38.75), Some(38.7502), None, Some(38.751)]);
    assert!(read(&text.replace("00912", "00913"), None).unwrap_err().contains("never had a fix"));
}

#[test]
fn of_gpsds_reports_only_a_measured_fix_counts() {
    let log = formats::parse(include_str!("../../fuzz/seeds/track/gpsd.json")).unwrap();
    assert_eq!(
        Vec::from_iter(log.points.iter().map(|it| (it.unix_s, it.position.degrees()))),
        [(NOON_S, [38.75, -9.2])]
    );
}

#[test]
fn a_file_that_was_cut_off_gives_what_it_holds() {
    let text = drive(NOON_S, "Z");
    let file = read(&text[..text.len() / 2], None).unwrap();
    assert!(file.notes[0].contains("the points before that are used"), "{:?}", file.notes);
    assert_eq!(north_at(&file, NOON_S, 50.0), Some(38.755));
}

#[test]
fn what_is_no_track_is_refused_with_its_cause() {
    for (text, cause) in [
        ("\n", "empty"),
        ("<kml/>", "not GPX"),
        ("<gpx><wpt lat='1' lon='1'/></gpx>", "no track points"),
        ("<gpx><trkpt lat='1' lon='1'/></gpx>", "no time"),
        ("latitude,longitude\n1,2", "no NMEA sentence"),
        (&drive(NOON_S, ""), "no time zone"),
    ] {
        assert!(read(text, None).unwrap_err().contains(cause), "{cause}");
    }
    let large = tempfile::NamedTempFile::new().unwrap();
    large.as_file().set_len(formats::LARGEST_BYTES as u64 + 1).unwrap();
    assert!(format!("{:#}", TrackFile::read(&[large.path().into()], None).unwrap_err()).contains("64 MiB"));
}

#[test]
fn a_track_that_misses_the_log_is_refused_with_the_difference_and_a_cure_that_works() {
    let check = |start_s, shift_s| {
        let file = read(&drive(start_s, "Z"), shift_s).unwrap();
        file.check(std::slice::from_ref(&(NOON_S..NOON_S + 600.0)), "the log").map_err(|error| error.to_string())
    };
    for (early_s, words) in [
        (-7200.0, ["begins 1 h 50 min after", "--track-shift -2h"]),
        (5.5 * 3600.0, ["before the log begins", "--track-shift 5.5h"]),
        (7168.0 * 86_400.0, ["rollover", "--track-shift 7168d"]),
        (NOON_S, ["1970", "never set"]),
        (3.0 * 86_400.0, ["before the log begins", "another day"]),
    ] {
        let refusal = check(NOON_S - early_s, None).unwrap_err();
        assert!(words.iter().all(|word| refusal.contains(word)), "{refusal}");
        assert_eq!(check(NOON_S - early_s, Some(early_s)), Ok(None));
    }
    assert!(check(NOON_S + 300.0, None).unwrap().unwrap().contains("a place for 5 min"));
}

#[test]
fn a_long_silence_or_a_leap_is_not_bridged_but_a_wait_is() {
    let start = Position::new(38.75, -9.2).unwrap();
    for (seconds, metres, is_bridged) in
        [(5.0, 150.0, true), (5.0, 2000.0, false), (120.0, 900.0, false), (120.0, 5.0, true)]
    {
        let mut track = Track::default();
        track.push(0.0, start, true);
        track.push(seconds, start.moved([metres, 0.0]), true);
        assert_eq!(track.at(seconds / 2.0).is_some(), is_bridged, "{seconds} s, {metres} m");
    }
}

#[test]
fn a_receiver_is_named_in_the_usual_ways() {
    let network = |host: &str| Ok(Address::Network(host.into()));
    assert_eq!("gpsd".parse(), network("localhost:2947"));
    assert_eq!("gpsd://car".parse(), network("car:2947"));
    assert_eq!("[::1]:10110".parse(), network("[::1]:10110"));
    assert_eq!("/dev/ttyUSB0:4800".parse(), Ok(Address::Serial("/dev/ttyUSB0".into(), Some(4800))));
    assert!("drive.gpx".parse::<Address>().unwrap_err().contains("--track"));
}

#[test]
fn the_seeds_pass() {
    seeds("track").iter().for_each(|bytes| exercise::track(bytes));
}

proptest! {
    #[test]
    fn damaged_tracks(bytes in damaged("track")) {
        exercise::track(&bytes);
    }
}
