//! Finds the known signal, on a radio or in a recording, with the same pipeline that will later measure others.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result, bail, ensure};
use cbmon_dsp::{Cause, Mode};
use crossbeam_channel::{Sender, bounded};

use crate::cli::session::stop_on_signals;
use crate::event::Event;
use crate::output::introduce;
use crate::pipeline::{Pipeline, Remote, Sink, View};
use crate::rules::{DEFAULT_PLAN, Judge, Plan, Transmission};
use crate::source::Tuning;
use crate::source::radio::{self, RadioArgs, StreamArgs};
use crate::source::recording::{self, RecordingArgs};
use crate::text::page::tell;
use crate::text::quantity::{parse_hz, parse_seconds, rounded};
use crate::text::time::duration;
use crate::text::units::Megahertz;

/// 180 ppm at 27 MHz, and short of the next channel.
const SEARCH_HZ: f64 = 5e3;
/// Behind an upconverter, the same error in ppm is several channels.
const SEARCH_PPM: f64 = 180.0;
/// Anything lower is megahertz or kilohertz without their unit.
const LOWEST_HZ: f64 = 200e3;
const SHORTEST_S: f64 = 0.5;
/// Noise then moves the level by less than 0.05 dB.
const WEAKEST_SNR_DB: f64 = 20.0;
/// Two readings further apart than this are not of one steady signal.
const STEADY_DB: f64 = 1.0;
const STEADY_HZ: f64 = 30.0;
const MOST_READINGS: usize = 64;
const INTERRUPTED: &str = "interrupted; nothing was saved";

#[derive(Debug, clap::Args)]
#[command(mut_group("RecordingArgs", |group| group.requires("recording")))]
pub struct ListenArgs {
    /// A recording of the known signal [default: listen on a radio]
    #[arg(conflicts_with_all = ["device", "gain", "antenna", "settings"])]
    recording: Option<PathBuf>,
    /// The known signal's frequency, such as 27.185M
    #[arg(long, value_parser = parse_frequency)]
    pub frequency: f64,
    /// How long to listen on a radio
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "5", conflicts_with = "recording")]
    listen: f64,
    /// The plan that you will monitor, so that the radio is tuned alike
    #[arg(long, value_name = "NAME|FILE", default_value = DEFAULT_PLAN)]
    plan: String,
    #[command(flatten)]
    radio: RadioArgs,
    #[command(flatten)]
    format: RecordingArgs,
}

fn parse_frequency(text: &str) -> Result<f64, String> {
    Some(parse_hz(text)?).filter(|&hz| hz >= LOWEST_HZ).ok_or_else(|| "give it with its unit, such as 27.185M".into())
}

fn search_hz(upconverter_hz: f64) -> f64 {
    SEARCH_HZ + upconverter_hz * SEARCH_PPM * 1e-6
}

/// The known signal, and how the receiver was set meanwhile.
pub struct Heard {
    pub signal: Transmission,
    pub tuning: Tuning,
}

impl Heard {
    /// The level that it would have at the receiver's oscillator, if it can stand for the receiver's scale.
    pub fn level_dbfs(&self) -> Result<f64> {
        ensure!(!self.tuning.agc, "automatic gain control was on, so the level means nothing; set a fixed gain");
        ensure!(!self.signal.overload, "the receiver was overloaded; lower the signal or the gain");
        Ok(rounded(self.signal.power_dbfs + self.tuning.front_end.droop_db(self.signal.frequency_hz), 2))
    }

    fn seconds(&self) -> f64 {
        self.signal.end_s - self.signal.start_s
    }
}

impl fmt::Display for Heard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Transmission { frequency_hz, power_dbfs, snr_db, .. } = self.signal;
        let (mhz, length) = (Megahertz(frequency_hz), duration(self.seconds()));
        write!(formatter, "Heard {mhz:.6} MHz for {length} at {power_dbfs} dBFS, {snr_db:.0} dB above the noise.")
    }
}

