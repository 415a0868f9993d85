//! Sets a radio up as it was asked for, and passes its samples on.

use std::io::Write;

use crossbeam_channel::{Receiver, TryRecvError};

use super::driver::{Driver, Reading};
use super::gain::{self, Trial};
use super::layout::{self, Layout};
use crate::source::floats::picked;
use crate::source::radio::args::Gain;
use crate::source::radio::headroom::peak;
use crate::source::radio::protocol::{self, Fault, FaultKind, Order, Report, Request, Setup};

/// Samples made with the old gain are on their way for at most so long.
const SETTLING_S: f64 = 0.1;
const NETWORK_SETTLING_S: f64 = 0.3;
/// How long each gain is tried for `--gain auto`.
const TRIAL_S: f64 = 0.2;

pub struct Stream {
    driver: Box<dyn Driver>,
    layout: Layout,
    setup: Setup,
    /// The index of the gain step in use, or of the nearest.
    step: Option<usize>,
    /// Samples still to be thrown away.
    stale: usize,
}

impl Stream {
    pub fn start(mut driver: Box<dyn Driver>, mut request: Request) -> Result<Self, Fault> {
        let layout = tune(driver.as_mut(), &request)?;
        let identity = driver.identity().clone();
        let mut provenance = identity.lines;
        provenance.push(layout::describe(&layout, driver.abilities(), &request));
        let asked = request.radio.gain.clone();
        request.radio.device = Some(identity.address.clone());
        let setup = Setup {
            request,
            name: identity.address.to_string(),
            device: identity.device,
            networked: identity.networked,
            sample_rate_hz: layout.sample_rate_hz,
            center_hz: layout.center_hz,
            gain_db: None,
            agc: driver.abilities().other_agc,
            front_end: layout.front_end(driver.abilities()),
            provenance,
        };
        let mut stream = Self { driver, layout, setup, step: None, stale: 0 };
        stream.set_first_gain(asked.as_ref())?;
        let stale_s = stream.driver.start()?;
        stream.stale = stream.samples_in(stale_s);
        if asked == Some(Gain::Auto) {
            stream.choose_gain()?;
        }
        stream.setup.provenance.push(gain::describe(asked.as_ref(), &stream.setup));
        Ok(stream)
    }

    /// Returns without a fault once the monitor no longer listens.
    pub fn run(mut self, orders: &Receiver<Order>, pipe: &mut impl Write) -> Result<(), Fault> {
        let mut sent = protocol::write_report(pipe, &Report::Tuned(Box::new(self.setup.clone())));
        loop {
            // The read comes first: an RTL-SDR that is closed before one has returned hangs.
            match self.driver.read()? {
                Reading::Samples(samples) if self.stale > 0 => self.stale = self.stale.saturating_sub(samples.len()),
                Reading::Samples(samples) => sent = sent.and_then(|()| protocol::write_samples(pipe, samples)),
                Reading::Overflow => sent = sent.and_then(|()| protocol::write_report(pipe, &Report::Overflow)),
                Reading::Nothing => {}
            }
            match orders.try_recv() {
                Ok(Order::StepGain(steps)) if sent.is_ok() => {
                    sent = protocol::write_report(pipe, &self.step_gain(steps)?);
                }
                Ok(_) | Err(TryRecvError::Empty) if sent.is_ok() => {}
                _ => return Ok(()),
            }
        }
    }

