//! A SoapySDR radio of a kind that cbmon does not know: `tests/radiosim/other.cpp`.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use rustix::process::Signal;

use super::faults::{capture_process, wait_for_end};
use super::rig::{Running, build_module, heard_carrier, input};
use crate::support::{cbmon, run};

static MODULES: LazyLock<PathBuf> = LazyLock::new(|| build_module("other"));

fn live(flags: &str) -> Command {
    let mut command = cbmon();
    command.env("SOAPY_SDR_PLUGIN_PATH", &*MODULES);
    command.args(["live", "--json", "--device", "driver=other"]).args(flags.split_whitespace());
    command
}

#[test]
fn its_rate_centre_and_gain_are_asked_for_and_read_back() {
    let outcome = run(&mut live("--gain 17 --antenna B --duration 1.5")).succeeded();
    heard_carrier(&outcome, -25.0);
    let input = input(&outcome);
    assert!(input["sample_rate_hz"] == 2.5e6 && input["gain_db"] == 15.0 && input["device"] == "other 7", "{input}");
}

#[test]
fn what_it_has_is_listed_when_something_else_is_asked_for() {
    run(&mut live("--antenna C")).refused(1, &["A, B"]);
    run(&mut live("--rate 2M")).refused(1, &["1 MS/s or 2.5 MS/s or 10 MS/s"]);
    run(&mut live("--gain LNA=3")).refused(1, &["It has: IF"]);
}

#[test]
fn a_driver_that_crashes_or_hangs_is_started_again() {
    for (fault, cause) in [("crash", "driver crash"), ("hang", "stall")] {
        let mut monitor = Running::start(&mut live(&format!("--rate 1M --setting fault={fault}")));
        // The gap is printed once samples flow again.
        monitor.wait_for(&format!("\"cause\":\"{cause}\""));
        assert_eq!(monitor.interrupt().lines("summary").len(), 1);
    }
}

#[test]
fn a_driver_that_hangs_does_not_outlive_a_killed_monitor() {
    let mut monitor = Running::start(&mut live("--rate 1M --setting fault=hang"));
    monitor.wait_for("Radio: Other radio");
    let capture = capture_process(&monitor);
    std::thread::sleep(std::time::Duration::from_secs(1));
    monitor.signal(Signal::KILL);
    wait_for_end(capture);
}
