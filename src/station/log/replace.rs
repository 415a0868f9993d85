//! Keeps a recording from being counted twice: each moment of it belongs to the stretch that analysed it last.

use std::ops::Range;

use anyhow::Result;
use rusqlite::{Connection, params};

use super::minutes::Stale;
use super::rows::{TRANSMISSIONS, read_transmission};
use crate::event::Gap;
use crate::rules::Transmission;

/// Two analyses of one station agree on its frequency within this, even if one mistakes the sideband.
pub const SAME_STATION_HZ: f64 = 4.5e3;
/// They agree on its start and end within this.
const SAME_MOMENT_S: f64 = 0.25;
/// An over is reported within this of its end. Until then its earlier report stays, in case the run is killed.
const REPORT_DELAY_S: f64 = 5.0;
/// What a ppm correction or rounding leaves over of a span is no observation.
const SHORTEST_SPAN_S: f64 = 0.05;

/// Rows of the same recording that are not of stretch `?2` of run `?1`, and that overlap `?3` to `?4`.
const EARLIER: &str = "run IN (SELECT id FROM runs WHERE fingerprint = (SELECT fingerprint FROM runs WHERE id = ?1))
    AND end_s > ?3 AND start_s < ?4 AND NOT (run = ?1 AND stretch = ?2)";

/// A stretch that is being logged, and the time that it has covered so far.
pub struct Newcomer<'a> {
    pub connection: &'a Connection,
    pub run: i64,
    pub stretch: i64,
    pub covered_s: Range<f64>,
}

