//! Keeps the table of minutes in step with the spans and transmissions that it is counted from.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use rusqlite::{Connection, params};

use super::levels::SlotLevel;
use super::reader::Run;
use crate::occupancy::{Grid, Spans};
use crate::station::period::overlap;
use crate::text::quantity::rounded;

pub const MINUTE_S: f64 = 60.0;

/// For each run, the time whose minutes must be counted again.
#[derive(Clone, Default)]
pub struct Stale(BTreeMap<i64, Range<f64>>);

impl Stale {
    pub fn mark(&mut self, run: i64, time_s: Range<f64>) {
        if !time_s.is_empty() {
            let stale_s = self.0.entry(run).or_insert(time_s.clone());
            *stale_s = stale_s.start.min(time_s.start)..stale_s.end.max(time_s.end);
        }
    }

    pub fn recount(&mut self, connection: &Connection) -> Result<()> {
        std::mem::take(&mut self.0).iter().try_for_each(|(&run, time_s)| recount(&Run::load(connection, run)?, time_s))
    }
}

fn recount(run: &Run<'_>, time_s: &Range<f64>) -> Result<()> {
    let origin_s = run.origin_s.unwrap_or(0.0);
    let shifted = |time_s: &Range<f64>| time_s.start + origin_s..time_s.end + origin_s;
    let minutes = (shifted(time_s).start / MINUTE_S).floor() as i64..(shifted(time_s).end / MINUTE_S).ceil() as i64;
    let whole_s = minutes.start as f64 * MINUTE_S - origin_s..minutes.end as f64 * MINUTE_S - origin_s;
    let (mut grid, mut busy) = (Grid::new(MINUTE_S, run.slots.len()), vec![Spans::default(); run.slots.len()]);
    let spans = run.spans(&whole_s)?;
    spans.iter().for_each(|span| grid.observe(&span.slots, &shifted(&span.time_s)));
    // Where runs share a recording, a transmission that crosses from one's time into another's is logged by one.
    let overs = "SELECT start_s, end_s, slot FROM transmissions WHERE end_s > ?2 AND start_s < ?3 AND slot IS NOT NULL
        AND run IN (SELECT ?1 UNION SELECT other.id FROM runs own JOIN runs other USING (fingerprint, plan)
            WHERE own.id = ?1)
        ORDER BY start_s";
    run.query(overs, &whole_s, |row| {
        let slot = row.get::<_, u32>(2)? as usize;
        let Some(busy) = busy.get_mut(slot) else { return Ok(()) };
        for fresh_s in busy.add(row.get(0)?..row.get(1)?) {
            spans.iter().for_each(|span| grid.occupy(slot, &shifted(&overlap(&fresh_s, &span.time_s))));
        }
        Ok(())
    })?;
    let mut forget = run.connection.prepare_cached("DELETE FROM minutes WHERE run = ? AND minute = ? AND slot = ?")?;
    let mut store = run.connection.prepare_cached(
        "INSERT INTO minutes (run, minute, slot, observed_s, occupied_s) VALUES (?1, ?2, ?3, ?4, ?5)
         ON CONFLICT DO UPDATE SET observed_s = ?4, occupied_s = ?5",
    )?;
    for minute in minutes {
        for slot in 0..run.slots.len() {
            let cell = grid.steps.get(&minute).map(|cells| cells[slot]).unwrap_or_default();
            let (observed_s, occupied_s) = (rounded(cell.observed_s, 3), rounded(cell.occupied_s, 3));
            if observed_s > 0.0 {
                store.execute(params![run.id, minute, slot as i64, observed_s, occupied_s.min(observed_s)])?;
            } else {
                forget.execute(params![run.id, minute, slot as i64])?;
            }
        }
    }
    Ok(())
}

pub fn store_levels(connection: &Connection, run: i64, minute: i64, levels: &[SlotLevel]) -> Result<()> {
    let mut store = connection.prepare_cached(
        "UPDATE minutes SET noise_dbfs = ?, level_dbfs = ?, dbfs_to_dbm = ?, dbfs_to_dbuv_m = ?
         WHERE run = ? AND minute = ? AND slot = ?",
    )?;
    for &SlotLevel { slot, noise_dbfs, level_dbfs, dbfs_to_dbm, dbfs_to_dbuv_m } in levels {
        store.execute(params![noise_dbfs, level_dbfs, dbfs_to_dbm, dbfs_to_dbuv_m, run, minute, slot as i64])?;
    }
    Ok(())
}
