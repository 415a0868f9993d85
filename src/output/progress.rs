//! The progress bar of a long recording.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rustix::fs::{FileType, fstat};

use crate::source::InputInfo;
use crate::text::time::duration;

/// A run that is over sooner than this would only flash the bar.
const SHOWN_AFTER: Duration = Duration::from_millis(500);
const UPDATED_EVERY: Duration = Duration::from_millis(100);
const STEPS: f64 = 10_000.0;

/// Shows nothing by default, and clears its line when dropped.
#[derive(Default)]
pub struct Progress {
    start_s: f64,
    end_s: Option<f64>,
    prefix: String,
    next_update: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// For the `number`th of `count` recordings.
    pub fn new(input: &InputInfo, number: usize, count: usize) -> Self {
        // What a pager or `jq` makes of our output lands on the terminal when we cannot clear the bar.
        let piped = fstat(io::stdout()).is_ok_and(|status| FileType::from_raw_mode(status.st_mode) == FileType::Fifo);
        Self {
            start_s: input.start_s,
            end_s: input.end_s.filter(|_| io::stderr().is_terminal() && !piped),
            prefix: if count > 1 { format!("{number} of {count} ") } else { String::new() },
            next_update: Some(Instant::now() + SHOWN_AFTER),
            bar: None,
        }
    }

    pub fn reached(&mut self, now_s: f64) {
        let Some(end_s) = self.end_s.filter(|_| self.next_update.is_some_and(|due| due <= Instant::now())) else {
            return;
        };
        self.next_update = Some(Instant::now() + UPDATED_EVERY);
        let position = ((now_s - self.start_s) / (end_s - self.start_s) * STEPS) as u64;
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix}[{wide_bar}] {percent:>3}% {msg}, {eta} left");
            let style = style.expect("the template is valid").progress_chars("=> ");
            let bar = ProgressBar::new(STEPS as u64).with_style(style).with_prefix(self.prefix.clone());
            let bar = bar.with_position(position).with_finish(ProgressFinish::AndClear);
            bar.reset_eta();
            bar
        });
        bar.set_message(format!("of {}", duration(end_s - self.start_s)));
        bar.set_position(position);
    }

    /// Takes the bar off the terminal while `print` runs.
    pub fn around<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
