//! The output of `analyze`, over all its recordings.

use anyhow::Result;

use super::summary::findings_in_words;
use super::{Printer, Role, write_result};
use crate::event::{Counts, Summary};
use crate::pipeline::Sink;
use crate::text::page::Page;
use crate::text::time::duration;
use crate::text::words::counted;

pub struct Batch {
    json: bool,
    count: usize,
    begun: usize,
    finished: u64,
    observed_s: f64,
    total: Counts,
}

impl Batch {
    pub fn new(json: bool, count: usize) -> Self {
        Self { json, count, begun: 0, finished: 0, observed_s: 0.0, total: Counts::default() }
    }

    /// The printer for the next recording.
    pub fn printer(&mut self) -> Box<dyn Sink> {
        self.begun += 1;
        Box::new(Printer::new(self.json, Role::Batch { number: self.begun, count: self.count }))
    }

    pub fn count(&mut self, summary: &Summary) {
        self.finished += 1;
        self.observed_s += summary.observed_s;
        self.total.transmissions += summary.counts.transmissions;
        self.total.violations += summary.counts.violations;
        self.total.suspects += summary.counts.suspects;
    }

    /// Prints the total of several tables.
    pub fn finish(&self) -> Result<()> {
        if self.json || self.finished < 2 {
            return Ok(());
        }
        let total = format!(
            "{}, {} observed, {}, {}.",
            counted(self.finished, "recording"),
            duration(self.observed_s),
            counted(self.total.transmissions, "transmission"),
            findings_in_words(&self.total),
        );
        write_result(&Page::standard_output().paragraph("In all: ", &total)).map(drop)
    }
}