impl ListenArgs {
    pub fn hear(&self) -> Result<Heard> {
        let mut plan = Plan::load(&self.plan)?;
        let reach_hz = search_hz(self.radio.upconverter.unwrap_or(0.0));
        if ![-reach_hz, reach_hz].iter().all(|edge_hz| plan.watched_hz().contains(&(self.frequency + edge_hz))) {
            plan = Plan::around(self.frequency);
        }
        let stop = stop_on_signals()?;
        let (source, seconds) = match &self.recording {
            Some(path) => {
                let args = RecordingArgs { upconverter: self.radio.upconverter, ..self.format.clone() };
                (recording::open(path, &args)?, f64::INFINITY)
            }
            None => {
                let args = StreamArgs { radio: self.radio.clone(), ..StreamArgs::default() };
                (radio::stream(&args, plan.coverage(), None, &stop)?.context(INTERRUPTED)?, self.listen)
            }
        };
        let info = source.info();
        introduce(&info);

        let mut pipeline = Pipeline::new(source, Judge::uncalibrated(plan)?, Arc::clone(&stop))?;
        let (sender, result) = bounded(1);
        let reach_hz = search_hz(info.tuning.upconverter_hz);
        pipeline.add_sink(Box::new(Listener {
            reach_hz,
            frequency_hz: self.frequency,
            until_s: info.start_s + seconds,
            remote: pipeline.remote(),
            tuning: info.tuning,
            findings: Findings::default(),
            sender,
        }));
        pipeline.run()?;
        let findings = result.try_recv()?;
        ensure!(findings.heard_enough || findings.trouble.is_some() || !stop.load(Ordering::Relaxed), INTERRUPTED);
        findings.known_signal(reach_hz).with_context(|| format!("no calibration at {} MHz", Megahertz(self.frequency)))
    }
}

#[derive(Default)]
struct Findings {
    readings: Vec<Heard>,
    heard_enough: bool,
    trouble: Option<String>,
    dc_spike: bool,
}

impl Findings {
    fn known_signal(mut self, reach_hz: f64) -> Result<Heard> {
        if let Some(cause) = self.trouble {
            bail!("the radio was lost: {cause}");
        }
        self.readings.sort_by(|a, b| a.seconds().total_cmp(&b.seconds()));
        let Some(longest) = self.readings.pop() else {
            ensure!(!self.dc_spike, "the signal cannot be told from the receiver's DC spike; tune 20 kHz or more away");
            bail!(
                "no signal of half a second or more was heard within {:.0} kHz; check --frequency, and that the signal is on",
                reach_hz / 1e3
            );
        };
        let signal = &longest.signal;
        ensure!(
            signal.snr_db >= WEAKEST_SNR_DB,
            "the signal is {:.0} dB above the noise, and {WEAKEST_SNR_DB} dB are needed; raise its level",
            signal.snr_db
        );
        ensure!(
            matches!(signal.mode, Mode::Carrier | Mode::Fm | Mode::Am),
            "the signal's mode is {}, which has no steady carrier; send a bare carrier",
            signal.mode.name()
        );
        let differs = |other: &&Heard| {
            (other.signal.power_dbfs - signal.power_dbfs).abs() > STEADY_DB
                || (other.signal.frequency_hz - signal.frequency_hz).abs() > STEADY_HZ
        };
        if let Some(other) = self.readings.iter().find(differs) {
            bail!(
                "two different signals were heard; choose a quiet channel, and keep the signal steady.\n{longest}\n{other}"
            );
        }
        Ok(longest)
    }
}

struct Listener {
    reach_hz: f64,
    frequency_hz: f64,
    until_s: f64,
    remote: Remote,
    tuning: Tuning,
    findings: Findings,
    sender: Sender<Findings>,
}

impl Sink for Listener {
    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.tuning.clone_from(view.tuning);
        if view.analyzer.now_s() >= self.until_s {
            self.findings.heard_enough = true;
            self.remote.stop();
        }
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        let near = |frequency_hz: f64| (frequency_hz - self.frequency_hz).abs() <= self.reach_hz;
        match event {
            Event::Transmission(signal) if near(signal.frequency_hz) => {
                let heard = Heard { signal: (**signal).clone(), tuning: self.tuning.clone() };
                if heard.seconds() >= SHORTEST_S && self.findings.readings.len() < MOST_READINGS {
                    self.findings.readings.push(heard);
                }
            }
            Event::Artefact(artefact) => {
                self.findings.dc_spike |= artefact.cause == Cause::Dc && near(artefact.frequency_hz)
            }
            Event::Summary(_) => drop(self.sender.send(std::mem::take(&mut self.findings))),
            _ => {}
        }
        Ok(())
    }

    fn notice(&mut self, text: &str) {
        tell(text);
    }

    fn trouble(&mut self, cause: Option<&str>) {
        if let Some(cause) = cause {
            self.findings.trouble = Some(cause.into());
            self.remote.stop();
        }
    }
}
