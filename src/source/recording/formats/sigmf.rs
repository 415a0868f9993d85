//! SigMF metadata.

use std::fmt;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::Value;

use super::fields::{bare_name, text};
use super::geolocation::{self, Geolocation};
use super::json::mended;
use super::number::{Number, count};
use super::{Claims, Clock, Description, MOST_SEGMENTS, Receiver, SampleFormat, Segment, Zone};

/// Room for some 300,000 annotations.
pub const LONGEST_BYTES: u64 = 64 << 20;
const MOST_TUNERS: u64 = 1024;
/// Those that are read, and those that say nothing of how samples are to be read.
const KNOWN_EXTENSIONS: [&str; 5] = ["core", "cbmon", "sdrangel", "antenna", "signal"];

/// The keys that matter here. Annotations and unknown keys are skipped without being stored.
#[derive(Deserialize)]
pub struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Option<Captures>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: Option<String>,
    #[serde(rename = "core:sample_rate")]
    sample_rate: Option<Number>,
    #[serde(rename = "core:num_channels")]
    num_channels: Option<Number>,
    #[serde(rename = "core:offset")]
    offset: Option<Number>,
    #[serde(rename = "core:dataset")]
    dataset: Option<String>,
    #[serde(rename = "core:trailing_bytes")]
    trailing_bytes: Option<Number>,
    #[serde(rename = "core:metadata_only")]
    metadata_only: Option<bool>,
    #[serde(rename = "core:geolocation")]
    geolocation: Option<Geolocation>,
    #[serde(rename = "core:extensions", default)]
    extensions: Value,
    #[serde(rename = "sdrangel:rx_bits")]
    rx_bits: Option<Number>,
    #[serde(rename = "cbmon:upconverter_hz")]
    upconverter_hz: Option<Number>,
    #[serde(rename = "cbmon:front_end")]
    front_end: Option<Value>,
    #[serde(rename = "cbmon:device")]
    device: Option<String>,
    #[serde(rename = "cbmon:gain_db")]
    gain_db: Option<f64>,
    #[serde(rename = "cbmon:agc")]
    agc: Option<bool>,
    #[serde(rename = "cbmon:ppm_applied")]
    ppm_applied: Option<f64>,
    #[serde(rename = "cbmon:overloads_s")]
    overloads_s: Option<Vec<[f64; 2]>>,
}

#[derive(Clone, Default, Deserialize)]
struct Capture {
    #[serde(rename = "core:sample_start")]
    sample_start: Option<Number>,
    #[serde(rename = "core:global_index")]
    global_index: Option<Number>,
    #[serde(rename = "core:header_bytes")]
    header_bytes: Option<Number>,
    #[serde(rename = "core:frequency")]
    frequency: Option<Number>,
    #[serde(rename = "core:datetime")]
    datetime: Option<String>,
    #[serde(rename = "core:geolocation")]
    geolocation: Option<Geolocation>,
    #[serde(rename = "cbmon:gain_db")]
    gain_db: Option<f64>,
    #[serde(rename = "sdrangel:sample_rate")]
    sample_rate: Option<Number>,
    #[serde(rename = "sdrangel:tsms")]
    unix_ms: Option<Number>,
    #[serde(rename = "cbmon:gap_cause")]
    gap_cause: Option<String>,
}

