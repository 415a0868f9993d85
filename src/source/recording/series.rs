//! WAV recordings in several files, which are read as one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, ensure};

use super::feed::Feed;
use super::formats::{Description, Framing, Links, Segment, wav};
use super::paths::{extension, file_name};

/// SDR Console's parts point only backwards, so the next one has to be looked for. For one folder, these are the
/// files that point back to each name. They are looked for when first needed.
#[derive(Default)]
pub struct Followers(OnceLock<HashMap<String, Vec<PathBuf>>>);

impl Followers {
    fn of(&self, name: &str, beside: &Path) -> &[PathBuf] {
        self.0.get_or_init(|| followers_beside(beside)).get(name).map_or(&[], Vec::as_slice)
    }
}

/// The files of the recording that begins with `first`, as far as the first that `is_known`.
pub fn paths_from(first: &Path, followers: &Followers, is_known: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let mut paths = vec![first.to_owned()];
    if let Ok(mut description) = describe(first) {
        join(&mut description, &mut paths, followers, is_known);
    }
    paths
}

/// Adds the parts that follow `paths[0]`. One that is missing or does not fit ends the series with a warning.
pub fn join(whole: &mut Description, paths: &mut Vec<PathBuf>, followers: &Followers, is_last: impl Fn(&Path) -> bool) {
    let mut links = whole.links.clone();
    let mut joined: HashSet<_> = paths.iter().cloned().collect();
    while whole.framing == Framing::Plain && !paths[1..].last().is_some_and(|path| is_last(path)) {
        let last = &paths[paths.len() - 1];
        let next = match (&links.next, &links.own) {
            (Some(name), _) => Some(last.with_file_name(name)),
            (None, Some(own)) => {
                let candidates = followers.of(own, last).iter().chain(followers.of(&file_name(last), last));
                candidates.filter(|path| !joined.contains(*path)).min().cloned()
            }
            (None, None) => None,
        };
        let Some(next) = next.filter(|next| joined.insert(next.clone())) else { return };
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

fn followers_beside(path: &Path) -> HashMap<String, Vec<PathBuf>> {
    let entries = std::fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    let wavs = entries.map(|entry| path.with_file_name(entry.file_name())).filter(|path| extension(path) == "wav");
    let mut followers = HashMap::<_, Vec<_>>::new();
    for (previous, path) in wavs.filter_map(|path| Some((describe(&path).ok()?.links.previous?, path))) {
        followers.entry(previous).or_default().push(path);
    }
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
