//! Plans, calibration and verdicts.

mod calibrate;
mod plans;
mod verdicts;

use std::path::{Path, PathBuf};

use cbmon_sim::{Audio, Scene, Signal, Station};
use serde_json::Value;
use tempfile::TempDir;

use crate::scene::write_sigmf;
use crate::support::{Outcome, cbmon, run};

const NOISE_DBFS: f64 = -70.0;
const SECONDS: f64 = 3.0;

/// A folder in which recordings are made and cbmon is run.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes `NAME.sigmf-meta`, 250 kHz wide.
    fn record(&self, name: &str, center_hz: f64, stations: impl IntoIterator<Item = Station>) -> PathBuf {
        let scene = stations.into_iter().fold(Scene::new(250e3, center_hz).noise_dbfs(NOISE_DBFS), Scene::with);
        write_sigmf(&scene, SECONDS, self.0.path(), name)
    }

    fn cbmon(&self, words: &str) -> Outcome {
        run(cbmon().current_dir(self.0.path()).args(words.split_whitespace()))
    }

    fn analyze(&self, words: &str) -> Outcome {
        self.cbmon(&format!("analyze --json {words}")).succeeded()
    }
}

fn over(frequency_hz: f64, signal: Signal) -> Station {
    Station::new(frequency_hz, signal).during(0.2, SECONDS - 0.4)
}

fn fm(frequency_hz: f64) -> Station {
    over(frequency_hz, Signal::fm(Audio::speech(0), 1700.0))
}

fn set_global(meta: &Path, key: &str, value: impl Into<Value>) {
    let mut json: Value = serde_json::from_slice(&std::fs::read(meta).unwrap()).unwrap();
    json["global"][key] = value.into();
    std::fs::write(meta, json.to_string()).unwrap();
}

/// Each transmission by rising frequency, such as `15A fm: violation excluded_channel`.
fn outline(outcome: &Outcome) -> Vec<String> {
    let mut lines = outcome.lines("transmission");
    lines.sort_by_key(|line| line["frequency_hz"].as_f64().unwrap() as u64);
    let word = |value: &Value| value.as_str().unwrap_or("-").to_owned();
    let describe = |line: &Value| {
        let findings = line["findings"].as_array().unwrap().iter();
        let findings: String =
            findings.map(|found| format!(": {} {}", word(&found["verdict"]), word(&found["kind"]))).collect();
        format!("{} {}{findings}", word(&line["label"]), word(&line["mode"]))
    };
    lines.iter().map(describe).collect()
}

fn notes(outcome: &Outcome) -> String {
    outcome.lines("summary")[0]["notes"].to_string()
}
