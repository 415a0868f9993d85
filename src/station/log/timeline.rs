//! Pages through the transmissions of all runs, in the order in which they were logged.

use std::time::{Duration, Instant};

use anyhow::Result;
use cbmon_dsp::Mode;
use jiff::Timestamp;
use rusqlite::types::Value as Sql;
use rusqlite::{Row, params_from_iter};
use serde::Deserialize;

use super::Log;
use super::rows::{TRANSMISSIONS, read_transmission};
use crate::rules::{Transmission, Verdict};

const USUAL_LENGTH: usize = 50;
const MOST_ENTRIES: usize = 1000;
const MOST_WORDS: usize = 8;
/// A search reads so many rows at a time, until the page is full or its time is up. So a page takes no longer in a
/// large log than in a small one, and no index need be kept for every filter.
const ROWS_A_STEP: i64 = 4000;
const SEARCH_TIME: Duration = Duration::from_millis(80);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ReviewState {
    /// A violation or a suspect that nobody has decided on.
    Pending,
    Confirmed,
    Dismissed,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Search {
    pub limit: Option<usize>,
    /// Those that were logged before this cursor, newest first.
    pub before: Option<i64>,
    /// Those that were logged after this cursor, oldest first.
    pub after: Option<i64>,
    /// A slot's label.
    pub channel: Option<String>,
    pub mode: Option<Mode>,
    /// The mildest verdict that is listed.
    pub verdict: Option<Verdict>,
    pub review: Option<ReviewState>,
    /// Those that began before this time.
    pub until: Option<Timestamp>,
    /// Words that must all occur.
    pub q: String,
    /// Also those that were logged while they went on.
    pub unfinished: bool,
}

pub struct Entry {
    pub cursor: i64,
    pub run: i64,
    pub station: Option<String>,
    pub unfinished: bool,
    pub transmission: Transmission,
}

/// SQL, and the values of its blanks.
#[derive(Default)]
struct Conditions(String, Vec<Sql>);

impl Conditions {
    /// Each `?` of `condition` stands for `value`.
    fn require(&mut self, condition: &str, value: impl Into<String>) {
        self.1.extend(std::iter::repeat_n(value.into().into(), condition.matches('?').count()));
        self.0 += &format!(" AND ({condition})");
    }
}

const FINDING: &str = "SELECT 1 FROM findings WHERE transmission = transmissions.id";
const OF_IT: &str = "run = transmissions.run AND number = transmissions.number";

impl Log {
    /// A page, and the cursor at which the search goes on, unless the log has no more. A page may be short, or
    /// even empty, and still not be the last.
    pub fn timeline(&self, search: &Search) -> Result<(Vec<Entry>, Option<i64>)> {
        let began = Instant::now();
        let (limit, forward) = (search.limit.unwrap_or(USUAL_LENGTH).min(MOST_ENTRIES), search.after.is_some());
        let last: i64 =
            self.connection.query_row("SELECT coalesce(max(id), 0) FROM transmissions", [], |row| row.get(0))?;
        // Both ends are left out.
        let mut left = search.after.unwrap_or(0).clamp(0, last)..search.before.unwrap_or(i64::MAX).clamp(0, last + 1);
        let Conditions(conditions, values) = self.conditions(search)?;
        let order = if forward { "ASC" } else { "DESC" };
        let sql = format!("{} NOT INDEXED WHERE id > ? AND id < ?{conditions} ORDER BY id {order}", select());
        let (mut statement, mut entries) = (self.connection.prepare(&sql)?, Vec::new());
        while left.end - left.start > 1 && limit > 0 {
            let step = match forward {
                true => left.start..left.end.min(left.start + ROWS_A_STEP + 1),
                false => left.start.max(left.end - ROWS_A_STEP - 1)..left.end,
            };
            let ends = [step.start, step.end].map(Sql::from);
            let mut rows = statement.query(params_from_iter(ends.iter().chain(&values)))?;
            while let Some(row) = rows.next()? {
                entries.push(self.entry_of(row)?);
                if entries.len() == limit {
                    return Ok((entries, Some(row.get("id")?)));
                }
            }
            let reached = if forward { step.end - 1 } else { step.start + 1 };
            left = if forward { reached..left.end } else { left.start..reached };
            if began.elapsed() > SEARCH_TIME && left.end - left.start > 1 {
                return Ok((entries, Some(reached)));
            }
        }
        Ok((entries, None))
    }

    pub fn entry(&self, run: i64, number: u64) -> Result<Option<Entry>> {
        let mut statement = self.connection.prepare_cached(&format!("{} WHERE run = ? AND number = ?", select()))?;
        statement.query_and_then([run, number as i64], |row| self.entry_of(row))?.next().transpose()
    }

    /// The entry of `run` that is the same over as one that was heard in another pass over the same input.
    pub fn entry_like(&self, run: i64, heard: &Transmission) -> Result<Option<Entry>> {
        let mut statement = self.connection.prepare_cached(&format!(
            "{} WHERE run = ?1 AND end_s >= (?2 + ?3) / 2 AND start_s <= (?2 + ?3) / 2 AND abs(frequency_hz - ?4) < ?5
             ORDER BY abs(start_s - ?2) + abs(end_s - ?3) + abs(frequency_hz - ?4) / ?5 LIMIT 1",
            select()
        ))?;
        let values = (run, heard.start_s, heard.end_s, heard.frequency_hz, super::SAME_STATION_HZ);
        statement.query_and_then(values, |row| self.entry_of(row))?.next().transpose()
    }

    fn entry_of(&self, row: &Row<'_>) -> Result<Entry> {
        Ok(Entry {
            cursor: row.get("id")?,
            run: row.get("run")?,
            station: row.get("station")?,
            unfinished: row.get("unfinished")?,
            transmission: read_transmission(&self.connection, row)?,
        })
    }

    fn conditions(&self, search: &Search) -> Result<Conditions> {
        let mut conditions = Conditions::default();
        if !search.unfinished {
            conditions.require("NOT unfinished", "");
        }
        search.channel.iter().for_each(|label| conditions.require("label = ? COLLATE NOCASE", label));
        search.mode.iter().for_each(|mode| conditions.require("mode = ?", mode.name()));
        search.until.iter().for_each(|until| conditions.require("start_utc < ?", until.strftime("%FT%T").to_string()));
        if let Some(least) = search.verdict {
            // The names happen to sort as the verdicts do.
            conditions.require(&format!("EXISTS ({FINDING} AND verdict >= ?)"), least.name());
        }
        let decided = format!("EXISTS (SELECT 1 FROM standing_reviews WHERE {OF_IT} AND decision = ?)");
        let undecided = format!("NOT EXISTS (SELECT 1 FROM reviews WHERE {OF_IT} AND kind = findings.kind)");
        match search.review {
            Some(ReviewState::Pending) => {
                conditions
                    .require(&format!("EXISTS ({FINDING} AND verdict > ? AND {undecided})"), Verdict::Info.name());
            }
            Some(ReviewState::Confirmed) => conditions.require(&decided, "confirmed"),
            Some(ReviewState::Dismissed) => conditions.require(&decided, "dismissed"),
            None => {}
        }
        let mut is_label = self.connection.prepare_cached("SELECT 1 FROM slots WHERE label = ? COLLATE NOCASE")?;
        for word in search.q.split_whitespace().take(MOST_WORDS) {
            // A word that names a channel finds that channel alone, not every sentence with those digits in it.
            if is_label.exists([word])? {
                conditions.require("label = ? COLLATE NOCASE", word);
            } else if word.replace(',', ".").parse::<f64>().is_ok() {
                let figures = "instr(printf('%.4f', frequency_hz / 1e6), ?) = 1 OR ctcss_hz = ? OR dcs = ?
                    OR printf('%.3f', frequency_hz / 1e6) = ?";
                conditions.require(&format!("{figures} OR {}", in_words()), word.replace(',', "."));
            } else {
                conditions.require(&format!("mode = ? OR {}", in_words()), word.to_ascii_lowercase());
            }
        }
        Ok(conditions)
    }
}

fn select() -> String {
    TRANSMISSIONS.select("id, run, number, unfinished, (SELECT station FROM runs WHERE runs.id = run) AS station")
}

fn in_words() -> String {
    format!(
        "EXISTS ({FINDING} AND (instr(lower(kind || ' ' || verdict || ' ' || message), ?) OR EXISTS
            (SELECT 1 FROM reviews WHERE {OF_IT} AND instr(lower(note || ' ' || coalesce(reviewer, '')), ?))))
         OR run IN (SELECT id FROM runs WHERE instr(lower(station), ?))"
    )
}
