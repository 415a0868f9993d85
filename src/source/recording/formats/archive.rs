//! SigMF archives: tar files that are read in place.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

/// The tar headers of some 10,000 files. Only headers are read here, so this bounds time and memory.
const MOST_HEADER_BYTES: u64 = 16 << 20;
const METADATA_ENDING: &str = ".sigmf-meta";

/// The files of an archive: their paths, and where their content lies.
pub struct Archive {
    files: Vec<(String, Range<u64>)>,
    /// Of several files of one name, the last counts.
    by_path: HashMap<String, Range<u64>>,
    /// It ends inside one of them.
    pub truncated: bool,
}

impl Archive {
    pub fn read(input: impl Read + Seek, length: u64) -> Result<Self> {
        let mut rationed = Rationed(input.take(MOST_HEADER_BYTES));
        let mut files = Vec::new();
        let listed = list(&mut rationed, &mut files);
        ensure!(rationed.0.limit() > 0, "the archive's tar headers are over the limit of 16 MiB");
        let truncated = files.iter().any(|(_, bytes)| bytes.end > length);
        files.iter_mut().for_each(|(_, bytes)| *bytes = bytes.start.min(length)..bytes.end.min(length));
        let archive = Self { by_path: files.iter().cloned().collect(), files, truncated };
        // What lies before the damage in an archive can still be read.
        if archive.recordings().next().is_none() {
            listed.ok().context("this is no SigMF archive (an uncompressed tar file), or it is truncated")?;
            bail!("the archive holds no {METADATA_ENDING} file, or is truncated before it");
        }
        Ok(archive)
    }

    /// The paths of the metadata files.
    pub fn recordings(&self) -> impl Iterator<Item = &str> {
        // macOS adds a hidden twin of each file.
        let hidden = |path: &str| path.rsplit('/').next().is_some_and(|name| name.starts_with("._"));
        self.files
            .iter()
            .map(|(path, _)| path.as_str())
            .filter(move |path| path.ends_with(METADATA_ENDING) && !hidden(path))
    }

    pub fn find(&self, wanted: &str) -> Result<Range<u64>> {
        self.by_path.get(wanted).cloned().with_context(|| format!("{wanted} is not in the archive as a plain file"))
    }
}

fn list(input: impl Read + Seek, files: &mut Vec<(String, Range<u64>)>) -> io::Result<()> {
    for entry in tar::Archive::new(input).entries_with_seek()? {
        let entry = entry?;
        if entry.header().entry_type().is_file() {
            let start = entry.raw_file_position();
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            files.push((path, start..start.saturating_add(entry.size())));
        }
    }
    Ok(())
}

/// Limits what is read, but not what is skipped.
struct Rationed<R>(io::Take<R>);

impl<R: Read> Read for Rationed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Seek> Seek for Rationed<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.get_mut().seek(to)
    }
}
