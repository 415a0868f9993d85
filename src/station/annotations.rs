//! `analyze --annotations`: new SigMF metadata that points at the user's samples and marks the transmissions.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::evidence::{DATA, META, band_hz, label};
use super::health::{Health, lock};
use super::words::counted;
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, config_for};
use crate::rules::{Judge, Transmission};
use crate::source::InputInfo;
use crate::source::recording::{Dataset, SigmfWriter};

/// The one cause of a gap whose samples are in the file all the same.
const TUNED_AWAY: &str = "tuned away";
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
            Event::Gap(gap) if gap.cause != TUNED_AWAY => draft.missing_s += gap.end_s - gap.start_s,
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
    /// The user's own metadata, or what we know of the samples.
    meta: Value,
    data: PathBuf,
    marks: SigmfWriter,
    true_rate_hz: f64,
    /// A viewer knows nothing of the ppm correction, so it is taken out again.
    correction_hz: f64,
    /// The time so far for which the file holds no samples.
    missing_s: f64,
}

impl Draft {
    fn new(path: PathBuf, input: &InputInfo, judge: &Judge) -> Result<Self> {
        let is_ours = || read_json(&path).is_some_and(|meta| meta["global"][MARK].is_string());
        let is_input = path.canonicalize().ok() == Path::new(&input.name).with_extension(META).canonicalize().ok();
        ensure!(
            !path.exists() || (is_ours() && !is_input),
            "{} is not ours to overwrite: choose another name",
            path.display()
        );
        let (mut meta, data) = describe(input)?;
        meta["global"][MARK] = json!(input.name);
        let config = config_for(&input.tuning, judge);
        Ok(Self {
            path,
            meta,
            data: data.canonicalize()?,
            marks: SigmfWriter::new("", &input.tuning),
            true_rate_hz: config.sample_rate_hz,
            correction_hz: config.center_hz - input.tuning.center_hz,
            missing_s: 0.0,
        })
    }

    fn mark(&mut self, transmission: &Transmission) -> Result<()> {
        let sample = |seconds: f64| ((seconds - self.missing_s) * self.true_rate_hz).floor() as u64;
        let [low_hz, high_hz] = <[f64; 2]>::from(band_hz(transmission).into_inner()).map(|hz| hz - self.correction_hz);
        let samples = sample(transmission.start_s)..sample(transmission.end_s);
        let annotation = self.marks.annotate(samples, low_hz.round()..=high_hz.round(), &label(transmission));
        annotation["core:generator"] = json!("cbmon");
        annotation["cbmon:transmission"] = serde_json::to_value(transmission)?;
        Ok(())
    }

    fn save(&mut self) -> Result<()> {
        let ours: Value = serde_json::from_str(&self.marks.to_json())?;
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let mut annotations = list(&self.meta["annotations"]);
        annotations.retain(|annotation| annotation["core:generator"] != "cbmon");
        annotations.extend(list(&ours["annotations"]));
        annotations.sort_by_key(|annotation| annotation["core:sample_start"].as_u64());
        self.meta["annotations"] = annotations.into();
        let mut extensions = list(&self.meta["global"]["core:extensions"]);
        extensions.retain(|extension| extension["name"] != "cbmon");
        extensions.extend(list(&ours["global"]["core:extensions"]));
        self.meta["global"]["core:extensions"] = extensions.into();

        self.path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        self.link_data()?;
        Ok(std::fs::write(&self.path, format!("{:#}\n", self.meta))?)
    }

    /// SigMF wants the samples beside their metadata, so a link to them is put there.
    fn link_data(&mut self) -> Result<()> {
        let link = match self.meta["global"]["core:dataset"].as_str().and_then(|name| Path::new(name).file_name()) {
            Some(name) => self.path.with_file_name(name),
            None => self.path.with_extension(DATA),
        };
        if link.canonicalize().is_ok_and(|target| target == self.data) {
            return Ok(());
        }
        if link.is_symlink() && self.path.exists() {
            std::fs::remove_file(&link)?;
        }
        std::os::unix::fs::symlink(&self.data, &link)
            .with_context(|| format!("cannot make the link {}", link.display()))
    }
}

fn read_json(path: &Path) -> Option<Value> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok().filter(|meta: &Value| meta["global"].is_object())
}

/// Metadata that describes an input's samples, and the file that holds them.
fn describe(input: &InputInfo) -> Result<(Value, PathBuf)> {
    let named = Path::new(&input.name);
    let is_sigmf = named.extension().is_some_and(|extension| extension == META || extension == DATA);
    let own = is_sigmf.then(|| read_json(&named.with_extension(META))).flatten();
    let Some(dataset) = Dataset::of(input) else {
        let meta = own.context("SigMF can point only at samples that lie in one file, in a format that it has")?;
        ensure!(input.start_s == 0.0, "it has several captures, which are annotated only without --start");
        let data = meta["global"]["core:dataset"]
            .as_str()
            .map_or(named.with_extension(DATA), |name| named.with_file_name(name));
        return Ok((meta, data));
    };
    let mut writer = SigmfWriter::new(&dataset.datatype, &input.tuning);
    let capture = writer.capture(0, input.tuning.center_hz, input.start_utc);
    if dataset.header_bytes + dataset.trailing_bytes > 0 {
        capture["core:header_bytes"] = json!(dataset.header_bytes);
        writer.set("core:trailing_bytes", dataset.trailing_bytes);
        writer.set("core:dataset", dataset.path.file_name().map(|name| name.to_string_lossy()));
    }
    let mut meta: Value = serde_json::from_str(&writer.to_json())?;
    // What the user's file says is kept, but for what flags may have overridden.
    if let Some(own) = own {
        for part in ["/global", "/captures/0"] {
            if let (Some(Value::Object(ours)), Some(Value::Object(theirs))) =
                (meta.pointer_mut(part), own.pointer(part))
            {
                let overridden = std::mem::replace(ours, theirs.clone());
                ours.extend(
                    overridden
                        .into_iter()
                        .filter(|(key, _)| !["core:extensions", "core:recorder"].contains(&key.as_str())),
                );
            }
        }
        meta["annotations"] = own["annotations"].clone();
    }
    Ok((meta, dataset.path))
}
