//! The audio of every over on the disk, without its IQ. It is the first to go when room is short.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OptionalExtension, params};

use super::clip::{AUDIO, stem};
use super::store::Store;
use crate::audio::{RecordedOver, wav};
use crate::station::log::{SAME_STATION_HZ, is_confirmed};

const FOLDER: &str = "audio";
/// Below that of any clip.
const GRAVITY: i64 = -1;

/// Where the path of a WAV file in a log really leads. A log may come from anybody, and may hold links.
pub fn sound_file(folder: &Path, path: &str) -> Result<PathBuf> {
    let file = folder.join(path).canonicalize()?;
    let is_sound = file.is_file() && file.extension().is_some_and(|extension| extension == AUDIO);
    ensure!(is_sound && file.starts_with(folder.canonicalize()?), "{path} is no audio within the log's folder");
    Ok(file)
}

/// The path, from the log's folder, of the audio that was kept of a transmission.
pub fn kept_audio(connection: &Connection, run: i64, number: u64) -> Result<Option<String>> {
    let mut statement = connection.prepare_cached("SELECT path FROM audio WHERE run = ? AND number = ?")?;
    Ok(statement.query_row([run, number as i64], |row| row.get(0)).optional()?)
}

impl Store {
    /// A failure is told; it never ends the run.
    pub fn keep_audio(&self, over: &RecordedOver) {
        if let Err(error) = self.try_to_keep_audio(over) {
            let text = format!("An over's audio was not stored: {error:#}. Monitoring goes on");
            self.health.fail(&self.health.audio_lost, &text);
        }
    }

    /// The file that holds a transmission of the current run.
    pub fn audio_file(&self, number: u64) -> Option<PathBuf> {
        let path = self.transact(|connection, run| kept_audio(connection, run, number)).ok()??;
        sound_file(&self.folder, &path).ok()
    }

    fn try_to_keep_audio(&self, over: &RecordedOver) -> Result<()> {
        let (heard, content) = (&over.transmission, wav(&over.audio)?);
        self.make_room(content.len() as u64, GRAVITY, &[])?;
        let path = format!("{FOLDER}/{}.{AUDIO}", stem(heard, self.transact(|_, run| Ok(run))?));
        let store = || -> Result<Vec<String>> {
            // Not synced: it is no evidence, and a memory card would feel every over.
            self.write(&path, &content).with_context(|| format!("cannot write {path}"))?;
            self.transact(|connection, run| {
                let (number, bytes) = (heard.id as i64, content.len() as i64);
                let values = params![run, number, heard.start_s, heard.end_s, heard.frequency_hz, path, bytes];
                connection.prepare_cached("INSERT INTO audio VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)")?.execute(values)?;
                // What an earlier analysis of the same recording kept of an over that this one has replaced.
                let mut replaced = connection.prepare_cached(
                    "DELETE FROM audio WHERE run != ?1 AND end_s BETWEEN ?2 AND ?3 + 1 AND start_s < ?3
                     AND run IN (SELECT id FROM runs WHERE fingerprint = (SELECT fingerprint FROM runs WHERE id = ?1))
                     AND abs(frequency_hz - ?4) < ?5
                     AND NOT EXISTS (SELECT 1 FROM transmissions WHERE run = audio.run AND number = audio.number)
                     RETURNING path",
                )?;
                let values = params![run, heard.start_s, heard.end_s, heard.frequency_hz, SAME_STATION_HZ];
                Ok(replaced.query_map(values, |row| row.get(0))?.collect::<rusqlite::Result<_>>()?)
            })
        };
        store().inspect_err(|_| self.delete_audio(&path))?.iter().for_each(|path| self.delete_audio(path));
        Ok(())
    }

    /// Removes the oldest audio until `bytes` are freed or none is left, and returns how many are still lacking.
    pub(super) fn free_audio(&self, mut bytes: u64) -> Result<u64> {
        let sql = format!(
            "DELETE FROM audio WHERE id = (SELECT id FROM audio WHERE NOT {} ORDER BY id LIMIT 1) RETURNING path, bytes",
            is_confirmed("audio")
        );
        while bytes > 0 {
            let oldest: Option<(String, i64)> = self.transact(|connection, _| {
                Ok(connection.prepare_cached(&sql)?.query_row([], |row| row.try_into()).optional()?)
            })?;
            let Some((path, freed)) = oldest else { break };
            self.delete_audio(&path);
            bytes = bytes.saturating_sub(freed as u64);
        }
        Ok(bytes)
    }

    fn delete_audio(&self, path: &str) {
        let Ok((file, own)) = sound_file(&self.folder, path).and_then(|file| Ok((file, self.folder.canonicalize()?)))
        else {
            return;
        };
        if file.starts_with(own.join(FOLDER)) && std::fs::remove_file(&file).is_ok() {
            // This succeeds only for a day that has no audio left.
            let _ = file.parent().map(std::fs::remove_dir);
        }
    }
}
