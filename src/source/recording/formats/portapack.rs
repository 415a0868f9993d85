//! The `.TXT` file beside a PortaPack capture.

use super::fields::{known, text};
use super::{Claims, Description};
use crate::text::quantity::parse_hz;

/// The real one has five short lines.
pub const LONGEST_BYTES: u64 = 1 << 20;

pub fn describe(sidecar: &[u8], description: &mut Description) {
    let text = text(sidecar);
    let mut hertz = |wanted: &str| {
        let entries = text.split(['\r', '\n']).filter_map(|line| line.split_once('='));
        let mut values =
            entries.filter(|(key, _)| key.trim().eq_ignore_ascii_case(wanted)).map(|(_, value)| parse_hz(value));
        let first = values.next()?;
        let value = if values.all(|other| other == first) { first } else { Err("it is given twice".to_owned()) };
        value
            .map_err(|why| description.warnings.push(format!("The .TXT file's {wanted} is not used: {why}.")))
            .ok()
            .and_then(known)
    };
    let claims =
        Claims { rate_hz: hertz("sample_rate"), center_hz: hertz("center_frequency"), ..Claims::of("the .TXT file") };
    description.claims.push(claims);
}
