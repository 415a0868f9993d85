//! The second thread: analyses frames, judges what was found, and feeds the sinks.

use anyhow::Result;
use cbmon_dsp::{Analyzer, Emission, Frame, Observation};

use super::intake::Message;
use super::tally::Tally;
use super::{Sink, View};
use crate::event::{Event, Gap, Setup, Summary};
use crate::rules::{Judge, Transmission};
use crate::source::{InputInfo, Tuning};
use crate::text::quantity::rounded;

/// Judging what is still going on costs time, and no reader needs it more often than this.
const FRAMES_BETWEEN_REFRESHES: u64 = 8;

pub struct Analysis {
    setup: Setup,
    judge: Judge,
    sinks: Vec<Box<dyn Sink>>,
    tally: Tally,
    tuning: Tuning,
    analyzer: Option<Analyzer>,
    ongoing: Vec<Transmission>,
    stretch_start_s: f64,
    frames: u64,
    next_id: u64,
}

impl Analysis {
    pub fn start(input: InputInfo, mut judge: Judge, mut sinks: Vec<Box<dyn Sink>>) -> Result<Self> {
        let tuning = input.tuning.clone();
        let notices = judge.set_tuning(&tuning);
        let setup = Setup { version: env!("CARGO_PKG_VERSION"), input, settings: judge.settings() };
        sinks.iter_mut().try_for_each(|sink| sink.start(&setup, &judge))?;
        let tally = Tally::new(judge.plan());
        let mut analysis = Self {
            setup,
            judge,
            sinks,
            tally,
            tuning,
            analyzer: None,
            ongoing: Vec::new(),
            stretch_start_s: 0.0,
            frames: 0,
            next_id: 1,
        };
        notices.iter().for_each(|text| analysis.notice(text));
        Ok(analysis)
    }

    pub fn take(&mut self, message: Message) -> Result<()> {
        match message {
            Message::StretchBegins(mut config, tuning) => {
                if tuning != self.tuning {
                    self.judge.set_tuning(&tuning).iter().for_each(|text| self.notice(text));
                    self.tuning = tuning;
                }
                config.first_id = self.next_id;
                config.history_s = self.sinks.iter().map(|sink| sink.history_s()).fold(0.0, f64::max);
                self.stretch_start_s = config.start_s;
                self.analyzer = Some(Analyzer::new(&config)?);
            }
            Message::Frames(frames) => frames.into_iter().try_for_each(|frame| self.analyse(frame))?,
            Message::StretchEnds { at_s } => self.end_stretch(at_s)?,
            Message::Gap(gap) => {
                self.tally.missed(gap.end_s - gap.start_s);
                let (start_s, end_s) = (rounded(gap.start_s, 3), rounded(gap.end_s, 3));
                self.publish(&Event::Gap(Gap { start_s, end_s, ..gap }))?;
            }
            Message::Trouble(cause) => self.sinks.iter_mut().for_each(|sink| sink.trouble(cause.as_deref())),
            Message::Notice(text) => self.notice(&text),
        }
        self.pass_on_notices();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Summary> {
        let summary = self.tally.summary(self.setup.clone(), self.judge.notes());
        let published = self.publish(&Event::Summary(Box::new(summary.clone())));
        self.pass_on_notices();
        published.map(|()| summary)
    }

    fn analyse(&mut self, frame: Frame) -> Result<()> {
        let Some(analyzer) = &mut self.analyzer else { return Ok(()) };
        let mut ended = Vec::new();
        analyzer.push(frame, |observation| ended.push(observation));
        self.frames += 1;
        let due = self.frames.is_multiple_of(FRAMES_BETWEEN_REFRESHES);
        if due && self.sinks.iter().any(|sink| sink.wants_ongoing()) {
            // What has just ended stays listed for this frame, so that no sink sees it vanish unreported.
            let just_ended = ended.iter().filter_map(|observation| match observation {
                Observation::Emission(emission) => Some(emission.clone()),
                Observation::Artefact(_) => None,
            });
            let emissions = analyzer.ongoing().into_iter().chain(just_ended);
            self.ongoing = emissions.map(|emission| judged(&self.judge, &self.setup.input, emission)).collect();
        }
        let view = View { analyzer, judge: &self.judge, tuning: &self.tuning, ongoing: &self.ongoing };
        self.sinks.iter_mut().try_for_each(|sink| sink.frame(&view))?;
        self.report(ended)
    }

    fn end_stretch(&mut self, at_s: f64) -> Result<()> {
        let Some(mut analyzer) = self.analyzer.take() else { return Ok(()) };
        let mut ended = Vec::new();
        analyzer.finish(|observation| ended.push(observation));
        self.next_id = analyzer.next_id();
        self.tally.observed(&analyzer.observed_hz(), at_s - self.stretch_start_s);
        let emissions = ended.iter().filter_map(|observation| match observation {
            Observation::Emission(emission) => Some(judged(&self.judge, &self.setup.input, emission.clone())),
            Observation::Artefact(_) => None,
        });
        self.ongoing = emissions.collect();
        let view = View { analyzer: &analyzer, judge: &self.judge, tuning: &self.tuning, ongoing: &self.ongoing };
        self.sinks.iter_mut().try_for_each(|sink| sink.stretch_ended(&view))?;
        self.report(ended)
    }

    fn report(&mut self, ended: Vec<Observation>) -> Result<()> {
        for observation in ended {
            let event = match observation {
                Observation::Emission(emission) => {
                    self.judge.remember(&emission);
                    self.ongoing.retain(|transmission| transmission.id != emission.id);
                    Event::Transmission(Box::new(judged(&self.judge, &self.setup.input, emission)))
                }
                Observation::Artefact(mut artefact) => {
                    artefact.start_s = rounded(artefact.start_s, 3);
                    artefact.end_s = rounded(artefact.end_s, 3);
                    artefact.power_dbfs = rounded(artefact.power_dbfs, 1);
                    artefact.frequency_hz = artefact.frequency_hz.round();
                    artefact.source_hz = artefact.source_hz.map(f64::round);
                    artefact.bandwidth_hz = artefact.bandwidth_hz.map(f64::round);
                    artefact.spacing_hz = artefact.spacing_hz.map(f64::round);
                    artefact.rhythm_hz = artefact.rhythm_hz.map(|hz| rounded(hz, 1));
                    Event::Artefact(artefact)
                }
            };
            self.publish(&event)?;
        }
        Ok(())
    }

    fn publish(&mut self, event: &Event) -> Result<()> {
        self.tally.count(event, self.judge.plan());
        self.sinks.iter_mut().try_for_each(|sink| sink.event(event))
    }

    fn notice(&mut self, text: &str) {
        self.sinks.iter_mut().for_each(|sink| sink.notice(text));
    }

    fn pass_on_notices(&mut self) {
        let notices: Vec<_> = self.sinks.iter_mut().flat_map(|sink| sink.take_notices()).collect();
        notices.iter().for_each(|text| self.notice(text));
    }
}

fn judged(judge: &Judge, input: &InputInfo, mut emission: Emission) -> Transmission {
    emission.overload |= input.overloads.touch(emission.start_s..emission.end_s);
    judge.judge(&emission, input.start_utc)
}
