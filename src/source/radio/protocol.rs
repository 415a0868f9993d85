//! What the monitor and its capture process say to each other. Both are the same build.
//!
//! Orders go down as JSON lines. Frames come up: a kind, a length, a time, then samples or JSON.

use std::io::{self, Read, Write};
use std::ops::RangeInclusive;
use std::time::{SystemTime, UNIX_EPOCH};

use cbmon_dsp::Samples;
use serde::{Deserialize, Serialize};

use super::args::RadioArgs;
use crate::source::{FrontEnd, Tuning};

/// Far above any driver's buffer: a longer frame means that a driver has corrupted the stream.
const LONGEST_FRAME: usize = 64 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    List { every_driver: bool },
    Open(Box<Request>),
    StepGain(i32),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub radio: RadioArgs,
    pub rate_hz: Option<f64>,
    pub center_hz: Option<f64>,
    pub watched_hz: RangeInclusive<f64>,
    /// The channels, from which the DC spike is kept away if it must lie in the watched range.
    pub slots_hz: Vec<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Report {
    Found(Vec<Found>),
    /// The radio is open, or its gain has changed.
    Tuned(Box<Setup>),
    /// Samples were lost, because they were not collected in time.
    Overflow,
    Notice(String),
    /// The last report.
    Failed(Fault),
}

/// A radio that is plugged in. The fields are those of `cbmon devices --json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Found {
    pub driver: String,
    pub serial: Option<String>,
    pub model: String,
    pub tuner: Option<String>,
    /// What to give as `--device`.
    pub device: String,
    /// False if it cannot be opened just now.
    pub available: bool,
    /// What keeps it from receiving the band, and the cure.
    pub problem: Option<String>,
}

/// How a radio is set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setup {
    /// Opens the same radio in the same way, with nothing left to choose.
    pub request: Request,
    /// As `--device` takes it.
    pub name: String,
    pub device: String,
    pub networked: bool,
    pub sample_rate_hz: f64,
    pub center_hz: f64,
    pub gain_db: Option<f64>,
    pub agc: bool,
    pub front_end: FrontEnd,
    /// What was chosen and why, a line each.
    pub provenance: Vec<String>,
}

impl Setup {
    pub fn tuning(&self) -> Tuning {
        Tuning {
            sample_rate_hz: self.sample_rate_hz,
            center_hz: self.center_hz,
            upconverter_hz: self.request.radio.upconverter.unwrap_or(0.0),
            device: Some(self.device.clone()),
            gain_db: self.gain_db,
            agc: self.agc,
            front_end: self.front_end.clone(),
            ..Tuning::default()
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    pub kind: FaultKind,
    /// Whole sentences.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FaultKind {
    /// No such radio was found.
    Absent,
    /// It is there, but cannot be opened.
    Unavailable,
    /// The server cannot be reached, or has gone.
    Network,
    /// The driver failed or crashed.
    Driver,
    /// It is open, but sends nothing.
    Silent,
    /// It cannot do what was asked, however long we wait.
    Unsuitable,
}

impl FaultKind {
    pub fn saying(self, message: impl Into<String>) -> Fault {
        Fault { kind: self, message: message.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    U8 = 1,
    I8,
    F32,
}

const REPORT: u8 = 0;

/// Samples as the radio delivered them.
#[derive(Debug)]
pub struct Block {
    /// When the last of them came from the driver, in seconds of Unix time.
    pub arrived_s: f64,
    format: Format,
    /// Words, so that floats are aligned.
    storage: Vec<u32>,
    len: usize,
}

impl Block {
    pub fn samples(&self) -> Samples<'_> {
        let bytes: &[u8] = &bytemuck::cast_slice(&self.storage)[..self.len * self.format.pair_bytes()];
        match self.format {
            Format::U8 => Samples::U8(bytemuck::cast_slice(bytes)),
            Format::I8 => Samples::I8(bytemuck::cast_slice(bytes)),
            Format::F32 => Samples::F32(bytemuck::cast_slice(bytes)),
        }
    }

    pub fn format_name(&self) -> &'static str {
        match self.format {
            Format::U8 => "cu8",
            Format::I8 => "cs8",
            Format::F32 => "cf32",
        }
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[cfg(test)]
    pub fn silent(len: usize, arrived_s: f64) -> Self {
        Self { arrived_s, format: Format::I8, storage: vec![0; len.div_ceil(2)], len }
    }
}

impl Format {
    fn pair_bytes(self) -> usize {
        if self == Self::F32 { 8 } else { 2 }
    }
}

pub enum Frame {
    Report(Report),
    Block(Block),
}

/// Unix time, not the monotonic clock, which stands still while a laptop sleeps.
pub fn unix_time_s() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |time| time.as_secs_f64())
}

pub fn write_report(pipe: &mut impl Write, report: &Report) -> io::Result<()> {
    write_frame(pipe, REPORT, &serde_json::to_vec(report)?)
}

pub fn write_samples(pipe: &mut impl Write, samples: Samples<'_>) -> io::Result<()> {
    let (format, bytes) = match samples {
        Samples::U8(pairs) => (Format::U8, bytemuck::cast_slice(pairs)),
        Samples::I8(pairs) => (Format::I8, bytemuck::cast_slice(pairs)),
        Samples::F32(pairs) => (Format::F32, bytemuck::cast_slice(pairs)),
        _ => return Err(io::ErrorKind::Unsupported.into()),
    };
    write_frame(pipe, format as u8, bytes)
}

fn write_frame(pipe: &mut impl Write, kind: u8, payload: &[u8]) -> io::Result<()> {
    pipe.write_all(&[&[kind][..], &payload.len().to_ne_bytes(), &unix_time_s().to_ne_bytes()].concat())?;
    pipe.write_all(payload)
}

pub fn read_frame(pipe: &mut impl Read) -> io::Result<Frame> {
    let [kind] = read_array(pipe)?;
    let length = usize::from_ne_bytes(read_array(pipe)?);
    let arrived_s = f64::from_ne_bytes(read_array(pipe)?);
    if length > LONGEST_FRAME {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut storage = vec![0u32; length.div_ceil(size_of::<u32>())];
    let payload = &mut bytemuck::cast_slice_mut(&mut storage)[..length];
    pipe.read_exact(payload)?;
    match [Format::U8, Format::I8, Format::F32].into_iter().find(|format| *format as u8 == kind) {
        Some(format) => Ok(Frame::Block(Block { arrived_s, format, storage, len: length / format.pair_bytes() })),
        None => Ok(Frame::Report(serde_json::from_slice(payload)?)),
    }
}

fn read_array<const N: usize>(pipe: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    pipe.read_exact(&mut bytes).map(|()| bytes)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn samples_arrive_as_they_were_sent(pairs: Vec<[u8; 2]>) {
            let floats: Vec<_> = pairs.iter().map(|&[i, q]| Complex32::new(i.into(), q.into())).collect();
            for sent in [Samples::U8(&pairs), Samples::I8(bytemuck::cast_slice(&pairs)), Samples::F32(&floats)] {
                let mut pipe = Vec::new();
                write_samples(&mut pipe, sent).unwrap();
                let Ok(Frame::Block(block)) = read_frame(&mut &pipe[..]) else { panic!("no block") };
                prop_assert_eq!(format!("{:?}", block.samples()), format!("{sent:?}"));
                prop_assert!(read_frame(&mut &pipe[..pipe.len() - 1]).is_err());
            }
        }
    }
}
