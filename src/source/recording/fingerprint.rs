//! A name for a recording's samples that is as quick to find for a terabyte as for a megabyte.

use anyhow::Result;
use sha2::{Digest, Sha256};

use super::feed::Parts;
use super::formats::{Bytes, Description};

/// Logs keep fingerprints, so these two can never change.
const PROBES: u64 = 128;
const PROBE_BYTES: u64 = 4096;

/// A hash of the samples' length and of evenly spread pieces of them, the first and the last among them.
pub fn of(description: &Description, parts: &mut Parts) -> Result<String> {
    let total: u64 = description.segments.iter().map(|segment| segment.bytes).sum();
    let mut hash = Sha256::new_with_prefix(total.to_le_bytes());
    let mut segments = description.segments.iter().peekable();
    let mut passed = 0;
    for probe in 0..PROBES {
        let span = u128::from(total.saturating_sub(PROBE_BYTES));
        let position = (span * u128::from(probe) / u128::from(PROBES - 1)) as u64;
        while let Some(segment) = segments.next_if(|segment| passed + segment.bytes <= position) {
            passed += segment.bytes;
        }
        let Some(segment) = segments.peek() else { break };
        let (within, unbroken) = description.framing.locate(position - passed);
        let count = PROBE_BYTES.min(unbroken).min(passed + segment.bytes - position);
        hash.update(parts.feed(segment.part)?.at(segment.offset + within, count as usize)?);
    }
    Ok(hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}