impl Newcomer<'_> {
    /// Takes from earlier stretches `fresh_s`, the latest part of the time covered.
    pub fn take_over(&self, fresh_s: &Range<f64>, stale: &mut Stale) -> Result<()> {
        let Self { connection, run, stretch, .. } = self;
        let mut earlier =
            connection.prepare_cached(&format!("SELECT rowid, run, start_s, end_s FROM spans WHERE {EARLIER}"))?;
        let earlier = earlier.query_map(params![run, stretch, fresh_s.start, fresh_s.end], |row| row.try_into())?;
        for (id, owner, start_s, end_s) in earlier.collect::<rusqlite::Result<Vec<(i64, i64, f64, f64)>>>()? {
            let mut keep = connection.prepare_cached(
                "INSERT INTO spans SELECT run, stretch, ?, ?, low_hz, high_hz, tuning FROM spans WHERE rowid = ?",
            )?;
            let mut lost_s = fresh_s.clone();
            for rest_s in [start_s..fresh_s.start, fresh_s.end..end_s] {
                if rest_s.end - rest_s.start >= SHORTEST_SPAN_S {
                    keep.execute(params![rest_s.start, rest_s.end, id])?;
                } else if !rest_s.is_empty() {
                    lost_s = lost_s.start.min(rest_s.start)..lost_s.end.max(rest_s.end);
                }
            }
            connection.prepare_cached("DELETE FROM spans WHERE rowid = ?")?.execute([id])?;
            stale.mark(owner, lost_s);
        }
        self.forget_reports(&(fresh_s.start - REPORT_DELAY_S..fresh_s.end - REPORT_DELAY_S), stale)
    }

    /// Removes the earlier reports that were still waiting for a replacement. The stretch has ended.
    pub fn finish(&self, stale: &mut Stale) -> Result<()> {
        self.forget_reports(&(self.covered_s.end - REPORT_DELAY_S..self.covered_s.end), stale)
    }

    /// Removes earlier reports that end in `fresh_s` and lie wholly in the time covered.
    fn forget_reports(&self, fresh_s: &Range<f64>, stale: &mut Stale) -> Result<()> {
        let Self { connection, run, stretch, covered_s } = self;
        for table in ["transmissions", "artefacts"] {
            let sql =
                format!("DELETE FROM {table} WHERE {EARLIER} AND start_s >= ?5 AND end_s <= ?4 RETURNING start_s");
            let (from_s, to_s) = (fresh_s.start - SAME_MOMENT_S, fresh_s.end + SHORTEST_SPAN_S);
            let values = params![run, stretch, from_s, to_s, covered_s.start - SHORTEST_SPAN_S];
            for start_s in connection.prepare_cached(&sql)?.query_map(values, |row| row.get(0))? {
                stale.mark(*run, start_s?..fresh_s.end);
            }
        }
        Ok(())
    }

    /// Removes earlier reports of the same transmission, and returns what is to be logged in their place.
    /// Where this stretch began or ended in the middle of it, the report that heard more of it stands; an
    /// earlier one then stays in its own run, with its settings and its clip.
    pub fn merge(&self, mut newest: Transmission, stale: &mut Stale) -> Result<Option<Transmission>> {
        let Self { connection, run, stretch, covered_s } = self;
        let select = TRANSMISSIONS.select("id, number");
        let mut twins =
            connection.prepare_cached(&format!("{select} WHERE {EARLIER} AND abs(frequency_hz - ?5) < ?6"))?;
        // An over that only touches this one, by a rounding, is another.
        let margin_s = SAME_MOMENT_S.min((newest.end_s - newest.start_s) / 4.0);
        let (from_s, to_s) = (newest.start_s + margin_s, newest.end_s - margin_s);
        let twins = twins
            .query_and_then(params![run, stretch, from_s, to_s, newest.frequency_hz, SAME_STATION_HZ], |row| {
                anyhow::Ok((row.get("id")?, read_transmission(connection, row)?))
            })?;
        let mut standing = None;
        for (id, twin) in twins.collect::<Result<Vec<(i64, Transmission)>>>()? {
            let mut needless = Some(id);
            let both_s = twin.start_s.min(newest.start_s)..twin.end_s.max(newest.end_s);
            let mut owners =
                connection.prepare_cached(&format!("SELECT run FROM spans WHERE {EARLIER} UNION SELECT ?1"))?;
            for owner in owners.query_map(params![run, stretch, both_s.start, both_s.end], |row| row.get(0))? {
                stale.mark(owner?, both_s.clone());
            }
            if twin.start_s < covered_s.start - SAME_MOMENT_S || twin.end_s > covered_s.end + SAME_MOMENT_S {
                let first = if twin.start_s < newest.start_s { &twin } else { &newest };
                let (start_s, start_utc) = (first.start_s, first.start_utc);
                if twin.end_s - twin.start_s > newest.end_s - newest.start_s {
                    (newest, needless) = (twin, standing.replace(id));
                }
                newest = Transmission { start_s, start_utc, end_s: both_s.end, ..newest };
            }
            connection.prepare_cached("DELETE FROM transmissions WHERE id = ?")?.execute([needless])?;
        }
        let Some(id) = standing else { return Ok(Some(newest)) };
        let values = params![newest.start_s, newest.end_s, newest.start_utc.map(|utc| utc.to_string()), id];
        connection
            .prepare_cached("UPDATE transmissions SET start_s = ?, end_s = ?, start_utc = ? WHERE id = ?")?
            .execute(values)?;
        Ok(None)
    }
}

/// Removes earlier reports of a gap in the recording of `run`.
pub fn forget_gap(connection: &Connection, run: i64, gap: &Gap) -> Result<()> {
    let mut forget = connection.prepare_cached(
        "DELETE FROM gaps WHERE end_s > ?2 AND start_s < ?3
         AND run IN (SELECT id FROM runs WHERE fingerprint = (SELECT fingerprint FROM runs WHERE id = ?1))",
    )?;
    forget.execute(params![run, gap.start_s, gap.end_s])?;
    Ok(())
}

/// Removes what was logged of the recording of `run` at another sample rate, since no time of it holds now.
pub fn forget_other_rates(connection: &Connection, run: i64) -> Result<()> {
    for table in ["spans", "gaps", "transmissions", "artefacts", "minutes"] {
        let sql = format!(
            "DELETE FROM {table} WHERE run IN (SELECT old.id FROM runs old JOIN runs new USING (fingerprint)
             WHERE new.id = ? AND old.sample_rate_hz != new.sample_rate_hz)"
        );
        connection.execute(&sql, [run])?;
    }
    Ok(())
}
