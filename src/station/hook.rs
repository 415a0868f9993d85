//! `--on-finding`: a command for each finding, run on a thread that the monitor never waits for.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use crossbeam_channel::{Sender, bounded};
use rustix::process::{Pid, Signal, kill_process_group};
use serde::Serialize;

use super::LONG_BREACH_S;
use super::health::Health;
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::{Finding, Judge, Kind, Transmission, Verdict};
use crate::source::InputKind;
use crate::text::words::{counted, duration};

/// Some megabytes, and more than a recording brings while a quick command keeps up.
const MOST_WAITING: usize = 4096;
const POLL: Duration = Duration::from_millis(2);
/// How much of what a failed command said is passed on.
const COMPLAINT_BYTES: usize = 300;

/// What the command reads.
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

pub struct Hook {
    sink: HookSink,
    runner: JoinHandle<u64>,
    timeout: Duration,
    /// Once the monitor has stopped: when the last command must have ended.
    closing: Arc<OnceLock<Instant>>,
}

impl Hook {
    pub fn new(command: String, timeout: Duration, with_info: bool, health: &Arc<Health>) -> Self {
        let (queue, messages) = bounded::<String>(MOST_WAITING);
        let least_verdict = if with_info { Verdict::Info } else { Verdict::Suspect };
        let sink = HookSink { queue, least_verdict, health: Arc::clone(health), setup: None, told: BTreeSet::new() };
        let closing = Arc::new(OnceLock::new());
        let (health, closes_at) = (Arc::clone(health), Arc::clone(&closing));
        let runner = std::thread::spawn(move || {
            let mut skipped = 0;
            for message in messages {
                let deadline = closes_at.get().copied().unwrap_or(Instant::now() + timeout);
                if Instant::now() >= deadline {
                    skipped += 1;
                } else if let Err(error) = run(&command, &message, deadline) {
                    health.fail(&health.hooks_failed, &format!("The --on-finding command {error:#}"));
                }
            }
            skipped
        });
        Self { sink, runner, timeout, closing }
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(self.sink.clone())
    }

    /// Gives the findings that still wait one timeout between them.
    pub fn close(self) {
        let health = Arc::clone(&self.sink.health);
        self.closing.get_or_init(|| Instant::now() + self.timeout);
        drop(self.sink);
        if let Ok(skipped @ 1..) = self.runner.join() {
            let (findings, timeout) = (counted(skipped, "finding"), duration(self.timeout.as_secs_f64()));
            health.tell(format!(
                "The --on-finding command was not run for {findings}: it had {timeout} left to catch up \
                 (--hook-timeout)."
            ));
        }
    }
}

fn run(command: &str, message: &str, deadline: Instant) -> Result<()> {
    // Its output must stay out of our JSON and off the screen. A group of its own lets us end its children too.
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).process_group(0);
    let mut child = shell.spawn().context("could not be started")?;
    let outcome = attend(&mut child, message.as_bytes(), deadline);
    if child.try_wait()?.is_none() {
        kill_process_group(Pid::from_child(&child), Signal::KILL)?;
        child.wait()?;
    }
    outcome
}

/// Feeds the command and listens to it without ever blocking, since it may do neither reading nor ending.
fn attend(child: &mut Child, mut unsent: &[u8], deadline: Instant) -> Result<()> {
    let (mut input, mut errors) = (child.stdin.take(), child.stderr.take().context("has no standard error")?);
    input.iter().try_for_each(|input| rustix::io::ioctl_fionbio(input, true))?;
    rustix::io::ioctl_fionbio(&errors, true)?;
    let (mut complaint, mut heard) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        // A command is free to ignore its input.
        unsent = &unsent[input.as_mut().and_then(|input| input.write(unsent).ok()).unwrap_or(0)..];
        input.take_if(|_| unsent.is_empty());
        let status = child.try_wait()?;
        let length = errors.read(&mut heard).unwrap_or(0);
        complaint.extend(heard[..length].iter().take(COMPLAINT_BYTES - complaint.len()));
        if let Some(status) = status {
            let complaint = String::from_utf8_lossy(&complaint).split_whitespace().collect::<Vec<_>>().join(" ");
            ensure!(status.success(), "failed ({status}){}{complaint}", if complaint.is_empty() { "" } else { ": " });
            return Ok(());
        }
        if Instant::now() >= deadline {
            bail!("was ended, since it outlasted --hook-timeout");
        }
        std::thread::sleep(POLL);
    }
}

#[derive(Clone)]
struct HookSink {
    queue: Sender<String>,
    least_verdict: Verdict,
    health: Arc<Health>,
    setup: Option<Setup>,
    /// The findings of transmissions on the air that the command has had already.
    told: BTreeSet<(u64, Kind, Verdict)>,
}

impl HookSink {
    fn tell(&mut self, transmission: &Transmission, unfinished: bool) -> Result<()> {
        let Some(Setup { settings, input, .. }) = &self.setup else { return Ok(()) };
        for finding in transmission.findings.iter().filter(|finding| finding.verdict >= self.least_verdict) {
            if self.told.insert((transmission.id, finding.kind, finding.verdict)) {
                let station = settings.station_name.as_deref();
                let message = Message { finding, station, input: &input.name, unfinished, transmission };
                if self.queue.try_send(serde_json::to_string(&message)? + "\n").is_err() {
                    let text = "The --on-finding command is too slow, and missed a finding";
                    self.health.fail(&self.health.hooks_failed, text);
                }
            }
        }
        Ok(())
    }
}

impl Sink for HookSink {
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
