//! `analyze --annotations`: new SigMF metadata that points at the user's samples and marks the transmissions.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::evidence::{DATA, META, band_hz, label};
use super::health::{Health, lock};
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, config_for};
use crate::rules::{Judge, Transmission};
use crate::source::recording::{Dataset, SigmfWriter};
use crate::source::{InputInfo, utc_at};
use crate::text::words::counted;

/// The global key by which a file is known as ours, and may be written again.
const MARK: &str = "cbmon:annotates";

#[derive(Clone)]
pub struct Annotations {
    /// A `.sigmf-meta` file or a folder.
    target: PathBuf,
    written: Arc<Mutex<BTreeSet<PathBuf>>>,
    health: Arc<Health>,
}

impl Annotations {
    pub fn new(target: &Path, health: &Arc<Health>) -> Self {
        Self { target: target.to_owned(), written: Arc::default(), health: Arc::clone(health) }
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(AnnotationSink { annotations: self.clone(), draft: None })
    }

    /// A name for an input's metadata that no other input has had.
    fn claim_path(&self, input: &InputInfo) -> Result<PathBuf> {
        let mut written = lock(&self.written);
        if self.target.extension().is_some_and(|extension| extension == META) {
            ensure!(written.insert(self.target.clone()), "for several recordings, give --annotations a folder");
            return Ok(self.target.clone());
        }
        let stem = Path::new(&input.name).file_stem().unwrap_or_default().to_string_lossy();
        let suffixes = std::iter::once(String::new()).chain((2..).map(|number: u32| format!("-{number}")));
        let mut paths = suffixes.map(|suffix| self.target.join(format!("{stem}-annotated{suffix}.{META}")));
        paths.find(|path| written.insert(path.clone())).context("no name is left")
    }
}

struct AnnotationSink {
    annotations: Annotations,
    draft: Option<Draft>,
}

impl Sink for AnnotationSink {
    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        let draft = self.annotations.claim_path(&setup.input).and_then(|path| Draft::new(path, &setup.input, judge));
        self.draft = Some(draft.with_context(|| format!("cannot annotate {}", setup.input.name))?);
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        let Some(draft) = &mut self.draft else { return Ok(()) };
        match event {
            Event::Transmission(transmission) => draft.mark(transmission)?,
            Event::Summary(summary) => {
                draft.save().with_context(|| format!("cannot write {}", draft.path.display()))?;
                let count = counted(summary.counts.transmissions, "annotation");
                self.annotations.health.tell(format!("Wrote {count} to {}.", draft.path.display()));
            }
            _ => {}
        }
        Ok(())
    }
}

struct Draft {
    path: PathBuf,
    dataset: Dataset,
    /// The name under which the samples must lie beside the metadata.
    link: PathBuf,
    meta: SigmfWriter,
    /// The user's own metadata, if the input is SigMF.
    original: Value,
    true_rate_hz: f64,
    /// A viewer knows nothing of the ppm correction, so it is taken out again.
    correction_hz: f64,
}

impl Draft {
    fn new(path: PathBuf, input: &InputInfo, judge: &Judge) -> Result<Self> {
        let original = Path::new(&input.name).with_extension(META);
        let is_sigmf = [META, DATA].iter().any(|extension| input.name.ends_with(extension));
        let is_input = is_sigmf && path.canonicalize().ok() == original.canonicalize().ok();
        let is_free = !path.exists() || (read_json(&path)["global"][MARK].is_string() && !is_input);
        ensure!(is_free, "{} is not ours to overwrite: choose another name", path.display());
        let dataset =
            Dataset::of(input).context("SigMF can point only at samples in one file, in a format that it has")?;

        let mut meta = SigmfWriter::new(&dataset.datatype, &input.tuning);
        meta.set(MARK, input.name.clone());
        meta.set("cbmon:ppm_applied", input.tuning.ppm_applied);
        let mut first_sample = 0;
        for piece in &dataset.pieces {
            let capture = meta.capture(first_sample, piece.center_hz, utc_at(input.start_utc, piece.start_s));
            capture["core:global_index"] = json!((piece.start_s * input.tuning.sample_rate_hz).round() as u64);
            if piece.header_bytes > 0 {
                capture["core:header_bytes"] = json!(piece.header_bytes);
            }
            first_sample += piece.samples;
        }
        let mut link = path.with_extension(DATA);
        // A file that holds more than samples must not be called `.sigmf-data`.
        if dataset.trailing_bytes > 0 || dataset.pieces.iter().any(|piece| piece.header_bytes > 0) {
            link.set_extension(
                dataset.path.extension().filter(|&extension| extension != DATA).unwrap_or("bin".as_ref()),
            );
            meta.set("core:dataset", link.file_name().map(|name| name.to_string_lossy()));
            meta.set("core:trailing_bytes", dataset.trailing_bytes);
        }
        let original = if is_sigmf { read_json(&original) } else { Value::Null };
        let config = config_for(&input.tuning, judge);
        let (true_rate_hz, correction_hz) = (config.sample_rate_hz, config.center_hz - input.tuning.center_hz);
        Ok(Self { path, dataset, link, meta, original, true_rate_hz, correction_hz })
    }

    /// The file holds no samples for a gap.
    fn sample_at(&self, seconds: f64) -> u64 {
        let pieces = self.dataset.pieces.iter().take_while(|piece| piece.start_s < seconds);
        pieces.map(|piece| piece.samples.min(((seconds - piece.start_s) * self.true_rate_hz) as u64)).sum()
    }

    fn mark(&mut self, transmission: &Transmission) -> Result<()> {
        let [low_hz, high_hz] = <[f64; 2]>::from(band_hz(transmission).into_inner()).map(|hz| hz - self.correction_hz);
        let samples = self.sample_at(transmission.start_s)..self.sample_at(transmission.end_s);
        let annotation = self.meta.annotate(samples, low_hz.round()..=high_hz.round(), &label(transmission));
        annotation["core:generator"] = json!("cbmon");
        annotation["cbmon:transmission"] = serde_json::to_value(transmission)?;
        Ok(())
    }

    fn save(&self) -> Result<()> {
        let mut meta: Value = serde_json::from_str(&self.meta.to_json())?;
        for (list, key) in [("/annotations", "core:generator"), ("/global/core:extensions", "name")] {
            let theirs = self.original.pointer(list).and_then(Value::as_array).into_iter().flatten();
            if let Some(Value::Array(ours)) = meta.pointer_mut(list) {
                ours.extend(theirs.filter(|entry| entry[key] != "cbmon").cloned());
                ours.sort_by_key(|entry| entry["core:sample_start"].as_u64());
            }
        }
        for key in ["core:author", "core:description", "core:geolocation", "core:hw", "core:license"] {
            if let Some(value) = self.original["global"].get(key) {
                meta["global"][key] = value.clone();
            }
        }
        self.path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        self.link_samples().with_context(|| format!("cannot make the link {}", self.link.display()))?;
        Ok(std::fs::write(&self.path, format!("{meta:#}\n"))?)
    }

    fn link_samples(&self) -> std::io::Result<()> {
        let samples = self.dataset.path.canonicalize()?;
        if self.link.canonicalize().is_ok_and(|target| target == samples) {
            return Ok(());
        }
        if self.link.is_symlink() && self.path.exists() {
            std::fs::remove_file(&self.link)?;
        }
        std::os::unix::fs::symlink(samples, &self.link)
    }
}

/// Null if it is none.
fn read_json(path: &Path) -> Value {
    std::fs::read(path).ok().and_then(|content| serde_json::from_slice(&content).ok()).unwrap_or_default()
}
