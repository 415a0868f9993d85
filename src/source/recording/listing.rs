//! From the files and folders that the user named to recordings, each once.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, anyhow};

use super::feed::STANDARD_INPUT;
use super::files::{data_path, extension, file_name, metadata_path, read_archive};
use super::formats::name::extension_format;
use super::{Recording, series};

/// What is taken for a recording in a folder, besides the extensions that name a sample format.
const EXTENSIONS: [&str; 10] = ["wav", "rf64", "sdriq", "sigmf", "sigmf-meta", "sigmf-data", "iq", "raw", "bin", "dat"];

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
    listing
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Listing {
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
                false => {}
            }
        }
        count
    }

    fn add_file(&mut self, path: &Path, found: bool) {
        let path = metadata_path(path).unwrap_or_else(|| path.to_owned());
        if !self.taken.insert(identity(&path)) {
            return;
        }
        let mut members = Vec::new();
        match extension(&path).as_str() {
            "sigmf" => members.extend(read_archive(&path).iter().flat_map(|(it, _)| it.recordings()).map(String::from)),
            "sigmf-meta" => self.take_over(data_path(&path).as_slice()),
            "wav" | "rf64" => self.take_over(&series::paths_from(&path)[1..]),
            _ => {}
        }
        let recording = Recording { path, member: None, found };
        if members.len() > 1 {
            self.recordings.extend(members.into_iter().map(|it| Recording { member: Some(it), ..recording.clone() }));
        } else {
            self.recordings.push(recording);
        }
    }

    /// These files belong to the recording that is being added, and are none of their own.
    fn take_over(&mut self, paths: &[PathBuf]) {
        for path in paths.iter().map(|path| identity(path)) {
            if !self.taken.insert(path.clone()) {
                self.recordings.retain(|recording| identity(&recording.path) != path);
            }
        }
    }
}
