//! From the files and folders that the user named to recordings, each once.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Error, anyhow};

use super::feed::STANDARD_INPUT;
use super::files::{Location, data_path, metadata_path, read_archive};
use super::formats::name::extension_format;
use super::paths::{extension, file_name};
use super::series::Followers;
use super::{Recording, series};
use crate::text::words::counted;

/// What is taken for a recording in a folder, besides the extensions that name a sample format.
const EXTENSIONS: [&str; 10] = ["wav", "rf64", "sdriq", "sigmf", "sigmf-meta", "sigmf-data", "iq", "raw", "bin", "dat"];
const MOST_NAMED: usize = 5;

#[derive(Default)]
pub struct Listing {
    /// In the order given, and by name within a folder.
    pub recordings: Vec<Recording>,
    /// Folders that gave nothing.
    pub errors: Vec<Error>,
    /// Folders within folders that were not entered.
    pub folders_left_out: usize,
    /// The files that the recordings consist of.
    taken: HashSet<PathBuf>,
    /// Those that were listed before they proved to be part of another.
    absorbed: HashSet<PathBuf>,
    /// Files in folders that have no recording's extension.
    unknown: Vec<PathBuf>,
    /// By folder.
    followers: HashMap<PathBuf, Arc<Followers>>,
}

pub fn list(paths: &[PathBuf], recursive: bool) -> Listing {
    let mut listing = Listing::default();
    for path in paths {
        if path == Path::new(STANDARD_INPUT) || !path.is_dir() {
            listing.add_file(path, false);
        } else if listing.add_folder(path, recursive) == 0 {
            listing.errors.push(anyhow!("{}: there is no recording in this folder", path.display()));
        }
    }
    if !listing.absorbed.is_empty() {
        listing.recordings.retain(|recording| !listing.absorbed.contains(&identity(&recording.location.path)));
    }
    listing
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Listing {
    /// A sentence on the files in folders that are neither a recording nor a part or a sidecar of one.
    pub fn left_out(&self) -> Option<String> {
        let described: HashSet<_> = self.recordings.iter().map(|it| it.location.path.with_extension("")).collect();
        let is_sidecar = |path: &Path| match extension(path).as_str() {
            "txt" => described.contains(&path.with_extension("")),
            "hdr" => self.taken.contains(&identity(&path.with_extension(""))),
            _ => false,
        };
        let left = self.unknown.iter().filter(|path| !self.taken.contains(&identity(path)) && !is_sidecar(path));
        let names: Vec<_> = left.map(|path| file_name(path)).collect();
        let more = if names.len() > MOST_NAMED { ", ..." } else { "" };
        (!names.is_empty()).then(|| {
            format!(
                "Left out for want of a recording's extension: {} ({}{more}). Name a file to have it read.",
                counted(names.len() as u64, "file"),
                names[..names.len().min(MOST_NAMED)].join(", ")
            )
        })
    }

    /// Returns how many files and unreadable folders it came upon.
    fn add_folder(&mut self, folder: &Path, recursive: bool) -> usize {
        let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut paths: Vec<_> = match entries.with_context(|| format!("{}: cannot list it", folder.display())) {
            Ok(entries) => entries.iter().map(|entry| entry.path()).collect(),
            Err(error) => {
                self.errors.push(error);
                return 1;
            }
        };
        paths.retain(|path| !file_name(path).starts_with('.'));
        paths.sort();
        let mut count = 0;
        for path in paths {
            let known =
                EXTENSIONS.contains(&extension(&path).as_str()) || extension_format(&file_name(&path)).is_some();
            match path.is_dir() {
                // A link to a folder can lead in a circle.
                true if recursive && !path.is_symlink() => count += self.add_folder(&path, true),
                true => self.folders_left_out += 1,
                false if known && path.is_file() => {
                    self.add_file(&path, true);
                    count += 1;
                }
                false => self.unknown.push(path),
            }
        }
        count
    }

    fn add_file(&mut self, path: &Path, found: bool) {
        let path = metadata_path(path).unwrap_or_else(|| path.to_owned());
        if !self.taken.insert(identity(&path)) {
            return;
        }
        let followers = Arc::clone(self.followers.entry(path.with_file_name("")).or_default());
        let mut archive = None;
        match extension(&path).as_str() {
            "sigmf" => archive = read_archive(&path).ok(),
            "sigmf-meta" => self.take_over(data_path(&path).as_slice()),
            "wav" | "rf64" => {
                // What follows a part that is known was taken along with it.
                let paths = series::paths_from(&path, &followers, |part| self.taken.contains(&identity(part)));
                self.take_over(&paths[1..]);
            }
            _ => {}
        }
        let members: Vec<_> = archive.iter().flat_map(|archive| archive.recordings()).map(String::from).collect();
        let location = Location { path, member: None, archive, followers };
        if members.len() > 1 {
            let locations = members.into_iter().map(|it| Location { member: Some(it), ..location.clone() });
            self.recordings.extend(locations.map(|location| Recording { location, found }));
        } else {
            self.recordings.push(Recording { location, found });
        }
    }

    /// These files belong to the recording that is being added, and are none of their own.
    fn take_over(&mut self, paths: &[PathBuf]) {
        for path in paths.iter().map(|path| identity(path)) {
            if !self.taken.insert(path.clone()) {
                self.absorbed.insert(path);
            }
        }
    }
}
