//! Nothing around a radio's monitor may stop it.

use std::io::{PipeWriter, Read, Write};
use std::process::{Child, Stdio};

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::{Pid, Signal, kill_process};

use super::rig::{Rig, Running};
use crate::support::{cbmon, run, wait_until};

/// Killed when dropped, so that a test that fails leaves no monitor behind.
struct Monitor(Child);

impl Monitor {
    fn start(rig: &Rig, stdout: PipeWriter, stderr: Stdio) -> Self {
        Self(rig.cbmon("", "live --json --out log").stdout(stdout).stderr(stderr).spawn().unwrap())
    }

    /// Returns what it said on standard error, if that was kept.
    fn terminate(mut self) -> String {
        kill_process(Pid::from_child(&self.0), Signal::TERM).unwrap();
        wait_until(|| self.0.try_wait().unwrap().is_some());
        let mut said = String::new();
        self.0.stderr.take().map(|mut pipe| pipe.read_to_string(&mut said).unwrap());
        assert!(self.0.wait().unwrap().success(), "{said}");
        said
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn fill(mut pipe: &PipeWriter) {
    fcntl_setfl(pipe, OFlags::NONBLOCK).unwrap();
    while pipe.write(&[b'\n'; 512]).is_ok() {}
    fcntl_setfl(pipe, OFlags::empty()).unwrap();
}

fn logged(rig: &Rig, kind: &str) -> Vec<serde_json::Value> {
    run(cbmon().args(["export", "--format", "json"]).arg(rig.path("log"))).lines(kind)
}

#[test]
fn with_nobody_reading_it_logs_on_ends_when_asked_and_says_what_it_did_not_print() {
    for messages_too in [false, true] {
        let (rig, (_reader, pipe)) = (Rig::keyed_at(1.0), std::io::pipe().unwrap());
        fill(&pipe);
        let stderr = if messages_too { pipe.try_clone().unwrap().into() } else { Stdio::piped() };
        let monitor = Monitor::start(&rig, pipe, stderr);
        wait_until(|| !logged(&rig, "transmission").is_empty());
        let said = monitor.terminate();
        assert!(messages_too || said.contains("Nobody was reading standard output. Not printed: "), "{said}");
        assert_eq!(logged(&rig, "run")[0]["ended_cleanly"], true);
    }
}

#[test]
fn a_reader_that_dies_does_not_take_the_log_along() {
    let (rig, (_, pipe)) = (Rig::keyed_at(1.0), std::io::pipe().unwrap());
    let monitor = Monitor::start(&rig, pipe, Stdio::piped());
    wait_until(|| !logged(&rig, "transmission").is_empty());
    assert!(monitor.terminate().contains("Events go only to the log"));
}

#[test]
fn a_log_whose_folder_is_removed_is_begun_again() {
    let rig = Rig::new();
    let mut monitor = Running::start(&mut rig.cbmon("", "live --json --out log"));
    monitor.wait_for("headroom");
    std::fs::rename(rig.path("log"), rig.path("doomed")).unwrap();
    std::fs::remove_dir_all(rig.path("doomed")).unwrap();
    monitor.wait_for("A new log is begun");
    monitor.interrupt();
    assert!(!logged(&rig, "transmission").is_empty() && logged(&rig, "run")[0]["ended_cleanly"] == true);
}
