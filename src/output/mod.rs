//! What a run prints when there is no screen: results on standard output, all else on standard error.

mod batch;
mod progress;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod verdict;

use anyhow::{Context, Result};
use serde::Serialize;

pub use batch::Batch;

use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::Judge;
use crate::source::recording::spoken_name;
use crate::source::{InputInfo, InputKind};
use crate::text::console::{RESULTS, not_printed, write_message};
use crate::text::page::{Page, tell};
use crate::text::spool::Outcome;
use progress::Progress;
use table::Table;

const UNREAD: &str = "Nobody reads standard output, and no more can be held for it. Monitoring goes on.";

/// Prints events as they come, as JSON Lines or as a table. A radio that `is_logged` goes on if that fails.
pub fn printer(json: bool, is_logged: bool) -> Box<dyn Sink> {
    Box::new(Printer { dispensable: is_logged, ..Printer::new(json, Role::Live) })
}

/// Says what an input was taken to be.
pub fn introduce(input: &InputInfo) {
    let page = Page::standard_error();
    let verb = if input.kind == InputKind::Recording { "Reading " } else { "Watching " };
    let lines = input.provenance.iter().map(|line| page.paragraph("  ", line));
    write_message(&(page.paragraph(verb, spoken_name(&input.name)) + &lines.collect::<String>()));
}

fn write_result(text: &str) -> Result<Outcome> {
    RESULTS.write(text).context("cannot write to standard output")
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The input comes in real time.
    Live,
    /// The input is read as fast as possible. It is the `number`th of `count`.
    Batch { number: usize, count: usize },
}

struct Printer {
    json: bool,
    role: Role,
    /// The input's name, where lines must say which of several they are from.
    file: Option<String>,
    table: Option<Table>,
    progress: Progress,
    /// The run has a purpose without it.
    dispensable: bool,
    has_failed: bool,
    notices: Vec<String>,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    event: &'a Event,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
}

impl Printer {
    fn new(json: bool, role: Role) -> Self {
        let (progress, notices) = Default::default();
        Self { json, role, file: None, table: None, progress, dispensable: false, has_failed: false, notices }
    }

    fn print(&mut self, text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        match self.progress.around(|| write_result(text)) {
            Ok(Outcome::Taken | Outcome::Dropped) => {}
            Ok(Outcome::FirstDropped) => self.notices.push(UNREAD.into()),
            Ok(Outcome::TakenAfterLoss(lines)) => self.notices.push(not_printed(lines, "standard output")),
            Err(error) if !self.dispensable => return Err(error),
            Err(error) => {
                let first = !std::mem::replace(&mut self.has_failed, true);
                self.notices.extend(first.then(|| format!("Events go only to the log: {error:#}.")));
            }
        }
        Ok(())
    }
}

impl Sink for Printer {
    fn start(&mut self, setup: &Setup, _judge: &Judge) -> Result<()> {
        let input = &setup.input;
        introduce(input);
        self.dispensable &= input.kind == InputKind::Radio;
        if let Role::Batch { number, count } = self.role {
            self.file = (count > 1).then(|| input.name.clone());
            self.progress = Progress::new(input, number, count);
        }
        if !self.json {
            let sorted = self.role != Role::Live && input.end_s.is_some();
            self.table = Some(Table::new(Page::standard_output(), input, sorted, self.file.clone()));
        }
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.reached(view.analyzer.now_s())
    }

    fn reached(&mut self, now_s: f64) -> Result<()> {
        self.progress.reached(now_s);
        let due = self.table.as_mut().map(|table| table.rows_due(now_s));
        self.print(&due.unwrap_or_default())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Summary(_) => self.progress = Progress::default(),
            Event::Gap(gap) => self.progress.reached(gap.end_s),
            _ => {}
        }
        let text = match &mut self.table {
            Some(table) => table.add(event),
            None => serde_json::to_string(&Line { event, file: self.file.as_deref() })? + "\n",
        };
        self.print(&text)
    }

    fn notice(&mut self, text: &str) {
        self.progress.around(|| tell(text));
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    fn trouble(&mut self, cause: Option<&str>) {
        self.notice(&cause.map_or("The radio is back.".to_owned(), |cause| {
            format!("The radio is lost ({cause}); trying to get it back.")
        }));
    }
}
