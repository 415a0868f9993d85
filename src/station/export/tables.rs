//! CSV that a spreadsheet opens without running any of it.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::Selected;
use crate::occupancy::Cell;
use crate::station::log::{MINUTE_S, reviews};
use crate::station::period::format_utc;
use crate::text::printable;
use crate::text::quantity::rounded;

const TRANSMISSION_COLUMNS: &str = "station run id start_utc start_s end_s duration_s channel label frequency_hz \
    frequency_uncertainty_hz mode confidence power_dbfs pep_dbfs snr_db deviation_hz am_depth bandwidth_hz ctcss_hz \
    dcs power_dbm s_units field_dbuv_m erp_w erp_at_least_w erp_uncertainty_db overload unfinished verdict findings \
    messages clip input speech co_channel carrier_found data_kind review reviews transmitter_id latitude longitude";
const OCCUPANCY_COLUMNS: &str = "station run start_utc start_s step_s channel label frequency_hz excluded \
    observed_s occupied_s occupancy noise_dbfs";

struct Sheet<W: Write> {
    columns: Vec<&'static str>,
    writer: csv::Writer<W>,
}

impl<W: Write> Sheet<W> {
    fn new(columns: &'static str, output: W) -> Result<Self> {
        let mut sheet = Self { columns: columns.split(' ').collect(), writer: csv::Writer::from_writer(output) };
        sheet.writer.write_record(&sheet.columns).map_err(io_error)?;
        Ok(sheet)
    }

    fn row(&mut self, fields: &Value) -> Result<()> {
        self.writer.write_record(self.columns.iter().map(|&column| cell(&fields[column]))).map_err(io_error)
    }
}

/// The crate hides the cause of a failed write, by which a closed pipe is told from a fault.
fn io_error(error: csv::Error) -> anyhow::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => anyhow::anyhow!("cannot write CSV: {other:?}"),
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => defused(&printable(text)),
        other => other.to_string(),
    }
}

/// Puts an apostrophe where a formula could begin: at the start, and after a semicolon or a line
/// break, at which a spreadsheet that is set up for decimal commas begins a new cell.
fn defused(text: &str) -> String {
    let parts = text.split_inclusive([';', '\n']).flat_map(|part| {
        let is_formula =
            part.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(['=', '+', '-', '@']);
        [if is_formula { "'" } else { "" }, part]
    });
    parts.collect()
}

pub fn transmissions(runs: &[Selected<'_>], output: &mut impl Write) -> Result<()> {
    let mut sheet = Sheet::new(TRANSMISSION_COLUMNS, output)?;
    for (run, time_s) in runs {
        run.each_transmission(time_s, |transmission, unfinished| {
            let findings = &transmission.findings;
            let kinds = findings.iter().map(|finding| format!("{}:{}", finding.kind.name(), finding.verdict.name()));
            let mut row = serde_json::to_value(&transmission)?;
            row["station"] = json!(run.station);
            row["run"] = json!(run.id);
            row["duration_s"] = json!(rounded(transmission.end_s - transmission.start_s, 3));
            row["unfinished"] = json!(unfinished);
            row["verdict"] = json!(transmission.verdict());
            row["findings"] = json!(kinds.collect::<Vec<_>>().join(" "));
            row["messages"] = json!(findings.iter().map(|finding| &*finding.message).collect::<Vec<_>>().join(" "));
            row["clip"] =
                json!(run.clip(transmission.id as i64)?.filter(|clip| clip.lost.is_none()).map(|clip| clip.name));
            row["input"] = json!(run.input);
            let (mut standing, mut all) = (Vec::new(), Vec::new());
            for finding in findings {
                let (kind, reviews) =
                    (finding.kind.name(), reviews(run.connection, run.id, transmission.id, finding.kind)?);
                standing.extend(reviews.last().map(|review| format!("{kind}:{}", review.decision.name())));
                all.extend(reviews.iter().map(|review| format!("{kind} {}", review.sentence())));
            }
            (row["review"], row["reviews"]) = (json!(standing.join(" ")), json!(all.join(" | ")));
            sheet.row(&row)
        })?;
    }
    Ok(sheet.writer.flush()?)
}

pub fn occupancy(runs: &[Selected<'_>], step_minutes: u32, output: &mut impl Write) -> Result<()> {
    let mut sheet = Sheet::new(OCCUPANCY_COLUMNS, output)?;
    let step_s = f64::from(step_minutes) * MINUTE_S;
    let sql = format!(
        "SELECT minute / {step_minutes} AS step, slot, sum(observed_s), sum(occupied_s), avg(noise_dbfs) FROM minutes
         WHERE run = ?1 AND minute >= ?2 AND minute < ?3 GROUP BY step, slot ORDER BY step, slot"
    );
    for (run, time_s) in runs {
        run.query(&sql, &run.minutes(time_s), |row| {
            let (step, slot, observed_s, occupied_s, noise_dbfs): (f64, u32, _, _, Option<f64>) = row.try_into()?;
            let Some(slot) = run.slots.get(slot as usize) else { return Ok(()) };
            sheet.row(&json!({
                "station": run.station,
                "run": run.id,
                "start_utc": run.origin_s.map(|_| format_utc(step * step_s, "%FT%TZ")),
                "start_s": rounded(step * step_s - run.origin_s.unwrap_or(0.0), 3),
                "step_s": step_s,
                "channel": slot.channel,
                "label": slot.label,
                "frequency_hz": slot.frequency_hz,
                "excluded": slot.channel.is_none(),
                "observed_s": rounded(observed_s, 3),
                "occupied_s": rounded(occupied_s, 3),
                "occupancy": Cell { observed_s, occupied_s }.occupancy().map(|share| rounded(share, 4)),
                "noise_dbfs": noise_dbfs.map(|dbfs| rounded(dbfs, 1)),
            }))
        })?;
    }
    Ok(sheet.writer.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_never_a_formula_and_a_negative_number_stays_a_number() {
        for (text, safe) in [("=1+1", "'=1+1"), (" @x", "' @x"), ("a;+b\n-c", "a;'+b\n'-c"), ("hill-top", "hill-top")] {
            assert_eq!(cell(&json!(text)), safe);
        }
        assert_eq!(cell(&json!(-41.5)), "-41.5");
    }
}
