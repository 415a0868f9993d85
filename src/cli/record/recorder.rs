//! Writes a radio's samples as SigMF. The metadata is on disk before the samples that it describes,
//! so a recording opens however its writer ended.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cbmon_dsp::{Downconverter, Samples};
use jiff::Timestamp;
use num_complex::Complex32;

use crate::pipeline::config_for;
use crate::rules::Judge;
use crate::source::radio::clips;
use crate::source::recording::SigmfWriter;
use crate::source::{InputInfo, Overloads, Tuning, utc_at};
use crate::text::quantity::rate_text;
use crate::text::time::duration;

/// 16 bits hold all that decimation wins from an 8- or 12-bit converter, in half the room of floats.
const DATATYPE: &str = "ci16_le";
const FULL_SCALE: f32 = 32_768.0;
const PAIR_BYTES: f64 = 4.0;
/// A downconverter centres its output midway between two channels of the raster.
const HALF_SPACING_HZ: f64 = 5e3;

pub struct Files {
    meta: PathBuf,
    data: PathBuf,
    replace: bool,
}

impl Files {
    /// Refuses a name that is taken or cannot be written, before any radio is opened.
    pub fn new(name: &Path, replace: bool) -> Result<Self> {
        let is_sigmf = name
            .extension()
            .is_some_and(|ending| ["sigmf", "sigmf-meta", "sigmf-data"].map(Some).contains(&ending.to_str()));
        let stem = if is_sigmf { name.with_extension("") } else { name.to_owned() };
        let is_folder = name.is_dir() || name.as_os_str().as_encoded_bytes().ends_with(b"/");
        ensure!(!is_folder, "{} is a folder. Give the recording a name in it.", name.display());
        let folder = stem.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        let [meta, data] = [".sigmf-meta", ".sigmf-data"].map(|ending| {
            let mut path = stem.clone().into_os_string();
            path.push(ending);
            PathBuf::from(path)
        });
        for path in [&meta, &data] {
            let is_free = path.symlink_metadata().is_err();
            ensure!(replace || is_free, "{} exists. Give another name, or --force to replace it.", path.display());
        }
        Ok(Self { meta, data, replace })
    }
}

/// An analysis looks for the DC spike and mirror images about a recording's centre. So where the radio's own
/// centre lies in the watched range, the recording keeps it. So it does for a zero-IF radio, and with it the mirror of
/// that range: without their parents, images would be taken for stations.
fn converter_for(tuning: &Tuning, judge: &Judge) -> Result<Downconverter> {
    let config = config_for(tuning, judge);
    let (center_hz, watch_hz) = (config.center_hz, &config.watch_hz);
    let reach_hz = (watch_hz.end() - center_hz).max(center_hz - watch_hz.start());
    let mut both_sides = config.clone();
    both_sides.watch_hz = center_hz - reach_hz..=center_hz + reach_hz;
    both_sides.raster_hz = center_hz - HALF_SPACING_HZ;
    let keeps_center = (watch_hz.contains(&center_hz) || !tuning.front_end.low_if) && both_sides.observed_hz().is_ok();
    Ok(Downconverter::new(if keeps_center { &both_sides } else { &config })?)
}

pub struct Recorder {
    files: Files,
    data: File,
    meta: SigmfWriter,
    judge: Judge,
    tuning: Tuning,
    start_utc: Option<Timestamp>,
    sample_rate_hz: f64,
    /// `None` between captures.
    converter: Option<Downconverter>,
    converted: Vec<Complex32>,
    written: u64,
    skipped_s: f64,
    gap_cause: Option<String>,
    overloads: Overloads,
}

