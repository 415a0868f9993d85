//! Parsers of headers, sidecars and file names. They open no file, and use nothing else of this
//! program but `text::quantity`, so that `fuzz/` can build them alone.

pub mod archive;
pub mod auxi;
mod fields;
mod geolocation;
pub mod gnuradio;
mod json;
pub mod name;
mod number;
pub mod portapack;
mod sample;
pub mod sdriq;
pub mod sigmf;
pub mod wav;

use std::io;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

pub use sample::SampleFormat;

/// A day of recording with a retune or a gap ten times a second stays below this.
const MOST_SEGMENTS: usize = 1_000_000;
/// A clock that reads earlier than 1990 was never set.
const EARLIEST_UNIX_S: i64 = 631_152_000;
/// The length of samples that go on for as long as a pipe does.
pub const ENDLESS: u64 = u64::MAX;

/// What a header is read from: a file, the beginning of a pipe, or memory.
pub trait Bytes {
    /// `None` for a pipe.
    fn length(&self) -> Option<u64>;

    /// `count` bytes from `offset` on, or as many as there are.
    fn at(&mut self, offset: u64, count: usize) -> io::Result<Vec<u8>>;
}

impl Bytes for &[u8] {
    fn length(&self) -> Option<u64> {
        Some(self.len() as u64)
    }

    fn at(&mut self, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..)).unwrap_or_default();
        Ok(rest[..count.min(rest.len())].to_vec())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zone {
    Utc,
    /// The recorder's own time zone, which it does not name.
    Local,
    /// Counted from when the radio was started: good for measuring gaps only.
    Unset,
}

/// What a recorder's clock showed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// The reading, as if it were UTC.
    pub reading: Timestamp,
    pub zone: Zone,
}

impl Clock {
    fn civil(shown: DateTime, zone: Zone) -> Option<Self> {
        Offset::UTC.to_timestamp(shown).ok().map(|reading| Self::new(reading, zone))
    }

    fn unix(seconds: i64, nanoseconds: i32) -> Option<Self> {
        Timestamp::new(seconds, nanoseconds).ok().map(|reading| Self::new(reading, Zone::Utc))
    }

    fn new(reading: Timestamp, zone: Zone) -> Self {
        Self { reading, zone: if reading.as_second() < EARLIEST_UNIX_S { Zone::Unset } else { zone } }
    }
}

/// What one witness, such as a header or the file name, says about a recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Claims {
    /// Completes "from ...".
    pub origin: &'static str,
    pub format: Option<SampleFormat>,
    pub rate_hz: Option<f64>,
    pub center_hz: Option<f64>,
    pub start: Option<Clock>,
}

impl Claims {
    pub fn of(origin: &'static str) -> Self {
        Self { origin, ..Self::default() }
    }
}

/// Samples that lie together in one file and were taken with the same settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Segment {
    /// Which of the recording's files it is in.
    pub part: usize,
    pub offset: u64,
    /// Bytes of samples, or `ENDLESS`.
    pub bytes: u64,
    pub center_hz: Option<f64>,
    /// Only from a recorder that can change it midway.
    pub rate_hz: Option<f64>,
    pub gain_db: Option<f64>,
    pub clock: Option<Clock>,
    /// Samples that were lost just before it.
    pub lost_samples: u64,
    pub gap_cause: Option<String>,
    /// The receiver's place, north and east.
    pub degrees: Option<[f64; 2]>,
}

/// What else may be among a segment's samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Framing {
    #[default]
    Plain,
    /// After each `block_bytes` of samples come `skip_bytes` of something else.
    Blocks { block_bytes: u64, skip_bytes: u64 },
    /// A WAV on a pipe states this many bytes. It is believed only if another chunk follows them.
    MayEndAfter(u64),
}

impl Framing {
    /// Where byte `position` of the samples is in a segment, and how many can be read there in one go.
    pub fn locate(self, position: u64) -> (u64, u64) {
        match self {
            Self::Blocks { block_bytes, skip_bytes } => {
                let skipped = (position / block_bytes).saturating_mul(skip_bytes);
                (position.saturating_add(skipped), block_bytes - position % block_bytes)
            }
            Self::MayEndAfter(bytes) if position < bytes => (position, bytes - position),
            Self::Plain | Self::MayEndAfter(_) => (position, ENDLESS),
        }
    }
}

/// What our own recordings say about the radio.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Receiver {
    pub device: Option<String>,
    pub agc: bool,
    pub ppm_applied: Option<f64>,
    pub upconverter_hz: Option<f64>,
    /// As it was written, since its type is not known here.
    pub front_end: Option<serde_json::Value>,
    /// The start and end of each time that it clipped.
    pub overloads_s: Vec<[f64; 2]>,
}

/// How a file is tied to the other parts of its recording. These are bare file names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Links {
    pub next: Option<String>,
    pub previous: Option<String>,
    /// The name under which it was written, if later parts point back to that.
    pub own: Option<String>,
}

/// All that a file and its sidecar say.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// The most trusted first.
    pub claims: Vec<Claims>,
    pub segments: Vec<Segment>,
    /// I/Q streams that are interleaved sample by sample.
    pub tuners: usize,
    pub framing: Framing,
    pub receiver: Receiver,
    pub links: Links,
    /// Sentences about what was wrong, and what was done about it.
    pub warnings: Vec<String>,
}

impl Description {
    /// Samples from `offset` to the end of an input of `length` bytes, and nothing known about them.
    pub fn headerless(offset: u64, length: Option<u64>) -> Self {
        let bytes = length.map_or(ENDLESS, |length| length.saturating_sub(offset));
        Self::of(vec![Segment { offset, bytes, ..Segment::default() }])
    }

    fn of(segments: Vec<Segment>) -> Self {
        Self {
            claims: Vec::new(),
            segments,
            tuners: 1,
            framing: Framing::Plain,
            receiver: Receiver::default(),
            links: Links::default(),
            warnings: Vec::new(),
        }
    }
}

/// The error for a file that holds sound and no IQ, with how that is known.
#[derive(Debug)]
pub struct Audio(pub &'static str);

impl std::fmt::Display for Audio {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "this is audio, not IQ: {}. Record the baseband (IQ) instead", self.0)
    }
}

impl std::error::Error for Audio {}
