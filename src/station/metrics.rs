//! `--metrics`: the state of the station in the text format of Prometheus.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, anyhow};
use axum::Router;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::routing::any;
use cbmon_dsp::Mode;

use super::health::{Health, lock};
use super::occupancy::BusyUntil;
use crate::event::{Event, Setup};
use crate::http::Server;
use crate::pipeline::{Sink, View};
use crate::rules::{Judge, Kind, Plan, Transmission, Verdict};
use crate::source::covers;
use crate::text::printable;
use crate::text::quantity::rounded;

const TEXT_FORMAT: &str = "text/plain; version=0.0.4; charset=utf-8";
/// A disk that hangs costs its own metric, and not the others.
const DISK_PATIENCE: Duration = Duration::from_secs(1);
/// A quarter of a second: nobody scrapes more often.
const FRAMES_AN_UPDATE: u64 = 16;

#[derive(Default)]
struct Channel {
    labels: String,
    observed_s: f64,
    busy_s: f64,
    noise_dbfs: Option<f64>,
}

#[derive(Default)]
struct State {
    info: Option<String>,
    receiving: bool,
    observed_s: f64,
    clipped_s: f64,
    peak: f32,
    gaps: u64,
    gaps_s: f64,
    on_air: usize,
    transmissions: BTreeMap<Mode, u64>,
    findings: BTreeMap<(Kind, Verdict), u64>,
    channels: Vec<Channel>,
}

pub struct Metrics(Arc<Mutex<State>>);

impl Metrics {
    /// Serves until the process ends. `folder` is where the log is kept.
    pub fn serve(address: SocketAddr, folder: Option<PathBuf>, health: &Arc<Health>) -> Result<Self> {
        let server = Server::bind(address)
            .map_err(|error| anyhow!("cannot serve metrics at {address}: {error}. Give --metrics another address"))?;
        health.tell(format!("Metrics are served at http://{}/metrics", server.address));
        let state = Arc::new(Mutex::new(State::default()));
        let (shared, health) = (Arc::clone(&state), Arc::clone(health));
        let metrics = async move || {
            let asking = tokio::task::spawn_blocking(move || folder.as_deref().and_then(free_bytes));
            let free_bytes = tokio::time::timeout(DISK_PATIENCE, asking).await.ok().and_then(|answer| answer.ok()?);
            ([(CONTENT_TYPE, TEXT_FORMAT)], lock(&shared).text(&health, free_bytes))
        };
        let elsewhere = async || (StatusCode::NOT_FOUND, "The metrics are at /metrics\n");
        server.serve(Router::new().route("/metrics", any(metrics)).fallback(elsewhere));
        Ok(Self(state))
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        let state = Arc::clone(&self.0);
        Box::new(MetricsSink {
            state,
            plan: None,
            busy: BusyUntil::new(0),
            counted_to_s: 0.0,
            frames: 0,
            peak: 0.0,
            clipped: 0,
        })
    }
}

fn free_bytes(folder: &Path) -> Option<f64> {
    rustix::fs::statvfs(folder).ok().map(|disk| (disk.f_bavail * disk.f_frsize) as f64)
}

fn labels(pairs: &[(&str, &str)]) -> String {
    let escaped = |value: &str| printable(value).replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    let pairs: Vec<_> = pairs.iter().map(|(name, value)| format!("{name}=\"{}\"", escaped(value))).collect();
    format!("{{{}}}", pairs.join(","))
}

#[derive(Default)]
struct Exposition(String);

impl Exposition {
    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "# HELP cbmon_{name} {help}\n# TYPE cbmon_{name} {kind}");
        for (labels, value) in samples {
            let _ = writeln!(self.0, "cbmon_{name}{labels} {}", rounded(value, 4));
        }
    }

    fn single(&mut self, name: &str, help: &str, value: impl Into<Option<f64>>) {
        self.family(name, help, value.into().map(|value| (String::new(), value)));
    }
}

impl State {
    fn text(&self, health: &Health, free_bytes: Option<f64>) -> String {
        let mut text = Exposition::default();
        text.family("info", "The station and what it runs.", self.info.clone().map(|labels| (labels, 1.0)));
        text.single("receiving", "1 while samples come in, 0 while the radio is lost.", f64::from(self.receiving));
        text.single("observed_seconds_total", "Time that was observed.", self.observed_s);
        text.single("gaps_total", "Gaps that have ended.", self.gaps as f64);
        text.single("gap_seconds_total", "Time in gaps that have ended.", self.gaps_s);
        text.single("clipped_seconds_total", "Time in which the converter clipped.", self.clipped_s);
        text.single(
            "input_peak_ratio",
            "The latest peak of the input, as a share of full scale.",
            f64::from(self.peak),
        );
        text.single("stations_on_air", "Transmissions that are going on.", self.on_air as f64);

        let count = |count: Option<&u64>| count.copied().unwrap_or(0) as f64;
        let modes =
            Mode::ALL.iter().map(|mode| (labels(&[("mode", mode.name())]), count(self.transmissions.get(mode))));
        text.family("transmissions_total", "Transmissions that have ended.", modes);
        // Zeros too, since Prometheus sees no increase in a counter that first appears with 1.
        let findings = Kind::ALL.into_iter().flat_map(|kind| {
            [Verdict::Violation, Verdict::Suspect, Verdict::Info].map(|verdict| {
                (
                    labels(&[("kind", kind.name()), ("verdict", verdict.name())]),
                    count(self.findings.get(&(kind, verdict))),
                )
            })
        });
        text.family("findings_total", "Findings in transmissions that have ended.", findings);

        let channels = |value: fn(&Channel) -> Option<f64>| {
            let heard = self.channels.iter().filter(|channel| channel.observed_s > 0.0);
            heard.filter_map(move |channel| Some((channel.labels.clone(), value(channel)?)))
        };
        let observed = channels(|channel| Some(channel.observed_s));
        text.family("channel_observed_seconds_total", "Time in which the channel was observed.", observed);
        text.family(
            "channel_busy_seconds_total",
            "Time in which it was in use.",
            channels(|channel| Some(channel.busy_s)),
        );
        text.family("channel_noise_dbfs", "Its noise floor in 10 kHz.", channels(|channel| channel.noise_dbfs));

        text.single("disk_free_bytes", "Room on the disk that holds the log.", free_bytes);
        for (name, help, count) in [
            (
                "log_waiting_records",
                "Records held in memory because the log cannot be written.",
                &health.records_waiting,
            ),
            ("log_lost_records_total", "Records that could not be held either.", &health.records_lost),
            ("clips_lost_total", "Clips that could not be kept.", &health.clips_lost),
            ("evidence_removed_total", "Clips of findings that the quota removed.", &health.evidence_removed),
            ("hook_failures_total", "Findings that the hook failed on or missed.", &health.hooks_failed),
        ] {
            text.single(name, help, count.get() as f64);
        }
        text.0
    }
}

