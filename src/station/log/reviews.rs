//! What people decided about findings.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use rusqlite::{Connection, Row, params};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::SAME_STATION_HZ;
use super::database::open_for_writing;
use crate::event::Event;
use crate::rules::{Kind, Transmission};
use crate::usage::BadUsage;

const LONGEST_NOTE: usize = 2000;
const LONGEST_NAME: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decision {
    Confirmed,
    Dismissed,
}

impl Decision {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Dismissed => "dismissed",
        }
    }
}

/// A decision that is to be logged.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ruling {
    pub kind: Kind,
    pub decision: Decision,
    #[serde(default)]
    pub note: String,
    pub reviewer: Option<String>,
}

/// A decision as it was logged.
#[derive(Clone, Debug, Serialize)]
pub struct Review {
    pub decision: Decision,
    pub at_utc: String,
    pub reviewer: Option<String>,
    pub note: String,
    /// What the finding's verdict was at that time.
    pub verdict: String,
}

impl Review {
    fn read(row: &Row<'_>) -> Result<Self> {
        let (decision, at_utc, reviewer, note, verdict): (String, _, _, _, _) = row.try_into()?;
        Ok(Self { decision: serde_json::from_value(decision.into())?, at_utc, reviewer, note, verdict })
    }

    /// `dismissed by Ana at 2026-03-01T12:00:00Z: a baby alarm`.
    pub fn sentence(&self) -> String {
        let by = self.reviewer.as_ref().map(|name| format!(" by {name}")).unwrap_or_default();
        let colon = if self.note.is_empty() { "" } else { ": " };
        format!("{}{by} at {}{colon}{}", self.decision.name(), self.at_utc, self.note)
    }
}

/// Those of one finding, oldest first. The last one stands.
pub fn reviews(connection: &Connection, run: i64, number: u64, kind: Kind) -> Result<Vec<Review>> {
    let mut statement = connection.prepare_cached(
        "SELECT decision, at_utc, reviewer, note, verdict FROM reviews WHERE run = ? AND number = ? AND kind = ?
         ORDER BY id",
    )?;
    statement.query_and_then(params![run, number as i64, kind.name()], Review::read)?.collect()
}

/// A transmission's line of `--json`, in which each finding also has its `review` and all its `reviews`.
pub fn with_reviews(connection: &Connection, run: i64, transmission: &Transmission) -> Result<Value> {
    let mut line = serde_json::to_value(Event::Transmission(transmission.clone().into()))?;
    for (index, finding) in transmission.findings.iter().enumerate() {
        let reviews = reviews(connection, run, transmission.id, finding.kind)?;
        line["findings"][index]["review"] = json!(reviews.last().map(|review| review.decision));
        line["findings"][index]["reviews"] = json!(reviews);
    }
    Ok(line)
}

/// Logs a decision on a finding of the transmission `number` of `run`.
pub fn decide(folder: &Path, run: i64, number: u64, ruling: &Ruling) -> Result<()> {
    let (note, reviewer) = (ruling.note.trim(), ruling.reviewer.as_deref().unwrap_or_default().trim());
    for (what, text, longest) in [("note", note, LONGEST_NOTE), ("name", reviewer, LONGEST_NAME)] {
        ensure!(
            text.chars().count() <= longest,
            BadUsage(format!("a {what} may have {longest} characters: shorten it"))
        );
    }
    let write = || -> Result<usize> {
        let connection = open_for_writing(folder)?;
        // Unlike a measurement, a decision cannot be made again from the air, so it goes to the disk at once.
        connection.pragma_update(None, "synchronous", "full")?;
        let (at_utc, reviewer) = (format!("{:.0}", Timestamp::now()), Some(reviewer).filter(|name| !name.is_empty()));
        Ok(connection.execute(
            "INSERT INTO reviews SELECT NULL, run, number, kind, verdict, ?, ?, ?, ?, start_s, end_s, frequency_hz
             FROM transmissions JOIN findings ON transmission = id WHERE run = ? AND number = ? AND kind = ? LIMIT 1",
            params![ruling.decision.name(), note, reviewer, at_utc, run, number as i64, ruling.kind.name()],
        )?)
    };
    let logged = write().with_context(|| format!("the decision cannot be written to {}", folder.display()))?;
    ensure!(logged == 1, BadUsage(format!("the transmission {run}-{number} has no finding {}", ruling.kind.name())));
    Ok(())
}

/// The condition that a row of `table`, which is `clips` or `audio`, holds a finding that stands confirmed: of
/// its own transmission, or of the one that a later analysis of the same recording put in its place.
pub fn is_confirmed(table: &str) -> String {
    format!(
        "(EXISTS (SELECT 1 FROM standing_reviews AS review WHERE decision = 'confirmed'
            AND review.run = {table}.run AND review.number = {table}.number)
         OR EXISTS (SELECT 1 FROM standing_reviews AS review WHERE decision = 'confirmed' AND review.run IN
                (SELECT id FROM runs WHERE fingerprint = (SELECT fingerprint FROM runs WHERE id = {table}.run))
            AND review.run != {table}.run AND review.start_s < {table}.end_s AND {table}.start_s < review.end_s
            AND abs(review.frequency_hz - {table}.frequency_hz) < {SAME_STATION_HZ}))"
    )
}
