//! Reads a log, also while it is being written.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde_json::{Map, Value};

use super::database::{FILE_NAME, open_for_reading};
use super::rows::{ARTEFACTS, TRANSMISSIONS, read_transmission};
use crate::event::Gap;
use crate::rules::Transmission;
use crate::source::covers;
use crate::station::period::overlap;

pub struct Log {
    pub folder: PathBuf,
    pub connection: Connection,
}

impl Log {
    /// `path` is the folder that was given to `--out`, or the database in it.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = path.parent().filter(|_| path.ends_with(FILE_NAME)).unwrap_or(path).to_owned();
        let context = || format!("cannot read a log in {}", path.display());
        match folder.join(FILE_NAME).metadata() {
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => Err(error).with_context(context)?,
            found => ensure!(found.is_ok(), "{} holds no log: name a folder that was given to --out", path.display()),
        }
        let connection = open_for_reading(&folder).map_err(|error| anyhow!("{error}")).with_context(context)?;
        Ok(Self { folder, connection })
    }

    /// A log that is named twice is opened once.
    pub fn open_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let mut logs = paths.iter().map(|path| Self::open(path)).collect::<Result<Vec<_>>>()?;
        let mut seen = std::collections::BTreeSet::new();
        logs.retain(|log| seen.insert(log.folder.join(".").canonicalize().unwrap_or(log.folder.clone())));
        Ok(logs)
    }

    /// The runs that still have something in the log: by their inputs' time, and then those with no clock.
    pub fn runs(&self) -> Result<Vec<Run<'_>>> {
        let mut ids = self.connection.prepare(
            "SELECT id FROM runs WHERE EXISTS (SELECT 1 FROM spans WHERE run = runs.id)
             OR EXISTS (SELECT 1 FROM gaps WHERE run = runs.id)
             OR EXISTS (SELECT 1 FROM transmissions WHERE run = runs.id)
             ORDER BY origin_s NULLS LAST, id",
        )?;
        ids.query_and_then([], |row| Run::load(&self.connection, row.get(0)?))?.collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct LoggedSlot {
    pub frequency_hz: f64,
    /// `None` if excluded.
    pub channel: Option<u32>,
    pub label: String,
}

/// Time that was observed.
pub struct Span {
    pub time_s: Range<f64>,
    /// The slots that could be heard.
    pub slots: Vec<usize>,
}

/// As much of a transmission as statistics need.
pub struct Over<'a> {
    pub time_s: Range<f64>,
    pub slot: Option<usize>,
    pub mode: &'a str,
}

pub struct LoggedClip {
    pub id: i64,
    /// Its path from the log's folder, less the extension.
    pub name: String,
    pub start_s: f64,
    /// When and why it went, if it did.
    pub lost: Option<String>,
}

pub struct Run<'a> {
    pub connection: &'a Connection,
    pub id: i64,
    /// The Unix time of 0 s, if the input has a clock.
    pub origin_s: Option<f64>,
    pub station: Option<String>,
    pub input: String,
    pub fingerprint: Option<String>,
    pub ended_cleanly: bool,
    /// As the summary of `--json` has it. It stays JSON, since other releases may have logged other fields.
    pub setup: Value,
    pub slots: Vec<LoggedSlot>,
}

impl<'a> Run<'a> {
    pub fn load(connection: &'a Connection, id: i64) -> Result<Self> {
        let sql = "SELECT origin_s, station, input, fingerprint, ended_utc IS NOT NULL, setup FROM runs WHERE id = ?";
        let (origin_s, station, input, fingerprint, ended_cleanly, setup): (_, _, _, _, _, String) =
            connection.prepare_cached(sql)?.query_row([id], |row| row.try_into())?;
        let sql = "SELECT frequency_hz, channel, label FROM slots WHERE run = ? ORDER BY slot";
        let slot =
            |row: &Row<'_>| Ok(LoggedSlot { frequency_hz: row.get(0)?, channel: row.get(1)?, label: row.get(2)? });
        let slots = connection.prepare_cached(sql)?.query_map([id], slot)?.collect::<rusqlite::Result<_>>()?;
        let setup = serde_json::from_str(&setup)?;
        Ok(Self { connection, id, origin_s, station, input, fingerprint, ended_cleanly, setup, slots })
    }