impl Metadata {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = text(bytes);
        ensure!(!text.trim().is_empty(), "the SigMF metadata is empty");
        serde_json::from_str(&text)
            .or_else(|_| serde_json::from_str(&mended(&text)))
            .context("the SigMF metadata is not valid")
    }

    /// The name of the file of samples, if it is not the usual one.
    pub fn dataset(&self) -> Result<Option<String>> {
        ensure!(self.global.metadata_only != Some(true), "this SigMF recording is metadata only: it has no samples");
        self.global.dataset.as_deref().map(|name| bare_name(name).context("core:dataset names no file")).transpose()
    }

    /// `data` is where the dataset lies in its file; `given` is a format that overrides the stated one.
    pub fn describe(&self, data: Range<u64>, given: Option<SampleFormat>) -> Result<Description> {
        let global = &self.global;
        let stated = self.format();
        let claimed_format = stated.as_ref().ok().copied();
        let format = given.map_or(stated, Ok)?;
        let tuners = count(global.num_channels, "core:num_channels")?.unwrap_or(1);
        ensure!((1..=MOST_TUNERS).contains(&tuners), "core:num_channels is {tuners}, outside 1 to {MOST_TUNERS}");
        let trailing_bytes = count(global.trailing_bytes, "core:trailing_bytes")?.unwrap_or(0);
        let data = data.start..data.end.saturating_sub(trailing_bytes).max(data.start);

        let mut description = Description::of(Vec::new());
        self.lay_out(data, format.pair_bytes() as u64 * tuners, &mut description)?;
        let first = description.segments.first();
        description.claims.push(Claims {
            origin: "the SigMF metadata",
            format: claimed_format,
            rate_hz: first.and_then(|segment| segment.rate_hz).or(global.sample_rate.and_then(Number::hertz)),
            center_hz: first.and_then(|segment| segment.center_hz),
            start: first.and_then(|segment| segment.clock),
        });
        description.warnings.extend(unknown_extensions(&global.extensions).map(|name| {
            format!(
                "The recording requires the SigMF extension '{name}', which cbmon does not know: it may be misread."
            )
        }));
        description.tuners = tuners as usize;
        description.receiver = Receiver {
            device: global.device.clone(),
            agc: global.agc == Some(true),
            ppm_applied: global.ppm_applied,
            upconverter_hz: global.upconverter_hz.and_then(Number::hertz),
            front_end: global.front_end.clone(),
            overloads_s: global.overloads_s.clone().unwrap_or_default(),
        };
        Ok(description)
    }

    fn format(&self) -> Result<SampleFormat> {
        let datatype =
            self.global.datatype.as_deref().context("the SigMF metadata has no core:datatype: give --format")?;
        ensure!(
            !datatype.starts_with('r'),
            "core:datatype is {datatype}: real samples, such as audio, and not I/Q pairs"
        );
        let format: SampleFormat = datatype.parse().map_err(|error| anyhow!("core:datatype {error}"))?;
        Ok(if count(self.global.rx_bits, "sdrangel:rx_bits")? == Some(24) {
            format.filled_to_24_bits()
        } else {
            format
        })
    }

    /// Each capture with the index of its first sample in this dataset, in order and beginning at 0.
    fn ordered_captures(&self) -> Result<Vec<(u64, Capture)>> {
        let start = |capture: &Capture| count(capture.sample_start, "core:sample_start");
        let numbered = self
            .captures
            .iter()
            .flat_map(|captures| &captures.0)
            .map(|capture| Ok((start(capture)?.unwrap_or(0), capture.clone())));
        let mut captures = numbered.collect::<Result<Vec<_>>>()?;
        captures.sort_by_key(|(start, _)| *start);
        // Writers disagree on whether the indices include core:offset; the first capture shows which it is.
        let first_start = captures.first().map(|(start, _)| *start);
        let offset = count(self.global.offset, "core:offset")?.filter(|offset| first_start >= Some(*offset));
        captures.iter_mut().for_each(|(start, _)| *start -= offset.unwrap_or(0));
        if captures.first().is_none_or(|(start, _)| *start > 0) {
            let frequency = captures.first().and_then(|(_, capture)| capture.frequency);
            captures.insert(0, (0, Capture { frequency, ..Capture::default() }));
        }
        Ok(captures)
    }

    fn lay_out(&self, data: Range<u64>, frame_bytes: u64, description: &mut Description) -> Result<()> {
        let captures = self.ordered_captures()?;
        let mut offset = data.start;
        let mut lost_so_far = None;
        let (mut bad_time, mut bad_place) = (None, false);
        for (index, (start, capture)) in captures.iter().enumerate() {
            offset = offset.saturating_add(count(capture.header_bytes, "core:header_bytes")?.unwrap_or(0));
            if offset >= data.end {
                break;
            }
            let room = data.end - offset;
            let stated =
                captures.get(index + 1).map(|(next_start, _)| (next_start - start).saturating_mul(frame_bytes));
            if stated > Some(room) {
                description.warnings.push("The data ends before the last SigMF capture: it may be truncated.".into());
            }
            let bytes = stated.map_or(room, |stated| stated.min(room));
            let global_index = count(capture.global_index, "core:global_index")?;
            let lost = global_index.map(|global| i128::from(global) - i128::from(*start));
            let lost = lost.or(lost_so_far).unwrap_or(0);
            let clock = capture.datetime.as_deref().and_then(clock);
            bad_time = bad_time.or(capture.datetime.as_ref().filter(|_| clock.is_none()));
            let clock = clock.or_else(|| {
                let unix_ms = i64::try_from(count(capture.unix_ms, "sdrangel:tsms").ok()??).ok()?;
                Clock::unix(unix_ms / 1000, (unix_ms % 1000) as i32 * 1_000_000)
            });
            let place = capture.geolocation.or(self.global.geolocation);
            bad_place |= place.is_some_and(|place| place.degrees.is_none());
            description.segments.push(Segment {
                part: 0,
                offset,
                bytes,
                center_hz: capture.frequency.and_then(Number::hertz),
                rate_hz: capture.sample_rate.and_then(Number::hertz),
                gain_db: capture.gain_db.or(self.global.gain_db),
                clock,
                lost_samples: lost_so_far.and_then(|before| u64::try_from(lost - before).ok()).unwrap_or(0),
                gap_cause: capture.gap_cause.clone(),
                degrees: place.and_then(|place| place.degrees),
            });
            // Samples before the first stated capture say nothing about the radio's count.
            lost_so_far = (index > 0 || capture.sample_start.is_some() || global_index.is_some()).then_some(lost);
            offset += bytes;
        }
        let complaint = |time| format!("core:datetime '{time}' is not used: it must be like 2026-03-14T09:26:53Z.");
        description.warnings.extend(bad_time.map(complaint));
        description.warnings.extend(bad_place.then(|| geolocation::COMPLAINT.into()));
        Ok(())
    }
}

