//! Writes records to the log, and holds them back while the disk will not take them.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use rusqlite::{Connection, TransactionBehavior};

use super::cursor::Cursor;
use super::database;
use super::place::{Files, check_writable};
use super::record::Record;
use crate::station::health::Health;
use crate::text::words::counted;

/// Small, so that a backlog goes out bit by bit as room returns.
const RECORDS_A_TRANSACTION: usize = 256;
const RETRY_AFTER: Duration = Duration::from_secs(1);

pub type SharedWriter = Arc<Mutex<Writer>>;

pub struct Writer {
    folder: PathBuf,
    health: Arc<Health>,
    connection: Option<Connection>,
    /// Those that the connection has open.
    files: Files,
    backlog: VecDeque<Record>,
    failure: Option<(String, Instant)>,
    cursor: Option<Cursor>,
    runs: Vec<i64>,
}

impl Writer {
    /// Fails if the folder can never hold a log. A full disk is only reported, once something is written.
    pub fn open(folder: &Path, health: Arc<Health>) -> Result<Self> {
        let context = || format!("cannot keep a log in {}", folder.display());
        let connection = match connect(folder) {
            Err(error) if database::may_pass(&error) => None,
            opened => Some(opened.map_err(|error| anyhow!("{error}")).with_context(context)?),
        };
        let (files, folder, backlog) = (Files::in_folder(folder), folder.to_owned(), VecDeque::new());
        Ok(Self { folder, health, connection, files, backlog, failure: None, cursor: None, runs: Vec::new() })
    }

    pub fn write(&mut self, records: Vec<Record>) {
        self.backlog.extend(records);
        if self.failure.as_ref().is_none_or(|(_, at)| at.elapsed() >= RETRY_AFTER) {
            self.flush();
        }
        self.health.records_waiting.set(self.backlog.len() as u64);
    }

    /// The database and the id of the current run, unless the log cannot be written.
    pub fn database(&mut self) -> Result<(&mut Connection, i64)> {
        if self.failure.is_none() {
            self.flush();
        }
        let open = self.connection.as_mut().zip(self.runs.last().copied());
        open.filter(|_| self.failure.is_none()).context("the log cannot be written")
    }

    /// Tries the backlog a last time, and returns the ids of the runs that were logged.
    pub fn close(&mut self) -> Result<Vec<i64>> {
        self.flush();
        self.connection = None;
        let lost = self.backlog.len() as u64 + self.health.records_lost.get();
        let cause = self.failure.as_ref().map(|(cause, _)| format!(": {cause}")).unwrap_or_default();
        let (folder, records) = (self.folder.display(), counted(lost, "record"));
        anyhow::ensure!(lost == 0, "the log in {folder} lacks {records} that could not be written{cause}");
        Ok(std::mem::take(&mut self.runs))
    }

    /// Lets go of files that are no longer in the folder. If the database is one of them, the run goes on in a new one.
    fn follow_files(&mut self) {
        let now = Files::in_folder(&self.folder);
        let Some(connection) = self.connection.take_if(|_| now != self.files) else { return };
        // SQLite leaves this out when it closes a file that was moved, which would then lack its newest rows.
        let _ = connection.pragma_update(None, "wal_checkpoint", "truncate");
        if now.database == self.files.database {
            return;
        }
        self.health.tell(format!(
            "The log in {} was removed or moved, and with it what had been stored. A new log is begun there.",
            self.folder.display()
        ));
        self.runs.clear();
        let opening = self.cursor.take().map(Cursor::opening).unwrap_or_default();
        opening.into_iter().rev().for_each(|record| self.backlog.push_front(record));
    }

    fn flush(&mut self) {
        self.follow_files();
        while !self.backlog.is_empty() {
            if let Err(error) = self.commit_some() {
                if self.failure.replace((error.to_string(), Instant::now())).is_none() {
                    self.health.tell(format!(
                        "The log in {} cannot be written: {error}.{} Monitoring goes on, and what it finds is \
                         held in memory meanwhile.",
                        self.folder.display(),
                        database::hint(&error),
                    ));
                }
                return;
            }
        }
        if self.failure.take().is_some() {
            self.health.tell("The log is being written again.".into());
        }
    }

    fn commit_some(&mut self) -> Result<()> {
        let connection = match &mut self.connection {
            Some(connection) => connection,
            none => {
                let connection = none.insert(connect(&self.folder)?);
                self.files = Files::in_folder(&self.folder);
                connection
            }
        };
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        // A copy, since a transaction that fails must leave no trace.
        let mut cursor = self.cursor.clone();
        let (count, mut runs) = (self.backlog.len().min(RECORDS_A_TRANSACTION), Vec::new());
        for record in self.backlog.range(..count) {
            if let Record::Run { setup, plan, at } = record {
                runs.push(cursor.insert(Cursor::begin(&transaction, setup, plan, *at)?).clone());
            } else if let Some(cursor) = &mut cursor {
                cursor.apply(&transaction, record)?;
            }
        }
        transaction.commit()?;
        self.backlog.drain(..count);
        self.cursor = cursor;
        if runs.iter().any(|run| run.is_repeat) {
            self.health.tell("This recording is in the log already: what is analysed again replaces it there.".into());
        }
        self.runs.extend(runs.iter().map(|cursor| cursor.run));
        Ok(())
    }
}

fn connect(folder: &Path) -> Result<Connection> {
    std::fs::create_dir_all(folder)?;
    check_writable(folder)?;
    database::open_for_writing(folder)
}
