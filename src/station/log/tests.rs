use std::path::Path;

use proptest::prelude::*;

use super::Log;
use super::record::Record;
use super::simulated::{SimulatedRun, over};
use crate::rules::{Finding, Kind, Transmission, Verdict};
use crate::station::period::Period;

fn transmissions(folder: &Path) -> Vec<(Transmission, bool)> {
    let (log, mut found) = (Log::open(folder).unwrap(), Vec::new());
    for run in log.runs().unwrap() {
        let visit = |transmission, unfinished| {
            found.push((transmission, unfinished));
            Ok(())
        };
        run.each_transmission(&Period::ALL.0, visit).unwrap();
    }
    found.sort_by(|a, b| a.0.start_s.total_cmp(&b.0.start_s));
    found
}

/// The observed and the occupied seconds of channel 19.
fn channel_19(folder: &Path) -> (f64, f64) {
    let sql =
        "SELECT total(observed_s), total(occupied_s) FROM minutes JOIN slots USING (run, slot) WHERE label = '19'";
    Log::open(folder).unwrap().connection.query_row(sql, [], |row| row.try_into()).unwrap()
}

#[test]
fn a_transmission_is_read_back_as_it_was_written() {
    let folder = tempfile::tempdir().unwrap();
    let finding = |kind| Finding {
        kind,
        verdict: Verdict::Suspect,
        measured: Some(5.0),
        limit: Some(4.0),
        uncertainty: None,
        threshold: None,
        unit: Some("W".into()),
        rule: "'); DROP TABLE runs; --".into(),
        message: "é".into(),
    };
    let findings = vec![finding(Kind::Splatter), finding(Kind::OverPower)];
    let (channel, label, dcs) = (Some(19), Some("19".into()), Some("023".into()));
    let written = Transmission { id: 1, channel, label, dcs, overload: true, findings, ..over(1.0, 2.5) };
    SimulatedRun::begin(folder.path(), |setup| setup.input.start_utc = None)
        .stretch(0.0)
        .hear(written.clone())
        .end(3.0);
    assert_eq!(transmissions(folder.path()), [(written, false)]);
}

#[test]
fn minutes_leave_gaps_out_and_count_stations_that_double_once() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = SimulatedRun::begin(folder.path(), |_| {});
    run.stretch(0.0)
        .hear(over(55.0, 58.0))
        .checkpoint(60.0)
        .hear(over(50.0, 70.0))
        .gap(80.0, 200.0, "stall")
        .end(210.0);
    let log = Log::open(folder.path()).unwrap();
    let sql = "SELECT minute % 60, observed_s, occupied_s, noise_dbfs
        FROM minutes JOIN slots USING (run, slot) WHERE label = '19'";
    let mut rows = log.connection.prepare(sql).unwrap();
    let rows: Vec<(u32, f64, f64, f64)> =
        rows.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect();
    assert_eq!(rows, [(0, 60.0, 10.0, -70.0), (1, 20.0, 10.0, -70.0), (3, 10.0, 0.0, -70.0)]);
}

#[test]
fn a_long_carrier_is_logged_while_it_lasts_and_only_once() {
    let folder = tempfile::tempdir().unwrap();
    let so_far = |id, end_s| Record::Unfinished(Transmission { id, ..over(10.0, end_s) }.into());
    let mut run = SimulatedRun::begin(folder.path(), |_| {});
    run.stretch(0.0).push(so_far(1, 100.0)).push(so_far(9, 100.0)).checkpoint(100.0);
    run.push(Record::Withdrawn(9)).push(so_far(1, 200.0)).checkpoint(200.0);
    let ends =
        || transmissions(folder.path()).iter().map(|(over, unfinished)| (over.end_s, *unfinished)).collect::<Vec<_>>();
    assert_eq!((ends(), channel_19(folder.path())), (vec![(200.0, true)], (200.0, 190.0)));
    run.hear(over(10.0, 250.0)).end(300.0);
    assert_eq!((ends(), channel_19(folder.path())), (vec![(250.0, false)], (300.0, 240.0)));
}

#[test]
fn a_recording_read_at_another_rate_leaves_nothing_of_the_first_reading() {
    let folder = tempfile::tempdir().unwrap();
    for (rate_hz, length_s) in [(1e6, 200.0), (2e6, 100.0)] {
        let mut run = SimulatedRun::begin(folder.path(), |setup| {
            (setup.input.fingerprint, setup.input.tuning.sample_rate_hz) = (Some("same".into()), rate_hz);
        });
        run.stretch(0.0).hear(over(0.8 * length_s, 0.9 * length_s)).end(length_s);
    }
    assert_eq!(channel_19(folder.path()), (100.0, 10.0));
}