/// The extensions that a reader must know, and we do not. Before SigMF 1.0 they were an object of versions.
fn unknown_extensions(extensions: &Value) -> impl Iterator<Item = &str> {
    const MOST_NAMED: usize = 8;
    let listed = extensions.as_array().into_iter().flatten().filter(|it| it["optional"] == false);
    let keyed = extensions.as_object().into_iter().flatten().filter(|(_, version)| *version != "optional");
    let required = listed.filter_map(|it| it["name"].as_str()).chain(keyed.map(|(name, _)| name.as_str()));
    required.filter(|name| !KNOWN_EXTENSIONS.contains(name)).take(MOST_NAMED)
}

fn clock(text: &str) -> Option<Clock> {
    const LONGEST_FRACTION: usize = 9;
    let text = match text.trim().split_once('.') {
        Some((whole, rest)) => {
            let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
            format!("{whole}.{}{}", &rest[..digits.min(LONGEST_FRACTION)], &rest[digits..])
        }
        None => text.trim().to_owned(),
    };
    let zoned = text.parse().ok().map(|reading| Clock::new(reading, Zone::Utc));
    zoned.or_else(|| Clock::civil(text.parse().ok().filter(|_| text.contains(':'))?, Zone::Local))
}

/// A list that stops growing at the limit.
#[derive(Default)]
struct Captures(Vec<Capture>);

impl<'de> Deserialize<'de> for Captures {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Captures {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of captures")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(capture) = list.next_element()? {
            if self.0.len() == MOST_SEGMENTS {
                return Err(de::Error::custom("it is over the limit of a million captures"));
            }
            self.0.push(capture);
        }
        Ok(self)
    }
}
