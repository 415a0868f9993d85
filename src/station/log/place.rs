//! The log's files as the system sees them: whether they may be written, and whether they are still the same.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, bail};
use rustix::fs::{Access, access};
use rustix::io::Errno;

use super::database::FILE_NAME;

/// A file's device and inode. One that is removed or moved while it is open takes writes as before.
type FileId = Option<(u64, u64)>;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Files {
    pub database: FileId,
    write_ahead_log: FileId,
}

impl Files {
    pub fn in_folder(folder: &Path) -> Self {
        let id = |ending| folder.join(format!("{FILE_NAME}{ending}")).metadata().ok().map(|it| (it.dev(), it.ino()));
        Self { database: id(""), write_ahead_log: id("-wal") }
    }
}

/// SQLite opens a file that it may not write for reading, and says nothing until the first record.
pub fn check_writable(folder: &Path) -> Result<()> {
    let files = ["", "-wal", "-shm"].map(|ending| folder.join(format!("{FILE_NAME}{ending}")));
    for path in [folder.to_owned()].into_iter().chain(files) {
        match access(&path, Access::WRITE_OK) {
            Err(Errno::ROFS) => bail!("its file system is read-only"),
            Err(Errno::ACCESS | Errno::PERM) => {
                let (owner, user) = (path.metadata()?.uid(), rustix::process::getuid().as_raw());
                let cure = if owner == user { "chmod -R u+w".into() } else { format!("sudo chown -R {user}") };
                bail!(
                    "this user has no permission to write {}, which belongs to {}. Run `{cure} {}`",
                    path.display(),
                    if owner == 0 { "root".into() } else { format!("user {owner}") },
                    folder.display(),
                );
            }
            _ => {}
        }
    }
    Ok(())
}