struct MetricsSink {
    state: Arc<Mutex<State>>,
    plan: Option<Plan>,
    busy: BusyUntil,
    counted_to_s: f64,
    /// These three are since the last update.
    frames: u64,
    peak: f32,
    clipped: u64,
}

impl MetricsSink {
    fn update(&mut self, view: &View<'_>) {
        let (now_s, observed_hz) = (view.analyzer.now_s(), view.analyzer.observed_hz());
        let seconds = (now_s - self.counted_to_s.max(view.analyzer.history().seconds_at(0))).max(0.0);
        self.counted_to_s = self.counted_to_s.max(now_s);
        view.ongoing.iter().for_each(|transmission| self.count_busy(transmission));
        let mut state = lock(&self.state);
        (state.receiving, state.on_air, state.peak) = (true, view.ongoing.len(), self.peak);
        state.observed_s += seconds;
        state.clipped_s += seconds * self.clipped as f64 / self.frames.max(1) as f64;
        for (slot, channel) in view.judge.plan().slots.iter().zip(&mut state.channels) {
            channel.observed_s += if covers(&observed_hz, slot.frequency_hz) { seconds } else { 0.0 };
            channel.noise_dbfs = view.analyzer.noise_dbfs(slot.frequency_hz).map(|dbfs| rounded(dbfs, 1));
        }
        (self.frames, self.peak, self.clipped) = (0, 0.0, 0);
    }

    /// Also while it goes on, so that a carrier of hours is no sudden jump.
    fn count_busy(&mut self, transmission: &Transmission) {
        let Some(slot) = self.plan.as_ref().and_then(|plan| plan.slot_at(transmission.frequency_hz)) else { return };
        if let Some(fresh_s) = self.busy.claim(slot, transmission.start_s..transmission.end_s) {
            lock(&self.state).channels[slot].busy_s += fresh_s.end - fresh_s.start;
        }
    }
}

impl Sink for MetricsSink {
    fn wants_ongoing(&self) -> bool {
        true
    }

    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        let (plan, mut state) = (judge.plan(), lock(&self.state));
        let station = setup.settings.station_name.as_deref().unwrap_or_default();
        let device = setup.input.tuning.device.as_deref().unwrap_or_default();
        state.info =
            Some(labels(&[("version", setup.version), ("station", station), ("device", device), ("plan", &plan.name)]));
        state.channels.resize_with(plan.slots.len(), Channel::default);
        for (slot, channel) in plan.slots.iter().zip(&mut state.channels) {
            channel.labels = labels(&[("channel", &slot.label), ("frequency_hz", &slot.frequency_hz.to_string())]);
        }
        (self.busy, self.plan) = (BusyUntil::new(plan.slots.len()), Some(plan.clone()));
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.frames += 1;
        self.peak = self.peak.max(view.analyzer.peak());
        self.clipped += u64::from(view.analyzer.clipping());
        if self.frames == FRAMES_AN_UPDATE {
            self.update(view);
        }
        Ok(())
    }

    fn stretch_ended(&mut self, view: &View<'_>) -> Result<()> {
        self.update(view);
        let mut state = lock(&self.state);
        (state.receiving, state.on_air) = (false, 0);
        state.channels.iter_mut().for_each(|channel| channel.noise_dbfs = None);
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Transmission(transmission) => {
                self.count_busy(transmission);
                let mut state = lock(&self.state);
                *state.transmissions.entry(transmission.mode).or_default() += 1;
                for finding in &transmission.findings {
                    *state.findings.entry((finding.kind, finding.verdict)).or_default() += 1;
                }
            }
            Event::Gap(gap) => {
                let mut state = lock(&self.state);
                state.gaps += 1;
                state.gaps_s += gap.end_s - gap.start_s;
            }
            Event::Artefact(_) | Event::Summary(_) => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_control_character_reaches_a_label() {
        let labels = super::labels(&[("station", "a\u{1b}[2J\r\0\u{9b}\n\"")]);
        assert_eq!(labels, "{station=\"a\u{fffd}[2J\u{fffd}\u{fffd}\u{fffd}\\n\\\"\"}");
    }
}
