//! One finding in full: its spectrogram, its numbers, its rule and its audio.

use std::f32::consts::PI;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use num_complex::Complex32;
use rusqlite::OptionalExtension;
use serde_json::Value;

use super::chart::{Axis, Chart, Exposure, Picture, round_step};
use super::findings::Case;
use super::html::{Html, data_url, definitions, html};
use super::phrases::{Clock, decibels, figure, mode_title};
use super::survey::{Part, Survey};
use crate::audio::{AUDIO_RATE_HZ, wav};
use crate::rules::{Finding, Kind, Transmission};
use crate::station::evidence::{AUDIO, DATA, META, read_verified};
use crate::station::log::LoggedClip;
use crate::text::time::duration;
use crate::text::units::{Megahertz, megahertz, watts};

/// Bins of 125 Hz, and the middle half of them: the channel and most of both its neighbours.
const FFT_LENGTH: usize = 384;
const ROWS: usize = FFT_LENGTH / 2;
const COLUMNS: usize = 360;
/// A column is the mean of so many spectra, which calms the noise and shrinks the file.
const SPECTRA_A_COLUMN: usize = 4;

#[derive(Clone, Copy)]
pub struct ExhibitStyle {
    /// Of audio; 0 for none.
    pub most_audio_s: f64,
    /// Whether the clips outlive the report, so that it is of use to name them.
    pub names_clips: bool,
    pub names_station: bool,
}

pub fn exhibit(number: usize, survey: &Survey<'_>, case: &Case, kind: Kind, style: ExhibitStyle) -> Result<Html> {
    let part = &survey.parts[case.part];
    let transmission = part.run.transmission(case.number)?;
    let finding = transmission.findings.iter().find(|finding| finding.kind == kind).context("a finding has gone")?;
    let mut when = match survey.clock {
        Clock::Utc => format!("{} UTC", survey.clock.second(transmission.start_s + part.offset_s)),
        Clock::Elapsed => format!("{:.1} s into {}", transmission.start_s, part.run.input),
    };
    when.extend(style.names_station.then(|| format!(" · {}", survey.name)));
    let place =
        transmission.label.as_ref().map_or(megahertz(transmission.frequency_hz), |label| format!("Channel {label}"));
    let evidence = match part.run.clip(case.number)? {
        None => Err(html!("<p class=source>No clip was kept.</p>")),
        Some(clip) => Evidence { part, clip: &clip }.show(&transmission, style).map_err(|error| {
            html!("<p class=\"source fault\">The clip {} cannot be shown: {}.</p>", clip.name, format!("{error:#}"))
        }),
    };
    let (media, source) = evidence.map_or_else(|why| (None, why), |(media, source)| (Some(media), source));
    Ok(html!(
        "<article class=\"exhibit {}\"><h4><span>Exhibit {} · {}</span><small>{}</small></h4><p class=message>{}</p>{}\
         <div class=body>{}<div class=numbers>{}</div></div><p class=source><b>Rule:</b> {}</p>{}</article>\n",
        finding.verdict.name(),
        number.to_string(),
        place,
        when,
        finding.message,
        super::reviews::of_finding(&part.run, transmission.id, kind, finding.verdict)?,
        media,
        definitions(numbers(&transmission, finding)),
        finding.rule,
        source,
    ))
}

/// On an excluded channel the "limit" is the channel itself, which would only puzzle a reader.
pub fn has_figures(kind: Kind) -> bool {
    kind != Kind::ExcludedChannel
}

/// A finding's value with its unit.
pub fn quantity(value: f64, unit: &str) -> String {
    match unit {
        "Hz" if value.abs() > 1e6 => megahertz(value),
        "W" => watts(value),
        _ => format!("{} {unit}", figure(value)),
    }
}

