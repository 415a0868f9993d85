//! End-to-end tests of the log, evidence, reports, exports and the service.

mod annotations;
mod config;
mod evidence;
mod export;
mod gps;
mod grouping;
mod handoffs;
mod hunt;
mod log;
mod page;
mod page_safety;
mod report;
mod review;
mod service;

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use cbmon_sim::{Audio, Scene, Signal, Station};
use serde_json::Value;
use tempfile::TempDir;

use crate::scene::{write_cf32, write_sigmf};
use crate::support::{Outcome, PATIENCE, cbmon, number, run, wait_until};

const CHANNEL_19_HZ: f64 = 27_185e3;
/// Channel 19A, on which speech is a violation.
const EXCLUDED_HZ: f64 = 27_195e3;
const RAW: [&str; 6] = ["--format", "cf32", "--rate", "96k", "--center", "27.17M"];

/// A band that is narrow, so as to be quick.
fn quiet_band() -> Scene {
    Scene::new(96e3, 27_170e3).noise_dbfs(-70.0).seed(1)
}

fn fm(frequency_hz: f64, start_s: f64, duration_s: f64) -> Station {
    Station::new(frequency_hz, Signal::fm(Audio::speech(0), 1700.0)).during(start_s, duration_s).snr_db(30.0)
}

/// Seven seconds: a lawful over, and then one on the excluded channel.
fn lawful_then_violation() -> Scene {
    quiet_band().with(fm(27_155e3, 0.5, 1.5)).with(fm(EXCLUDED_HZ, 3.0, 2.5))
}

/// Overs of a second and a half on these frequencies, one every two seconds.
fn overs(frequencies_hz: impl IntoIterator<Item = f64>) -> (Scene, f64) {
    let add = |(scene, at_s): (Scene, f64), frequency_hz| (scene.with(fm(frequency_hz, at_s, 1.5)), at_s + 2.0);
    frequencies_hz.into_iter().fold((quiet_band(), 1.5), add)
}

/// A folder to work in, whose log is `log`.
struct Site(TempDir);

impl Site {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `band.sigmf-meta`.
    fn with(scene: &Scene, duration_s: f64) -> Self {
        let site = Self::new();
        write_sigmf(scene, duration_s, site.0.path(), "band");
        site
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: impl AsRef<Path>) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, content: &str) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn json(&self, name: impl AsRef<Path>) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = cbmon();
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        run(&mut self.command(arguments))
    }

    /// Analyses `band` into `log`.
    fn analyze(&self, more: &[&str]) -> Outcome {
        run(self.command(&["analyze", "band.sigmf-meta", "--json", "--out", "log"]).args(more)).succeeded()
    }

    /// Analyses a recording that has no clock into `log`.
    fn analyze_raw(&self, scene: &Scene, duration_s: f64) -> Outcome {
        write_cf32(scene, duration_s, &self.path("raw.bin"));
        run(self.command(&["analyze", "raw.bin", "--json", "--out", "log"]).args(RAW)).succeeded()
    }

    /// Starts to analyse what is written to the child's standard input.
    fn listen(&self, more: &[&str]) -> Child {
        let mut command = self.command(&["analyze", "-", "--json"]);
        command
            .args(RAW)
            .args(more)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn logged(&self, kind: &str) -> Vec<Value> {
        self.run(&["export", "log", "--format", "json"]).succeeded().lines(kind)
    }

    /// The rows of a CSV export, each as an object.
    fn table(&self, arguments: &[&str]) -> Vec<std::collections::HashMap<String, String>> {
        let text = run(self.command(&["export", "log"]).args(arguments)).succeeded().stdout;
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
    }

    /// The clips' files with this extension, oldest first.
    fn clips(&self, extension: &str) -> Vec<PathBuf> {
        let entries = |folder| std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
        let files = entries(self.path("log/clips")).flat_map(entries);
        let mut files: Vec<_> = files.filter(|path| path.extension().unwrap() == extension).collect();
        files.sort();
        files
    }

    /// Writes `station.toml`.
    fn calibrate(&self, name: &str) -> [&'static str; 2] {
        let levels = "full_scale_dbm = 10.0\nantenna_factor_db = 3.0\nuncertainty_db = 1.5";
        self.write("station.toml", &format!("name = {}\n{levels}\n", Value::from(name)));
        ["--calibration", "station.toml"]
    }
}

/// A child's output as it comes.
struct Lines(Receiver<String>);

impl Lines {
    fn of(output: Option<impl Read + Send + 'static>) -> Self {
        let (sender, lines) = channel();
        let output = BufReader::new(output.unwrap());
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self(lines)
    }

    /// The next line that holds `text`.
    #[track_caller]
    fn with(&self, text: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.0.recv_timeout(PATIENCE).ok());
        lines.find(|line| line.contains(text)).unwrap_or_else(|| panic!("no line with '{text}'"))
    }
}
