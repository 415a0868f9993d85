//! The transmitters that a run takes over from its log, and ids for new ones.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use rusqlite::{Connection, Row, params};

use crate::station::log::database;
use crate::transmitters::{EXEMPLARS, MOST_LOOKS, Remembered, Roster, Sighting};

/// As long as a radio can wait for the log's lock.
const LOCK_WAIT: Duration = Duration::from_millis(400);

/// The columns that `sighting` reads, and their tables.
pub const SIGHTINGS: &str = "SELECT marks, coalesce(origin_s, 0) + start_s, coalesce(origin_s, 0) + end_s, channel_hz,
    offset_hz, sigma_hz, receiver_hz FROM transmissions CROSS JOIN marks ON transmission = transmissions.id
    CROSS JOIN runs ON runs.id = run";

pub fn sighting(row: &Row<'_>) -> Result<Sighting> {
    Ok(Sighting {
        marks: serde_json::from_str(row.get_ref(0)?.as_str()?)?,
        time_s: row.get(1)?..row.get(2)?,
        channel_hz: row.get(3)?,
        offset_hz: row.get(4)?,
        sigma_hz: row.get(5)?,
        receiver_hz: row.get(6)?,
    })
}

/// Marks do not carry from one receiver to another, so only those that `device` took are used.
pub fn roster(folder: &Path, device: Option<&str>) -> Roster {
    // A log that cannot be read is reported by its writer. Its sets then get new ids, which blames nobody.
    let known = database::open_for_reading(folder).and_then(|connection| remembered(&connection, device));
    let known = known.unwrap_or_default();
    let (folder, mut last) = (folder.to_owned(), known.iter().map(|known| known.id as i64).max().unwrap_or(0));
    let new_id = move || {
        last = claim_id(&folder, last).ok()?;
        Some(last as u64)
    };
    Roster::new(known, Box::new(new_id))
}

/// The log gives the ids, since another monitor may share it.
fn claim_id(folder: &Path, above: i64) -> Result<i64> {
    let connection = database::open_for_writing(folder)?;
    connection.busy_timeout(LOCK_WAIT)?;
    connection.pragma_update(None, "wal_autocheckpoint", 0)?;
    connection
        .execute("INSERT INTO transmitters (id) SELECT max(?, coalesce(max(id), 0)) + 1 FROM transmitters", [above])?;
    Ok(connection.last_insert_rowid())
}

fn remembered(connection: &Connection, device: Option<&str>) -> Result<Vec<Remembered>> {
    let mut newest = connection.prepare(
        "SELECT id, name IS NOT NULL, has_twin FROM (SELECT * FROM transmitters WHERE newest IS NOT NULL
        ORDER BY name IS NULL, newest DESC LIMIT ?) ORDER BY newest",
    )?;
    let mut overs = connection.prepare(&format!(
        "{SIGHTINGS} WHERE transmitter_id = ? AND device IS ? ORDER BY transmissions.id DESC LIMIT ?"
    ))?;
    let known = newest.query_and_then([MOST_LOOKS as i64], |row| {
        let id: i64 = row.get(0)?;
        // More than a look keeps, since a merged transmitter has several.
        let overs = overs.query_and_then(params![id, device, 2 * EXEMPLARS as i64], sighting)?;
        let mut overs = overs.collect::<Result<Vec<_>>>()?;
        overs.reverse();
        anyhow::Ok(Remembered { id: id as u64, is_named: row.get(1)?, has_twin: row.get(2)?, overs })
    })?;
    let mut known = known.collect::<Result<Vec<_>>>()?;
    known.retain(|known| !known.overs.is_empty());
    Ok(known)
}
