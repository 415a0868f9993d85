//! Where a recording's samples lie, for SigMF metadata that points at them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::RecordingArgs;
use super::files::{self, Location};
use super::formats::{Framing, SampleFormat};
use super::settle::Settled;
use super::timeline::{Stretch, Timeline};
use crate::source::InputInfo;

pub struct Dataset {
    pub path: PathBuf,
    /// SigMF's name for the format.
    pub datatype: String,
    /// Of the whole recording, whatever part of it is analysed; never empty.
    pub pieces: Vec<Piece>,
    /// What follows the last piece in the file.
    pub trailing_bytes: u64,
}

/// Samples with no gap or retune among them.
#[derive(Debug, PartialEq)]
pub struct Piece {
    pub start_s: f64,
    pub center_hz: f64,
    /// What lies between the piece before, or the beginning of the file, and this one.
    pub header_bytes: u64,
    pub samples: u64,
}

impl Dataset {
    /// `None` unless the samples of this input are all in one file, laid out in a way that SigMF can describe.
    pub fn of(input: &InputInfo) -> Option<Self> {
        input.end_s?;
        let format: SampleFormat = input.format.parse().ok()?;
        let found = files::find(&Location::at(Path::new(&input.name)), Some(format), &Arc::default()).ok()?;
        let (description, path) = (&found.description, found.parts.first_path());
        if found.parts.count() > 1 || description.tuners > 1 || description.framing != Framing::Plain {
            return None;
        }
        let stated_hz = description.claims.iter().find_map(|claims| claims.center_hz);
        let (rate, center) = (Some(input.tuning.sample_rate_hz), stated_hz.or(Some(input.tuning.center_hz)));
        let args = RecordingArgs { format: Some(format), rate, center, ..RecordingArgs::default() };
        let tuning = Settled::new(description, &args).ok()?.tuning;
        let mut timeline = Timeline::new(description, &tuning, format.pair_bytes(), &mut Vec::new());
        if timeline.stretches.iter().any(|stretch| stretch.rate_hz != tuning.sample_rate_hz) {
            return None;
        }
        timeline.keep(input.start_s, None).ok()?;
        let shift_hz = input.tuning.center_hz - timeline.main_tuning().center_hz;
        let mut end = 0;
        let piece = |stretch: &Stretch| {
            let header_bytes = stretch.segment.offset - end;
            end = stretch.segment.offset + stretch.frames * format.pair_bytes() as u64;
            Piece {
                start_s: stretch.start_s,
                center_hz: stretch.center_hz + shift_hz,
                header_bytes,
                samples: stretch.frames,
            }
        };
        let pieces = timeline.stretches.iter().map(piece).collect();
        let trailing_bytes = path.metadata().ok()?.len().checked_sub(end)?;
        Some(Self { path: path.to_owned(), datatype: format.sigmf_name()?, pieces, trailing_bytes })
    }
}
