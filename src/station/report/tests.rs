use std::path::Path;
use std::time::Instant;

use fastrand::Rng;

use super::*;
use crate::rules::{Transmission, Verdict};
use crate::station::log::simulated::{START_UTC, SimulatedRun, over};
use crate::station::period::{DAY_S, unix_s};

const HOUR_S: f64 = 3600.0;
const ALL_RUNS: Extras<'_> = Extras { runs: None, waterfalls: None, clips_are_kept: true, track: None };

fn midnight_s() -> f64 {
    unix_s(START_UTC.parse().unwrap())
}

/// Channel 19 is busy from 01:15 to 02:00, and for all of the ten minutes that are observed from 06:00.
fn six_hours(folder: &Path) -> Log {
    let mut run = SimulatedRun::begin(folder, |_| {});
    run.stretch(0.0)
        .hear(over(1.25 * HOUR_S, 2.0 * HOUR_S))
        .gap(3.0 * HOUR_S, 3.5 * HOUR_S, "unplugged")
        .end(4.0 * HOUR_S);
    let mut run = SimulatedRun::begin(folder, |_| {});
    run.stretch(6.0 * HOUR_S).hear(over(6.0 * HOUR_S, 6.0 * HOUR_S + 600.0)).end(6.0 * HOUR_S + 600.0);
    Log::open(folder).unwrap()
}

#[test]
fn occupancy_and_the_busy_hour_count_only_time_that_was_observed() {
    let folder = tempfile::tempdir().unwrap();
    let logs = [six_hours(folder.path())];
    let survey = surveys(&logs, &Period::ALL, &ALL_RUNS).unwrap().0.remove(0);
    let channel = survey.channels.iter().position(|channel| channel.slot.label == "19");
    assert_eq!((survey.total_observed_s(), survey.occupancy(channel)), (13_200.0, Some(0.25)));
    assert_eq!(survey.occupancy(None), Some(0.25 / 40.0));
    let hour = survey.busy_hour(channel).unwrap();
    assert_eq!((hour.start_s - midnight_s(), hour.occupancy), (HOUR_S, 0.75));
    let gaps: Vec<_> = survey.gaps.iter().map(|gap| (gap.cause.as_str(), gap.end_s - gap.start_s)).collect();
    assert_eq!(gaps, [("unplugged", 0.5 * HOUR_S), ("not monitoring", 2.0 * HOUR_S)]);
}

#[test]
fn a_period_cuts_the_transmissions_that_cross_its_edge() {
    let folder = tempfile::tempdir().unwrap();
    let logs = [six_hours(folder.path())];
    let period = Period(midnight_s() + 1.5 * HOUR_S..midnight_s() + 2.5 * HOUR_S);
    let survey = surveys(&logs, &period, &ALL_RUNS).unwrap().0.remove(0);
    assert_eq!((survey.total_observed_s(), survey.transmissions()), (HOUR_S, 1));
    assert_eq!(survey.occupancy(None), Some(0.5 / 40.0));
}

