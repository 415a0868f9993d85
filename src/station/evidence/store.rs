//! Puts clips on the disk and in the log, within the quota and the room that there is.

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use rusqlite::{Connection, TransactionBehavior, params};
use sha2::{Digest, Sha256};

use super::clip::{AUDIO, Clip, DATA, META, hex};
use super::verify::inside;
use crate::event::Setup;
use crate::station::health::{Health, lock};
use crate::station::log::{SAME_STATION_HZ, SharedWriter, is_confirmed};
use crate::text::words::size;

/// Clips leave the log this much of the disk, which lasts it a week or so, but at most a tenth.
const RESERVE_BYTES: u64 = 64_000_000;

#[derive(Clone)]
pub struct Store {
    pub folder: PathBuf,
    pub quota_bytes: Option<u64>,
    pub writer: SharedWriter,
    pub health: Arc<Health>,
}

/// A clip on the disk.
pub(super) struct Kept {
    id: i64,
    name: String,
    bytes: u64,
    is_evidence: bool,
}

impl Kept {
    const COLUMNS: &str = "id, name, bytes, gravity > 0";

    fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self { id: row.get(0)?, name: row.get(1)?, bytes: row.get::<_, i64>(2)? as u64, is_evidence: row.get(3)? })
    }
}

impl Store {
    /// A failure is told, and logged if it costs evidence; it never ends the run.
    pub fn keep(&self, clip: &Clip, setup: &Setup, with_audio: bool) {
        let Err(error) = self.try_to_keep(clip, setup, with_audio) else { return };
        let which = if clip.gravity() > 0 { "An evidence clip" } else { "A lawful clip" };
        self.health.fail(&self.health.clips_lost, &format!("{which} was not kept: {error:#}. Monitoring goes on"));
        if clip.gravity() > 0 {
            let lost = format!("not kept at {:.0}: {error:#}", Timestamp::now());
            // If the log cannot take this either, the user has been told of both.
            let _ = self.transact(|connection, run| insert(connection, run, clip, 0, Some(lost)));
        }
    }

    /// The log is held only for this long, since events must not wait for a clip's files.
    pub(super) fn transact<T>(&self, work: impl FnOnce(&Connection, i64) -> Result<T>) -> Result<T> {
        let mut writer = lock(&self.writer);
        let (connection, run) = writer.database()?;
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = work(&transaction, run)?;
        transaction.commit()?;
        Ok(result)
    }

    fn try_to_keep(&self, clip: &Clip, setup: &Setup, with_audio: bool) -> Result<()> {
        let (name, twins) = self.transact(|connection, run| Ok((clip.name(run), twins(connection, run, clip)?)))?;
        let Some(twins) = twins else { return Ok(()) };
        let files = clip.files(&name, setup, with_audio)?;
        let bytes = files.iter().map(|(_, content)| content.len() as u64).sum();
        self.make_room(bytes, clip.gravity(), &twins)?;
        let write_all = || -> Result<()> {
            let mut hashes = Vec::new();
            for (extension, content) in &files {
                let path = format!("{name}.{extension}");
                self.write(&path, content)
                    .and_then(|file| file.sync_all())
                    .with_context(|| format!("cannot write {path}"))?;
                hashes.push((path, hex(&Sha256::digest(content))));
            }
            // The files come first, so that the log never names one that a crash left unwritten.
            self.transact(|connection, run| {
                let id = insert(connection, run, clip, bytes, None)?;
                for (path, sha256) in hashes {
                    connection.execute("INSERT INTO clip_files VALUES (?, ?, ?)", params![id, path, sha256])?;
                }
                twins.iter().try_for_each(|twin| forget(connection, twin))
            })
        };
        write_all().inspect_err(|_| self.delete_files(&name))?;
        twins.iter().for_each(|twin| self.delete_files(&twin.name));
        Ok(())
    }

    pub(super) fn write(&self, path: &str, content: &[u8]) -> std::io::Result<std::fs::File> {
        let path = self.folder.join(path);
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        let mut file = std::fs::File::create(path)?;
        file.write_all(content)?;
        Ok(file)
    }

    /// The quota costs the oldest clips that are no graver than the new one. A full disk costs only lawful ones.
    pub(super) fn make_room(&self, bytes: u64, gravity: i64, twins: &[Kept]) -> Result<()> {
        if let Some(quota_bytes) = self.quota_bytes {
            let sql = "SELECT coalesce(sum(bytes), 0) + (SELECT bytes FROM audio_total) FROM clips WHERE lost IS NULL";
            let used: i64 = self.transact(|connection, _| Ok(connection.query_row(sql, [], |row| row.get(0))?))?;
            let replaced: u64 = twins.iter().map(|twin| twin.bytes).sum();
            let quota = format!("the quota of {}", size(quota_bytes));
            let lacking = (used as u64 + bytes).saturating_sub(quota_bytes + replaced);
            if bytes > quota_bytes || !self.free(lacking, gravity, twins, &quota)? {
                bail!("{quota} has no room for its {}: raise --quota", size(bytes));
            }
        }
        let disk = rustix::fs::statvfs(&self.folder)?;
        let reserve_bytes = RESERVE_BYTES.min(disk.f_blocks * disk.f_frsize / 10);
        let lacking = (bytes + reserve_bytes).saturating_sub(disk.f_bavail * disk.f_frsize);
        // Some network file systems state no size at all.
        if disk.f_blocks > 0 && !self.free(lacking, gravity.min(0), twins, "the disk")? {
            bail!("the disk is full");
        }
        Ok(())
    }

