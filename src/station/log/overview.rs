//! The log at a glance, for the page: how busy the band was, and what the station last did.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::OptionalExtension;
use serde_json::{Value, json};

use super::rows::ARTEFACTS;
use super::{Log, MINUTE_S, Run};
use crate::occupancy::Cell;
use crate::text::quantity::rounded;

const MOST_LISTED: u32 = 30;

impl Log {
    /// The one that was begun last.
    fn latest_run(&self) -> Result<Option<Run<'_>>> {
        let id = self.connection.query_row("SELECT id FROM runs ORDER BY id DESC", [], |row| row.get(0)).optional()?;
        id.map(|id| Run::load(&self.connection, id)).transpose()
    }

    /// Each channel's occupancy in up to `steps` steps, which end with the last minute in the log.
    pub fn occupancy(&self, step_minutes: u32, steps: u32) -> Result<Value> {
        let mut runs = self.runs()?;
        // Runs with no clock share no time with any other: of them the last is shown, if there is nothing else.
        let has_clock = runs.iter().any(|run| run.origin_s.is_some());
        let last_run = runs.last().map(|run| run.id);
        runs.retain(|run| if has_clock { run.origin_s.is_some() } else { Some(run.id) == last_run });
        let mut latest = self.connection.prepare("SELECT coalesce(max(minute), 0) FROM minutes WHERE run = ?")?;
        let last_minute = runs.iter().try_fold(0, |last: i64, run| {
            latest.query_row([run.id], |row| row.get(0)).map(|minute| last.max(minute))
        })?;
        let (step, steps) = (i64::from(step_minutes), steps as usize);
        let first_step = (last_minute / step + 1 - steps as i64).max(0);
        let mut channels = BTreeMap::new();
        let minutes =
            "SELECT minute, slot, observed_s, occupied_s FROM minutes WHERE run = ?1 AND minute >= ?2 AND minute < ?3";
        for run in &runs {
            run.query(minutes, &((first_step * step) as f64..f64::INFINITY), |row| {
                let (minute, slot, observed_s, occupied_s): (i64, u32, f64, f64) = row.try_into()?;
                let Some(slot) = run.slots.get(slot as usize) else { return Ok(()) };
                let blank = || (slot, vec![Cell::default(); steps]);
                let (_, cells) = channels.entry(slot.frequency_hz as i64).or_insert_with(blank);
                if let Some(cell) = cells.get_mut((minute / step - first_step) as usize) {
                    *cell += Cell { observed_s, occupied_s };
                }
                Ok(())
            })?;
        }
        let share = |cell: Cell| cell.occupancy().map(|share| rounded(share, 4));
        let channels = channels.into_values().map(|(slot, cells)| {
            json!({
                "label": slot.label,
                "frequency_hz": slot.frequency_hz,
                "excluded": slot.channel.is_none(),
                "occupancy": share(cells.iter().copied().sum()),
                "steps": cells.into_iter().map(share).collect::<Vec<_>>(),
            })
        });
        let (step_s, channels) = (step as f64 * MINUTE_S, channels.collect::<Vec<_>>());
        Ok(
            json!({"has_clock": has_clock, "start_s": first_step as f64 * step_s, "step_s": step_s, "channels": channels}),
        )
    }

    /// The latest run's set-up, and the newest of its notices, gaps and interference; null if there is no run.
    pub fn conditions_of_latest_run(&self) -> Result<Value> {
        let Some(run) = self.latest_run()? else { return Ok(Value::Null) };
        let (mut notices, mut gaps, mut interference) = (Vec::new(), Vec::new(), Vec::new());
        let newest = |select: &str, order: &str, visit: &mut dyn FnMut(&rusqlite::Row<'_>) -> Result<()>| {
            let mut statement =
                self.connection.prepare(&format!("{select} ORDER BY {order} DESC LIMIT {MOST_LISTED}"))?;
            statement.query_and_then([run.id], visit)?.collect::<Result<()>>()
        };
        newest("SELECT at_utc, text FROM notices WHERE run = ?", "rowid", &mut |row| {
            let (at_utc, text): (String, String) = row.try_into()?;
            notices.push(json!({"at_utc": at_utc, "text": text}));
            Ok(())
        })?;
        newest("SELECT start_s, end_s, cause FROM gaps WHERE run = ?", "end_s", &mut |row| {
            let (start_s, end_s, cause): (f64, f64, String) = row.try_into()?;
            gaps.push(json!({"start_s": start_s, "end_s": end_s, "cause": cause}));
            Ok(())
        })?;
        // Ghosts of stations are many and say nothing of the site, so only the last day of them is looked through.
        let described = format!(
            "{} WHERE run = ?1 AND end_s > (SELECT max(end_s) FROM artefacts WHERE run = ?1) - 86400
             AND more ->> 'description' IS NOT NULL",
            ARTEFACTS.select("run")
        );
        newest(&described, "end_s", &mut |row| ARTEFACTS.read(row).map(|artefact| interference.push(artefact)))?;
        Ok(json!({
            "id": run.id,
            "setup": run.setup,
            "origin_s": run.origin_s,
            "ended_cleanly": run.ended_cleanly,
            "channels": run.slots.iter().map(|slot| &slot.label).collect::<Vec<_>>(),
            "notes": run.notes(0)?,
            "notices": notices,
            "gaps": gaps,
            "interference": interference,
        }))
    }
}
