//! Writes records to the log, and holds them back while the disk will not take them.

use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, TransactionBehavior, params};

use super::levels::SlotLevel;
use super::minutes::{Stale, store_levels};
use super::place::{Files, check_writable};
use super::replace::{Newcomer, forget_gap, forget_other_rates};
use super::tracing::Trace;
use super::{database, rows};
use crate::event::{Event, Setup};
use crate::rules::{Plan, PowerRule, Transmission};
use crate::source::Tuning;
use crate::station::health::Health;
use crate::station::period::unix_s;
use crate::text::quantity::rounded;
use crate::text::words::counted;

/// Small, so that a backlog goes out bit by bit as room returns.
const RECORDS_A_TRANSACTION: usize = 256;
const RETRY_AFTER: Duration = Duration::from_secs(1);

pub enum Record {
    Run {
        setup: Box<Setup>,
        plan: Arc<Plan>,
        at: Timestamp,
    },
    Stretch {
        start_s: f64,
        observed_hz: RangeInclusive<f64>,
        tuning: Tuning,
    },
    /// The stretch has been observed up to this time.
    Reached(f64),
    /// The minutes are to be brought up to date; these are the levels of the newest.
    Minute {
        minute: i64,
        levels: Vec<SlotLevel>,
    },
    /// A transmission that is still going on. A later record with its id replaces it.
    Unfinished(Box<Transmission>),
    /// What was logged as unfinished proved to be no transmission of its own.
    Withdrawn(u64),
    Event(Event),
    Trace(Trace),
    Notice(String, Timestamp),
}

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

/// How far the log has got with a run.
#[derive(Clone)]
struct Cursor {
    run: i64,
    /// `None` once the run has ended.
    setup: Option<Arc<Setup>>,
    /// What the current stretch observes, and how.
    observing: Option<Arc<(RangeInclusive<f64>, Tuning)>>,
    plan: Arc<Plan>,
    has_fingerprint: bool,
    is_repeat: bool,
    stretch: i64,
    covered_s: Range<f64>,
    stale: Stale,
}

