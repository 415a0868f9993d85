//! The first half: reads the source and splits it into frames.

use std::time::{Duration, Instant};

use anyhow::anyhow;
use cbmon_dsp::{Config, ConfigError, Frame, Samples, Splitter};
use crossbeam_channel::Receiver;

use super::Remote;
use crate::event::Gap;
use crate::rules::Judge;
use crate::source::{Control, Input, InputInfo, InputKind, Source, Tuning};

/// Frames wait no longer for their batch to fill.
const BATCH_TIME: Duration = Duration::from_millis(5);

/// What the intake tells the analysis. A stretch is input with no gap or retune in it.
pub enum Message {
    StretchBegins(Config, Box<Tuning>),
    Frames(Vec<Frame>),
    StretchEnds { at_s: f64 },
    Gap(Gap),
    Trouble(Option<String>),
    Notice(String),
    Damage(String),
}

/// The signal path's view of a receiver: a fast crystal raises its true rate and centre alike.
pub fn config_for(tuning: &Tuning, judge: &Judge) -> Config {
    let ppm = judge.ppm().filter(|_| tuning.ppm_applied.is_none()).unwrap_or(0.0);
    let true_hz = |stated_hz: f64, ppm: f64| stated_hz + (stated_hz + tuning.upconverter_hz) * ppm * 1e-6;
    let plan = judge.plan();
    let watch_hz = tuning.front_end.passed_hz(plan.watched_hz());
    let mut config = Config::new(tuning.sample_rate_hz * (1.0 + ppm * 1e-6), true_hz(tuning.center_hz, ppm), watch_hz);
    // A recording that was corrected still gives the oscillator as its radio stated it.
    config.oscillator_hz = tuning.front_end.oscillator_hz.map(|hz| true_hz(hz, tuning.ppm_applied.unwrap_or(ppm)));
    config.raster_hz = plan.slots[0].frequency_hz;
    config
}

/// Refuses an input that cannot be analysed, and names the cure.
pub fn check(info: &InputInfo, judge: &Judge) -> anyhow::Result<()> {
    let Err(error) = config_for(&info.tuning, judge).observed_hz() else { return Ok(()) };
    let cure = match (&error, info.kind) {
        (ConfigError::OtherBand { .. }, InputKind::Recording) => {
            "If that centre is wrong, give the right one with --center; for another band, give --plan"
        }
        (ConfigError::SampleRate(_), _) => "Give the right rate with --rate",
        _ => "Choose another plan with --plan",
    };
    Err(anyhow!("{}: {error}. {cure}.", info.name))
}

enum Stretch {
    None,
    Running(Box<Splitter>),
    /// The receiver is tuned away from the band.
    Elsewhere,
}

pub struct Intake<Post> {
    /// Hands a message on, and says whether anybody still listens.
    post: Post,
    batch_frames: usize,
    judge: Judge,
    tuning: Tuning,
    stretch: Stretch,
    stretch_start_s: f64,
    stretch_samples: u64,
    /// Frames not yet sent, and when anything last was.
    batch: Vec<Frame>,
    sent_at: Instant,
    unheard: bool,
}

impl<Post: FnMut(Message) -> bool> Intake<Post> {
    pub fn new(info: &InputInfo, judge: &Judge, batch_frames: usize, post: Post) -> Self {
        Self {
            post,
            batch_frames,
            judge: judge.clone(),
            tuning: info.tuning.clone(),
            stretch: Stretch::None,
            stretch_start_s: info.start_s,
            stretch_samples: 0,
            batch: Vec::new(),
            sent_at: Instant::now(),
            unheard: false,
        }
    }

    pub fn run(
        mut self,
        mut source: Box<dyn Source>,
        remote: &Remote,
        controls: &Receiver<Control>,
    ) -> anyhow::Result<()> {
        let result = self.read_all(source.as_mut(), remote, controls);
        self.end_stretch();
        result
    }

    fn read_all(
        &mut self,
        source: &mut dyn Source,
        remote: &Remote,
        controls: &Receiver<Control>,
    ) -> anyhow::Result<()> {
        let mut stopped = false;
        while !self.unheard {
            controls.try_iter().for_each(|control| source.control(control));
            if remote.stopping() && !std::mem::replace(&mut stopped, true) && !source.wind_down() {
                break;
            }
            match source.read()? {
                Input::Samples(samples) => self.split(samples),
                Input::Gap { seconds, cause } => {
                    self.end_stretch();
                    let start_s = self.stretch_start_s;
                    self.stretch_start_s += seconds;
                    self.send(Message::Gap(Gap { start_s, end_s: self.stretch_start_s, cause }));
                }
                Input::Retune(tuning) if tuning != self.tuning => {
                    self.end_stretch();
                    self.tuning = tuning;
                }
                Input::Jump { to_s } => {
                    self.end_stretch();
                    self.stretch_start_s = to_s;
                }
                Input::Trouble(cause) => {
                    if cause.is_some() {
                        self.end_stretch();
                    }
                    self.send(Message::Trouble(cause));
                }
                Input::Notice(text) => self.send(Message::Notice(text)),
                Input::Damage(text) => self.send(Message::Damage(text)),
                Input::Retune(_) | Input::Idle => self.send_batch(),
                Input::End => break,
            }
        }
        Ok(())
    }

    fn split(&mut self, samples: Samples<'_>) {
        if matches!(self.stretch, Stretch::None) {
            self.begin_stretch();
        }
        self.stretch_samples += samples.len() as u64;
        if let Stretch::Running(splitter) = &mut self.stretch {
            splitter.push(samples, |frame| self.batch.push(frame));
            if self.batch.len() >= self.batch_frames || self.sent_at.elapsed() >= BATCH_TIME {
                self.send_batch();
            }
        }
    }

    fn begin_stretch(&mut self) {
        let mut config = config_for(&self.tuning, &self.judge);
        config.start_s = self.stretch_start_s;
        match Splitter::new(&config) {
            Ok(splitter) => {
                self.stretch = Stretch::Running(Box::new(splitter));
                self.send(Message::StretchBegins(config, Box::new(self.tuning.clone())));
            }
            Err(error) => {
                self.stretch = Stretch::Elsewhere;
                self.send(Message::Notice(format!("From {:.1} s on, {error}.", self.stretch_start_s)));
            }
        }
    }

    fn end_stretch(&mut self) {
        let start_s = self.stretch_start_s;
        let rate_hz = config_for(&self.tuning, &self.judge).sample_rate_hz;
        let end_s = start_s + std::mem::take(&mut self.stretch_samples) as f64 / rate_hz;
        match std::mem::replace(&mut self.stretch, Stretch::None) {
            Stretch::None => return,
            Stretch::Running(splitter) => {
                splitter.finish(|frame| self.batch.push(frame));
                self.send(Message::StretchEnds { at_s: end_s });
            }
            Stretch::Elsewhere => self.send(Message::Gap(Gap { start_s, end_s, cause: "tuned away".into() })),
        }
        self.stretch_start_s = end_s;
    }

    fn send_batch(&mut self) {
        if !self.batch.is_empty() {
            self.unheard = self.unheard || !(self.post)(Message::Frames(std::mem::take(&mut self.batch)));
            self.sent_at = Instant::now();
        }
    }

    fn send(&mut self, message: Message) {
        self.send_batch();
        self.unheard = self.unheard || !(self.post)(message);
    }
}