    fn set_first_gain(&mut self, asked: Option<&Gain>) -> Result<(), Fault> {
        let abilities = self.driver.abilities().clone();
        let mut gain_db = abilities.default_gain_db;
        match asked {
            Some(Gain::Fixed(asked_db)) => {
                gain::check_range(&abilities, *asked_db)?;
                gain_db = *asked_db;
            }
            Some(Gain::Auto) => drop(gain::range_db(&abilities)?),
            Some(Gain::Agc) if !abilities.has_agc => {
                let message = format!("There is no AGC in {}. Try --gain auto.", abilities.name);
                return Err(FaultKind::Unsuitable.saying(message));
            }
            _ => {}
        }
        if let Some(step) = gain::nearest_step(&abilities, gain_db) {
            self.set_step(step)?;
        }
        match asked {
            Some(Gain::Stages(stages)) => {
                let total_db = self.driver.set_stages(stages)?;
                (self.setup.gain_db, self.step) = (Some(total_db), gain::nearest_step(&abilities, total_db));
                self.setup.front_end.gain_setting = self.driver.gain_setting()?;
            }
            Some(Gain::Agc) => {
                self.driver.set_agc()?;
                (self.setup.gain_db, self.setup.front_end.gain_setting, self.setup.agc) = (None, None, true);
            }
            _ => return Ok(()),
        }
        self.setup.request.radio.gain = asked.cloned();
        Ok(())
    }

    fn set_step(&mut self, step: usize) -> Result<(), Fault> {
        let abilities = self.driver.abilities();
        let gain_db = abilities.gain_steps_db[step];
        self.setup.agc = abilities.other_agc;
        self.setup.gain_db = Some(self.driver.set_gain(gain_db)?);
        self.setup.front_end.gain_setting = self.driver.gain_setting()?;
        self.setup.request.radio.gain = Some(Gain::Fixed(gain_db));
        self.step = Some(step);
        let settling_s = if self.setup.networked { NETWORK_SETTLING_S } else { SETTLING_S };
        self.stale = self.stale.max(self.samples_in(settling_s));
        Ok(())
    }

    fn step_gain(&mut self, steps: i32) -> Result<Report, Fault> {
        let Some(step) = self.step else { return Ok(Report::Notice("This radio's gain cannot be set.".into())) };
        let next = step.saturating_add_signed(steps as isize).min(self.driver.abilities().gain_steps_db.len() - 1);
        if next == step {
            let end = if steps < 0 { "lowest" } else { "highest" };
            return Ok(Report::Notice(format!("The gain is at its {end}.")));
        }
        self.set_step(next)?;
        Ok(Report::Tuned(Box::new(self.setup.clone())))
    }

    fn choose_gain(&mut self) -> Result<(), Fault> {
        let steps = self.driver.abilities().gain_steps_db.len();
        // Some drivers count attenuation.
        let backward = self.setup.front_end.gain_in_own_units
            && self.try_step(0)?.noise_dbfs > self.try_step(steps - 1)?.noise_dbfs;
        let step_of = |rank: usize| if backward { steps - 1 - rank } else { rank };
        let rank = gain::highest_step(steps, |rank| self.try_step(step_of(rank)).map(|trial| trial.is_too_high()))?;
        self.set_step(step_of(rank))
    }

    fn try_step(&mut self, step: usize) -> Result<Trial, Fault> {
        self.set_step(step)?;
        let (mut wanted, mut highest, mut kept) = (self.samples_in(TRIAL_S), 0.0f32, Vec::new());
        while wanted > 0 {
            let Reading::Samples(samples) = self.driver.read()? else { continue };
            if self.stale > 0 {
                self.stale = self.stale.saturating_sub(samples.len());
                continue;
            }
            wanted = wanted.saturating_sub(samples.len());
            highest = highest.max(peak(samples));
            if kept.len() < gain::NOISE_SAMPLES {
                kept.extend(picked(samples, 0..samples.len()));
            }
        }
        Ok(Trial::new(highest, &kept, self.layout.reach_hz / self.layout.sample_rate_hz))
    }

    fn samples_in(&self, seconds: f64) -> usize {
        (seconds * self.layout.sample_rate_hz) as usize
    }
}

/// Only a radio that is tuned can tell its filter. If that cuts the watched range, the centre is chosen again.
fn tune(driver: &mut dyn Driver, request: &Request) -> Result<Layout, Fault> {
    let offset_hz = request.radio.upconverter.unwrap_or(0.0);
    let mut attempt = |request: &Request, passband_hz| -> Result<(f64, Layout), Fault> {
        let wanted = layout::choose(driver.abilities(), request, passband_hz)?;
        let taken = driver.tune(Layout { center_hz: wanted.center_hz + offset_hz, ..wanted })?;
        Ok((wanted.sample_rate_hz, Layout { center_hz: taken.center_hz - offset_hz, ..taken }))
    };
    let (rate_hz, first) = attempt(request, None)?;
    if first.passband_hz.is_none() || first.covers_all(request) {
        return Ok(first);
    }
    Ok(attempt(&Request { rate_hz: Some(rate_hz), ..request.clone() }, first.passband_hz)?.1)
}

