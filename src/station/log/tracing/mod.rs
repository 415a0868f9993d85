//! The log's part in a hunt: which set sent each over, the levels within it, and the receiver's route.

mod edit;
mod levels;
mod overs;
mod roster;
mod trail;

use anyhow::Result;
use rusqlite::{Connection, params};

pub use edit::{Edit, LONGEST_NAME, edit};
pub use overs::{Choice, LoggedOver, LoggedTransmitter};
pub use roster::roster;
pub use trail::Trail;

use crate::gps::Fix;
use crate::rules::Transmission;
use crate::text::quantity::rounded;

/// Degrees to a tenth of a metre.
const DECIMALS: i32 = 6;

pub enum Trace {
    Fixes(Vec<Fix>),
    /// A transmission's id, and times with their levels in dBFS.
    Levels(u64, Vec<(f64, f64)>),
}

impl Trace {
    pub fn store(&self, connection: &Connection, run: i64) -> Result<()> {
        match self {
            Self::Fixes(fixes) => {
                let mut insert = connection.prepare_cached("INSERT OR REPLACE INTO fixes VALUES (?, ?, ?, ?, ?)")?;
                for fix in fixes {
                    let [north, east] = fix.position.degrees().map(|degrees| rounded(degrees, DECIMALS));
                    insert.execute(params![run, rounded(fix.time_s, 3), north, east, fix.joined])?;
                }
            }
            Self::Levels(number, levels) => {
                let mut insert = connection.prepare_cached("INSERT OR REPLACE INTO levels VALUES (?, ?, ?, ?)")?;
                for &(at_s, dbfs) in levels {
                    insert.execute(params![run, *number as i64, rounded(at_s, 2), rounded(dbfs, 1)])?;
                }
            }
        }
        Ok(())
    }
}

/// Keeps the marks of the transmission in `row`, and gives it to the transmitter that its own was merged into.
pub fn store_marks(connection: &Connection, row: i64, transmission: &Transmission) -> Result<()> {
    let Some((id, over)) = transmission.transmitter_id.zip(transmission.sighting.as_ref()) else { return Ok(()) };
    let execute = |sql: &str, values: &[&dyn rusqlite::ToSql]| connection.prepare_cached(sql)?.execute(values);
    let [offset_hz, sigma_hz, receiver_hz] = [over.offset_hz, over.sigma_hz, over.receiver_hz].map(|hz| rounded(hz, 1));
    let marks = serde_json::to_string(&over.marks)?;
    execute(
        "INSERT INTO marks VALUES (?, ?, ?, ?, ?, ?)",
        params![row, over.channel_hz, offset_hz, sigma_hz, receiver_hz, marks],
    )?;
    execute("INSERT OR IGNORE INTO transmitters (id) VALUES (?)", params![id as i64])?;
    let owner = "(SELECT coalesce(merged_into, id) FROM transmitters WHERE id = ?1)";
    execute(&format!("UPDATE transmitters SET newest = ?2 WHERE id = {owner}"), params![id as i64, row])?;
    execute(
        &format!("UPDATE transmissions SET transmitter_id = {owner} WHERE id = ?2 AND {owner} != ?1"),
        params![id as i64, row],
    )?;
    Ok(())
}