#[test]
fn a_second_analysis_that_is_killed_loses_nothing_of_the_first() {
    let folder = tempfile::tempdir().unwrap();
    let begin = || SimulatedRun::begin(folder.path(), |setup| setup.input.fingerprint = Some("same".into()));
    begin().stretch(0.0).hear(over(1.0, 2.0)).hear(over(10.0, 12.0)).end(30.0);
    // It has not heard the first over at all, and has yet to report the second.
    begin().stretch(0.0).checkpoint(14.0);
    let found: Vec<_> = transmissions(folder.path()).iter().map(|(over, _)| over.start_s).collect();
    assert_eq!(found, [10.0]);
}

#[test]
fn a_report_that_heard_more_stays_in_its_own_run() {
    let folder = tempfile::tempdir().unwrap();
    for start_s in [0.0, 8.0] {
        let mut run = SimulatedRun::begin(folder.path(), |setup| setup.input.fingerprint = Some("same".into()));
        run.stretch(start_s).hear(over(start_s.max(1.0), 10.0)).end(30.0);
    }
    let (log, sql) = (Log::open(folder.path()).unwrap(), "SELECT count(*), run, start_s FROM transmissions");
    assert_eq!(log.connection.query_row(sql, [], |row| row.try_into()), Ok((1, 1, 1.0)));
    assert_eq!(channel_19(folder.path()), (30.0, 9.0));
}

#[test]
fn a_log_that_is_taken_away_is_begun_again_and_one_that_is_moved_stays_whole() {
    let (file, wal) = ("log/cbmon.sqlite", "log/cbmon.sqlite-wal");
    for (taken, to) in
        [("log", None), (file, None), (wal, None), ("log", Some("old")), (file, Some("old/cbmon.sqlite"))]
    {
        let site = tempfile::tempdir().unwrap();
        let path = |name: &str| site.path().join(name);
        let starts = |name| transmissions(&path(name)).iter().map(|(over, _)| over.start_s).collect::<Vec<_>>();
        std::fs::create_dir(path("old")).unwrap();
        let mut run = SimulatedRun::begin(&path("log"), |_| {});
        run.stretch(0.0).hear(over(1.0, 2.0)).checkpoint(10.0);
        match to {
            Some(to) => std::fs::rename(path(taken), path(to)).unwrap(),
            None => std::fs::remove_file(path(taken)).or_else(|_| std::fs::remove_dir_all(path(taken))).unwrap(),
        }
        run.hear(over(11.0, 13.0)).end(30.0);
        let expected = if taken == wal { (vec![1.0, 11.0], (30.0, 3.0)) } else { (vec![11.0], (20.0, 2.0)) };
        assert_eq!((starts("log"), channel_19(&path("log"))), expected, "{taken} to {to:?}");
        assert!(to.is_none() || starts("old") == [1.0], "{taken}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    /// As with `--start` and `--duration`, a run that was killed, or seeking in `play`.
    #[test]
    fn however_a_recording_is_analysed_in_pieces_nothing_counts_twice(
        pieces in prop::collection::vec((0..150u32, 1..150u32, any::<bool>()), 1..5),
        whole_at in 0..5usize,
    ) {
        let overs = [(5.0, 20.0), (21.0, 22.0), (50.0, 130.0), (140.0, 150.0)];
        let mut pieces = pieces;
        pieces.insert(whole_at.min(pieces.len()), (0, 150, true));
        let folder = tempfile::tempdir().unwrap();
        let begin = || SimulatedRun::begin(folder.path(), |setup| setup.input.fingerprint = Some("same".into()));
        let mut run = begin();
        for (start_s, length_s, is_new_run) in pieces {
            let (from_s, to_s) = (f64::from(start_s), f64::from((start_s + length_s).min(150)));
            if is_new_run {
                run = begin();
            }
            run.stretch(from_s);
            for (start_s, end_s) in overs.into_iter().filter(|&(start_s, end_s)| start_s < to_s && from_s < end_s) {
                run.hear(over(from_s.max(start_s), to_s.min(end_s)));
            }
            run.checkpoint(to_s);
        }
        let found: Vec<_> = transmissions(folder.path()).iter().map(|(over, _)| (over.start_s, over.end_s)).collect();
        prop_assert_eq!(found, overs);
        prop_assert_eq!(channel_19(folder.path()), (150.0, 106.0));
    }
}
