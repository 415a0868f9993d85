//! What a station has kept, as the screen, the page and `cbmon review` use it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::evidence::{AUDIO, kept_audio, read_verified, sound_file};
use super::health::lock;
use super::log::{Entry, Log, Ruling, SharedWriter, decide};
use super::vitals::Vitals;
use crate::audio::Shelf;
use crate::rules::Transmission;

#[derive(Clone)]
pub struct Archive {
    pub folder: PathBuf,
    /// The log is removed when the monitor ends.
    pub is_temporary: bool,
    pub with_audio: bool,
    /// If the log is being written by this process.
    pub vitals: Option<Vitals>,
    pub(super) writer: Option<SharedWriter>,
    /// The audio of the current run that is still in memory.
    pub shelves: Vec<Shelf>,
}

/// Where an over can be heard.
pub enum Sound {
    Memory(std::sync::Arc<crate::audio::RecordedOver>),
    Kept(String),
    Clip { path: String, sha256: String },
}

impl Archive {
    /// `path` is as for [`Log::open`].
    pub fn stored(path: &Path, with_audio: bool) -> Result<Self> {
        let folder = Log::open(path)?.folder;
        Ok(Self { folder, is_temporary: false, with_audio, vitals: None, writer: None, shelves: Vec::new() })
    }

    /// The log as it is now.
    pub fn log(&self) -> Result<Log> {
        Log::open(&self.folder)
    }

    pub fn current_run(&self) -> Option<i64> {
        lock(self.writer.as_ref()?).database().ok().map(|(_, run)| run)
    }

    /// The log's entry for an over of the current run.
    pub fn entry_of(&self, log: &Log, heard: &Transmission) -> Result<Entry> {
        let run = self.current_run().context("the log cannot be written")?;
        log.entry_like(run, heard)?.context("it is not in the log yet")
    }

    pub fn decide(&self, entry: &Entry, ruling: &Ruling) -> Result<()> {
        decide(&self.folder, entry.run, entry.transmission.id, ruling)
    }

    /// `current_run` is asked for once for many entries, since that takes the log's lock.
    pub fn sound(&self, log: &Log, entry: &Entry, current_run: Option<i64>) -> Result<Option<Sound>> {
        let (run, number) = (entry.run, entry.transmission.id);
        if !self.with_audio {
            return Ok(None);
        }
        let mut shelves = self.shelves.iter().filter(|_| current_run == Some(run));
        if let Some(over) = shelves.find_map(|shelf| shelf.find(&entry.transmission)) {
            return Ok(Some(Sound::Memory(over)));
        }
        if let Some(path) = kept_audio(&log.connection, run, number)? {
            return Ok(Some(Sound::Kept(path)));
        }
        let mut of_clips = log.connection.prepare_cached(
            "SELECT path, sha256 FROM clips JOIN clip_files ON clip = id
             WHERE run = ? AND number = ? AND lost IS NULL AND path LIKE '%.' || ? ORDER BY id DESC",
        )?;
        let clip = |row: &rusqlite::Row<'_>| Ok(Sound::Clip { path: row.get(0)?, sha256: row.get(1)? });
        Ok(of_clips.query_map((run, number as i64, AUDIO), clip)?.next().transpose()?)
    }

    /// The samples of an entry's audio, if any was kept.
    pub fn audio(&self, log: &Log, entry: &Entry) -> Result<Option<Vec<i16>>> {
        let (path, sha256) = match self.sound(log, entry, self.current_run())? {
            None => return Ok(None),
            Some(Sound::Memory(over)) => return Ok(Some(over.audio.clone())),
            Some(Sound::Kept(path)) => (path, None),
            Some(Sound::Clip { path, sha256 }) => (path, Some(sha256)),
        };
        let read = || -> Result<Vec<i16>> {
            let file = sound_file(&self.folder, &path)?;
            let content = match &sha256 {
                Some(sha256) => read_verified(&self.folder, &path, sha256)?,
                None => std::fs::read(file)?,
            };
            Ok(hound::WavReader::new(&content[..])?.into_samples().collect::<Result<_, _>>()?)
        };
        read().map(Some).with_context(|| format!("{path} cannot be played"))
    }
}
