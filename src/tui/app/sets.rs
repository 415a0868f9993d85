//! The list of transmitters, and naming, merging and splitting them.

use std::collections::BTreeMap;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::App;
use crate::rules::Transmission;
use crate::station::hunt::{Dossier, Scope};
use crate::station::log::{Edit, LONGEST_NAME, edit};
use crate::station::{Archive, Period};
use crate::text::one_line;
use crate::tui::keys::{Action, Tab, stepped};
use crate::tui::model::Model;

const MOST_LISTED: u32 = 100;
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(1);
/// A large log is read less often: after so many times as long as it took.
const REST: u32 = 5;

#[derive(Default)]
pub struct Sets {
    pub all: Vec<Dossier>,
    /// Why the log could not be read.
    pub fault: Option<String>,
    /// The id of the one that others are compared with.
    pub marked: Option<u64>,
    /// An edit that waits for Enter.
    pub wish: Option<Edit>,
    chosen_id: Option<u64>,
    /// The number of the chosen over; `None` follows the newest.
    over: Option<i64>,
    reading: Option<(Instant, JoinHandle<Result<Vec<Dossier>>>)>,
    due: Option<Instant>,
}

impl Sets {
    pub fn is_being_read(&self) -> bool {
        self.reading.is_some() && self.due.is_none()
    }

    pub fn index(&self) -> usize {
        self.all.iter().position(|it| Some(it.transmitter_id) == self.chosen_id).unwrap_or(0)
    }

    pub fn chosen(&self) -> Option<&Dossier> {
        self.all.get(self.index())
    }

    /// The marked one, unless it is the chosen one.
    pub fn other(&self) -> Option<&Dossier> {
        let chosen_id = self.chosen()?.transmitter_id;
        self.all.iter().find(|it| Some(it.transmitter_id) == self.marked && it.transmitter_id != chosen_id)
    }

    pub fn chosen_over(&self) -> Option<&(i64, Transmission)> {
        let overs = &self.chosen()?.transmissions;
        overs.iter().find(|over| Some(over.0) == self.over).or(overs.last())
    }

    pub fn choose(&mut self, id: u64) {
        (self.chosen_id, self.over) = (Some(id), None);
    }

    pub fn step(&mut self, steps: isize) {
        if let Some(next) = self.all.get(stepped(self.index(), steps, self.all.len())) {
            self.choose(next.transmitter_id);
        }
    }

    /// Later overs lie to the right.
    pub fn step_over(&mut self, steps: isize) {
        let Some((overs, chosen)) = self.chosen().map(|it| &it.transmissions).zip(self.chosen_over()) else { return };
        let index = overs.partition_point(|over| over.0 < chosen.0);
        self.over = overs.get(stepped(index, steps, overs.len())).map(|over| over.0);
    }

    pub fn prompt(&self) -> Option<String> {
        Some(match self.wish.as_ref()? {
            Edit::Name { id, name } => format!("The name of transmitter {id}: {name}█"),
            Edit::Merge { id, others } => {
                format!("Give transmitter {id} all overs and findings of transmitter {}?", others[0])
            }
            Edit::Split { id, overs } => {
                format!("Make over {} of transmitter {id} a transmitter of its own?", overs[0])
            }
        })
    }

    fn take(&mut self, all: Vec<Dossier>) {
        // The order changes with each over, and the choice must not.
        self.all = all;
        self.chosen_id = self.chosen().map(|it| it.transmitter_id);
    }
}

fn logged(archive: &Archive) -> Result<Vec<Dossier>> {
    Scope::new(&[archive.log()?], &Period::ALL, None)?.dossiers(MOST_LISTED, Dossier::TRACED)
}

/// With no log, from the overs that the screen remembers.
fn remembered(model: &Model) -> Vec<Dossier> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (index, over) in (1..).zip(&model.history.overs) {
        if let Some(id) = over.transmission.transmitter_id {
            groups.entry(id).or_default().push((index, over.transmission.clone()));
        }
    }
    let mut all: Vec<_> =
        groups.into_iter().map(|(id, overs)| Dossier::of(id, None, overs).listing(Dossier::TRACED)).collect();
    Dossier::sort(&mut all);
    all
}

impl App {
    pub(super) fn look_up_sets(&mut self) {
        let sets = &mut self.sets;
        if let Some((began, reader)) = sets.reading.take_if(|(_, reader)| reader.is_finished()) {
            sets.due = Some(Instant::now() + LOOK_AGAIN_AFTER.max(REST * began.elapsed()));
            let read = reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            sets.fault = read.map(|all| sets.take(all)).err().map(|error| one_line(&format!("{error:#}")));
        }
        if self.tab != Tab::Sets || sets.reading.is_some() || sets.due.is_some_and(|due| Instant::now() < due) {
            return;
        }
        if let Some(archive) = self.station.archive.clone() {
            sets.reading = Some((Instant::now(), std::thread::spawn(move || logged(&archive))));
        } else {
            sets.take(remembered(&self.model));
            sets.due = Some(Instant::now() + LOOK_AGAIN_AFTER);
        }
    }

    pub(super) fn begin_edit(&mut self, action: Action) {
        match self.wish_for(action) {
            Ok(Some(wish)) => self.sets.wish = Some(wish),
            Ok(None) => {
                self.sets.marked = self.sets.chosen_id.filter(|&id| Some(id) != self.sets.marked);
                if self.sets.marked.is_some() {
                    self.say("Choose another to compare with it. M there merges the two, and Esc ends this.");
                }
            }
            Err(error) => self.say(format!("{error}.")),
        }
    }

    /// `None` if there is only a mark to set.
    fn wish_for(&self, action: Action) -> Result<Option<Edit>> {
        let chosen =
            self.sets.chosen().filter(|_| self.tab == Tab::Sets).context("Choose a transmitter in view 7 first")?;
        let id = chosen.transmitter_id as u32;
        let wish = match (action, self.sets.other()) {
            (Action::NameSet, _) => Edit::Name { id, name: chosen.name.clone().unwrap_or_default() },
            (Action::MergeSets, Some(marked)) => Edit::Merge { id: marked.transmitter_id as u32, others: vec![id] },
            (Action::MergeSets, None) => return Ok(None),
            _ => Edit::Split { id, overs: vec![self.sets.chosen_over().context("It has no over")?.0 as u32] },
        };
        ensure!(self.station.archive.is_some(), "Names, merges and splits are kept in the log, which needs --out DIR");
        Ok(Some(wish))
    }

    pub(super) fn type_wish(&mut self, key: KeyEvent) {
        match (key.code, &mut self.sets.wish) {
            (KeyCode::Char('c'), wish) if key.modifiers == KeyModifiers::CONTROL => *wish = None,
            (KeyCode::Esc, wish) => *wish = None,
            (KeyCode::Char(letter), Some(Edit::Name { name, .. })) => {
                name.extend((name.chars().count() < LONGEST_NAME && !letter.is_control()).then_some(letter));
            }
            (KeyCode::Backspace, Some(Edit::Name { name, .. })) => _ = name.pop(),
            (KeyCode::Enter, wish) => {
                let Some((wish, archive)) = wish.take().zip(self.station.archive.as_ref()) else { return };
                let done =
                    edit(&archive.folder, &wish).unwrap_or_else(|error| format!("Nothing was changed: {error:#}."));
                // A reading that is under way would show the log as it was.
                (self.sets.reading, self.sets.due) = (None, None);
                if matches!(wish, Edit::Merge { .. }) {
                    self.sets.chosen_id = self.sets.marked.take();
                }
                self.say(one_line(&done));
            }
            _ => {}
        }
    }
}
