//! `--on-finding`: a command for each finding, run on a thread that the monitor never waits for.

use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::bounded;

use super::alerts::{Alerts, Tell};
use super::command::{run, shell};
use super::health::Health;
use crate::pipeline::Sink;
use crate::rules::Verdict;
use crate::text::time::duration;
use crate::text::words::counted;

/// Some megabytes, and more than a recording brings while a quick command keeps up.
const MOST_WAITING: usize = 4096;

pub struct Hook {
    alerts: Alerts,
    health: Arc<Health>,
    runner: JoinHandle<u64>,
    timeout: Duration,
    /// Once the monitor has stopped: when the last command must have ended.
    closing: Arc<OnceLock<Instant>>,
}

impl Hook {
    pub fn new(command: String, timeout: Duration, with_info: bool, health: &Arc<Health>) -> Self {
        let (queue, messages) = bounded::<String>(MOST_WAITING);
        let least_verdict = if with_info { Verdict::Info } else { Verdict::Suspect };
        let (own_health, counter) = (Arc::clone(health), Arc::clone(health));
        let tell: Tell = Arc::new(move |message| {
            if queue.try_send(message + "\n").is_err() {
                counter.fail(&counter.hooks_failed, "The --on-finding command is too slow, and missed a finding");
            }
        });
        let closing = Arc::new(OnceLock::new());
        let (health, closes_at) = (Arc::clone(health), Arc::clone(&closing));
        let runner = std::thread::spawn(move || {
            let mut skipped = 0;
            for message in messages {
                let deadline = closes_at.get().copied().unwrap_or(Instant::now() + timeout);
                if Instant::now() >= deadline {
                    skipped += 1;
                } else if let Err(error) = run(shell(&command), &message, deadline) {
                    health.fail(&health.hooks_failed, &format!("The --on-finding command {error:#}"));
                }
            }
            skipped
        });
        Self { alerts: Alerts::new(least_verdict, tell), health: own_health, runner, timeout, closing }
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(self.alerts.clone())
    }

    /// Gives the findings that still wait one timeout between them.
    pub fn close(self) {
        self.closing.get_or_init(|| Instant::now() + self.timeout);
        drop(self.alerts);
        if let Ok(skipped @ 1..) = self.runner.join() {
            let (findings, timeout) = (counted(skipped, "finding"), duration(self.timeout.as_secs_f64()));
            self.health.tell(format!(
                "The --on-finding command was not run for {findings}: it had {timeout} left to catch up \
                 (--hook-timeout)."
            ));
        }
    }
}