#[cfg(test)]
mod tests {
    use cbmon_dsp::Samples;

    use super::super::abilities::Abilities;
    use super::super::driver::Identity;
    use super::super::rtl::{self, Tuner};
    use super::*;
    use crate::source::radio::args::{Address, RadioArgs};
    use crate::source::radio::protocol::Frame;

    /// Its samples hold the gain at which they were made, and take two reads to come out.
    struct Queued {
        identity: Identity,
        abilities: Abilities,
        gain_db: u8,
        queue: Vec<u8>,
        block: Vec<[u8; 2]>,
    }

    impl Driver for Queued {
        fn identity(&self) -> &Identity {
            &self.identity
        }
        fn abilities(&self) -> &Abilities {
            &self.abilities
        }
        fn tune(&mut self, layout: Layout) -> Result<Layout, Fault> {
            Ok(layout)
        }
        fn set_gain(&mut self, gain_db: f64) -> Result<f64, Fault> {
            self.gain_db = gain_db as u8;
            Ok(gain_db)
        }
        fn set_stages(&mut self, _stages: &[(String, f64)]) -> Result<f64, Fault> {
            Err(rtl::has_no_stages())
        }
        fn set_agc(&mut self) -> Result<(), Fault> {
            Ok(())
        }
        fn start(&mut self) -> Result<f64, Fault> {
            self.queue = vec![self.gain_db; 2];
            Ok(0.0)
        }
        fn read(&mut self) -> Result<Reading<'_>, Fault> {
            self.queue.push(self.gain_db);
            self.block = vec![[self.queue.remove(0); 2]; 1 << 16];
            Ok(Reading::Samples(Samples::U8(&self.block)))
        }
    }

    #[test]
    fn a_gain_step_is_reported_and_remembered_and_no_older_sample_follows_it() {
        let address = Address::RtlTcp(String::new());
        let identity = Identity { address, device: String::new(), lines: Vec::new(), networked: false };
        let abilities = Tuner::R820t.abilities(&[]);
        let driver = Queued { identity, abilities, gain_db: 0, queue: Vec::new(), block: Vec::new() };
        let (radio, watched_hz) = (RadioArgs::default(), 26.8e6..=27.5e6);
        let request = Request { radio, rate_hz: None, center_hz: None, watched_hz, slots_hz: Vec::new() };
        let (sender, orders) = crossbeam_channel::unbounded();
        // An order is taken after each read, so those that change nothing let samples flow.
        for steps in [-2, 100, 1] {
            sender.send(Order::StepGain(steps)).unwrap();
            (0..6).for_each(|_| sender.send(Order::List { every_driver: false }).unwrap());
        }
        drop(sender);
        let mut pipe = Vec::new();
        Stream::start(Box::new(driver), request).unwrap().run(&orders, &mut pipe).unwrap();

        let (mut pipe, mut heard) = (&pipe[..], Vec::new());
        while let Ok(frame) = protocol::read_frame(&mut pipe) {
            heard.push(match frame {
                Frame::Report(Report::Tuned(setup)) => format!("{:?}", setup.request.radio.gain.unwrap()),
                Frame::Report(report) => format!("{report:?}"),
                Frame::Block(block) => format!("{:.0}", peak(block.samples()).mul_add(-128.0, 127.5)),
            });
        }
        heard.dedup();
        let at_the_top = "Notice(\"The gain is at its highest.\")";
        assert_eq!(heard, ["Fixed(29.7)", "29", "Fixed(25.4)", "25", "Fixed(49.6)", "49", at_the_top, "49"]);
    }
}
