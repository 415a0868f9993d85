//! Writes SigMF metadata, for recordings, evidence clips and annotations.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use anyhow::Context;
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::source::{Overloads, Tuning};

/// The content of a `.sigmf-meta` file.
#[derive(Clone, Debug)]
pub struct SigmfWriter {
    global: Value,
    captures: Vec<Value>,
    annotations: Vec<Value>,
}

impl SigmfWriter {
    /// `datatype` is SigMF's name, such as `ci16_le`. The rate and all about the receiver come from `tuning`.
    pub fn new(datatype: &str, tuning: &Tuning) -> Self {
        let global = json!({
            "core:datatype": datatype,
            "core:sample_rate": tuning.sample_rate_hz,
            "core:version": "1.2.0",
            "core:recorder": concat!("cbmon ", env!("CARGO_PKG_VERSION")),
            "core:extensions": [{"name": "cbmon", "version": "1.0.0", "optional": true}],
        });
        let mut writer = Self { global, captures: Vec::new(), annotations: Vec::new() };
        writer.set("cbmon:device", tuning.device.clone());
        writer.set("cbmon:gain_db", tuning.gain_db);
        writer.set("cbmon:agc", tuning.agc.then_some(true));
        writer.set("cbmon:upconverter_hz", Some(tuning.upconverter_hz).filter(|hz| *hz > 0.0));
        writer.set("cbmon:front_end", (!tuning.front_end.is_unknown()).then(|| json!(tuning.front_end)));
        writer
    }

    /// Sets a global key, such as `core:sha512` or `cbmon:ppm_applied`. `None` is left out.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        set(&mut self.global, key, value);
    }

    pub fn set_overloads(&mut self, overloads: &Overloads) {
        self.set("cbmon:overloads_s", json!(overloads.0));
    }

    /// Begins a segment. One that starts later than the samples before it account for is read as a gap.
    /// Returns it, for more keys such as `core:global_index`.
    pub fn capture(&mut self, sample_start: u64, center_hz: f64, utc: Option<Timestamp>) -> &mut Value {
        let mut capture = json!({"core:sample_start": sample_start, "core:frequency": center_hz});
        set(&mut capture, "core:datetime", utc.map(|utc| utc.to_string()));
        push(&mut self.captures, capture)
    }

    /// Marks a signal, in any order. Returns the annotation, for more keys such as `core:comment`.
    pub fn annotate(&mut self, samples: Range<u64>, band_hz: RangeInclusive<f64>, label: &str) -> &mut Value {
        let annotation = json!({
            "core:sample_start": samples.start,
            "core:sample_count": samples.end.saturating_sub(samples.start),
            "core:freq_lower_edge": band_hz.start(),
            "core:freq_upper_edge": band_hz.end(),
            "core:label": label,
        });
        push(&mut self.annotations, annotation)
    }

    pub fn to_json(&self) -> String {
        let mut annotations: Vec<_> = self.annotations.iter().collect();
        annotations.sort_by_key(|annotation| annotation["core:sample_start"].as_u64());
        format!("{:#}\n", json!({"global": self.global, "captures": self.captures, "annotations": annotations}))
    }

    /// Replaces the file in one step, so that a crash leaves the old content or the new.
    pub fn save(&self, path: &Path) -> anyhow::Result<()> {
        let draft = path.with_extension("sigmf-draft");
        let saved = std::fs::write(&draft, self.to_json()).and_then(|()| std::fs::rename(&draft, path));
        saved
            .inspect_err(|_| drop(std::fs::remove_file(&draft)))
            .with_context(|| format!("cannot write {}", path.display()))
    }
}

fn set(object: &mut Value, key: &str, value: impl Into<Value>) {
    let value = value.into();
    if !value.is_null() {
        object[key] = value;
    }
}

fn push(list: &mut Vec<Value>, value: Value) -> &mut Value {
    let index = list.len();
    list.push(value);
    &mut list[index]
}
