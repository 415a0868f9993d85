//! Reads transmitters, their overs and the route from a log.

use std::ops::Range;

use anyhow::Result;
use cbmon_calib::Position;
use rusqlite::{OptionalExtension, ToSql, params};

use super::roster::{SIGHTINGS, sighting};
use crate::gps::{Fix, Track};
use crate::rules::{Plan, PowerRule, Transmission};
use crate::source::Tuning;
use crate::station::log::rows::{TRANSMISSIONS, read_transmission};
use crate::station::log::{Decision, Log, Run, SAME_STATION_HZ, reviews};
use crate::transmitters::Sighting;

/// Two stations time one over alike within this, if their clocks are set by the network.
const SAME_MOMENT_S: f64 = 1.5;

pub struct LoggedTransmitter {
    pub id: u64,
    pub name: Option<String>,
    pub merged_into: Option<u64>,
    /// What the user did to it, a line each.
    pub edits: String,
}

pub struct LoggedOver {
    /// Its row, which is unique in the log.
    pub row: i64,
    pub run: i64,
    pub stretch: i64,
    pub transmission: Transmission,
}

/// Which overs to read.
pub enum Choice<'a> {
    Transmitter(u64),
    /// By its label.
    Channel(&'a str),
    /// Those of one run that began and ended with an over that another station heard, in that run's seconds.
    Alongside {
        run: i64,
        time_s: Range<f64>,
        frequency_hz: f64,
    },
}

impl Log {
    /// The most recently heard first.
    pub fn transmitter_ids(&self, most: u32) -> Result<Vec<u64>> {
        let sql = "SELECT id FROM transmitters WHERE newest IS NOT NULL ORDER BY newest DESC LIMIT ?";
        let mut ids = self.connection.prepare_cached(sql)?;
        Ok(ids.query_map([most], |row| Ok(row.get::<_, i64>(0)? as u64))?.collect::<rusqlite::Result<_>>()?)
    }

    pub fn transmitter(&self, id: u64) -> Result<Option<LoggedTransmitter>> {
        let mut select =
            self.connection.prepare_cached("SELECT name, merged_into, edits FROM transmitters WHERE id = ?")?;
        let found = select.query_row([id as i64], |row| {
            let merged_into = row.get::<_, Option<i64>>(1)?.map(|id| id as u64);
            Ok(LoggedTransmitter { id, name: row.get(0)?, merged_into, edits: row.get(2)? })
        });
        Ok(found.optional()?)
    }

    /// In the order in which they were logged.
    pub fn overs(&self, choice: &Choice<'_>, is_wanted: impl Fn(i64, f64) -> bool) -> Result<Vec<LoggedOver>> {
        let (condition, values): (_, Vec<Box<dyn ToSql>>) = match choice {
            Choice::Transmitter(id) => ("transmitter_id = ?", vec![Box::new(*id as i64)]),
            Choice::Channel(label) => ("label = ? COLLATE NOCASE", vec![Box::new(label)]),
            Choice::Alongside { run, time_s, frequency_hz } => (
                "run = ?1 AND end_s BETWEEN ?3 - ?4 AND ?3 + ?4 AND abs(start_s - ?2) <= ?4 AND abs(frequency_hz - ?5) < ?6",
                [*run as f64, time_s.start, time_s.end, SAME_MOMENT_S, *frequency_hz, SAME_STATION_HZ]
                    .map(|value| Box::new(value) as _)
                    .into(),
            ),
        };
        let sql = format!("{} WHERE {condition} ORDER BY +id", TRANSMISSIONS.select("id, number, run, stretch"));
        let mut select = self.connection.prepare_cached(&sql)?;
        let overs = select.query_and_then(rusqlite::params_from_iter(values), |row| {
            let (id, run, stretch) = (row.get("id")?, row.get("run")?, row.get("stretch")?);
            let read = || {
                anyhow::Ok(LoggedOver {
                    row: id,
                    run,
                    stretch,
                    transmission: read_transmission(&self.connection, row)?,
                })
            };
            is_wanted(run, row.get("start_s")?).then(read).transpose()
        })?;
        overs.filter_map(Result::transpose).collect()
    }

