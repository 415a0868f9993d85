//! A radio as a source of samples, gaps and notices.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use jiff::Timestamp;

use super::headroom::Headroom;
use super::link::{Conditions, Link, News};
use super::process::Process;
use super::protocol::{Block, Fault, FaultKind, Order, Report, Request, unix_time_s};
use super::timeline::{Entry, Piece, STALL, Timeline};
use crate::source::{Control, Input, InputInfo, InputKind, Source};

/// A time in which the radio delivers nothing.
struct Outage {
    /// The latest that the user was told of.
    fault: FaultKind,
    cause: &'static str,
}

pub struct Radio {
    info: InputInfo,
    link: Link,
    timeline: Timeline,
    headroom: Headroom,
    outage: Option<Outage>,
    stop: Arc<AtomicBool>,
    /// What `read` last lent out.
    block: Option<Block>,
}

impl Radio {
    /// Returns once samples flow, or with `None` once the run is stopped.
    pub fn start(request: Request, conditions: Conditions) -> Result<Option<Self>> {
        let mut link = Link::new(request);
        let Some((setup, first)) = link.connect(&conditions)? else { return Ok(None) };
        let format = first.format_name().into();
        let true_rate_hz = setup.sample_rate_hz * (1.0 + conditions.ppm * 1e-6);
        let timeline = Timeline::new(true_rate_hz, first, conditions.duration_s);
        let info = InputInfo {
            kind: InputKind::Radio,
            format,
            tuning: setup.tuning(),
            name: setup.name,
            start_utc: Timestamp::from_millisecond((timeline.zero_unix_s() * 1e3) as i64).ok(),
            start_s: 0.0,
            end_s: conditions.duration_s,
            fingerprint: None,
            overloads: Default::default(),
            provenance: setup.provenance,
        };
        let headroom = Headroom::new(&info.tuning);
        Ok(Some(Self { info, link, timeline, headroom, outage: None, stop: conditions.stop, block: None }))
    }

    fn take(&mut self, news: News) {
        match news {
            News::Block(block) => {
                if self.outage.take().is_some() {
                    self.say(Input::Trouble(None));
                }
                let notice = self.headroom.watch(block.samples());
                self.timeline.push(Entry::Block(block));
                notice.into_iter().for_each(|text| self.say(Input::Notice(text)));
            }
            News::Report(Report::Tuned(setup)) => {
                if self.outage.is_none() {
                    self.timeline.push(Entry::Loss("gain change"));
                }
                self.headroom = Headroom::new(&setup.tuning());
                self.say(Input::Retune(setup.tuning()));
            }
            News::Report(Report::Overflow) if self.outage.is_none() => self.timeline.push(Entry::Loss("overflow")),
            News::Report(Report::Notice(text)) => self.say(Input::Notice(text)),
            // A signal sent to every process of a service or a name ends the capture process too.
            News::Lost(..) if self.stop.load(Ordering::Relaxed) => {}
            News::Lost(fault, explanation) => self.report_loss(fault, explanation),
            News::Report(_) | News::None => {}
        }
    }

    fn report_loss(&mut self, fault: Fault, explanation: String) {
        let earlier = self.outage.take();
        // The first fault names the gap, unless a later one shows what lay behind it.
        let cause = match (fault.kind, &earlier) {
            (FaultKind::Absent, _) => "unplugged",
            (_, Some(outage)) => outage.cause,
            (FaultKind::Silent, None) => STALL,
            (FaultKind::Network, None) => "connection lost",
            (_, None) => "driver crash",
        };
        self.outage = Some(Outage { fault: fault.kind, cause });
        if earlier.is_none_or(|outage| outage.fault != fault.kind) {
            self.timeline.push(Entry::Loss(cause));
            let in_the_way = matches!(fault.kind, FaultKind::Unavailable | FaultKind::Unsuitable);
            self.say(Input::Trouble(Some(cause.into())));
            self.say(Input::Notice(if in_the_way { explanation } else { fault.message }));
        }
    }

    fn say(&mut self, input: Input<'static>) {
        self.timeline.push(Entry::Other(input));
    }

    fn close(&mut self) {
        for _ in 0..self.link.process.as_ref().map_or(0, Process::backlog) {
            let news = self.link.listen();
            self.take(news);
        }
        self.timeline.push(Entry::End { at_s: unix_time_s() });
        self.link.process = None;
    }
}

impl Source for Radio {
    fn info(&self) -> InputInfo {
        self.info.clone()
    }

    fn read(&mut self) -> Result<Input<'_>> {
        let mut piece = self.timeline.pop();
        if piece.is_none() {
            if self.timeline.overdue(unix_time_s()) {
                self.close();
            } else {
                let news = self.link.listen();
                self.take(news);
            }
            piece = self.timeline.pop();
        }
        Ok(match piece {
            Some(Piece::Block(block)) => Input::Samples(self.block.insert(block).samples()),
            Some(Piece::Other(input)) => input,
            None => Input::Idle,
        })
    }

    fn control(&mut self, control: Control) {
        if let (Control::StepGain(steps), Some(process)) = (control, &mut self.link.process) {
            process.order(&Order::StepGain(steps));
        }
    }

    fn wind_down(&mut self) -> bool {
        self.close();
        true
    }
}