impl Cursor {
    fn begin(connection: &Connection, setup: &Setup, plan: &Arc<Plan>, at: Timestamp) -> Result<Self> {
        let Setup { version, input, settings } = setup;
        let is_repeat = connection.prepare("SELECT 1 FROM runs WHERE fingerprint = ?")?.exists([&input.fingerprint])?;
        let mut insert = connection.prepare(
            "INSERT INTO runs (started_utc, version, station, input, device, plan, sample_rate_hz, fingerprint,
             origin_s, setup, power_rule) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        )?;
        let run = insert.insert(params![
            format!("{at:.0}"),
            version,
            settings.station_name,
            input.name,
            input.tuning.device,
            settings.plan,
            input.tuning.sample_rate_hz,
            input.fingerprint,
            input.start_utc.map(unix_s),
            serde_json::to_string(setup)?,
            serde_json::to_string(&PowerRule::of(plan))?,
        ])?;
        let mut insert = connection.prepare("INSERT INTO slots VALUES (?, ?, ?, ?, ?, ?)")?;
        for (index, slot) in (0i64..).zip(&plan.slots) {
            insert.execute(params![run, index, slot.frequency_hz, slot.channel, slot.label, slot.purpose])?;
        }
        if is_repeat {
            forget_other_rates(connection, run)?;
        }
        let (plan, has_fingerprint) = (Arc::clone(plan), input.fingerprint.is_some());
        let (setup, observing, stale) = (Some(Arc::new(setup.clone())), None, Stale::default());
        Ok(Self { run, setup, observing, plan, has_fingerprint, is_repeat, stretch: 0, covered_s: 0.0..0.0, stale })
    }

    /// The records that take up the run in another log, from where this one got to.
    fn opening(self) -> Vec<Record> {
        let Some(setup) = self.setup else { return Vec::new() };
        let run = Record::Run { setup: Arc::unwrap_or_clone(setup).into(), plan: self.plan, at: Timestamp::now() };
        let stretch = self.observing.map(Arc::unwrap_or_clone);
        let stretch =
            stretch.map(|(observed_hz, tuning)| Record::Stretch { start_s: self.covered_s.end, observed_hz, tuning });
        [run].into_iter().chain(stretch).collect()
    }

    fn apply(&mut self, connection: &Connection, record: &Record) -> Result<()> {
        let run = self.run;
        let execute = |sql: &str, values: &[&dyn rusqlite::ToSql]| connection.prepare_cached(sql)?.execute(values);
        match record {
            Record::Run { .. } => {}
            Record::Stretch { start_s, observed_hz, tuning } => {
                self.end_stretch(connection)?;
                let start_s = rounded(*start_s, 3);
                (self.stretch, self.covered_s) = (self.stretch + 1, start_s..start_s);
                self.observing = Some(Arc::new((observed_hz.clone(), tuning.clone())));
                let tuning = serde_json::to_string(tuning)?;
                let values = params![run, self.stretch, start_s, observed_hz.start(), observed_hz.end(), tuning];
                execute("INSERT INTO spans VALUES (?1, ?2, ?3, ?3, ?4, ?5, ?6)", values)?;
            }
            Record::Reached(now_s) => self.reach(connection, rounded(*now_s, 3))?,
            Record::Minute { minute, levels } => {
                self.stale.recount(connection)?;
                store_levels(connection, run, *minute, levels)?;
            }
            Record::Unfinished(transmission) => self.store(connection, transmission, true)?,
            Record::Withdrawn(id) => {
                if let Some((_, time_s)) = self.remove(connection, *id)? {
                    self.stale.mark(run, time_s);
                }
            }
            Record::Event(Event::Transmission(transmission)) => self.store(connection, transmission, false)?,
            Record::Event(Event::Artefact(artefact)) => {
                let keys = [("run", Some(run)), ("stretch", Some(self.stretch))];
                rows::ARTEFACTS.insert(connection, &keys, rows::fields_of(artefact)?)?;
            }
            Record::Event(Event::Gap(gap)) => {
                forget_gap(connection, run, gap)?;
                execute("INSERT INTO gaps VALUES (?, ?, ?, ?)", params![run, gap.start_s, gap.end_s, gap.cause])?;
            }
            Record::Event(Event::Summary(summary)) => {
                self.end_stretch(connection)?;
                self.stale.recount(connection)?;
                self.setup = None;
                let values = params![format!("{:.0}", Timestamp::now()), serde_json::to_string(summary)?, run];
                execute("UPDATE runs SET ended_utc = ?, summary = ? WHERE id = ?", values)?;
            }
            Record::Trace(trace) => trace.store(connection, run)?,
            Record::Notice(text, at) => {
                execute("INSERT INTO notices VALUES (?, ?, ?)", params![run, format!("{at:.0}"), text])?;
            }
        }
        Ok(())
    }

    fn newcomer<'a>(&self, connection: &'a Connection) -> Option<Newcomer<'a>> {
        let (run, stretch, covered_s) = (self.run, self.stretch, self.covered_s.clone());
        self.has_fingerprint.then_some(Newcomer { connection, run, stretch, covered_s })
    }

    fn end_stretch(&mut self, connection: &Connection) -> Result<()> {
        let newcomer = self.newcomer(connection).filter(|_| !self.covered_s.is_empty());
        newcomer.map_or(Ok(()), |newcomer| newcomer.finish(&mut self.stale))
    }

    fn reach(&mut self, connection: &Connection, now_s: f64) -> Result<()> {
        let fresh_s = self.covered_s.end..now_s;
        if fresh_s.is_empty() {
            return Ok(());
        }
        self.covered_s.end = now_s;
        let mut extend = connection.prepare_cached("UPDATE spans SET end_s = ? WHERE run = ? AND stretch = ?")?;
        extend.execute(params![now_s, self.run, self.stretch])?;
        if let Some(newcomer) = self.newcomer(connection) {
            newcomer.take_over(&fresh_s, &mut self.stale)?;
        }
        self.stale.mark(self.run, fresh_s);
        Ok(())
    }

    fn store(&mut self, connection: &Connection, transmission: &Transmission, unfinished: bool) -> Result<()> {
        let transmission = match self.newcomer(connection) {
            Some(newcomer) => newcomer.merge(transmission.clone(), &mut self.stale)?,
            None => Some(transmission.clone()),
        };
        let Some(transmission) = transmission else { return Ok(()) };
        let slot = self.plan.slot_at(transmission.frequency_hz).map(|slot| slot as i64);
        let mut changed_s = transmission.start_s..transmission.end_s;
        match self.remove(connection, transmission.id)? {
            // A carrier that stays on for days must not have all its minutes counted again each time.
            Some((old_slot, old_s)) if old_slot == slot && old_s.start == changed_s.start => {
                changed_s = old_s.end.min(changed_s.end)..old_s.end.max(changed_s.end);
            }
            Some((_, old_s)) => self.stale.mark(self.run, old_s),
            None => {}
        }
        self.stale.mark(self.run, changed_s);
        let keys = [
            ("run", Some(self.run)),
            ("stretch", Some(self.stretch)),
            ("number", Some(transmission.id as i64)),
            ("slot", slot),
            ("unfinished", Some(unfinished.into())),
        ];
        rows::insert_transmission(connection, &keys, &transmission)
    }

    /// Returns the slot and the time of the transmission, if it was in the log.
    fn remove(&self, connection: &Connection, id: u64) -> Result<Option<(Option<i64>, Range<f64>)>> {
        let sql = "DELETE FROM transmissions WHERE run = ? AND number = ? RETURNING slot, start_s, end_s";
        let read = |row: &rusqlite::Row<'_>| Ok((row.get(0)?, row.get(1)?..row.get(2)?));
        Ok(connection.prepare_cached(sql)?.query_row([self.run, id as i64], read).optional()?)
    }
}
