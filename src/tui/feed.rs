//! The screen's end of the pipeline. It runs on the analysis thread, and drops rather than waits.

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::model::{Now, Sweep, Update};
use crate::audio::Listener;
use crate::dial::Dial;
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::Judge;
use crate::source::Tuning;

/// Three frames of 16 ms make about one sweep for each picture.
const FRAMES_PER_SWEEP: usize = 3;
const FRAME_S: f64 = 0.016;
/// Hours of events on a busy band, should the terminal stop reading.
const UPDATES_IN_FLIGHT: usize = 8192;
/// Sweeps are large and soon stale, so they may fill only this much of the queue.
const SWEEPS_IN_FLIGHT: usize = 128;

pub struct Feed {
    updates: Sender<Update>,
    listener: Listener,
    dial: Option<Dial>,
    tuning: Tuning,
    power_sum: Vec<f32>,
    frames: usize,
    peak: f32,
    clipping: bool,
    /// `None` between stretches.
    since_s: Option<f64>,
    missed: u64,
}

impl Feed {
    pub fn new(listener: Listener) -> (Self, Receiver<Update>) {
        let (updates, receiver) = bounded(UPDATES_IN_FLIGHT);
        let feed = Self {
            updates,
            listener,
            dial: None,
            tuning: Tuning::default(),
            power_sum: Vec::new(),
            frames: 0,
            peak: 0.0,
            clipping: false,
            since_s: None,
            missed: 0,
        };
        (feed, receiver)
    }

    fn send(&mut self, update: Update) {
        if self.missed > 0 && self.updates.is_empty() {
            let missed = std::mem::take(&mut self.missed);
            self.send(Update::Notice(format!(
                "The terminal stalled, and {missed} events are missing from the screen."
            )));
        }
        self.missed += u64::from(self.updates.try_send(update).is_err());
    }

    fn sweep(&mut self, view: &View<'_>) {
        let (frames, analyzer) = (std::mem::take(&mut self.frames), view.analyzer);
        if let (Some(dial), Some(since_s)) = (&self.dial, self.since_s)
            && frames > 0
            && self.updates.len() < SWEEPS_IN_FLIGHT
        {
            let now = Now {
                time_s: analyzer.now_s(),
                since_s,
                observed_hz: Some(analyzer.observed_hz()),
                ongoing: view.ongoing.to_vec(),
                noise_dbfs: dial.spots.iter().map(|spot| analyzer.noise_dbfs(spot.frequency_hz)).collect(),
                peak: std::mem::take(&mut self.peak),
                clipping: std::mem::take(&mut self.clipping),
                heard: self.listener.heard(),
            };
            self.power_sum.iter_mut().for_each(|sum| *sum /= frames as f32);
            let spectrum = analyzer.spectrum();
            let sweep = Sweep::new(now.time_s, spectrum.first_hz, spectrum.bin_hz, &self.power_sum, dial);
            self.send(Update::Swept(Box::new(now), sweep));
        }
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
        self.dial = Some(Dial::new(judge.plan()));
        self.tuning = setup.input.tuning.clone();
        self.send(Update::Started(Box::new(setup.clone()), Box::new(judge.clone())));
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        if *view.tuning != self.tuning {
            self.tuning = view.tuning.clone();
            self.send(Update::Retuned(view.tuning.clone(), Box::new(view.judge.clone())));
        }
        if let Some(dial) = &self.dial {
            self.listener.frame(view.analyzer.history(), view.ongoing, dial);
        }
        self.since_s.get_or_insert(view.analyzer.now_s() - FRAME_S);
        self.peak = self.peak.max(view.analyzer.peak());
        self.clipping |= view.analyzer.clipping();
        let power = view.analyzer.spectrum().power;
        self.power_sum.resize(power.len(), 0.0);
        self.power_sum.iter_mut().zip(power).for_each(|(sum, power)| *sum += power);
        self.frames += 1;
        if self.frames == FRAMES_PER_SWEEP {
            self.sweep(view);
        }
        Ok(())
    }

    fn stretch_ended(&mut self, view: &View<'_>) -> Result<()> {
        self.sweep(view);
        self.since_s = None;
        if let Some(dial) = &self.dial {
            self.listener.finish(view.analyzer.history(), view.ongoing, dial);
        }
        self.send(Update::Interrupted);
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Transmission(transmission) => {
                self.listener.ended(transmission);
                self.send(Update::Ended(transmission.clone()));
            }
            Event::Gap(gap) => self.send(Update::Gap(gap.clone())),
            Event::Summary(_) => self.send(Update::Finished),
            Event::Artefact(artefact) if artefact.description.is_some() => {
                self.send(Update::Interference(artefact.clone().into()))
            }
            Event::Artefact(_) => {}
        }
        Ok(())
    }

    fn notice(&mut self, text: &str) {
        self.send(Update::Notice(text.into()));
    }

    fn trouble(&mut self, cause: Option<&str>) {
        self.send(Update::Trouble(cause.map(Into::into)));
    }
}
