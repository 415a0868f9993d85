//! The `.TXT` file beside a PortaPack capture.

use super::fields::{known, text};
use super::{Claims, Description};
use crate::text::quantity::parse_hz;

/// The real one has five short lines.
pub const LONGEST_BYTES: u64 = 1 << 20;

pub fn describe(sidecar: &[u8], description: &mut Description) {
    let text = text(sidecar);
    let [rate_hz, center_hz] = ["sample_rate", "center_frequency"].map(|key| {
        hertz(&text, key).unwrap_or_else(|why| {
            description.warnings.push(format!("The .TXT file's {key} is not used: {why}."));
            None
        })
    });
    description.claims.push(Claims { rate_hz, center_hz, ..Claims::of("the .TXT file") });
}

/// People write these files by hand too, and then add quotes and comments.
fn hertz(text: &str, wanted: &str) -> Result<Option<f64>, String> {
    let entries = text.split(['\r', '\n']).filter_map(|line| line.split(['#', ';']).next()?.split_once('='));
    let matching = entries.filter(|(key, _)| key.trim().eq_ignore_ascii_case(wanted));
    let mut values = matching.map(|(_, value)| parse_hz(value.trim().trim_matches(['"', '\''])));
    let Some(first) = values.next() else { return Ok(None) };
    if values.all(|other| other == first) { first.map(known) } else { Err("it is given twice".into()) }
}