    /// Removes `bytes` of clips up to `gravity` to keep within `limit`; or none, if they do not come to so much.
    /// The audio of overs goes before any clip, and what holds a confirmed finding never.
    fn free(&self, bytes: u64, gravity: i64, spared: &[Kept], limit: &str) -> Result<bool> {
        let bytes = self.free_audio(bytes)?;
        if bytes == 0 {
            return Ok(true);
        }
        let removed = self.transact(|connection, _| {
            let sql = format!(
                "SELECT {} FROM clips WHERE lost IS NULL AND gravity <= ? AND NOT {} ORDER BY gravity, id",
                Kept::COLUMNS,
                is_confirmed("clips")
            );
            let mut oldest = connection.prepare_cached(&sql)?;
            let mut oldest = oldest.query_map([gravity], Kept::read)?;
            let (mut chosen, mut freed) = (Vec::new(), 0);
            while freed < bytes {
                let Some(clip) = oldest.next().transpose()? else { return Ok(None) };
                if spared.iter().all(|twin| twin.id != clip.id) {
                    freed += clip.bytes;
                    chosen.push(clip);
                }
            }
            drop(oldest);
            let lost = format!("removed at {:.0} to keep within {limit}", Timestamp::now());
            for clip in &chosen {
                if clip.is_evidence {
                    connection.execute("UPDATE clips SET lost = ? WHERE id = ?", params![lost, clip.id])?;
                } else {
                    forget(connection, clip)?;
                }
            }
            Ok(Some(chosen))
        })?;
        for clip in removed.iter().flatten() {
            self.delete_files(&clip.name);
            if clip.is_evidence {
                self.health.evidence_removed.add(1);
                self.health.tell(format!("Evidence was removed to keep within {limit}: {}.", clip.name));
            }
        }
        Ok(removed.is_some())
    }

    /// What cannot be deleted stays as a stray file, which `verify` lists.
    fn delete_files(&self, name: &str) {
        let Ok(stem) = inside(&self.folder, name) else { return };
        for extension in [DATA, META, AUDIO] {
            let _ = std::fs::remove_file(stem.with_extension(extension));
        }
        // This succeeds only for a day that has no clip left.
        let _ = stem.parent().map(std::fs::remove_dir);
    }
}

fn insert(connection: &Connection, run: i64, clip: &Clip, bytes: u64, lost: Option<String>) -> Result<i64> {
    let (number, frequency_hz, time_s) = (clip.transmission.id as i64, clip.transmission.frequency_hz, &clip.time_s);
    let (gravity, name) = (clip.gravity(), clip.name(run));
    let values = params![run, number, time_s.start, time_s.end, frequency_hz, gravity, name, bytes as i64, lost];
    Ok(connection.prepare_cached("INSERT INTO clips VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?.insert(values)?)
}

fn forget(connection: &Connection, clip: &Kept) -> Result<()> {
    connection.execute("DELETE FROM clips WHERE id = ?", [clip.id])?;
    Ok(())
}

/// The clips that a new one makes needless: its transmission's early one, and those of earlier analyses of the
/// same recording. `None` if it is needless itself, being a mere part of one of those, which then takes its place.
fn twins(connection: &Connection, run: i64, clip: &Clip) -> Result<Option<Vec<Kept>>> {
    let sql = format!(
        "SELECT {}, start_s, end_s, 0 FROM clips WHERE lost IS NULL AND gravity <= ?3 AND run = ?1 AND number = ?2
         UNION SELECT {0}, start_s, end_s,
            EXISTS (SELECT 1 FROM transmissions WHERE run = clips.run AND number = clips.number)
         FROM clips WHERE lost IS NULL AND gravity <= ?3 AND NOT (run = ?1 AND number = ?2)
            AND run IN (SELECT id FROM runs WHERE fingerprint = (SELECT fingerprint FROM runs WHERE id = ?1))
            AND start_s < ?4 AND ?4 < end_s AND abs(frequency_hz - ?5) < ?6",
        Kept::COLUMNS
    );
    let (transmission, number) = (&clip.transmission, clip.transmission.id as i64);
    let heard_s = crate::station::period::overlap(&clip.time_s, &(transmission.start_s..transmission.end_s));
    let values = params![
        run,
        number,
        clip.gravity(),
        heard_s.start.midpoint(heard_s.end),
        transmission.frequency_hz,
        SAME_STATION_HZ
    ];
    let mut twins = connection.prepare_cached(&sql)?;
    let twins = twins.query_map(values, |row| Ok((Kept::read(row)?, row.get(4)?..row.get(5)?, row.get(6)?)))?;
    let twins: Vec<(Kept, Range<f64>, bool)> = twins.collect::<rusqlite::Result<_>>()?;
    let is_logged =
        connection.prepare_cached("SELECT 1 FROM transmissions WHERE run = ? AND number = ?")?.exists([run, number])?;
    let length = |time_s: &Range<f64>| time_s.end - time_s.start;
    let is_fuller = |time_s: &Range<f64>| {
        length(time_s) > length(&clip.time_s) + super::capture::LEAD_IN_S && time_s.contains(&heard_s.start)
    };
    // A clip whose own transmission is still in the log stays with it.
    let stands_for_this = |(_, time_s, is_owned): &&(Kept, _, bool)| is_fuller(time_s) && !(*is_owned && is_logged);
    if let Some((fuller, _, is_owned)) = twins.iter().find(stands_for_this) {
        if !is_owned {
            connection.execute("UPDATE clips SET run = ?, number = ? WHERE id = ?", [run, number, fuller.id])?;
        }
        return Ok(None);
    }
    Ok(Some(twins.into_iter().filter(|(.., is_owned)| !is_owned).map(|(twin, ..)| twin).collect()))
}
