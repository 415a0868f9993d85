//! The report: one web page that holds all that it shows.

mod chart;
mod conditions;
mod exhibit;
mod findings;
mod html;
mod interference;
mod key_ups;
mod map;
mod page;
mod phrases;
mod reviews;
mod summary;
mod survey;
#[cfg(test)]
mod tests;
mod transmitters;
mod usage;
mod waterfall;

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::health::lock;
pub use map::map_svg;

use super::hunt::Scope;
use super::log::Log;
use super::period::Period;
use crate::gps::TrackFile;
use crate::pipeline::Sink;
use crate::text::page::tell;
use crate::text::words::size;
use html::{Html, html};
use phrases::Clock;
use survey::{Part, Survey, hull};
use waterfall::{Gallery, WaterfallSink};

pub struct Options {
    pub period: Period,
    pub title: Option<String>,
    pub with_audio: bool,
}

/// What one way of asking for a report has of its own.
struct Extras<'a> {
    /// The runs to cover, if not all.
    runs: Option<&'a [i64]>,
    waterfalls: Option<Html>,
    clips_are_kept: bool,
    /// A track that was given afterwards.
    track: Option<TrackFile>,
}

/// Writes a report on the logs in `folders`.
pub fn report(folders: &[PathBuf], options: &Options, track: Option<TrackFile>, output: &Path) -> Result<()> {
    check_output(output)?;
    let extras = Extras { runs: None, waterfalls: None, clips_are_kept: true, track };
    save(&compose(&Log::open_all(folders)?, options, &extras)?, output)
}

/// The report on one log, for a download.
pub fn text(log: Log, options: &Options) -> Result<String> {
    Ok(compose(&[log], options, &Extras { runs: None, waterfalls: None, clips_are_kept: true, track: None })?
        .as_str()
        .into())
}

/// `analyze --report`.
pub struct DirectReport {
    output: PathBuf,
    gallery: Gallery,
}

impl DirectReport {
    pub fn new(output: &Path) -> Result<Self> {
        check_output(output)?;
        Ok(Self { output: output.to_owned(), gallery: Gallery::default() })
    }

    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(WaterfallSink::new(&self.gallery))
    }

    pub fn write(self, folder: &Path, runs: &[i64], clips_are_kept: bool, with_audio: bool) -> Result<()> {
        let (figures, recordings) = std::mem::take(&mut *lock(&self.gallery));
        let more = (recordings > figures.len()).then(|| {
            html!("<p class=aside>These are {} of {} recordings.</p>", figures.len() as f64, recordings as f64)
        });
        let waterfalls = Some(figures.into_iter().chain(more).collect());
        let options = Options { period: Period::ALL, title: None, with_audio };
        let extras = Extras { runs: Some(runs), waterfalls, clips_are_kept, track: None };
        save(&compose(&[Log::open(folder)?], &options, &extras)?, &self.output)
    }
}

fn compose(logs: &[Log], options: &Options, extras: &Extras<'_>) -> Result<Html> {
    let (surveys, undated_runs) = surveys(logs, &options.period, extras)?;
    if surveys.is_empty() {
        let (logged, _) = self::surveys(logs, &Period::ALL, extras)?;
        let time_s =
            hull(logged.iter().filter(|survey| survey.clock == Clock::Utc).map(|survey| survey.time_s.clone()));
        ensure!(!logged.is_empty(), "there is nothing to report: no time was observed");
        ensure!(!time_s.is_empty(), "the recordings in the log have no clock: leave out --from, --to and --last");
        let [from, to] = [time_s.start, time_s.end].map(|time_s| Clock::Utc.second(time_s));
        bail!("nothing was observed in that period: the log runs from {from} to {to} UTC");
    }
    let mut scope = Scope::new(logs, &options.period, extras.runs)?;
    scope.follow(extras.track.as_ref())?;
    page::page(&surveys, &scope, options, extras, undated_runs)
}

/// One for each station, and another for its recordings that have no clock. Also counts those that were left out.
fn surveys<'a>(logs: &'a [Log], period: &Period, extras: &Extras<'_>) -> Result<(Vec<Survey<'a>>, u64)> {
    let (mut stations, mut undated_runs) = (BTreeMap::<_, Vec<_>>::new(), 0);
    for log in logs {
        for run in log.runs()?.into_iter().filter(|run| extras.runs.is_none_or(|runs| runs.contains(&run.id))) {
            let Some(time_s) = period.in_run(run.origin_s) else {
                undated_runs += 1;
                continue;
            };
            let unnamed = || if logs.len() > 1 { log.folder.display().to_string() } else { "Unnamed station".into() };
            let key =
                (run.station.clone().unwrap_or_else(unnamed), run.origin_s.map_or(Clock::Elapsed, |_| Clock::Utc));
            if let Some(part) = Part::new(log, run, time_s)? {
                stations.entry(key).or_default().push(part);
            }
        }
    }
    let is_mixed = stations.keys().any(|(_, clock)| *clock == Clock::Utc);
    let surveys = stations.into_iter().map(|((name, clock), parts)| {
        let name =
            if is_mixed && clock == Clock::Elapsed { format!("{name} (recordings with no clock)") } else { name };
        Survey::new(name, clock, parts, period)
    });
    Ok((surveys.collect::<Result<_>>()?, undated_runs))
}

/// Finds out now what would otherwise fail after hours of analysis, or cost the user a recording.
fn check_output(path: &Path) -> Result<()> {
    let context = || format!("cannot write the report {}", path.display());
    ensure!(!path.is_dir(), "{}: it is a folder, so add a name such as report.html", context());
    if path.is_file() {
        let mut beginning = Vec::new();
        std::fs::File::open(path).and_then(|file| file.take(16).read_to_end(&mut beginning)).with_context(context)?;
        let is_named_so = path.extension().is_some_and(|extension| extension == "html" || extension == "htm");
        let is_page = is_named_so || beginning.is_empty() || beginning.starts_with(b"<!doctype html");
        ensure!(is_page, "{}: that would overwrite a file that is no web page", context());
    }
    if !is_stream(path) {
        tempfile::tempfile_in(folder_of(path)).with_context(context)?;
    }
    Ok(())
}

/// Such as `/dev/stdout`, which must be written to and not replaced.
fn is_stream(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|file| !file.is_file())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// In one step, so that a failure leaves an earlier report whole.
fn save(page: &Html, path: &Path) -> Result<()> {
    let content = page.as_str().as_bytes();
    let replace = || -> std::io::Result<()> {
        let as_umask_allows = std::fs::Permissions::from_mode(0o666);
        let mut draft = tempfile::Builder::new().permissions(as_umask_allows).tempfile_in(folder_of(path))?;
        draft.as_file_mut().write_all(content)?;
        Ok(draft.persist(path).map(drop)?)
    };
    let saved = if is_stream(path) { std::fs::write(path, content) } else { replace() };
    saved.with_context(|| format!("cannot write the report {}", path.display()))?;
    tell(&format!("Wrote the report {} ({}).", path.display(), size(content.len() as u64)));
    Ok(())
}
