//! The running state of the station, which the metrics, the page and MQTT all tell.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use cbmon_dsp::Mode;
use jiff::Timestamp;
use serde_json::{Value, json};

use super::health::{Health, lock};
use crate::event::{Event, Setup};
use crate::occupancy::{Spans, total_s};
use crate::pipeline::{Sink, View};
use crate::rules::{Judge, Kind, Plan, Transmission, Verdict};
use crate::source::covers;
use crate::text::quantity::rounded;

/// A disk that hangs costs its own figure, and not the others.
const DISK_PATIENCE: Duration = Duration::from_secs(1);
/// A quarter of a second: nobody scrapes more often.
const FRAMES_AN_UPDATE: u64 = 16;
/// A longer transmission counts as busy while it goes on, so that a carrier of hours is no sudden jump. A shorter one
/// may yet prove to be interference, and a counter cannot take that back.
const SETTLED_S: f64 = 15.0;

#[derive(Default)]
pub struct Channel {
    pub label: String,
    pub frequency_hz: f64,
    pub observed_s: f64,
    pub busy_s: f64,
    pub noise_dbfs: Option<f64>,
}

#[derive(Default)]
pub struct State {
    pub info: Option<[(&'static str, String); 4]>,
    pub receiving: bool,
    pub observed_s: f64,
    pub clipped_s: f64,
    pub peak: f32,
    pub gaps: u64,
    pub gaps_s: f64,
    pub on_air: usize,
    pub transmissions: BTreeMap<Mode, u64>,
    pub findings: BTreeMap<(Kind, Verdict), u64>,
    pub channels: Vec<Channel>,
}

#[derive(Clone)]
pub struct Vitals {
    pub state: Arc<Mutex<State>>,
    pub health: Arc<Health>,
    /// Where the log is kept.
    folder: Option<PathBuf>,
}

impl Vitals {
    pub fn new(folder: Option<PathBuf>, health: &Arc<Health>) -> Self {
        Self { state: Arc::default(), health: Arc::clone(health), folder }
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        let (state, busy) = (Arc::clone(&self.state), Vec::new());
        Box::new(VitalsSink { state, plan: None, busy, counted_to_s: 0.0, frames: 0, peak: 0.0, clipped: 0 })
    }

    pub async fn free_bytes(&self) -> Option<f64> {
        let folder = self.folder.clone()?;
        let asking = tokio::task::spawn_blocking(move || rustix::fs::statvfs(folder).ok());
        let disk = tokio::time::timeout(DISK_PATIENCE, asking).await.ok()?.ok()??;
        Some((disk.f_bavail * disk.f_frsize) as f64)
    }

    /// The `health` message, whose fields' names are a promise.
    pub async fn message(&self) -> Value {
        let free_bytes = self.free_bytes().await;
        let (state, health) = (lock(&self.state), &self.health);
        let findings = |verdict| -> u64 {
            state.findings.iter().filter(|(key, _)| key.1 == verdict).map(|(_, count)| count).sum()
        };
        let mut noise: Vec<_> = state.channels.iter().filter_map(|channel| channel.noise_dbfs).collect();
        noise.sort_by(f64::total_cmp);
        let headroom_db = (state.receiving && state.peak > 0.0).then(|| -20.0 * f64::from(state.peak).log10());
        let mut message = json!({
            "type": "health",
            "at_utc": format!("{:.0}", Timestamp::now()),
            "receiving": state.receiving,
            "observed_s": rounded(state.observed_s, 1),
            "gaps": state.gaps,
            "gaps_s": rounded(state.gaps_s, 1),
            "clipped_s": rounded(state.clipped_s, 1),
            "headroom_db": headroom_db.map(|db| rounded(db.max(0.0), 1)),
            "noise_dbfs": noise.get(noise.len() / 2),
            "on_air": state.on_air,
            "transmissions": state.transmissions.values().sum::<u64>(),
            "violations": findings(Verdict::Violation),
            "suspects": findings(Verdict::Suspect),
            "disk_free_bytes": free_bytes.map(|bytes| bytes as u64),
            "log_waiting_records": health.records_waiting.get(),
            "log_lost_records": health.records_lost.get(),
            "clips_lost": health.clips_lost.get(),
            "audio_lost": health.audio_lost.get(),
            "evidence_removed": health.evidence_removed.get(),
            "hook_failures": health.hooks_failed.get(),
            "mqtt_lost": health.mqtt_lost.get(),
        });
        for (name, value) in state.info.iter().flatten() {
            message[*name] = json!((!value.is_empty()).then_some(value));
        }
        message
    }
}

struct VitalsSink {
    state: Arc<Mutex<State>>,
    plan: Option<Plan>,
    /// For each slot.
    busy: Vec<Spans>,
    counted_to_s: f64,
    /// These three are since the last update.
    frames: u64,
    peak: f32,
    clipped: u64,
}

impl VitalsSink {
    fn update(&mut self, view: &View<'_>) {
        let (now_s, observed_hz) = (view.analyzer.now_s(), view.analyzer.observed_hz());
        let seconds = (now_s - self.counted_to_s.max(view.analyzer.history().seconds_at(0))).max(0.0);
        self.counted_to_s = self.counted_to_s.max(now_s);
        let settled = view.ongoing.iter().filter(|over| over.end_s - over.start_s >= SETTLED_S);
        settled.for_each(|transmission| self.count_busy(transmission));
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

    fn count_busy(&mut self, transmission: &Transmission) {
        let Some(slot) = self.plan.as_ref().and_then(|plan| plan.slot_at(transmission.frequency_hz)) else { return };
        lock(&self.state).channels[slot].busy_s +=
            total_s(&self.busy[slot].add(transmission.start_s..transmission.end_s));
    }
}

impl Sink for VitalsSink {
    fn wants_ongoing(&self) -> bool {
        true
    }

    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        let (plan, mut state) = (judge.plan(), lock(&self.state));
        let station = setup.settings.station_name.as_deref().unwrap_or_default();
        let device = setup.input.tuning.device.as_deref().unwrap_or_default();
        let info = [("version", setup.version), ("station", station), ("device", device), ("plan", &plan.name)];
        state.info = Some(info.map(|(name, value)| (name, value.into())));
        state.channels.resize_with(plan.slots.len(), Channel::default);
        for (slot, channel) in plan.slots.iter().zip(&mut state.channels) {
            (channel.label, channel.frequency_hz) = (slot.label.clone(), slot.frequency_hz);
        }
        (self.busy, self.plan) = (vec![Spans::default(); plan.slots.len()], Some(plan.clone()));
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
