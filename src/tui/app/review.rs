//! Confirming and dismissing the finding that is chosen in the list.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::App;
use crate::rules::Kind;
use crate::station::log::{Decision, Entry, Review, Ruling, reviews};
use crate::text::one_line;
use crate::tui::keys::{Tab, cycled};

/// What three lines of a small screen show.
const LONGEST_NOTE: usize = 120;
/// Decisions may also be made on the page or on the command line.
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(2);

/// A decision whose note is being typed.
pub struct Draft {
    entry: Entry,
    ruling: Ruling,
    /// Why it could not be logged.
    fault: String,
}

impl Draft {
    pub fn prompt(&self) -> String {
        let Ruling { kind, decision, note, .. } = &self.ruling;
        let verb = if *decision == Decision::Confirmed { "Confirm" } else { "Dismiss" };
        format!("{}{verb} {}. Note: {note}█", self.fault, kind.name().replace('_', " "))
    }

    pub fn has_choice(&self) -> bool {
        self.entry.transmission.findings.len() > 1
    }
}

/// The decisions on the over that is chosen in the list.
pub struct Decisions {
    pub id: u64,
    /// Oldest first.
    pub reviews: Vec<(Kind, Review)>,
    read_at: Instant,
}

impl App {
    fn chosen_entry(&self) -> Result<(Entry, Vec<(Kind, Review)>)> {
        let archive = self.station.archive.as_ref().context("decisions are kept in the log, which needs --out DIR")?;
        let (overs, chosen) = self.listed();
        let heard = &overs.get(chosen).context("nothing is listed")?.transmission;
        let log = archive.log()?;
        let (entry, mut all) = (archive.entry_of(&log, heard)?, Vec::new());
        for finding in &entry.transmission.findings {
            let reviews = reviews(&log.connection, entry.run, entry.transmission.id, finding.kind)?;
            all.extend(reviews.into_iter().map(|review| (finding.kind, review)));
        }
        Ok((entry, all))
    }

    fn chosen_id(&self) -> Option<u64> {
        let (overs, chosen) = self.listed();
        overs.get(chosen).map(|over| over.transmission.id)
    }

    pub(super) fn look_up_decisions(&mut self) {
        let Some(id) =
            (self.tab == Tab::Findings && self.station.archive.is_some()).then(|| self.chosen_id()).flatten()
        else {
            return;
        };
        if self.decisions.as_ref().is_none_or(|known| known.id != id || known.read_at.elapsed() > LOOK_AGAIN_AFTER) {
            let reviews = self.chosen_entry().map(|(_, reviews)| reviews).unwrap_or_default();
            self.decisions = Some(Decisions { id, reviews, read_at: Instant::now() });
        }
    }

    /// It is about the gravest finding that nobody has decided on, until Tab chooses another.
    pub(super) fn begin_review(&mut self, decision: Decision) {
        let draft = || -> Result<Draft> {
            ensure!(self.tab == Tab::Findings, "choose a finding in view 4 first");
            let (entry, reviews) = self.chosen_entry()?;
            let findings = entry.transmission.findings.iter();
            let first =
                findings.min_by_key(|found| (reviews.iter().any(|done| done.0 == found.kind), Reverse(found.verdict)));
            let kind = first.context("this transmission has no finding")?.kind;
            Ok(Draft {
                entry,
                fault: String::new(),
                ruling: Ruling { kind, decision, note: String::new(), reviewer: std::env::var("USER").ok() },
            })
        };
        match draft() {
            Ok(draft) => (self.inspected, self.draft) = (self.chosen_id(), Some(draft)),
            Err(error) => self.say(one_line(&format!("Nothing to decide on: {error:#}."))),
        }
    }

    pub(super) fn type_note(&mut self, key: KeyEvent) {
        let Some(Draft { entry, ruling, .. }) = &mut self.draft else { return };
        match key.code {
            KeyCode::Char('c') if key.modifiers == KeyModifiers::CONTROL => self.draft = None,
            KeyCode::Char(letter) if !letter.is_control() && ruling.note.chars().count() < LONGEST_NOTE => {
                ruling.note.push(letter)
            }
            KeyCode::Backspace => _ = ruling.note.pop(),
            KeyCode::Tab => {
                let kinds: Vec<_> = entry.transmission.findings.iter().map(|finding| finding.kind).collect();
                ruling.kind = cycled(&kinds, ruling.kind, 1);
            }
            KeyCode::Esc => self.draft = None,
            KeyCode::Enter => self.log_decision(),
            _ => {}
        }
    }

    fn log_decision(&mut self) {
        let (Some(Draft { entry, ruling, fault }), Some(archive)) = (&mut self.draft, &self.station.archive) else {
            return;
        };
        let lasting = if archive.is_temporary { ", but without --out only until cbmon ends" } else { "" };
        match archive.decide(entry, ruling) {
            Ok(()) => {
                let text = format!("Logged as {}{lasting}.", ruling.decision.name());
                (self.draft, self.decisions) = (None, None);
                self.say(text);
            }
            // The note stays, for another try.
            Err(error) => *fault = one_line(&format!("Not logged: {}. ", error.root_cause())),
        }
    }
}
