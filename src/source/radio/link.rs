//! Keeps a capture process running: notices when it fails or falls silent, and starts another.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::cures;
use super::process::{Heard, OPENING_LIMIT, Process};
use super::protocol::{Block, Fault, FaultKind, Order, Report, Request, Setup};
use crate::text::page::tell;

const POLL: Duration = Duration::from_millis(100);
/// Silence is the only sign of an unplugged radio. This is twice what a driver's queue can bridge.
const SILENCE_LIMIT: Duration = Duration::from_secs(2);
/// A wireless link can stop for seconds, and then deliver all that it held.
const NETWORK_SILENCE_LIMIT: Duration = Duration::from_secs(5);
/// The pause between tries is a tenth of the time for which the radio has been lost, within these.
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

pub struct Conditions {
    pub ppm: f64,
    /// Whether a radio that is not there at the start is waited for.
    pub wait: bool,
    pub duration_s: Option<f64>,
    pub stop: Arc<AtomicBool>,
}

pub enum News {
    Block(Block),
    Report(Report),
    /// The process is gone, and another will be tried. The text adds the cure to the fault.
    Lost(Fault, String),
    None,
}

pub struct Link {
    request: Request,
    /// `None` between tries.
    pub process: Option<Process>,
    /// Counted in polls, so that time for which we were ourselves stopped is not held against the radio.
    silence: Duration,
    silence_limit: Duration,
    lost_since: Option<Instant>,
    next_try: Instant,
}

impl Link {
    pub fn new(request: Request) -> Self {
        let (silence, silence_limit) = (Duration::ZERO, OPENING_LIMIT);
        Self { request, process: None, silence, silence_limit, lost_since: None, next_try: Instant::now() }
    }

    /// Waits for a moment at most.
    pub fn listen(&mut self) -> News {
        let Some(process) = &mut self.process else { return self.try_again() };
        let heard = process.listen(POLL);
        self.silence = if matches!(heard, Heard::Nothing) { self.silence + POLL } else { Duration::ZERO };
        match heard {
            Heard::Block(block) => {
                self.lost_since = None;
                News::Block(block)
            }
            Heard::Report(Report::Failed(fault)) => self.lose(Some(fault)),
            Heard::Report(report) => {
                if let Report::Tuned(setup) = &report {
                    self.request = setup.request.clone();
                    self.silence_limit = if setup.networked { NETWORK_SILENCE_LIMIT } else { SILENCE_LIMIT };
                }
                News::Report(report)
            }
            Heard::Gone => self.lose(None),
            Heard::Nothing if self.silence >= self.silence_limit => {
                self.lose(Some(FaultKind::Silent.saying("The radio sends no samples.")))
            }
            Heard::Nothing => News::None,
        }
    }

    fn try_again(&mut self) -> News {
        let pause = self.next_try.saturating_duration_since(Instant::now());
        if !pause.is_zero() {
            std::thread::sleep(pause.min(POLL));
            return News::None;
        }
        (self.silence, self.silence_limit) = (Duration::ZERO, OPENING_LIMIT);
        match Process::spawn(&Order::Open(Box::new(self.request.clone()))) {
            Ok(process) => {
                self.process = Some(process);
                News::None
            }
            Err(error) => self.lose(Some(FaultKind::Driver.saying(format!("{error:#}.")))),
        }
    }

    fn lose(&mut self, fault: Option<Fault>) -> News {
        let remains = self.process.take().map(Process::stop).unwrap_or_default();
        let lost_for = self.lost_since.get_or_insert_with(Instant::now).elapsed();
        self.next_try = Instant::now() + (lost_for / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        let fault = fault.unwrap_or_else(|| FaultKind::Driver.saying(remains.how_it_ended()));
        let explanation = cures::explain(&fault, &remains.log);
        News::Lost(fault, explanation)
    }

    /// Waits for the first samples. `None` if the run was stopped before.
    pub fn connect(&mut self, conditions: &Conditions) -> Result<Option<(Setup, Block)>> {
        let began = Instant::now();
        let (mut setup, mut told) = (None, None);
        while !conditions.stop.load(Ordering::Relaxed) {
            match self.listen() {
                News::Report(Report::Tuned(tuned)) => setup = Some(*tuned),
                News::Block(block) if setup.is_some() => return Ok(setup.zip(Some(block))),
                News::Lost(fault, explanation) => {
                    let in_time = conditions.duration_s.is_none_or(|limit_s| began.elapsed().as_secs_f64() < limit_s);
                    if !conditions.wait || !in_time || fault.kind == FaultKind::Unsuitable {
                        bail!("{explanation}");
                    }
                    if told.replace(fault.kind) != Some(fault.kind) {
                        explanation.lines().chain(["Waiting for the radio."]).for_each(tell);
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
