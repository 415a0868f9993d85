//! Recordings.

mod sigmf_writer;

use std::io::Read;
use std::path::Path;

use anyhow::Context;
use cbmon_dsp::Samples;

pub use sigmf_writer::SigmfWriter;

use super::{Input, InputInfo, InputKind, Source, Tuning};
use crate::text::quantity::parse_hz;

/// Flags that override what a recording says of itself.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct RecordingArgs {
    #[arg(long, value_parser = parse_hz)]
    rate: Option<f64>,
    #[arg(long, value_parser = parse_hz)]
    center: Option<f64>,
    #[arg(long)]
    format: Option<String>,
    #[arg(long)]
    swap_iq: bool,
}

struct Raw {
    info: InputInfo,
    file: Box<dyn Read + Send>,
    buffer: Vec<u32>,
    width: usize,
    swap: bool,
}

impl Source for Raw {
    fn info(&self) -> InputInfo {
        self.info.clone()
    }

    fn read(&mut self) -> anyhow::Result<Input<'_>> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.buffer);
        let length = std::io::copy(&mut self.file.by_ref().take(bytes.len() as u64), &mut &mut *bytes)? as usize;
        let bytes = &mut bytes[..length - length % (2 * self.width)];
        if self.swap {
            bytes.chunks_exact_mut(2 * self.width).for_each(|pair| pair.rotate_left(self.width));
        }
        Ok(match self.info.format.as_str() {
            _ if bytes.is_empty() => Input::End,
            "cu8" => Input::Samples(Samples::U8(bytemuck::cast_slice(bytes))),
            _ if self.width == 1 => Input::Samples(Samples::I8(bytemuck::cast_slice(bytes))),
            _ if self.width == 2 => Input::Samples(Samples::I16(bytemuck::cast_slice(bytes))),
            _ => Input::Samples(Samples::F32(bytemuck::cast_slice(bytes))),
        })
    }
}

/// Opens a recording, which is read as fast as it is asked for and obeys `Control::Seek`.
pub fn open(path: &Path, args: &RecordingArgs) -> anyhow::Result<Box<dyn Source>> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let (meta, data) = if extension.starts_with("sigmf-") {
        (serde_json::from_slice(&std::fs::read(path.with_extension("sigmf-meta"))?)?, path.with_extension("sigmf-data"))
    } else {
        (serde_json::Value::Null, path.to_owned())
    };
    let (global, capture) = (&meta["global"], &meta["captures"][0]);
    let format = args.format.as_deref().or(global["core:datatype"].as_str()).unwrap_or(&extension);
    let width = match format {
        "cu8" | "cs8" | "ci8" | "complex16s" => 1,
        "cs16" | "ci16_le" => 2,
        "cf32" | "cf32_le" => 4,
        _ => anyhow::bail!("give --format"),
    };
    let tuning = Tuning {
        sample_rate_hz: args.rate.or(global["core:sample_rate"].as_f64()).context("give --rate")?,
        center_hz: args.center.or(capture["core:frequency"].as_f64()).context("give --center")?,
        ..Tuning::default()
    };
    let file: Box<dyn Read + Send> =
        if path == Path::new("-") { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(&data)?) };
    let info = InputInfo {
        kind: InputKind::Recording,
        name: path.display().to_string(),
        format: format.into(),
        start_utc: capture["core:datetime"].as_str().and_then(|text| text.parse().ok()),
        start_s: 0.0,
        end_s: data.metadata().ok().map(|file| file.len() as f64 / (2 * width) as f64 / tuning.sample_rate_hz),
        tuning,
        fingerprint: None,
        provenance: Vec::new(),
    };
    Ok(Box::new(Raw { info, file, buffer: vec![0; 1 << 16], width, swap: args.swap_iq }))
}
