//! Words each finding once as JSON, for the hook and for MQTT: at the end of its over, or when that has gone on long.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::{Finding, Judge, Kind, Transmission, Verdict};
use crate::source::InputKind;

/// On a radio, a breach that has gone on for so long gets its alert and its clip without waiting for its end.
pub const LONG_BREACH_S: f64 = 60.0;

/// Takes a message, and must not wait.
pub type Tell = Arc<dyn Fn(String) + Send + Sync>;

#[derive(Serialize)]
#[serde(tag = "type", rename = "finding")]
struct Message<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    station: Option<&'a str>,
    input: &'a str,
    /// The transmission is still going on.
    unfinished: bool,
    transmission: &'a Transmission,
}

#[derive(Clone)]
pub struct Alerts {
    tell: Tell,
    least_verdict: Verdict,
    setup: Option<Setup>,
    /// The findings of transmissions on the air that were told already.
    told: BTreeSet<(u64, Kind, Verdict)>,
}

impl Alerts {
    pub fn new(least_verdict: Verdict, tell: Tell) -> Self {
        Self { tell, least_verdict, setup: None, told: BTreeSet::new() }
    }

    fn tell(&mut self, transmission: &Transmission, unfinished: bool) -> Result<()> {
        let Some(Setup { settings, input, .. }) = &self.setup else { return Ok(()) };
        for finding in transmission.findings.iter().filter(|finding| finding.verdict >= self.least_verdict) {
            if self.told.insert((transmission.id, finding.kind, finding.verdict)) {
                let station = settings.station_name.as_deref();
                let message = Message { finding, station, input: &input.name, unfinished, transmission };
                (self.tell)(serde_json::to_string(&message)?);
            }
        }
        Ok(())
    }
}

impl Sink for Alerts {
    fn wants_ongoing(&self) -> bool {
        self.setup.as_ref().is_some_and(|setup| setup.input.kind != InputKind::Recording)
    }

    fn start(&mut self, setup: &Setup, _judge: &Judge) -> Result<()> {
        self.setup = Some(setup.clone());
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        let ongoing = if self.wants_ongoing() { view.ongoing } else { &[] };
        self.told.retain(|&(id, ..)| ongoing.iter().any(|transmission| transmission.id == id));
        let mut long = ongoing.iter().filter(|transmission| transmission.end_s - transmission.start_s >= LONG_BREACH_S);
        long.try_for_each(|transmission| self.tell(transmission, true))
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Transmission(transmission) => self.tell(transmission, false),
            _ => Ok(()),
        }
    }
}
