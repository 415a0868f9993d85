//! Holds the clips on the disk against the hashes in the log.

use std::collections::BTreeSet;
use std::io::{ErrorKind, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use sha2::{Digest, Sha256};

use super::clip::{FOLDER, hex};
use crate::station::log::Log;
use crate::text::printable;
use crate::text::words::counted;

const KEPT_FILES: &str = "SELECT path, sha256 FROM clip_files JOIN clips ON id = clip WHERE lost IS NULL ORDER BY path";

/// Where a path from the log leads. A log may come from anybody, so it must not lead out of the clips.
pub fn inside(folder: &Path, path: &str) -> Result<PathBuf> {
    let is_plain = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    ensure!(is_plain && Path::new(path).starts_with(FOLDER), "outside the folder");
    Ok(folder.join(path))
}

/// The content of a clip's file, or in a word or two what is wrong with it.
pub fn read_verified(folder: &Path, path: &str, sha256: &str) -> Result<Vec<u8>> {
    let content = std::fs::read(inside(folder, path)?).map_err(|error| match error.kind() {
        ErrorKind::NotFound => anyhow!("missing"),
        _ => anyhow!("unreadable ({error})"),
    })?;
    ensure!(hex(&Sha256::digest(&content)) == sha256, "changed");
    Ok(content)
}

fn pairs(log: &Log, sql: &str) -> Result<Vec<(String, String)>> {
    Ok(log.connection.prepare(sql)?.query_map([], |row| row.try_into())?.collect::<rusqlite::Result<_>>()?)
}

/// Lists the hashes as `sha256sum --check` reads them.
pub fn checksums(folder: &Path, output: &mut impl Write) -> Result<()> {
    for (path, sha256) in pairs(&Log::open(folder)?, KEPT_FILES)? {
        writeln!(output, "{}", printable(&format!("{sha256}  {path}")))?;
    }
    Ok(())
}

/// Names each file that is not as it was logged, and fails if there is one.
pub fn verify(folder: &Path, output: &mut impl Write) -> Result<()> {
    // Listed first, so that a clip that a running monitor adds meanwhile is no stray.
    let mut strays = files_of_clips(folder);
    let log = Log::open(folder)?;
    let check: String = log.connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    ensure!(check == "ok", "the log in {} is damaged: {check}", folder.display());
    let files = pairs(&log, KEPT_FILES)?;
    let mut faults = Vec::new();
    for (path, sha256) in &files {
        strays.remove(&log.folder.join(path));
        faults.extend(read_verified(&log.folder, path, sha256).err().map(|fault| (path, fault)));
    }
    // Nor is one missing that its quota has removed meanwhile.
    let log = Log::open(folder)?;
    let still_kept: BTreeSet<_> = pairs(&log, KEPT_FILES)?.into_iter().map(|(path, _)| path).collect();
    faults.retain(|(path, _)| still_kept.contains(*path));

    let lost = pairs(&log, "SELECT name, lost FROM clips WHERE lost IS NOT NULL ORDER BY name")?;
    let mut lines: Vec<_> = lost.iter().map(|(name, why)| format!("note: {name}: {why}")).collect();
    lines.extend(strays.iter().map(|path| format!("note: {} is not in the log", path.display())));
    lines.extend(faults.iter().map(|(path, fault)| format!("{fault}: {}", log.folder.join(path).display())));
    let clips: BTreeSet<_> = files.iter().map(|(path, _)| Path::new(path).with_extension("")).collect();
    let checked = format!("{} in {}", counted(files.len() as u64, "file"), counted(clips.len() as u64, "clip"));
    if faults.is_empty() {
        let passed = format!("Checked {checked}: none is changed or missing.");
        lines.push(if files.is_empty() { "The log has no clips to check.".into() } else { passed });
    }
    let written = lines.iter().try_for_each(|line| writeln!(output, "{}", printable(line)));
    // The verdict comes before a closed pipe, which would pass for success.
    ensure!(faults.is_empty(), "checked {checked}: {} changed or missing", faults.len());
    Ok(written?)
}

fn files_of_clips(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = |folder: PathBuf| std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    entries(folder.join(FOLDER)).flat_map(entries).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_in_a_log_cannot_lead_out_of_its_clips() {
        assert!(inside(Path::new("log"), "clips/2026-03-01/a.wav").is_ok());
        for path in ["/home/a.wav", "clips/../../a.wav", "cbmon.sqlite"] {
            assert!(inside(Path::new("log"), path).is_err(), "{path}");
        }
    }
}
