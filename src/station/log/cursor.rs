//! Turns the records of one run into rows.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use anyhow::Result;
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, params};

use super::minutes::{Stale, store_levels};
use super::record::Record;
use super::replace::{Newcomer, forget_gap, forget_other_rates};
use super::rows;
use crate::event::{Event, Setup};
use crate::rules::{Plan, PowerRule, Transmission};
use crate::source::Tuning;
use crate::station::period::unix_s;
use crate::text::quantity::rounded;

/// How far the log has got with a run.
#[derive(Clone)]
pub struct Cursor {
    pub run: i64,
    /// `None` once the run has ended.
    setup: Option<Arc<Setup>>,
    /// What the current stretch observes, and how.
    observing: Option<Arc<(RangeInclusive<f64>, Tuning)>>,
    plan: Arc<Plan>,
    has_fingerprint: bool,
    pub is_repeat: bool,
    stretch: i64,
    covered_s: Range<f64>,
    stale: Stale,
}

impl Cursor {
    pub fn begin(connection: &Connection, setup: &Setup, plan: &Arc<Plan>, at: Timestamp) -> Result<Self> {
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
    pub fn opening(self) -> Vec<Record> {
        let Some(setup) = self.setup else { return Vec::new() };
        let run = Record::Run { setup: Arc::unwrap_or_clone(setup).into(), plan: self.plan, at: Timestamp::now() };
        let stretch = self.observing.map(Arc::unwrap_or_clone);
        let stretch =
            stretch.map(|(observed_hz, tuning)| Record::Stretch { start_s: self.covered_s.end, observed_hz, tuning });
        [run].into_iter().chain(stretch).collect()
    }

    pub fn apply(&mut self, connection: &Connection, record: &Record) -> Result<()> {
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
