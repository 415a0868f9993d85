//! A radio that fails, and comes back.

use rustix::process::{Pid, Signal, kill_process};

use super::rig::{CARRIER_DBFS, Rig, Running, gap, heard_carrier, input};
use crate::support::{Outcome, number, run, wait_until};

/// How late a starved simulator may deliver the first samples, and those after a gap.
const SLACK_S: f64 = 0.5;

#[track_caller]
fn assert_times_are_true(outcome: &Outcome, carrier_start_s: f64, dbfs: f64) {
    heard_carrier(outcome, dbfs);
    let start_s = number(&outcome.lines("transmission")[0]["start_s"]);
    assert!((start_s - carrier_start_s).abs() < SLACK_S, "{}", outcome.stdout);
}

/// The capture process of a cbmon that is streaming.
pub fn capture_process(monitor: &Running) -> Pid {
    let processes = std::fs::read_dir("/proc").unwrap().flatten();
    let mut children = processes.filter_map(|entry| {
        let status = std::fs::read_to_string(entry.path().join("status")).ok()?;
        let is_child = status.contains(&format!("\nPPid:\t{}\n", monitor.child.id()));
        Pid::from_raw(entry.file_name().to_str()?.parse().ok()?).filter(|_| is_child)
    });
    children.next().expect("no capture process")
}

pub fn wait_for_end(process: Pid) {
    let status = format!("/proc/{}/status", process.as_raw_nonzero());
    wait_until(|| !std::fs::read_to_string(&status).is_ok_and(|status| !status.contains("zombie")));
}

fn streaming(rig: &Rig, options: &str) -> Running {
    let mut monitor = Running::start(&mut rig.cbmon(options, "live --json"));
    monitor.wait_for("headroom");
    monitor
}

#[test]
fn after_an_unplug_the_radio_has_its_settings_again_and_times_are_true() {
    for (device, gain_db, reference_db) in [("rtlsdr", 36.4, 29.7), ("hackrf", 40.0, 32.0)] {
        let rig = Rig::keyed_at(6.0);
        let options = format!("--device {device} --unplug-at 0.5 --replug-after 3.5");
        let flags = format!("live --json --rate 2M --gain {gain_db} --duration 7.2");
        let outcome = run(&mut rig.cbmon(&options, &flags)).succeeded();
        let (start_s, end_s) = gap(&outcome, "unplugged");
        assert!(start_s <= 0.51 && end_s > 4.0 - SLACK_S, "{}", outcome.stdout);
        assert_times_are_true(&outcome, 6.0, CARRIER_DBFS + gain_db - reference_db);
        let summary = &outcome.lines("summary")[0];
        assert!(summary["duration_s"] == 7.2 && number(&summary["observed_s"]) < 7.21 - (end_s - start_s), "{summary}");
    }
}

#[test]
fn a_stall_that_the_driver_keeps_quiet_about_is_a_gap() {
    let rig = Rig::keyed_at(3.0);
    let outcome = run(&mut rig.cbmon("--stall-at 1 --stall-for 1.4", "live --json --duration 4.5")).succeeded();
    let lost_s: f64 = outcome.lines("gap").iter().map(|gap| number(&gap["end_s"]) - number(&gap["start_s"])).sum();
    assert!(gap(&outcome, "stall").0 < 1.1 && (lost_s - 1.4).abs() < SLACK_S, "{}", outcome.stdout);
    assert_times_are_true(&outcome, 3.0, CARRIER_DBFS);
}

#[test]
fn a_capture_process_that_is_killed_is_replaced() {
    let rig = Rig::new();
    let mut monitor = streaming(&rig, "");
    kill_process(capture_process(&monitor), Signal::KILL).unwrap();
    monitor.wait_for("\"cause\":\"driver crash\"");
    let outcome = monitor.interrupt();
    assert!(number(&outcome.lines("summary")[0]["duration_s"]) > gap(&outcome, "driver crash").1);
    assert_eq!(rig.calls().matches("start").count(), 2);
}

#[test]
fn a_monitor_that_was_suspended_logs_an_overflow() {
    let rig = Rig::new();
    let mut monitor = streaming(&rig, "");
    monitor.signal(Signal::STOP);
    // Longer than the pipe and the driver's queue can bridge.
    std::thread::sleep(std::time::Duration::from_millis(2500));
    monitor.signal(Signal::CONT);
    monitor.wait_for("\"cause\":\"overflow\"");
    assert_eq!(rig.calls().matches("start").count(), 1);
}

#[test]
fn ctrl_c_reports_what_is_on_the_air_and_closes_the_radio() {
    let rig = Rig::new();
    let outcome = streaming(&rig, "").interrupt();
    heard_carrier(&outcome, CARRIER_DBFS);
    assert!(!outcome.stdout.contains("crash") && rig.calls().ends_with("close\n"), "{}", rig.calls());
}

#[test]
fn a_run_that_ends_while_the_radio_is_lost_ends_with_the_gap() {
    let rig = Rig::new();
    let outcome = run(&mut rig.cbmon("--unplug-at 0.5", "live --json --duration 3")).succeeded();
    assert_eq!(outcome.lines("gap").last().unwrap()["end_s"], 3.0);
}

#[test]
fn the_capture_process_dies_with_the_monitor() {
    let rig = Rig::new();
    let monitor = streaming(&rig, "");
    let capture = capture_process(&monitor);
    monitor.signal(Signal::KILL);
    wait_for_end(capture);
    assert!(rig.calls().contains("stop"));
}

#[test]
fn a_radio_that_is_plugged_in_late_is_waited_for() {
    let rig = Rig::new();
    let mut monitor = Running::start(&mut rig.cbmon("--unplug-at 0 --replug-after 1.5", "live --json --wait"));
    monitor.wait_for("headroom");
    let outcome = monitor.interrupt();
    assert_eq!(outcome.stderr.matches("Waiting for the radio").count(), 1);
    assert_eq!(input(&outcome)["device"], "rtlsdr 00000001");
}