fn numbers(transmission: &Transmission, finding: &Finding) -> Vec<(&'static str, String)> {
    let unit = finding.unit.as_deref().unwrap_or_default();
    let measured = finding.measured.filter(|_| has_figures(finding.kind)).map(|measured| match finding.uncertainty {
        // The uncertainty of power is in decibels, and so lopsided in watts.
        Some(margin) if unit == "W" => {
            format!("{}, and at least {}", quantity(measured, unit), quantity(measured - margin, unit))
        }
        Some(margin) => format!("{} ± {}", quantity(measured, unit), quantity(margin, unit)),
        None => quantity(measured, unit),
    });
    let least_power = transmission.erp_at_least_w.map(|least_w| format!("{} or more", watts(least_w)));
    let mode = format!("{}, confidence {:.2}", mode_title(transmission.mode.name()), transmission.confidence);
    let level = transmission.power_dbm.map_or(decibels(transmission.power_dbfs, "dBFS"), |dbm| decibels(dbm, "dBm"));
    let tone = transmission.ctcss_hz.map(|hz| format!("CTCSS {hz} Hz"));
    let numbers = [
        ("Measured", measured),
        ("Limit", finding.limit.filter(|_| has_figures(finding.kind)).map(|limit| quantity(limit, unit))),
        ("Frequency", Some(format!("{:.5} MHz", Megahertz(transmission.frequency_hz)))),
        ("Mode", Some(mode)),
        ("Heard in it", transmission.content()),
        ("Duration", Some(duration(transmission.end_s - transmission.start_s))),
        ("Level", Some(format!("{level}, SNR {}", decibels(transmission.snr_db, "dB")))),
        ("Field strength", transmission.field_dbuv_m.map(|field| decibels(field, "dBµV/m"))),
        ("Power (e.r.p.)", transmission.erp_w.map(watts).or(least_power)),
        ("Deviation", transmission.deviation_hz.map(|hz| quantity(hz, "Hz"))),
        ("AM depth", transmission.am_depth.map(|depth| format!("{:.0}%", depth * 100.0))),
        ("Bandwidth", transmission.bandwidth_hz.map(|hz| quantity(hz / 1e3, "kHz"))),
        ("Tone", tone.or(transmission.dcs.as_ref().map(|code| format!("DCS {code}")))),
        ("Receiver", transmission.overload.then(|| "overloaded".into())),
    ];
    numbers.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

struct Evidence<'a> {
    part: &'a Part<'a>,
    clip: &'a LoggedClip,
}

impl Evidence<'_> {
    /// The content and the hash of one of the clip's files, if it was written. One that was altered is not shown.
    fn file(&self, extension: &str) -> Result<Option<(Vec<u8>, String)>> {
        let path = format!("{}.{extension}", self.clip.name);
        let sql = "SELECT sha256 FROM clip_files WHERE clip = ? AND path = ?";
        let sha256: Option<String> =
            self.part.run.connection.query_row(sql, (self.clip.id, &path), |row| row.get(0)).optional()?;
        let read = |sha256: String| match read_verified(&self.part.log.folder, &path, &sha256) {
            Ok(content) => Ok((content, sha256)),
            Err(fault) => Err(anyhow!("its .{extension} file is {fault}")),
        };
        sha256.map(read).transpose()
    }

    /// The picture with the player, and the line that says where they come from.
    fn show(&self, transmission: &Transmission, style: ExhibitStyle) -> Result<(Html, Html)> {
        if let Some(lost) = &self.clip.lost {
            bail!("it was {lost}");
        }
        let ((data, sha256), (meta, _)) = self.file(DATA)?.zip(self.file(META)?).context("the log lacks its hashes")?;
        let meta: Value = serde_json::from_slice(&meta)?;
        let number = |pointer| meta.pointer(pointer).and_then(Value::as_f64).context("its metadata is incomplete");
        let (rate_hz, center_hz) = (number("/global/core:sample_rate")?, number("/captures/0/core:frequency")?);
        let start_s = self.clip.start_s - transmission.start_s;
        let picture = spectrogram(&data, rate_hz, transmission.frequency_hz - center_hz, start_s)?;
        let audio = if style.most_audio_s > 0.0 { self.file(AUDIO)? } else { None };
        let player = audio.map(|(file, _)| player(&file, style.most_audio_s)).transpose()?;
        let source = style.names_clips.then(|| {
            html!(
                "<p class=source><b>Clip:</b> {}.{} <span class=hash>SHA-256 {}</span></p>",
                self.clip.name,
                DATA,
                sha256
            )
        });
        Ok((html!("<figure>{}{}</figure>", picture, player), html!("{}", source)))
    }
}

