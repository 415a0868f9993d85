//! SDRangel's `.sdriq`.

use anyhow::{Result, ensure};

use super::fields::{known, u32_at, u64_at};
use super::{Claims, Clock, Description, SampleFormat};

pub const HEADER_BYTES: usize = 32;
/// Older versions count seconds, newer ones milliseconds. This is 1973 in one and 5138 in the other.
const FIRST_MILLISECOND_COUNT: i64 = 100_000_000_000;

/// Whether `head` is a header with the right checksum.
pub fn is_sdriq(head: &[u8]) -> bool {
    u32_at(head, 28).is_some_and(|checksum| checksum == crc32fast::hash(&head[..28]))
}

pub fn describe(head: &[u8], length: Option<u64>) -> Result<Description> {
    ensure!(head.len() >= HEADER_BYTES, "the file is truncated: it ends inside its .sdriq header");
    let format = match u32_at(head, 20) {
        Some(16) => Some(SampleFormat::CS16),
        Some(24) => Some(SampleFormat::CS24_IN_32),
        _ => None,
    };
    let mut claims = Claims { format, ..Claims::of("the .sdriq header") };
    let mut description = Description::headerless(HEADER_BYTES as u64, length);
    if is_sdriq(head) {
        claims.rate_hz = u32_at(head, 0).and_then(known);
        claims.center_hz = u64_at(head, 4).and_then(|hz| known(hz as f64));
        claims.start = u64_at(head, 12).and_then(clock);
    } else {
        let cause = "it is damaged, or older than SDRangel 4.2.1";
        description.warnings.push(format!("The .sdriq header fails its checksum and is not believed: {cause}."));
    }
    description.claims.push(claims);
    Ok(description)
}

fn clock(count: u64) -> Option<Clock> {
    match i64::try_from(count).ok()? {
        seconds @ ..FIRST_MILLISECOND_COUNT => Clock::unix(seconds, 0),
        milliseconds => Clock::unix(milliseconds / 1000, (milliseconds % 1000) as i32 * 1_000_000),
    }
}
