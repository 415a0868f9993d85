//! The page's end of the pipeline.

use std::sync::Arc;

use anyhow::Result;
use serde_json::{Value, json};

use super::hub::{Ear, Hub};
use super::rows::{Row, STEP_DB};
use crate::audio::Listener;
use crate::dial::{Dial, Use};
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::{Judge, Transmission};
use crate::sync::lock;
use crate::text::quantity::rounded;

const FRAMES_A_ROW: usize = 3;
const ROW_S: f64 = 0.016 * FRAMES_A_ROW as f64;
/// About four times a second.
const ROWS_AN_UPDATE: u64 = 5;

pub struct Feed {
    hub: Arc<Hub>,
    ears: Vec<Ear>,
    power_sum: Vec<f32>,
    frames: usize,
    rows: u64,
    clipping: bool,
}

/// As much of a transmission as the live view shows.
fn mark(over: &Transmission) -> Value {
    let findings = over.findings.iter().map(|finding| json!({"kind": finding.kind, "verdict": finding.verdict}));
    json!({
        "id": over.id,
        "start_s": over.start_s,
        "end_s": over.end_s,
        "label": over.label,
        "frequency_hz": over.frequency_hz,
        "mode": over.mode,
        "snr_db": over.snr_db,
        "speech": over.speech,
        "co_channel": over.co_channel,
        "data_kind": over.data_kind,
        "findings": findings.collect::<Vec<_>>(),
    })
}

impl Feed {
    pub fn new(hub: Arc<Hub>) -> Self {
        Self { hub, ears: Vec::new(), power_sum: Vec::new(), frames: 0, rows: 0, clipping: false }
    }

    fn say_now(&self, now: &Value) {
        self.hub.now.send_replace(now.to_string().into());
    }

    fn end_row(&mut self, view: &View<'_>) {
        let (spectrum, time_s) = (view.analyzer.spectrum(), view.analyzer.now_s());
        self.hub.add_row(Row::new(time_s, spectrum.first_hz, spectrum.bin_hz, &self.power_sum, self.frames));
        self.rows += 1;
        if self.rows.is_multiple_of(ROWS_AN_UPDATE) {
            let (clipping, time_s) = (std::mem::take(&mut self.clipping), rounded(time_s, 3));
            let on_air: Vec<_> = view.ongoing.iter().map(mark).collect();
            self.say_now(&json!({"type": "now", "time_s": time_s, "clipping": clipping, "on_air": on_air}));
        }
        self.frames = 0;
        self.power_sum.clear();
    }
}

impl Sink for Feed {
    fn history_s(&self) -> f64 {
        Listener::HISTORY_S
    }

    fn wants_ongoing(&self) -> bool {
        true
    }

    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        let dial = Dial::new(judge.plan());
        let spots = dial.spots.iter().map(|spot| {
            let (label, excluded) = (&spot.label, spot.usage == Use::Excluded);
            json!({"frequency_hz": spot.frequency_hz, "label": label, "excluded": excluded, "purpose": spot.purpose})
        });
        let band = json!({
            "spots": spots.collect::<Vec<_>>(),
            "watched_hz": [dial.watched_hz.start(), dial.watched_hz.end()],
            "start_utc": setup.input.start_utc,
            "row_s": ROW_S,
            "step_db": STEP_DB,
        });
        self.hub.band.get_or_init(|| (dial, band));
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.ears.append(&mut lock(&self.hub.new_ears));
        self.ears.retain(|ear| Arc::strong_count(&ear.visitor) > 1);
        if let Some((dial, _)) = self.hub.band.get() {
            for Ear { listener, visitor } in &mut self.ears {
                listener.frame(view.analyzer.history(), view.ongoing, dial);
                *lock(visitor) = listener.heard();
            }
        }
        let power = view.analyzer.spectrum().power;
        self.power_sum.resize(power.len(), 0.0);
        self.power_sum.iter_mut().zip(power).for_each(|(sum, power)| *sum += power);
        self.clipping |= view.analyzer.clipping();
        self.frames += 1;
        if self.frames == FRAMES_A_ROW {
            self.end_row(view);
        }
        Ok(())
    }

    fn stretch_ended(&mut self, view: &View<'_>) -> Result<()> {
        if let Some((dial, _)) = self.hub.band.get() {
            self.ears.iter_mut().for_each(|ear| ear.listener.finish(view.analyzer.history(), view.ongoing, dial));
        }
        self.frames = 0;
        self.power_sum.clear();
        self.say_now(&json!({"type": "now"}));
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        if let Event::Transmission(transmission) = event {
            self.ears.iter_mut().for_each(|ear| ear.listener.ended(transmission));
            lock(&self.hub.past).overs.push_back((transmission.end_s, mark(transmission)));
        }
        // It fails only if there is no visitor.
        let _ = self.hub.events.send(serde_json::to_string(event)?.into());
        Ok(())
    }

    fn notice(&mut self, text: &str) {
        let _ = self.hub.notices.send(json!({"type": "notice", "text": text}).to_string().into());
    }

    fn trouble(&mut self, cause: Option<&str>) {
        self.say_now(&json!({"type": "now", "trouble": cause}));
    }
}