    /// Runs a query with this run as `?1`, and the start and the end of `time_s` as `?2` and `?3`.
    pub fn query(&self, sql: &str, time_s: &Range<f64>, mut visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut rows = statement.query(params![self.id, time_s.start, time_s.end])?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    /// Visits the rows that overlap `time_s`, in order of their start.
    fn overlapping(&self, select: &str, time_s: &Range<f64>, visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        self.query(&format!("{select} WHERE run = ?1 AND end_s > ?2 AND start_s < ?3 ORDER BY start_s"), time_s, visit)
    }

    /// Visits the rows that start in `time_s`, in that order, so that adjoining periods share none.
    fn starting(&self, select: &str, time_s: &Range<f64>, visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        let condition = "run = ?1 AND end_s >= ?2 AND start_s >= ?2 AND start_s < ?3";
        self.query(&format!("{select} WHERE {condition} ORDER BY start_s"), time_s, visit)
    }

    /// Cut to `time_s`.
    pub fn spans(&self, time_s: &Range<f64>) -> Result<Vec<Span>> {
        let mut spans = Vec::new();
        self.overlapping("SELECT start_s, end_s, low_hz, high_hz FROM spans", time_s, |row| {
            let observed_hz = row.get(2)?..=row.get(3)?;
            let slots = (0..self.slots.len()).filter(|&slot| covers(&observed_hz, self.slots[slot].frequency_hz));
            spans.push(Span { time_s: overlap(&(row.get(0)?..row.get(1)?), time_s), slots: slots.collect() });
            Ok(())
        })?;
        Ok(spans)
    }

    /// Cut to `time_s`.
    pub fn gaps(&self, time_s: &Range<f64>) -> Result<Vec<Gap>> {
        let mut gaps = Vec::new();
        self.overlapping("SELECT start_s, end_s, cause FROM gaps", time_s, |row| {
            let Range { start, end } = overlap(&(row.get(0)?..row.get(1)?), time_s);
            gaps.push(Gap { start_s: start, end_s: end, cause: row.get(2)? });
            Ok(())
        })?;
        Ok(gaps)
    }

    /// Visits the transmissions that overlap `time_s`, cut to it, in order of their start.
    pub fn each_over(&self, time_s: &Range<f64>, mut visit: impl FnMut(Over<'_>)) -> Result<()> {
        self.overlapping("SELECT start_s, end_s, slot, mode FROM transmissions", time_s, |row| {
            let slot = row.get::<_, Option<u32>>(2)?.map(|slot| slot as usize).filter(|&slot| slot < self.slots.len());
            visit(Over { time_s: overlap(&(row.get(0)?..row.get(1)?), time_s), slot, mode: row.get_ref(3)?.as_str()? });
            Ok(())
        })
    }

    /// Visits the transmissions that start in `time_s`, each with whether it was left unfinished.
    pub fn each_transmission(
        &self,
        time_s: &Range<f64>,
        mut visit: impl FnMut(Transmission, bool) -> Result<()>,
    ) -> Result<()> {
        self.starting(&TRANSMISSIONS.select("id, number, unfinished"), time_s, |row| {
            visit(read_transmission(self.connection, row)?, row.get("unfinished")?)
        })
    }

    pub fn each_artefact(
        &self,
        time_s: &Range<f64>,
        mut visit: impl FnMut(Map<String, Value>) -> Result<()>,
    ) -> Result<()> {
        self.starting(&ARTEFACTS.select("run"), time_s, |row| visit(ARTEFACTS.read(row)?))
    }

    pub fn transmission(&self, number: i64) -> Result<Transmission> {
        let sql = format!("{} WHERE run = ? AND number = ?", TRANSMISSIONS.select("id, number"));
        self.connection.query_row_and_then(&sql, [self.id, number], |row| read_transmission(self.connection, row))
    }

    /// The clip of a transmission: one that is kept, if there is any.
    pub fn clip(&self, number: i64) -> Result<Option<LoggedClip>> {
        let sql =
            "SELECT id, name, start_s, lost FROM clips WHERE run = ? AND number = ? ORDER BY lost NULLS FIRST, id DESC";
        let clip = |row: &Row<'_>| {
            Ok(LoggedClip { id: row.get(0)?, name: row.get(1)?, start_s: row.get(2)?, lost: row.get(3)? })
        };
        Ok(self.connection.prepare_cached(sql)?.query_row([self.id, number], clip).optional()?)
    }

    /// The minutes that overlap `time_s`, for a query on the table `minutes`.
    pub fn minutes(&self, time_s: &Range<f64>) -> Range<f64> {
        let minute = |seconds: f64| (seconds + self.origin_s.unwrap_or(0.0)) / super::MINUTE_S;
        minute(time_s.start).floor()..minute(time_s.end).ceil()
    }

    /// What the summary said, and then what the user was told along the way, at most `most` of the latter.
    pub fn notes(&self, most: u32) -> Result<Vec<String>> {
        let mut notes = self.connection.prepare_cached(
            "SELECT value FROM runs, json_each(summary, '$.notes') WHERE runs.id = ?1 UNION ALL
             SELECT * FROM (SELECT DISTINCT text FROM notices WHERE run = ?1 LIMIT ?2)",
        )?;
        Ok(notes.query_map(params![self.id, most], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?)
    }
}