    /// What a reviewer has dismissed is not held against its transmitter.
    pub fn drop_dismissed(&self, over: &mut LoggedOver) -> Result<()> {
        for finding in std::mem::take(&mut over.transmission.findings) {
            let standing = reviews(&self.connection, over.run, over.transmission.id, finding.kind)?.pop();
            over.transmission
                .findings
                .extend(standing.is_none_or(|review| review.decision != Decision::Dismissed).then_some(finding));
        }
        Ok(())
    }

    pub fn sighting(&self, over: &LoggedOver) -> Result<Option<Sighting>> {
        let mut select = self.connection.prepare_cached(&format!("{SIGHTINGS} WHERE transmissions.id = ?"))?;
        select.query_and_then([over.row], sighting)?.next().transpose()
    }

    /// The run and the number of the over in a row.
    pub fn key_of(&self, row: i64) -> Result<(i64, u64)> {
        let mut select = self.connection.prepare_cached("SELECT run, number FROM transmissions WHERE id = ?")?;
        Ok(select.query_row([row], |row| Ok((row.get(0)?, row.get::<_, i64>(1)? as u64)))?)
    }

    /// Times and levels in dBFS within an over.
    pub fn levels(&self, over: &LoggedOver) -> Result<Vec<(f64, f64)>> {
        let mut select =
            self.connection.prepare_cached("SELECT at_s, level_dbfs FROM levels WHERE run = ? AND number = ?")?;
        let levels = select.query_map([over.run, over.transmission.id as i64], |row| row.try_into())?;
        Ok(levels.collect::<rusqlite::Result<_>>()?)
    }
}

impl Run<'_> {
    /// The receiver's route in `time_s`, with a fix to spare on each side.
    pub fn route(&self, time_s: &Range<f64>) -> Result<Track> {
        let sql = "SELECT at_s, latitude, longitude, joined FROM fixes WHERE run = ?1
            AND at_s >= coalesce((SELECT max(at_s) FROM fixes WHERE run = ?1 AND at_s <= ?2), ?2)
            AND at_s <= coalesce((SELECT min(at_s) FROM fixes WHERE run = ?1 AND at_s >= ?3), ?3) ORDER BY at_s";
        let mut fixes = Vec::new();
        self.query(sql, time_s, |row| {
            let (time_s, north, east, joined) = row.try_into()?;
            fixes.extend(Position::new(north, east).map(|position| Fix { time_s, position, joined }));
            Ok(())
        })?;
        Ok(Track(fixes))
    }

    /// A log from before these were kept has them only for a plan that is built in.
    pub fn power_rule(&self) -> Result<Option<PowerRule>> {
        let mut select = self.connection.prepare_cached("SELECT power_rule, plan FROM runs WHERE id = ?")?;
        let (rule, plan): (Option<String>, String) = select.query_row([self.id], |row| row.try_into())?;
        let is_built_in = self.setup["settings"]["flags"]
            .as_array()
            .is_some_and(|flags| flags.windows(2).all(|pair| pair[0] != "--plan" || pair[1] == plan.as_str()));
        let built_in = || Plan::load(&plan).ok().filter(|_| is_built_in).map(|plan| PowerRule::of(&plan));
        Ok(rule.map(|rule| serde_json::from_str(&rule)).transpose()?.or_else(built_in))
    }

    /// The receiver and its gain during a stretch.
    pub fn tuning(&self, stretch: i64) -> Result<Tuning> {
        let mut select = self.connection.prepare_cached(
            "SELECT tuning ->> 'device', tuning ->> 'gain_db', tuning ->> 'agc' FROM spans WHERE run = ? AND stretch = ?",
        )?;
        let found = select.query_row(params![self.id, stretch], |row| row.try_into()).optional()?;
        let (device, gain_db, agc): (_, _, Option<bool>) = found.unwrap_or_default();
        Ok(Tuning { device, gain_db, agc: agc == Some(true), ..Tuning::default() })
    }
}
