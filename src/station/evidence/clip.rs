//! The files of one clip.

use std::ops::{Range, RangeInclusive};

use anyhow::Result;
use cbmon_dsp::Mode;
use sha2::{Digest, Sha512};

use super::audio::demodulate;
use super::capture::Excerpt;
use crate::audio::wav;
use crate::event::Setup;
use crate::rules::{Transmission, Verdict};
use crate::source::recording::SigmfWriter;
use crate::source::{Overloads, utc_at};
use crate::text::quantity::rounded;
use crate::text::units::Megahertz;

pub const FOLDER: &str = "clips";
pub const DATA: &str = "sigmf-data";
pub const META: &str = "sigmf-meta";
pub const AUDIO: &str = "wav";

const SPEECH_HZ: f64 = 3e3;
/// A clip that misses less of its transmission is still called whole.
const NEGLIGIBLE_S: f64 = 0.05;

pub struct Clip {
    pub transmission: Transmission,
    pub excerpt: Excerpt,
    pub time_s: Range<f64>,
    /// The transmission was still going on.
    pub unfinished: bool,
}

impl Clip {
    /// How much the clip is worth as evidence: 0 lawful, 1 suspect, 2 violation.
    pub fn gravity(&self) -> i64 {
        match self.transmission.verdict() {
            None | Some(Verdict::Info) => 0,
            Some(Verdict::Suspect) => 1,
            Some(Verdict::Violation) => 2,
        }
    }

    /// Its path from the log's folder, less the extension. The run and the id make it unique.
    pub fn name(&self, run: i64) -> String {
        format!("{FOLDER}/{}{}", stem(&self.transmission, run), if self.unfinished { "_so-far" } else { "" })
    }

    /// The extension and the content of each file.
    pub fn files(&self, name: &str, setup: &Setup, with_audio: bool) -> Result<Vec<(&'static str, Vec<u8>)>> {
        let (samples, tuning, transmission) = (self.excerpt.samples(), &self.excerpt.tuning, &self.transmission);
        let mut data = Vec::with_capacity(size_of_val(&samples[..]));
        bytemuck::cast_slice::<_, f32>(&samples).iter().for_each(|part| data.extend_from_slice(&part.to_le_bytes()));
        let mut meta = self.metadata(name, setup)?;
        meta.set("core:sha512", hex(&Sha512::digest(&data)));
        let mut files = vec![(DATA, data), (META, meta.to_json().into_bytes())];
        if with_audio {
            // The station alone: before and after it there is only noise, or somebody else.
            let Range { start, end } = self.station_samples();
            let heard = &samples[(start as usize).min(samples.len())..(end as usize).min(samples.len())];
            let offset_hz = transmission.frequency_hz - tuning.center_hz;
            files.push((AUDIO, wav(&demodulate(heard, tuning.sample_rate_hz, offset_hz, transmission.mode))?));
        }
        Ok(files)
    }

    fn station_samples(&self) -> Range<u64> {
        let Range { start, end } = self.time_s;
        let sample = |seconds: f64| ((seconds.clamp(start, end) - start) * self.excerpt.tuning.sample_rate_hz) as u64;
        sample(self.transmission.start_s)..sample(self.transmission.end_s.max(self.transmission.start_s))
    }

    fn metadata(&self, name: &str, setup: &Setup) -> Result<SigmfWriter> {
        let (tuning, transmission) = (&self.excerpt.tuning, &self.transmission);
        let missing_s =
            (self.time_s.start - transmission.start_s).max(0.0) + (transmission.end_s - self.time_s.end).max(0.0);
        let is_cut = self.unfinished || missing_s > NEGLIGIBLE_S;
        let mut description = format!("{} at {:.4} MHz.", label(transmission), Megahertz(transmission.frequency_hz));
        if is_cut {
            let length_s = transmission.end_s - transmission.start_s;
            let more = if self.unfinished { " and went on" } else { "" };
            description += &format!(
                " The clip holds {:.1} s of a transmission that lasted {length_s:.1} s{more}, \
                 so its own figures may differ.",
                length_s - missing_s
            );
        }
        let mut meta = SigmfWriter::new("cf32_le", tuning);
        meta.set("core:description", description);
        meta.set("cbmon:ppm_applied", tuning.ppm_applied);
        if transmission.overload {
            meta.set_overloads(&Overloads(vec![[0.0, (self.time_s.end - self.time_s.start).ceil()]]));
        }
        meta.set("cbmon:truncated", is_cut);
        meta.set("cbmon:station", setup.settings.station_name.clone());
        meta.set("cbmon:input", setup.input.name.clone());
        meta.set("cbmon:input_start_s", rounded(self.time_s.start, 4));
        meta.set("cbmon:reproduce", command_that_reproduces(name, setup));
        meta.set("cbmon:settings", serde_json::to_value(&setup.settings)?);
        meta.capture(0, tuning.center_hz, utc_at(setup.input.start_utc, self.time_s.start));
        let annotation = meta.annotate(self.station_samples(), band_hz(transmission), &label(transmission));
        annotation["cbmon:transmission"] = serde_json::to_value(transmission)?;
        Ok(meta)
    }
}

/// The day's folder and the name of a transmission's files.
pub fn stem(transmission: &Transmission, run: i64) -> String {
    let Transmission { id, start_s, start_utc, frequency_hz, mode, .. } = transmission;
    let time = match start_utc {
        Some(utc) => utc.strftime("%Y-%m-%d/%Y%m%dT%H%M%SZ").to_string(),
        None => format!("run-{run}/at{start_s:06.0}"),
    };
    format!("{time}_{:.0}_{}_{run}-{id}", frequency_hz / 1e3, mode.name())
}

fn command_that_reproduces(name: &str, setup: &Setup) -> Option<String> {
    let file = format!("{}.{META}", name.rsplit('/').next()?);
    let flags = setup.settings.flags.iter().map(String::as_str);
    shlex::try_join(["cbmon", "analyze", &file].into_iter().chain(flags)).ok()
}

/// Where a viewer should draw a transmission's box.
pub fn band_hz(transmission: &Transmission) -> RangeInclusive<f64> {
    let (carrier_hz, width_hz) = (transmission.frequency_hz, transmission.bandwidth_hz.unwrap_or(0.0));
    let half_hz = SPEECH_HZ.max(width_hz / 2.0);
    match transmission.mode {
        Mode::Usb => carrier_hz..=carrier_hz + SPEECH_HZ.max(width_hz),
        Mode::Lsb => carrier_hz - SPEECH_HZ.max(width_hz)..=carrier_hz,
        _ => carrier_hz - half_hz..=carrier_hz + half_hz,
    }
}

/// `FM ch 11A: excluded_channel (violation)`.
pub fn label(transmission: &Transmission) -> String {
    let mut label = transmission.mode.name().to_uppercase();
    label.extend(transmission.label.iter().map(|channel| format!(" ch {channel}")));
    for (index, finding) in transmission.findings.iter().enumerate() {
        label +=
            &format!("{} {} ({})", if index == 0 { ":" } else { "," }, finding.kind.name(), finding.verdict.name());
    }
    label
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
