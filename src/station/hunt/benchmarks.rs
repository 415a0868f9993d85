//! A long drive and a crowded log. Benchmarks, which print their figures:
//!
//!     cargo test --release --bin cbmon hunt::benchmarks -- --ignored --nocapture --test-threads 1

use std::time::Instant;

use super::Scope;
use super::tests::{mast, over_of};
use crate::rules::Transmission;
use crate::station::Period;
use crate::station::log::simulated::{SimulatedRun, over};
use crate::station::log::{Log, roster};
use crate::transmitters::tests::sighting;

#[test]
#[ignore = "a benchmark"]
fn locating_from_a_drive_of_three_hours() {
    for transmitters in [1, 10] {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
        let mut run = SimulatedRun::begin(folder.path(), |_| {});
        run.stretch(0.0);
        // Streets of 6 km, 300 m apart, at 12 m/s, with somebody on the air all the time.
        for second in 0..3 * 3600 {
            let (street, along_m) = (second / 500, 12.0 * f64::from(second % 500) - 3000.0);
            let place = [300.0 * f64::from(street) - 3100.0, if street % 2 == 0 { along_m } else { -along_m }];
            run.pass(second.into(), mast().moved(place), 8.0 * random.f64() - 30.0 * place[0].hypot(place[1]).log10());
            if second % 4 == 3 {
                run.hear(over_of(1 + (second / 4 % transmitters) as u64, f64::from(second - 3)))
                    .checkpoint(second.into());
            }
        }
        run.end(3.0 * 3600.0);
        let (began, logs) = (Instant::now(), [Log::open(folder.path()).unwrap()]);
        let mut readings = 0;
        let count = |located: super::Located| {
            assert!(located.region.unwrap().position.distance_m(mast()) < 300.0);
            readings += located.readings;
            Ok(())
        };
        Scope::new(&logs, &Period::ALL, None).unwrap().locate_each(count).unwrap();
        println!("{transmitters} transmitters from {readings} readings in {:.2?}", began.elapsed());
    }
}

#[test]
#[ignore = "a benchmark"]
fn each_over_until_the_log_has_ten_thousand_transmitters() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let mut run = SimulatedRun::begin(folder.path(), |_| {});
    run.stretch(0.0).checkpoint(0.0);
    let (mut known, mut began, mut overs, mut now_s) = (roster(folder.path(), None), Instant::now(), 0, 0.0);
    for goal in [1000, 2000, 5000, 10_000] {
        let mut newest = 0;
        while newest < goal {
            let (swing_hz, offset_hz) = (6000.0 * random.f64() - 3000.0, 4000.0 * random.f64() - 2000.0);
            let (transmitter_id, sighting) = known.assign(sighting(swing_hz, offset_hz, now_s)).unzip();
            run.hear(Transmission { transmitter_id, sighting, ..over(now_s, now_s + 3.0) }).checkpoint(now_s + 5.0);
            (newest, overs, now_s) = (transmitter_id.unwrap_or(0), overs + 1, now_s + 5.0);
        }
        let (each, restarted) = (began.elapsed() / overs, Instant::now());
        known = roster(folder.path(), None);
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let memory = status.lines().find(|line| line.starts_with("VmRSS")).unwrap();
        println!("{goal} transmitters: {each:.2?} an over, a restart {:.0?}, {memory}", restarted.elapsed());
        (began, overs) = (Instant::now(), 0);
    }
}