fn player(file: &[u8], most_s: f64) -> Result<Html> {
    let mut reader = hound::WavReader::new(file)?;
    let whole = reader.len() as usize;
    let audio: Vec<i16> =
        reader.samples().take((most_s * f64::from(AUDIO_RATE_HZ)) as usize).collect::<Result<_, _>>()?;
    let cut = (audio.len() < whole).then(|| html!("<small>first {}</small>", duration(most_s.floor())));
    Ok(html!(
        "<div class=player><audio controls preload=none src=\"{}\"></audio>{}</div>",
        data_url("audio/wav", &wav(&audio)?),
        cut
    ))
}

/// `data` is `cf32_le` that holds the station at `offset_hz`, and begins `start_s` after the station did.
fn spectrogram(data: &[u8], rate_hz: f64, offset_hz: f64, start_s: f64) -> Result<Html> {
    let (parts, _) = data.as_chunks::<4>();
    let length = parts.len() / 2;
    ensure!(length >= FFT_LENGTH, "it is too short");
    let sample = |n: usize| Complex32::new(f32::from_le_bytes(parts[2 * n]), f32::from_le_bytes(parts[2 * n + 1]));
    let window: Vec<_> = (0..FFT_LENGTH).map(|n| (PI * n as f32 / FFT_LENGTH as f32).sin().powi(4)).collect();
    let fft = rustfft::FftPlanner::new().plan_fft_forward(FFT_LENGTH);
    let bin_hz = rate_hz / FFT_LENGTH as f64;
    let top_bin = (offset_hz / bin_hz).round() as i64 + ROWS as i64 / 2;
    let mut powers = vec![[0f32; ROWS]; COLUMNS];
    for spectrum in 0..COLUMNS * SPECTRA_A_COLUMN {
        let start = ((length - FFT_LENGTH) as f64 * spectrum as f64 / (COLUMNS * SPECTRA_A_COLUMN) as f64) as usize;
        let mut bins: Vec<_> = window.iter().enumerate().map(|(n, weight)| sample(start + n) * weight).collect();
        fft.process(&mut bins);
        for (row, power) in (0..).zip(&mut powers[spectrum / SPECTRA_A_COLUMN]) {
            *power += bins[(top_bin - row).rem_euclid(FFT_LENGTH as i64) as usize].norm_sqr();
        }
    }
    let exposure = Exposure::of(powers.iter().flatten().copied());
    let reach_khz = bin_hz * ROWS as f64 / 2e3;
    let time_s: Range<f64> = start_s..start_s + length as f64 / rate_hz;
    let step_s = round_step((time_s.end - time_s.start) / 7.0);
    let chart = Chart {
        width: 400.0,
        height: 170.0,
        across: Axis::stepped(time_s, step_s, |seconds| format!("{} s", crate::text::quantity::rounded(seconds, 2))),
        down: Axis::stepped(reach_khz..-reach_khz, 5.0, |khz| match khz {
            0.0 => "carrier".into(),
            _ => format!("{khz:+} kHz").replace('-', "−"),
        }),
    };
    let picture = Picture::new(COLUMNS, ROWS, |column, row| exposure.ink(powers[column][row]));
    Ok(chart.svg("Spectrogram of the clip", chart.image(&picture)?))
}
