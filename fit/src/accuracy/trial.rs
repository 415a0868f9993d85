//! Gives a scene to the program as a recording, and pairs what it lists with what was sent.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cbmon_dsp::Mode;
use cbmon_sim::wild::{Device, Set};
use serde::Deserialize;

use crate::families::Source;
use crate::scenes::{Air, RATE_HZ, SECONDS, Sent};

/// A listed transmission belongs to an over that is this near: a sideband and a tuning error.
const REACH_HZ: f64 = 4_500.0;

#[derive(Clone, Deserialize)]
pub struct Finding {
    pub verdict: String,
    pub message: String,
}

#[derive(Clone, Deserialize)]
pub struct Listed {
    start_s: f64,
    end_s: f64,
    pub frequency_hz: f64,
    pub mode: Mode,
    pub confidence: f64,
    pub speech: bool,
    pub findings: Vec<Finding>,
}

/// What became of one over.
pub struct Answer {
    pub sent: Mode,
    pub frequency_hz: f64,
    /// What was listed for it, the longest first.
    pub listed: Vec<Listed>,
}

impl Answer {
    /// `None` if it was missed.
    pub fn named(&self) -> Option<Mode> {
        self.listed.first().map(|listed| listed.mode)
    }

    pub fn is_right(&self) -> bool {
        self.named() == Some(self.sent)
    }
}

#[derive(Default)]
pub struct Trial {
    pub answers: Vec<Answer>,
    /// What was listed where nothing was sent.
    pub strays: Vec<Listed>,
}

fn mode_of(source: Source) -> Mode {
    match source {
        Source::Set(Set::Fm) => Mode::Fm,
        Source::Set(Set::Am) => Mode::Am,
        Source::Set(Set::Usb) => Mode::Usb,
        Source::Set(Set::Lsb) => Mode::Lsb,
        Source::Device(Device::Carrier | Device::Tap | Device::Heater) => Mode::Carrier,
        Source::Device(Device::Oddity) => Mode::Unknown,
        _ => Mode::Data,
    }
}

fn analyze(cbmon: &Path, model: Option<&Path>, air: &Air) -> Result<Vec<Listed>> {
    let file = tempfile::Builder::new().suffix(".cf32").tempfile()?;
    std::fs::write(&file, bytemuck::cast_slice(&air.scene.render(SECONDS)))?;
    let mut command = Command::new(cbmon);
    command.arg("analyze").arg(file.path()).args(["--json", "--ppm", "0"]);
    command.args(["--rate", &RATE_HZ.to_string(), "--center", &air.scene.center_hz.round().to_string()]);
    let output = command.envs(model.map(|path| ("CBMON_MODEL", path))).output();
    let output = output.with_context(|| format!("cannot run {}", cbmon.display()))?;
    ensure!(output.status.success(), "cbmon failed: {}", String::from_utf8_lossy(&output.stderr));
    let mut listed = Vec::new();
    for line in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>() {
        let line = line?;
        if line["type"] == "transmission" {
            listed.push(serde_json::from_value(line)?);
        }
    }
    Ok(listed)
}

impl Trial {
    /// With the program's own model, unless the file of another is given.
    pub fn run(cbmon: &Path, model: Option<&Path>, air: &Air) -> Result<Self> {
        Ok(Self::pair(&air.sent, analyze(cbmon, model, air)?))
    }

    fn pair(sent: &[Sent], mut all: Vec<Listed>) -> Self {
        let answer =
            |sent: &Sent| Answer { sent: mode_of(sent.source), frequency_hz: sent.frequency_hz, listed: Vec::new() };
        let mut trial = Self { answers: sent.iter().map(answer).collect(), strays: Vec::new() };
        all.sort_by(|a, b| (b.end_s - b.start_s).total_cmp(&(a.end_s - a.start_s)));
        for listed in all {
            let shared_s = |index: usize| sent[index].overlap_s(&(listed.start_s..listed.end_s));
            let is_near = |&index: &usize| {
                (sent[index].frequency_hz - listed.frequency_hz).abs() < REACH_HZ && shared_s(index) > 0.0
            };
            match (0..sent.len()).filter(is_near).max_by(|&a, &b| shared_s(a).total_cmp(&shared_s(b))) {
                Some(index) => trial.answers[index].listed.push(listed),
                None => trial.strays.push(listed),
            }
        }
        trial
    }

    pub fn sum(trials: Vec<Self>) -> Self {
        let (answers, strays): (Vec<_>, Vec<_>) = trials.into_iter().map(|trial| (trial.answers, trial.strays)).unzip();
        Self { answers: answers.into_iter().flatten().collect(), strays: strays.concat() }
    }

    pub fn findings(&self, verdict: &str) -> Vec<&Finding> {
        let listed = self.answers.iter().flat_map(|answer| &answer.listed).chain(&self.strays);
        listed.flat_map(|listed| &listed.findings).filter(|finding| finding.verdict == verdict).collect()
    }
}

#[cfg(test)]
mod tests {
    use cbmon_sim::wild::Over;

    use super::*;
    use crate::families::Family;

    #[test]
    fn a_missed_over_is_wrong_and_what_was_not_sent_is_a_stray() {
        let (family, source) = (Family::Carriers, Source::Device(Device::Carrier));
        let over = Over::device(Device::Carrier, 1);
        let sent = [27.1e6, 27.2e6].map(|frequency_hz| Sent {
            family,
            source,
            over: over.clone(),
            frequency_hz,
            start_s: 1.0,
            snr_db: 9.0,
        });
        let listed = [27.1e6, 27.3e6].map(|frequency_hz| Listed {
            start_s: 1.0,
            end_s: 2.0,
            frequency_hz,
            mode: Mode::Carrier,
            confidence: 1.0,
            speech: false,
            findings: Vec::new(),
        });
        let trial = Trial::pair(&sent, listed.to_vec());
        assert_eq!(trial.answers.iter().map(Answer::is_right).collect::<Vec<_>>(), [true, false]);
        assert_eq!(trial.strays.iter().map(|stray| stray.frequency_hz).collect::<Vec<_>>(), [27.3e6]);
    }
}
