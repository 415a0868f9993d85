//! The second half: analyses frames, judges what was found, and feeds the sinks.

use anyhow::Result;
use cbmon_dsp::{Analyzer, Emission, Frame, Observation};

use super::intake::Message;
use super::look_ahead::{look_ahead, remember};
use super::tally::Tally;
use super::tracer::Tracer;
use super::{Sink, View};
use crate::event::{Event, Gap, Setup, Summary};
use crate::rules::{Account, Judge, Transmission, Verdict};
use crate::source::{InputInfo, InputKind, Tuning, Twin};
use crate::text::quantity::rounded;

/// Judging what is still going on costs time, and no reader needs it more often than this.
const FRAMES_BETWEEN_REFRESHES: u64 = 8;

pub struct Analysis {
    setup: Setup,
    judge: Judge,
    sinks: Vec<Box<dyn Sink>>,
    tally: Tally,
    tracer: Tracer,
    tuning: Tuning,
    analyzer: Option<Analyzer>,
    ongoing: Vec<Transmission>,
    stretch_start_s: f64,
    frames: u64,
    next_id: u64,
    pub twin: Option<Twin>,
    /// Since the last retune.
    looked_ahead: bool,
    told_of_scale: bool,
}

impl Analysis {
    pub fn start(input: InputInfo, mut judge: Judge, mut sinks: Vec<Box<dyn Sink>>, tracer: Tracer) -> Result<Self> {
        let tuning = input.tuning.clone();
        judge.set_tuning(&tuning);
        let notices = Account(&judge).warnings();
        let setup = Setup { version: env!("CARGO_PKG_VERSION"), input, settings: Account(&judge).settings() };
        sinks.iter_mut().try_for_each(|sink| sink.start(&setup, &judge))?;
        let tally = Tally::new(judge.plan());
        let mut analysis = Self {
            setup,
            judge,
            sinks,
            tally,
            tracer,
            tuning,
            analyzer: None,
            ongoing: Vec::new(),
            stretch_start_s: 0.0,
            frames: 0,
            next_id: 1,
            twin: None,
            looked_ahead: false,
            told_of_scale: false,
        };
        notices.iter().for_each(|text| analysis.notice(text));
        Ok(analysis)
    }

    pub fn take(&mut self, message: Message) -> Result<()> {
        match message {
            Message::StretchBegins(mut config, tuning) => {
                if *tuning != self.tuning {
                    self.judge.set_tuning(&tuning);
                    Account(&self.judge).warnings().iter().for_each(|text| self.notice(text));
                    self.looked_ahead &= tuning.center_hz == self.tuning.center_hz;
                    self.tuning = *tuning;
                }
                config.first_id = self.next_id;
                config.history_s = self.sinks.iter().map(|sink| sink.history_s()).fold(0.0, f64::max);
                self.stretch_start_s = config.start_s;
                self.analyzer = Some(super::model::analyzer(&config)?);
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
            Message::Damage(cause) => {
                self.judge.distrust(cause);
                Account(&self.judge).damage().iter().for_each(|text| self.notice(text));
            }
        }
        self.pass_on_notices();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Summary> {
        let mut notes = Account(&self.judge).notes();
        notes.extend(Account(&self.judge).scale_note(self.setup.input.kind == InputKind::Recording));
        let summary = self.tally.summary(self.setup.clone(), notes);
        let published = self.publish(&Event::Summary(Box::new(summary.clone())));
        self.pass_on_notices();
        published.map(|()| summary)
    }

    fn analyse(&mut self, frame: Frame) -> Result<()> {
        let Some(analyzer) = &mut self.analyzer else { return Ok(()) };
        let mut ended = Vec::new();
        analyzer.push(frame, |observation| ended.push(observation));
        let now_s = analyzer.now_s();
        self.hear_witnesses(&ended, now_s);
        let Some(analyzer) = &self.analyzer else { return Ok(()) };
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
        for text in self.tracer.whereabouts.advance(analyzer.now_s()) {
            self.sinks.iter_mut().for_each(|sink| sink.notice(&text));
        }
        let route = &self.tracer.whereabouts.track;
        let view = View { analyzer, judge: &self.judge, tuning: &self.tuning, route, ongoing: &self.ongoing };
        self.sinks.iter_mut().try_for_each(|sink| sink.frame(&view))?;
        self.report(ended)
    }

    fn end_stretch(&mut self, at_s: f64) -> Result<()> {
        let Some(mut analyzer) = self.analyzer.take() else { return Ok(()) };
        let mut ended = Vec::new();
        analyzer.finish(|observation| ended.push(observation));
        self.hear_witnesses(&ended, at_s);
        self.next_id = analyzer.next_id();
        self.tally.observed(&analyzer.observed_hz(), at_s - self.stretch_start_s);
        let emissions = ended.iter().filter_map(|observation| match observation {
            Observation::Emission(emission) => Some(judged(&self.judge, &self.setup.input, emission.clone())),
            Observation::Artefact(_) => None,
        });
        self.ongoing = emissions.collect();
        let route = &self.tracer.whereabouts.track;
        let view =
            View { analyzer: &analyzer, judge: &self.judge, tuning: &self.tuning, route, ongoing: &self.ongoing };
        self.sinks.iter_mut().try_for_each(|sink| sink.stretch_ended(&view))?;
        self.report(ended)
    }

    /// Before anybody is found in violation, the other stations have their say on the receiver's frequency scale.
    fn hear_witnesses(&mut self, ended: &[Observation], now_s: f64) {
        if ended.is_empty() {
            return;
        }
        ended.iter().for_each(|observation| remember(&mut self.judge, observation));
        let accuses = |judge: &Judge| {
            ended.iter().any(|observation| match observation {
                Observation::Emission(emission) => judge.judge(emission, None).verdict() == Some(Verdict::Violation),
                Observation::Artefact(_) => false,
            })
        };
        if accuses(&self.judge) {
            self.analyzer.iter().flat_map(Analyzer::ongoing).for_each(|emission| self.judge.remember(&emission));
        }
        let undecided = !self.looked_ahead && self.judge.witnesses() == 0;
        if let Some(twin) = self.twin.as_ref().filter(|_| undecided && accuses(&self.judge)) {
            self.looked_ahead = true;
            // Whatever is wrong with the file, the analysis itself will come to it and say so.
            let _ = look_ahead(twin, now_s, &self.tuning, &mut self.judge);
        }
        // A radio may run for months before its summary.
        if self.setup.input.kind == InputKind::Radio
            && !self.told_of_scale
            && let Some(note) = Account(&self.judge).scale_note(false)
        {
            self.told_of_scale = true;
            self.notice(&note);
        }
    }

    fn report(&mut self, ended: Vec<Observation>) -> Result<()> {
        for observation in ended {
            let event = match observation {
                Observation::Emission(emission) => {
                    self.ongoing.retain(|transmission| transmission.id != emission.id);
                    let mut over = judged(&self.judge, &self.setup.input, emission.clone());
                    self.tracer.trace(&emission, &mut over, &self.setup.input, &self.judge, &self.tuning);
                    Event::Transmission(Box::new(over))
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
