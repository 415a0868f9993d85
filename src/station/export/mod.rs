//! The log in forms that other programs read.

mod cef;
mod tables;

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};

use super::log::{Log, Run, with_reviews};
use super::period::Period;
use crate::event::Event;
use crate::source::utc_at;
use crate::text::page::tell;
use crate::text::words::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A row for each transmission
    Csv,
    /// JSON Lines: each run with its transmissions, artefacts and gaps
    Json,
    /// Each channel's level by the minute, in the Common Exchange Format of ITU-R SM.1809
    Cef,
    /// A row for each channel and step of time
    OccupancyCsv,
}

/// A run, and the part of its time that is asked for.
type Selected<'a> = (Run<'a>, Range<f64>);

pub fn export(
    folder: &Path,
    format: Format,
    period: &Period,
    step_minutes: u32,
    output: &mut impl Write,
) -> Result<()> {
    let log = Log::open(folder)?;
    let runs = log.runs()?;
    let all = runs.len();
    let runs: Vec<_> =
        runs.into_iter().filter_map(|run| period.in_run(run.origin_s).map(|time_s| (run, time_s))).collect();
    if runs.len() < all {
        tell(&format!("Left out for want of a clock: {}.", counted((all - runs.len()) as u64, "run")));
    }
    match format {
        Format::Csv => tables::transmissions(&runs, output)?,
        Format::OccupancyCsv => tables::occupancy(&runs, step_minutes, output)?,
        Format::Json => runs.iter().try_for_each(|(run, time_s)| json_lines(run, time_s, output))?,
        Format::Cef => cef::write(&runs, output)?,
    }
    Ok(output.flush()?)
}

fn json_lines(run: &Run<'_>, time_s: &Range<f64>, output: &mut impl Write) -> Result<()> {
    let gaps = run.gaps(time_s)?;
    if gaps.is_empty() && run.spans(time_s)?.is_empty() {
        return Ok(());
    }
    let mut write = |mut line: Value, more: Value| -> Result<()> {
        if let (Some(line), Value::Object(more)) = (line.as_object_mut(), more) {
            line.extend(more);
        }
        line["run"] = run.id.into();
        line["station"] = run.station.clone().into();
        Ok(output.write_all((line.to_string() + "\n").as_bytes())?)
    };
    write(json!({"type": "run", "ended_cleanly": run.ended_cleanly}), run.setup.clone())?;
    run.each_transmission(time_s, |transmission, unfinished| {
        write(with_reviews(run.connection, run.id, &transmission)?, json!({"unfinished": unfinished}))
    })?;
    run.each_artefact(time_s, |artefact| write(json!({"type": "artefact"}), artefact.into()))?;
    gaps.into_iter().try_for_each(|gap| {
        let start_utc =
            run.origin_s.and_then(|origin_s| utc_at(Some(jiff::Timestamp::UNIX_EPOCH), origin_s + gap.start_s));
        write(serde_json::to_value(Event::Gap(gap))?, json!({"start_utc": start_utc}))
    })
}
