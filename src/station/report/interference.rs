//! The man-made noise that a station told from transmissions.

use std::collections::BTreeMap;

use anyhow::Result;

use super::html::{Html, cells, html, table};
use super::survey::Survey;
use crate::text::time::duration;
use crate::text::words::{counted, thousands};

const MOST_ROWS: usize = 12;
const DESCRIBED: &str = "SELECT more ->> 'description', max(start_s, ?2), min(end_s, ?3) FROM artefacts
    WHERE run = ?1 AND end_s > ?2 AND start_s < ?3 AND more ->> 'description' IS NOT NULL ORDER BY start_s";

/// The longest first; `None` if there was none.
pub fn interference(survey: &Survey<'_>) -> Result<Option<Html>> {
    let mut by_description = BTreeMap::new();
    for part in &survey.parts {
        part.run.query(DESCRIBED, &part.time_s, |row| {
            let (description, start_s, end_s): (String, f64, f64) = row.try_into()?;
            let (_, count, seconds) = by_description.entry(description).or_insert((start_s + part.offset_s, 0, 0.0));
            (*count, *seconds) = (*count + 1, *seconds + end_s - start_s);
            Ok(())
        })?;
    }
    let mut all = Vec::from_iter(by_description);
    all.sort_by(|a, b| b.1.2.total_cmp(&a.1.2));
    let more = (all.len() > MOST_ROWS)
        .then(|| html!("<p class=aside>The log holds {}.</p>", counted((all.len() - MOST_ROWS) as u64, "briefer one")));
    let rows = all.iter().take(MOST_ROWS).map(|(description, (first_s, count, seconds))| {
        cells![description, survey.clock.second(*first_s), thousands(*count), duration(*seconds)]
    });
    Ok((!all.is_empty()).then(|| {
        html!(
            "<h3>Interference</h3><p>This is no station's, and counts toward no finding.</p>{}{}",
            table(&["What it was", ">First heard", ">Times", ">In all"], rows),
            more
        )
    }))
}
