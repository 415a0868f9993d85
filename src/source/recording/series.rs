//! WAV recordings in several files, which are read as one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::feed::Feed;
use super::files::{extension, file_name};
use super::formats::{Description, Framing, Links, Segment, wav};

/// All the files of the recording that begins with `first`.
pub fn paths_from(first: &Path) -> Vec<PathBuf> {
    let mut paths = vec![first.to_owned()];
    if let Ok(mut description) = describe(first) {
        join(&mut description, &mut paths);
    }
    paths
}

/// Adds the parts that follow `paths[0]`. One that is missing or does not fit ends the series with a warning.
pub fn join(whole: &mut Description, paths: &mut Vec<PathBuf>) {
    let mut links = whole.links.clone();
    let mut followers = None;
    while whole.framing == Framing::Plain {
        let last = &paths[paths.len() - 1];
        let next = match (&links.next, &links.own) {
            (Some(name), _) => Some(last.with_file_name(name)),
            (None, Some(own)) => {
                let followers = followers.get_or_insert_with(|| followers_beside(last));
                let follows = |previous: &String| previous == own || *previous == file_name(last);
                followers
                    .iter()
                    .find(|(path, previous)| follows(previous) && !paths.contains(path))
                    .map(|it| it.0.clone())
            }
            (None, None) => None,
        };
        let Some(next) = next.filter(|next| !paths.contains(next)) else { return };
        match append(whole, &next, paths.len()) {
            Ok(its_links) => links = its_links,
            Err(error) => {
                let name = file_name(&next);
                return whole.warnings.push(format!("The recording goes on in {name}, which is not read: {error:#}."));
            }
        }
        paths.push(next);
    }
}

fn describe(path: &Path) -> Result<Description> {
    ensure!(path.is_file(), "it is not in the same folder");
    wav::describe(&mut Feed::open(path, &Arc::default())?)
}

/// SDR Console's parts point only backwards, so the next one has to be looked for.
fn followers_beside(path: &Path) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    let wavs = entries.map(|entry| path.with_file_name(entry.file_name())).filter(|path| extension(path) == "wav");
    let mut followers: Vec<_> =
        wavs.filter_map(|path| describe(&path).ok()?.links.previous.map(|it| (path, it))).collect();
    followers.sort();
    followers
}

fn append(whole: &mut Description, path: &Path, part: usize) -> Result<Links> {
    let next = describe(path)?;
    let shape =
        |it: &Description| (it.claims.first().map(|header| (header.format, header.rate_hz)), it.tuners, it.framing);
    ensure!(shape(&next) == shape(whole), "it has another sample rate or format");
    let center_hz = next.claims.iter().find_map(|claims| claims.center_hz);
    let samples = next.segments.first().context("it has no samples")?;
    whole.segments[0].center_hz = whole.claims.iter().find_map(|claims| claims.center_hz);
    whole.segments.push(Segment { part, center_hz, ..samples.clone() });
    whole.warnings.extend(next.warnings.iter().map(|warning| format!("{}: {warning}", file_name(path))));
    Ok(next.links)
}
