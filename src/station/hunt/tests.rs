//! Readings as people save them, and hunts in logs that were written without a signal path.

use std::path::Path;
use std::sync::Arc;

use cbmon_calib::Position;
use proptest::prelude::*;
use serde_json::json;

use super::{Located, Scope, Target, columns, exercise, geojson, kml};
use crate::rules::{Transmission, Verdict};
use crate::seeds::{damaged, seeds};
use crate::station::Period;
use crate::station::log::simulated::{SimulatedRun, over};
use crate::station::log::{Decision, Edit, Log, Ruling, decide, edit, roster};
use crate::transmitters::tests::sighting;

#[test]
fn a_reading_is_the_same_however_it_was_saved() {
    for text in [
        "latitude,longitude,level_db\n38.75,-9.2,-71.5",
        "\"Level (dB)\",\"LONGITUDE\",\"Latitude\",note\r\n\"-71,5\",\"-9,2\",\"38,75\",\"two\nlines, too\"\r\n\r\n",
        "lat\tlng\trssi\r38.75\t-9.2\t-71.5\r",
        "lat  lon  dBm\n  38.75  -9.2  -71.5\n",
        " latitude , longitude , level_db \n N38 45.0 , 9.2W , -7.15E1 \nlatitude,longitude,level_db\n,,\n1,1,#N/A\n1,1,-999",
        include_str!("../../../fuzz/seeds/readings/spreadsheet.csv"),
    ] {
        let [(None, reading)] = columns::parse(text).unwrap().readings[..] else { panic!("{text}") };
        assert!(reading.position.distance_m(mast()) < 0.01 && reading.level_db == -71.5, "{text}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line_and_never_guessed() {
    for (rows, cause) in [
        ("38,75,-9,2,-71,5", "line 3: it has 6 fields"),
        ("138.75,-9.2,-70", "line 3: there is no place"),
        ("38.75,-9.2,S9", "line 3: 'S9' is no level"),
        ("38.75E,-9.2,-70", "line 3: '38.75E' is no latitude"),
    ] {
        let refusal = columns::parse(&format!("latitude,longitude,level_db\n1,1,1\n{rows}")).unwrap_err();
        assert!(format!("{refusal:#}").contains(cause), "{refusal:#}");
    }
    for text in ["38.75,-9.2,-70", "lat,lon,level (mW)\n1,1,1"] {
        assert!(columns::parse(text).unwrap_err().to_string().contains("no line names the columns"));
    }
}

#[test]
fn the_seeds_pass() {
    seeds("readings").iter().for_each(|bytes| exercise::readings(bytes));
}

proptest! {
    #[test]
    fn damaged_readings(bytes in damaged("readings")) {
        exercise::readings(&bytes);
    }
}

pub fn mast() -> Position {
    Position::new(38.75, -9.2).unwrap()
}

/// An over of the transmitter `id`.
pub fn over_of(id: u64, start_s: f64) -> Transmission {
    let sighting = Some(Arc::new(sighting(1000.0, 100.0 * id as f64, start_s)));
    Transmission { transmitter_id: Some(id), sighting, label: Some("19".into()), ..over(start_s, start_s + 3.0) }
}

fn locate(folders: &[&Path], target: Target<'_>) -> Located {
    let logs: Vec<_> = folders.iter().map(|folder| Log::open(folder).unwrap()).collect();
    Scope::new(&logs, &Period::ALL, None).unwrap().locate(0, target).unwrap()
}

#[test]
fn fixed_stations_that_heard_the_same_overs_locate_them_and_two_cannot() {
    let places = [[900.0, 0.0], [-200.0, 300.0], [0.0, -700.0], [-1500.0, -300.0], [400.0, 1600.0], [150.0, -100.0]];
    let folders = places.map(|place: [f64; 2]| {
        let folder = tempfile::tempdir().unwrap();
        let (mut run, snr_db) =
            (SimulatedRun::begin(folder.path(), |_| {}), 120.0 - 30.0 * place[0].hypot(place[1]).log10());
        run.stretch(0.0).pass(11.0, mast().moved(place), snr_db - 100.0);
        run.hear(Transmission { snr_db, power_dbfs: snr_db - 100.0, ..over_of(1, 10.0) });
        // Another station, which only this one hears.
        let start_s = 100.0 + (place[0] + place[1]).abs();
        run.pass(start_s, mast().moved(place), 0.0)
            .hear(Transmission { snr_db: 99.0, ..over(start_s, start_s + 3.0) })
            .end(3000.0);
        folder
    });
    let paths = folders.each_ref().map(tempfile::TempDir::path);
    let found = locate(&paths, Target::Transmitter(1));
    let region = found.region.as_ref().unwrap();
    assert!(
        region.position.distance_m(mast()) < 150.0 && found.readings == 6 && found.erp_at_least_w.is_none(),
        "{found:?}"
    );
    assert!(found.notes[0].contains("not all calibrated"));
    let few = locate(&paths[..2], Target::Transmitter(1));
    assert!(!few.conclusive && few.latitude.is_none() && few.place.contains("cannot tell"));

    let named = [Located { title: "<b>&".into(), ..found }];
    let features = serde_json::from_str::<serde_json::Value>(&geojson(&named)).unwrap()["features"].clone();
    assert_eq!(features[1]["geometry"]["coordinates"], json!([named[0].longitude, named[0].latitude]));
    let text = kml(&named);
    assert!(roxmltree::Document::parse(&text).unwrap().descendants().any(|node| node.text() == Some("<b>&")));
}

#[test]
fn edits_are_whole_or_nothing_and_hold_for_later_overs() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut run) = (folder.path(), SimulatedRun::begin(folder.path(), |_| {}));
    run.stretch(0.0).hear(over_of(1, 0.0)).hear(over_of(2, 10.0)).hear(over_of(1, 20.0)).checkpoint(30.0);
    let overs = || {
        let logs = [Log::open(path).unwrap()];
        let all = Scope::new(&logs, &Period::ALL, None).unwrap().dossiers(9, 0).unwrap();
        Vec::from_iter(all.into_iter().map(|it| (it.title(), it.overs, it.edits.len())))
    };
    assert!(
        edit(path, &Edit::Merge { id: 1, others: vec![2, 9] }).unwrap_err().to_string().contains("no transmitter 9")
    );
    assert!(edit(path, &Edit::Split { id: 1, overs: vec![1, 2] }).unwrap_err().to_string().contains("over 2 is not"));
    assert!(edit(path, &Edit::Split { id: 1, overs: vec![1, 3] }).is_err());
    assert_eq!(overs(), [("Transmitter 1".into(), 2, 0), ("Transmitter 2".into(), 1, 0)]);

    edit(path, &Edit::Name { id: 2, name: " Mill' Lane ".into() }).unwrap();
    edit(path, &Edit::Merge { id: 1, others: vec![2] }).unwrap();
    run.hear(over_of(2, 40.0)).end(50.0);
    assert_eq!(overs(), [("Transmitter 1 (Mill' Lane)".into(), 4, 1)]);
    let now_s = crate::station::period::unix_s(run.setup.input.start_utc.unwrap()) + 60.0;
    let id_of = |offset_hz, device| Some(roster(path, device).assign(sighting(1000.0, offset_hz, now_s))?.0);
    assert_eq!([id_of(100.0, None), id_of(200.0, None), id_of(100.0, Some("another receiver"))], [1, 1, 3].map(Some));

    edit(path, &Edit::Split { id: 1, overs: vec![3] }).unwrap();
    assert_eq!(overs(), [("Transmitter 1 (Mill' Lane)".into(), 3, 2), ("Transmitter 4".into(), 1, 1)]);
    assert_eq!(id_of(100.0, None), None, "it could be either");
}

#[test]
fn a_dismissed_finding_is_not_held_against_its_transmitter() {
    let folder = tempfile::tempdir().unwrap();
    let breach = json!([{"kind": "excluded_channel", "verdict": "violation", "rule": "", "message": ""}]);
    let guilty = Transmission { findings: serde_json::from_value(breach).unwrap(), ..over_of(1, 0.0) };
    let ruling =
        Ruling { kind: guilty.findings[0].kind, decision: Decision::Dismissed, note: String::new(), reviewer: None };
    SimulatedRun::begin(folder.path(), |_| {}).stretch(0.0).hear(guilty).end(9.0);
    let verdict = || {
        Scope::new(&[Log::open(folder.path()).unwrap()], &Period::ALL, None).unwrap().dossier(0, 1).unwrap().verdict()
    };
    assert_eq!(verdict(), Some(Verdict::Violation));
    decide(folder.path(), 1, 1, &ruling).unwrap();
    assert_eq!(verdict(), None);
}
