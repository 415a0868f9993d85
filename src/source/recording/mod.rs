//! Recordings: `files` finds out what a file says of itself, `settle` weighs that against the flags,
//! `timeline` lays the samples out in time, and `reader` hands them over.

mod args;
mod dataset;
mod decoder;
mod feed;
mod files;
mod fingerprint;
mod formats;
mod listing;
mod paths;
mod reader;
mod sense;
mod series;
mod settle;
mod sigmf_writer;
#[cfg(test)]
mod tests;
mod timeline;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};

pub use args::{FileArgs, RecordingArgs};
pub use dataset::Dataset;
pub use formats::Audio;
pub use listing::{Listing, list};
pub use sigmf_writer::SigmfWriter;

use super::{Input, InputInfo, InputKind, Overloads, Source};
use crate::text::time::duration;
use decoder::Decoder;
use files::Location;
use reader::Reader;
use settle::Settled;
use timeline::Timeline;

const EMPTY: &str = "the recording is empty: it holds no samples";

/// Opens a recording, which is read as fast as it is asked for and obeys `Control::Seek`.
pub fn open(path: &Path, args: &RecordingArgs) -> Result<Box<dyn Source>> {
    Recording::at(path).open(args, &Arc::default())
}

/// An input's name as it reads in a sentence.
pub fn spoken_name(name: &str) -> &str {
    if name == feed::STANDARD_INPUT { "standard input" } else { name }
}

/// One recording, not yet opened.
#[derive(Clone)]
pub struct Recording {
    location: Location,
    /// It was found in a folder, and not named by the user.
    pub found: bool,
}

impl Recording {
    fn at(path: &Path) -> Self {
        Self { location: Location::at(path), found: false }
    }

    pub fn name(&self) -> String {
        match &self.location.member {
            Some(member) => format!("{} ({member})", self.location.path.display()),
            None => self.location.path.display().to_string(),
        }
    }

    /// False for a pipe, which may keep its reader waiting.
    pub fn is_file(&self) -> bool {
        self.location.path != Path::new(feed::STANDARD_INPUT) && self.location.path.is_file()
    }

    /// Waits for the first bytes of a pipe until they come or `stop` is set.
    pub fn open(&self, args: &RecordingArgs, stop: &Arc<AtomicBool>) -> Result<Box<dyn Source>> {
        Ok(Box::new(self.reader(args, stop).with_context(|| spoken_name(&self.name()).to_owned())?))
    }

    fn reader(&self, args: &RecordingArgs, stop: &Arc<AtomicBool>) -> Result<Reader> {
        let files::Found { description, mut parts, damage } = files::find(&self.location, args.format, stop)?;
        ensure!(description.segments.iter().any(|segment| segment.bytes > 0), EMPTY);
        let Settled { format, tuning, start, mut provenance, mut warnings } = Settled::new(&description, args)?;
        let decoder = Decoder::new(format, description.tuners, args)?;
        let mut timeline = Timeline::new(&description, &tuning, decoder.frame_bytes(), &mut warnings);
        ensure!(!timeline.stretches.is_empty(), EMPTY);
        ensure!(parts.hold_a_frame(&description, decoder.frame_bytes())? || stop.load(Ordering::Relaxed), EMPTY);

        let (start_utc, start_line) = start.resolve(timeline.first_clock(), args);
        let length_s = timeline.length_s();
        provenance.push(start_line);
        provenance.extend(length_s.map(|seconds| length_line(seconds, parts.count())));
        provenance.extend(decoder.provenance());
        timeline.keep(args.start.unwrap_or(0.0), args.duration)?;
        let info = InputInfo {
            kind: InputKind::Recording,
            name: self.name(),
            format: format.to_string(),
            tuning: timeline.main_tuning(),
            start_utc,
            start_s: timeline.window_s.start,
            end_s: length_s.map(|_| timeline.window_s.end),
            fingerprint: length_s.map(|_| fingerprint::of(&description, &mut parts)).transpose()?,
            provenance,
            overloads: Overloads(description.receiver.overloads_s),
        };
        let warnings = warnings.into_iter().map(Input::Notice).chain(damage.map(Input::Damage)).collect();
        let mut reader = Reader::new(info, timeline, parts, description.framing, decoder, warnings);
        // Standard input may be a file, but it has no name to open it by.
        if length_s.is_some() && self.location.path != Path::new(feed::STANDARD_INPUT) {
            let (recording, args) = (self.clone(), RecordingArgs { duration: None, ..args.clone() });
            reader.twin = Some(Arc::new(move || recording.open(&args, &Arc::default())));
        }
        Ok(reader)
    }
}

fn length_line(seconds: f64, parts: usize) -> String {
    let in_parts = if parts > 1 { format!(", in {parts} files") } else { String::new() };
    format!("length: {}{in_parts}", duration(seconds))
}
