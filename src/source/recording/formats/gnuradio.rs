//! The files of GNU Radio's File Meta Sink: a header before each segment, or all headers in a `.hdr` file.
//!
//! A header is two serialised dictionaries. Each entry is a tagged key and a tagged big-endian value,
//! so the few that matter are found by their keys, whatever else a flow graph has put in.

use anyhow::{Context, Result, bail, ensure};

use super::fields::{array, known};
use super::{Bytes, Claims, Clock, Description, MOST_SEGMENTS, SampleFormat, Segment};

const FIXED_HEADER_BYTES: usize = 149;
const LONGEST_HEADER_BYTES: u64 = 1 << 20;
const KEYS: [&str; 8] = ["strt", "bytes", "rx_rate", "rx_time", "cplx", "type", "size", "version"];

const TRUE: u8 = 0;
const SYMBOL: u8 = 2;
const INT32: u8 = 3;
const DOUBLE: u8 = 4;
const PAIR: u8 = 7;
const DICT: u8 = 9;
const UINT64: u8 = 11;
const TUPLE: u8 = 12;
const INT64: u8 = 13;

pub fn is_gnuradio(head: &[u8]) -> bool {
    matches!(head, [PAIR | DICT, PAIR, entry @ ..] if KEYS.iter().any(|key| entry.starts_with(&symbol(key))))
}

/// `detached_bytes` is the length of the file of samples, if `headers` is a file of its own.
pub fn describe(headers: &mut dyn Bytes, detached_bytes: Option<u64>) -> Result<Description> {
    let length = headers.length().context("GNU Radio's metadata format cannot be read from a pipe; give the file")?;
    let data_end = detached_bytes.unwrap_or(length);
    let mut description = Description::of(Vec::new());
    let (mut header_offset, mut data_offset) = (0, 0);
    while header_offset + FIXED_HEADER_BYTES as u64 <= length {
        ensure!(description.segments.len() < MOST_SEGMENTS, "the recording is over the limit of a million segments");
        let damaged = || format!("the GNU Radio header at byte {header_offset} is damaged");
        let fixed = headers.at(header_offset, FIXED_HEADER_BYTES)?;
        let header_bytes = number(&fixed, "strt").with_context(damaged)? as u64;
        ensure!((FIXED_HEADER_BYTES as u64..=LONGEST_HEADER_BYTES).contains(&header_bytes), damaged());
        let header = headers.at(header_offset, header_bytes as usize)?;
        let stated = number(&header, "bytes").with_context(damaged)? as u64;
        let (center_hz, clock) = (number(&header, "rx_freq").and_then(known), clock(&header));
        let rate_hz = number(&header, "rx_rate").and_then(known);
        match description.claims.first() {
            Some(first) => ensure!(first.rate_hz == rate_hz, "the sample rate changes within the recording"),
            None => {
                let format = Some(format(&header)?);
                description.claims.push(Claims {
                    origin: "GNU Radio's header",
                    format,
                    rate_hz,
                    center_hz,
                    start: clock,
                });
            }
        }
        header_offset += header_bytes;
        let offset = if detached_bytes.is_some() { data_offset } else { header_offset };
        let room = data_end.saturating_sub(offset);
        // A segment's size is filled in when it ends, so the last one's is 0 after a crash.
        let unfinished = stated == 0 && !is_gnuradio(&headers.at(header_offset, FIXED_HEADER_BYTES)?);
        let bytes = if unfinished { room } else { stated.min(room) };
        description.segments.push(Segment { offset, bytes, center_hz, clock, ..Segment::default() });
        data_offset = offset + bytes;
        if stated > room {
            description.warnings.push("The file is truncated: it ends before its last header says.".to_owned());
            break;
        }
        if detached_bytes.is_none() {
            header_offset = data_offset;
        }
    }
    ensure!(!description.segments.is_empty(), "the file is truncated: it ends inside its GNU Radio header");
    Ok(description)
}

fn symbol(key: &str) -> Vec<u8> {
    [&[SYMBOL, 0, key.len() as u8], key.as_bytes()].concat()
}

/// The bytes after a key.
fn value<'a>(header: &'a [u8], key: &str) -> Option<&'a [u8]> {
    let key = symbol(key);
    header.windows(key.len()).position(|window| window == key).map(|at| &header[at + key.len()..])
}

fn number(header: &[u8], key: &str) -> Option<f64> {
    tagged_number(value(header, key)?)
}

fn tagged_number(value: &[u8]) -> Option<f64> {
    match *value.first()? {
        INT32 => array(value, 1).map(|bytes| i32::from_be_bytes(bytes).into()),
        DOUBLE => array(value, 1).map(f64::from_be_bytes),
        UINT64 | INT64 => array(value, 1).map(|bytes| i64::from_be_bytes(bytes) as f64),
        _ => None,
    }
}

/// Whole seconds and a fraction.
fn clock(header: &[u8]) -> Option<Clock> {
    let pair = value(header, "rx_time")?.strip_prefix(&[TUPLE, 0, 0, 0, 2])?;
    let fraction = tagged_number(pair.get(9..)?).filter(|fraction| (0.0..1.0).contains(fraction))?;
    Clock::unix(tagged_number(pair)? as i64, (fraction * 1e9) as i32)
}

fn format(header: &[u8]) -> Result<SampleFormat> {
    let complex = value(header, "cplx").is_some_and(|value| value.first() == Some(&TRUE));
    ensure!(complex, "GNU Radio's header says that the samples are real, not I/Q pairs");
    Ok(match number(header, "type").map(|code| code as i64) {
        Some(0) => SampleFormat::CS8,
        Some(1) => SampleFormat::CS16,
        Some(2) => SampleFormat::CS32,
        Some(5) => SampleFormat::CF32,
        Some(6) => SampleFormat::CF64,
        _ => bail!("GNU Radio's header states a type of sample that cannot be read"),
    })
}
