//! An unattended station: the log, evidence, reports, metrics and hooks.

mod alerts;
mod annotations;
mod archive;
mod args;
mod command;
mod evidence;
pub mod export;
mod handoff;
mod health;
mod hook;
pub mod hunt;
pub mod log;
mod metrics;
mod mqtt;
mod period;
pub mod report;
#[cfg(test)]
mod tests;
mod vitals;
mod worker;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use tempfile::TempDir;

pub use archive::Archive;
pub use args::{ProductArgs, StationArgs};
pub use evidence::{checksums, verify};
pub use period::{Period, PeriodArgs};

use crate::audio::{Recorder, Shelf};
use crate::gps::Gps;
use crate::pipeline::{Pipeline, Sink};
use crate::text::page::tell;
use crate::transmitters::Roster;
use crate::usage::BadUsage;
use annotations::Annotations;
use args::ClipChoice;
use evidence::{AudioKeeper, ClipOptions, EvidenceSink, Store};
use handoff::Handoff;
use health::{Health, lock};
use hook::Hook;
use log::{LogSink, Writer};
use mqtt::Mqtt;
use report::DirectReport;
use vitals::Vitals;

/// The room for the clips that `--report` without `--out` keeps until the page is written.
const SCRATCH_QUOTA_BYTES: u64 = 2_000_000_000;

/// Who follows the run besides the station itself.
#[derive(Clone, Copy, Default)]
pub struct Audience {
    /// Somebody may ask to hear an over again.
    pub replays: bool,
    /// The page shows this station, and needs a log even if none is to be kept.
    pub browses: bool,
}

/// What outlives a single input: the open log, the metrics server, the hook's thread.
pub struct Station {
    health: Arc<Health>,
    store: Option<Store>,
    clips: ClipOptions,
    vitals: Option<Vitals>,
    /// `None` if nothing needs the audio of overs, which then costs nothing.
    shelf: Option<Shelf>,
    keeps_audio: bool,
    handoff: Option<Handoff>,
    mqtt: Option<Mqtt>,
    hook: Option<Hook>,
    report: Option<DirectReport>,
    annotations: Option<Annotations>,
    gps: Gps,
    /// The last input's receiver and the transmitters that it heard.
    roster: Option<(Option<String>, Arc<Mutex<Roster>>)>,
    /// Holds the log that a report or the page is made from, if none is to be kept.
    scratch: Option<TempDir>,
}

impl Station {
    pub fn open(args: &StationArgs, products: &ProductArgs) -> Result<Self> {
        Self::open_for(Audience::default(), args, products)
    }

    pub fn open_for(audience: Audience, args: &StationArgs, products: &ProductArgs) -> Result<Self> {
        let keeps_audio = args.keep_audio && !args.no_audio;
        if keeps_audio && args.out.is_none() {
            return Err(BadUsage("--keep-audio needs a folder to keep the audio in: give --out DIR".into()).into());
        }
        let is_logged = args.out.is_some() || products.report.is_some();
        if !is_logged && (args.quota.is_some() || args.clips.is_some_and(|choice| choice != ClipChoice::None)) {
            return Err(
                BadUsage("--clips and --quota need a folder to keep the clips in: give --out DIR".into()).into()
            );
        }
        let gps = Gps::open(&args.gps)?;
        let health = Arc::new(Health::default());
        let report = products.report.as_deref().map(DirectReport::new).transpose()?;
        let annotations = products.annotations.as_deref().map(|target| Annotations::new(target, &health));
        let vitals = Vitals::new(args.out.clone(), &health);
        args.metrics.map(|address| metrics::serve(address, vitals.clone())).transpose()?;
        let mqtt = args.mqtt.as_deref().map(|url| Mqtt::connect(url, vitals.clone())).transpose()?;
        let vitals = (args.metrics.is_some() || mqtt.is_some() || audience.browses).then_some(vitals);
        let scratch =
            ((is_logged || audience.browses) && args.out.is_none()).then(|| TempDir::with_prefix("cbmon-")).transpose();
        let scratch = scratch.context("cannot make a temporary folder for the log")?;
        let folder = args.out.clone().or(scratch.as_ref().map(|scratch| scratch.path().into()));
        let quota_bytes = args.quota.or(scratch.is_some().then_some(SCRATCH_QUOTA_BYTES));
        let store = folder.map(|folder| open_store(folder, quota_bytes, &health)).transpose()?;
        // Clips that are not kept cost nothing, so a report may as well show the suspects.
        let usual = if scratch.is_some() { ClipChoice::Suspects } else { ClipChoice::Violations };
        let choice = args.clips.unwrap_or(if is_logged { usual } else { ClipChoice::None });
        let clips = ClipOptions { choice, length_s: args.clip_length, audio: !args.no_audio };
        let hook =
            args.on_finding.clone().map(|command| Hook::new(command, args.hook_timeout, args.hook_info, &health));
        let needs_audio = audience.replays || audience.browses || keeps_audio || args.on_transmission.is_some();
        let shelf = (needs_audio && !args.no_audio).then(Shelf::default);
        let handoff = args.on_transmission.clone().map(|command| Handoff {
            command,
            timeout: args.hook_timeout,
            shelf: shelf.clone(),
            store: store.clone().filter(|_| keeps_audio),
            health: Arc::clone(&health),
        });
        Ok(Self {
            health,
            store,
            clips,
            vitals,
            shelf,
            keeps_audio,
            handoff,
            mqtt,
            hook,
            report,
            annotations,
            gps,
            roster: None,
            scratch,
        })
    }