impl Recorder {
    pub fn create(files: Files, info: &InputInfo, judge: Judge) -> Result<Self> {
        let sample_rate_hz = converter_for(&info.tuning, &judge)?.sample_rate_hz();
        let mut meta = SigmfWriter::new(DATATYPE, &Tuning { sample_rate_hz, ..info.tuning.clone() });
        meta.set("cbmon:ppm_applied", judge.ppm());
        meta.set("core:hw", info.provenance.join(" "));
        let data = File::options().write(true).create_new(!files.replace).create(true).truncate(true).open(&files.data);
        Ok(Self {
            data: data.with_context(|| format!("cannot create {}", files.data.display()))?,
            files,
            meta,
            judge,
            tuning: info.tuning.clone(),
            start_utc: info.start_utc,
            sample_rate_hz,
            converter: None,
            converted: Vec::new(),
            written: 0,
            skipped_s: 0.0,
            gap_cause: None,
            overloads: Overloads::default(),
        })
    }

    pub fn describe(&self) -> String {
        let (rate, megabytes) = (rate_text(self.sample_rate_hz), self.sample_rate_hz * PAIR_BYTES * 60.0 / 1e6);
        format!("Recording at {rate}, {megabytes:.0} MB a minute. Ctrl-C ends it.")
    }

    pub fn account(&self) -> String {
        let length = duration(self.written as f64 / self.sample_rate_hz);
        let megabytes = self.written as f64 * PAIR_BYTES / 1e6;
        format!("{} holds {length} ({megabytes:.1} MB).", self.files.meta.display())
    }

    pub fn write(&mut self, samples: Samples<'_>) -> Result<()> {
        let mut converter = self.converter.take().map_or_else(|| self.begin_capture(), Ok)?;
        converter.push(samples, &mut self.converted);
        self.converter = Some(converter);
        if clips(samples) {
            self.note_overload(samples.len() as f64 / self.tuning.sample_rate_hz)?;
        }
        self.store()
    }

    pub fn skip(&mut self, seconds: f64, cause: String) -> Result<()> {
        self.skipped_s += seconds;
        self.gap_cause = Some(cause);
        self.end_capture()
    }

    pub fn retune(&mut self, tuning: Tuning) -> Result<()> {
        if std::mem::replace(&mut self.tuning, tuning) == self.tuning { Ok(()) } else { self.end_capture() }
    }

    pub fn finish(&mut self) -> Result<()> {
        self.end_capture()?;
        self.data.sync_all().with_context(|| format!("cannot write {}", self.files.data.display()))
    }

    /// The filter rounds clipped samples off, so an analysis could not tell by itself.
    fn note_overload(&mut self, seconds: f64) -> Result<()> {
        let start_s = self.written as f64 / self.sample_rate_hz + self.skipped_s;
        if !self.overloads.mark(start_s..start_s + seconds) {
            return Ok(());
        }
        self.meta.set_overloads(&self.overloads);
        self.meta.save(&self.files.meta)
    }

    fn begin_capture(&mut self) -> Result<Downconverter> {
        let converter = converter_for(&self.tuning, &self.judge)?;
        ensure!(converter.sample_rate_hz() == self.sample_rate_hz, "the radio came back with another sample rate");
        let global_index = self.written + (self.skipped_s * self.sample_rate_hz).round() as u64;
        let utc = utc_at(self.start_utc, global_index as f64 / self.sample_rate_hz);
        let capture = self.meta.capture(self.written, converter.center_hz(), utc);
        capture["core:global_index"] = global_index.into();
        if let Some(cause) = self.gap_cause.take() {
            capture["cbmon:gap_cause"] = cause.into();
        }
        if let Some(gain_db) = self.tuning.gain_db {
            capture["cbmon:gain_db"] = gain_db.into();
        }
        self.meta.save(&self.files.meta).map(|()| converter)
    }

    fn end_capture(&mut self) -> Result<()> {
        if let Some(converter) = self.converter.take() {
            converter.finish(&mut self.converted);
        }
        self.store()
    }

    fn store(&mut self) -> Result<()> {
        let parts: &[f32] = bytemuck::cast_slice(&self.converted);
        let words: Vec<_> = parts.iter().map(|part| ((part * FULL_SCALE).round() as i16).to_le()).collect();
        let stored = self.data.write_all(bytemuck::cast_slice(&words));
        stored.with_context(|| format!("cannot write {}", self.files.data.display()))?;
        self.written += self.converted.len() as u64;
        self.converted.clear();
        Ok(())
    }
}