/// Writes 30 days with 500,000 transmissions to the folder `$MONTH`, which must hold a log of some minutes with
/// clips, and times a report on them. The transmissions are copies of those in the log, and share their clips.
#[test]
#[ignore = "a benchmark: docs/reports.md tells how to run it"]
fn month() {
    let folder = PathBuf::from(std::env::var_os("MONTH").expect("MONTH must name a folder with a log"));
    let log = Log::open(&folder).unwrap();
    let (model, mut models) = (log.runs().unwrap().remove(0), Vec::new());
    let collect = |transmission, _| {
        models.push(transmission);
        Ok(())
    };
    model.each_transmission(&Period::ALL.0, collect).unwrap();
    let mut run = SimulatedRun::begin(&folder, |setup| {
        setup.settings.station_name = Some("Simulated month".into());
        setup.settings.description = serde_json::from_value(model.setup["settings"]["description"].clone()).unwrap();
    });
    let model_run = model.id;
    drop(log);
    let copies = simulate_month(&mut run, &models);

    let mut connection = rusqlite::Connection::open(folder.join("cbmon.sqlite")).unwrap();
    let transaction = connection.transaction().unwrap();
    for (number, model, shift_s) in copies {
        let clip =
            "INSERT INTO clips SELECT NULL, (SELECT max(id) FROM runs), ?1, start_s + ?2, end_s + ?2, frequency_hz,
            gravity, name, 0, lost FROM clips WHERE run = ?3 AND number = ?4";
        let files = "INSERT INTO clip_files SELECT (SELECT max(id) FROM clips), path, sha256
            FROM clip_files JOIN clips ON id = clip WHERE run = ? AND number = ?";
        transaction.prepare_cached(clip).unwrap().execute((number, shift_s, model_run, model)).unwrap();
        transaction.prepare_cached(files).unwrap().execute((model_run, model)).unwrap();
    }
    transaction.commit().unwrap();
    drop(connection);

    let options = Options { period: Period(midnight_s()..midnight_s() + 30.0 * DAY_S), title: None, with_audio: true };
    let (output, started) = (folder.join("month.html"), Instant::now());
    report(&[folder], &options, None, &output).unwrap();
    println!("{:.1} s, {}", started.elapsed().as_secs_f64(), size(output.metadata().unwrap().len()));
}

/// Returns the number of each violation, that of its model, and how much later it is.
fn simulate_month(run: &mut SimulatedRun, models: &[Transmission]) -> Vec<(i64, i64, f64)> {
    const MINUTES: u32 = 30 * 1440;
    const TRANSMISSIONS: f64 = 500_000.0;
    let (flagged, lawful): (Vec<_>, Vec<_>) = models.iter().partition(|model| model.verdict().is_some());
    let slots = crate::rules::Judge::new(&Default::default()).unwrap().plan().slots.clone();
    let channels: Vec<_> = slots.iter().filter(|slot| slot.channel.is_some()).collect();
    let is_off = |minute: u32| (12_000..12_700).contains(&minute) || (30_100..30_190).contains(&minute);
    // Busiest in the early evening, and at weekends.
    let activity = |minute: u32| {
        let daylight = 1.0 + (std::f64::consts::TAU * (f64::from(minute) / 1440.0 - 0.7)).cos();
        f64::from(!is_off(minute))
            * (0.1 + daylight * daylight)
            * if matches!(minute / 1440 % 7, 0 | 6) { 1.6 } else { 1.0 }
    };
    let scale = TRANSMISSIONS / (0..MINUTES).map(activity).sum::<f64>();
    let (mut random, mut due, mut number, mut copies) = (Rng::with_seed(1), 0.5, 0, Vec::new());
    run.stretch(0.0);
    for minute in (0..MINUTES).filter(|&minute| !is_off(minute)) {
        let minute_s = f64::from(minute) * 60.0;
        if minute > 0 && is_off(minute - 1) {
            let lost = (0..minute).rev().take_while(|&minute| is_off(minute)).count();
            run.gap(minute_s - lost as f64 * 60.0, minute_s, "unplugged");
        }
        due += activity(minute) * scale;
        while f64::from(number + 1) <= due {
            number += 1;
            let from = if random.f64() < 0.004 { &flagged } else { &lawful };
            let mut copy = from[random.usize(..from.len())].clone();
            if copy.findings.is_empty() && random.bool() {
                let slot = channels[(random.f64().powi(3) * 40.0) as usize * 17 % 40];
                (copy.frequency_hz, copy.channel, copy.label) =
                    (slot.frequency_hz, slot.channel, Some(slot.label.clone()));
            }
            let shift_s = minute_s + random.f64() * (60.0 - (copy.end_s - copy.start_s)).max(0.0) - copy.start_s;
            copies.extend((copy.verdict() == Some(Verdict::Violation)).then_some((
                number.into(),
                copy.id as i64,
                shift_s,
            )));
            run.hear(Transmission { start_s: copy.start_s + shift_s, end_s: copy.end_s + shift_s, ..copy });
        }
        run.checkpoint(minute_s + 60.0);
    }
    run.end(30.0 * DAY_S);
    copies
}