    /// The audio of the latest overs, if it is kept.
    pub fn shelf(&self) -> Option<Shelf> {
        self.shelf.clone()
    }

    /// `None` if there is no log.
    pub fn archive(&self) -> Option<Archive> {
        self.store.as_ref().map(|store| Archive {
            folder: store.folder.clone(),
            is_temporary: self.scratch.is_some(),
            with_audio: self.clips.audio,
            vitals: self.vitals.clone(),
            writer: Some(Arc::clone(&store.writer)),
            shelves: self.shelf.iter().cloned().collect(),
        })
    }

    /// Gives a pipeline the receiver's places, the known transmitters and the station's sinks.
    pub fn equip(&mut self, pipeline: &mut Pipeline) -> Result<()> {
        self.locate(pipeline)?;
        pipeline.trace(|device| self.roster(device));
        self.sinks()?.into_iter().for_each(|sink| pipeline.add_sink(sink));
        Ok(())
    }

    pub fn locate(&mut self, pipeline: &mut Pipeline) -> Result<()> {
        pipeline.locate(&mut self.gps)
    }

    /// The transmitters that are known for the next input's receiver.
    pub fn roster(&mut self, device: Option<String>) -> Arc<Mutex<Roster>> {
        let logged =
            self.store.as_ref().map(|store| Arc::new(Mutex::new(log::roster(&store.folder, device.as_deref()))));
        let last = self.roster.take().filter(|last| last.0 == device).map(|last| last.1);
        let roster = logged.or(last).unwrap_or_default();
        lock(&roster).restart();
        Arc::clone(&self.roster.insert((device, roster)).1)
    }

    /// Whether it keeps nothing and tells nobody, and so has no use for sinks.
    pub fn is_idle(&self) -> bool {
        let Self { store, vitals, shelf, handoff, mqtt, hook, report, annotations, .. } = self;
        let keeps = store.is_some() || shelf.is_some() || report.is_some() || annotations.is_some();
        !(keeps || vitals.is_some() || handoff.is_some() || mqtt.is_some() || hook.is_some())
    }

    /// The sinks for one input. They run before anything is printed.
    fn sinks(&mut self) -> Result<Vec<Box<dyn Sink>>> {
        let mut sinks: Vec<Box<dyn Sink>> = Vec::new();
        sinks.extend(self.shelf().map(|shelf| Box::new(Recorder::new(shelf)) as _));
        if let Some(store) = &self.store {
            sinks.push(Box::new(LogSink::new(Arc::clone(&store.writer), Arc::clone(&self.health))));
            if self.clips.choice != ClipChoice::None {
                sinks.push(Box::new(EvidenceSink::new(self.clips, store.clone())));
            }
            let shelf = self.shelf().filter(|_| self.keeps_audio);
            sinks.extend(shelf.map(|shelf| Box::new(AudioKeeper::new(store.clone(), shelf)) as _));
        }
        sinks.extend(self.vitals.as_ref().map(Vitals::sink));
        sinks.extend(self.handoff.as_ref().map(Handoff::sink));
        sinks.extend(self.mqtt.iter().flat_map(Mqtt::sinks));
        sinks.extend(self.hook.as_ref().map(Hook::sink));
        sinks.extend(self.report.as_ref().map(DirectReport::sink));
        sinks.extend(self.annotations.as_ref().map(Annotations::sink));
        sinks.push(Box::new(Messenger(Arc::clone(&self.health))));
        Ok(sinks)
    }

    /// Called after the last input: writes the report, waits for hooks.
    pub fn close(mut self) -> Result<()> {
        let closed = self.close_log();
        self.hook.into_iter().for_each(Hook::close);
        self.mqtt.into_iter().for_each(Mqtt::close);
        self.health.take_notices().iter().for_each(|text| tell(text));
        closed
    }

    fn close_log(&mut self) -> Result<()> {
        let Some(store) = &self.store else { return Ok(()) };
        let runs = lock(&store.writer).close()?;
        match self.report.take() {
            Some(report) if !runs.is_empty() => {
                report.write(&store.folder, &runs, self.scratch.is_none(), self.clips.audio)
            }
            _ => Ok(()),
        }
    }
}

fn open_store(folder: PathBuf, quota_bytes: Option<u64>, health: &Arc<Health>) -> Result<Store> {
    // Once caught, a limit on the size of files is an error like a full disk, and not the end of the process.
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    let writer = Arc::new(Mutex::new(Writer::open(&folder, Arc::clone(health))?));
    Ok(Store { folder, quota_bytes, writer, health: Arc::clone(health) })
}

/// Brings what the station's threads have to say to the pipeline.
struct Messenger(Arc<Health>);

impl Sink for Messenger {
    fn take_notices(&mut self) -> Vec<String> {
        self.0.take_notices()
    }
}
