//! Locates from a file of anybody's readings.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Located;
use super::columns::{self, LARGEST_BYTES};
use crate::text::decode::read_data;
use crate::text::words::counted;
use crate::transmitters::title;

/// One for each `transmitter_id` in the file, or for `only`; with no such column, one for all its readings.
pub fn from_sheet(path: &Path, only: Option<u64>) -> Result<Vec<Located>> {
    let source = path.display().to_string();
    let sheet = read_data(path, LARGEST_BYTES).and_then(|text| columns::parse(&text));
    let sheet = sheet.with_context(|| format!("the readings in {source} cannot be used"))?;
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    sheet.readings.into_iter().for_each(|(id, reading)| groups.entry(id).or_default().push(reading));
    let unassigned =
        if groups.len() > 1 { groups.remove(&None).map_or(0, |readings| readings.len() as u64) } else { 0 };
    groups.retain(|id, _| only.is_none() || *id == only);
    ensure!(!groups.is_empty(), "no row of {source} has that number in a column transmitter_id");
    let lacks = [(sheet.incomplete, "a position or a level"), (unassigned, "a transmitter_id")];
    let lacks = lacks.into_iter().filter(|lack| lack.0 > 0);
    let notes: Vec<_> =
        lacks.map(|(rows, what)| format!("Left out for want of {what}: {}.", counted(rows, "row"))).collect();
    let located = groups.into_iter().map(|(transmitter_id, readings)| {
        let title = transmitter_id.map_or("The transmitter".into(), |id| title(id, None));
        Located { transmitter_id, notes: notes.clone(), ..Located::new(title, source.clone(), readings, "dB") }
    });
    Ok(located.collect())
}
