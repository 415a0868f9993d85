//! Opens the database and brings its schema up to date.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

pub const FILE_NAME: &str = "cbmon.sqlite";
/// Entry `n` takes a log from schema version `n` to `n + 1`. One that was released is never edited.
const MIGRATIONS: &[&str] = &[include_str!("schema-1.sql"), include_str!("schema-2.sql"), include_str!("schema-3.sql")];
/// "CBmn", so that another program's database is never taken for a log.
const APPLICATION_ID: i64 = 0x4342_6d6e;
/// Another monitor that shares the folder holds the lock for milliseconds.
const LOCK_WAIT: Duration = Duration::from_secs(5);
/// A long read lets the write-ahead log grow; afterwards it is cut back to this.
const WAL_BYTES: i64 = 16 << 20;

pub fn open_for_writing(folder: &Path) -> Result<Connection> {
    let mut connection = Connection::open(folder.join(FILE_NAME))?;
    connection.busy_timeout(LOCK_WAIT)?;
    schema_version(&connection, MIGRATIONS)?;
    switch_to_wal(&connection)?;
    // A commit then survives the death of the process at once, and a power cut once the system has written it.
    connection.pragma_update(None, "synchronous", "normal")?;
    connection.pragma_update(None, "journal_size_limit", WAL_BYTES)?;
    connection.pragma_update(None, "foreign_keys", true)?;
    connection.set_prepared_statement_cache_capacity(64);
    migrate(&mut connection, MIGRATIONS)?;
    Ok(connection)
}

/// The connection sees the log as it is now, whatever is written meanwhile.
pub fn open_for_reading(folder: &Path) -> Result<Connection> {
    let path = folder.join(FILE_NAME);
    let open = |options: &str| -> Result<(Connection, usize)> {
        let absolute = std::path::absolute(&path)?;
        let escaped: String = absolute.as_os_str().as_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let connection = Connection::open_with_flags(format!("file:{escaped}{options}"), flags)?;
        connection.busy_timeout(LOCK_WAIT)?;
        connection.execute_batch("BEGIN")?;
        let version = schema_version(&connection, MIGRATIONS)?;
        Ok((connection, version))
    };
    // In a folder that cannot be written, SQLite reads a closed log only if told that it will not change.
    let closed = || folder.join(format!("{FILE_NAME}-wal")).metadata().map_or(true, |wal| wal.len() == 0);
    let (connection, version) = open("").or_else(|error| if closed() { open("?immutable=1") } else { Err(error) })?;
    ensure!(version > 0, "nothing has been logged in it");
    if version == MIGRATIONS.len() {
        return Ok(connection);
    }
    connection.execute_batch("COMMIT")?;
    if rustix::fs::access(&path, rustix::fs::Access::WRITE_OK).is_err() || open_for_writing(folder).is_err() {
        return upgraded_copy(&connection)
            .context("it is from an older cbmon, and neither it nor a copy can be upgraded");
    }
    Ok(open("")?.0)
}

/// For an old log that cannot be written, as on an evidence disk. The copy goes with its connection.
fn upgraded_copy(old: &Connection) -> Result<Connection> {
    let file = tempfile::NamedTempFile::new()?;
    old.execute("VACUUM INTO ?", [file.path().to_string_lossy()])?;
    let mut copy = Connection::open(file.path())?;
    migrate(&mut copy, MIGRATIONS)?;
    copy.execute_batch("PRAGMA query_only = 1; BEGIN")?;
    Ok(copy)
}

/// Whether an error may pass by itself, as a full disk or another program's lock does.
pub fn may_pass(error: &anyhow::Error) -> bool {
    let code = error.downcast_ref::<rusqlite::Error>().and_then(rusqlite::Error::sqlite_error_code);
    matches!(code, Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure | ErrorCode::DatabaseBusy))
}

/// A sentence to follow a failure to write: its likeliest cause, or the cure.
pub fn hint(error: &anyhow::Error) -> &'static str {
    match error.downcast_ref::<rusqlite::Error>().and_then(rusqlite::Error::sqlite_error_code) {
        Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => " Is the disk full?",
        Some(ErrorCode::DatabaseBusy) => " Does another program hold it locked?",
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => " Move it away, and a new one is begun.",
        _ => "",
    }
}

/// SQLite does not wait for the lock that this takes, which two monitors that start together both want.
fn switch_to_wal(connection: &Connection) -> rusqlite::Result<()> {
    let deadline = Instant::now() + LOCK_WAIT;
    loop {
        match connection.pragma_update(None, "journal_mode", "wal") {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && Instant::now() < deadline => {
                std::thread::sleep(Duration::from_millis(10));
            }
            result => return result,
        }
    }
}

/// 0 for an empty database.
fn schema_version(connection: &Connection, migrations: &[&str]) -> Result<usize> {
    let (application, version, tables): (i64, u32, i64) = connection.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    if tables > 0 && application != APPLICATION_ID {
        bail!("{FILE_NAME} is another program's database");
    }
    let known = migrations.len();
    ensure!(version as usize <= known, "it has schema version {version}, and this cbmon knows {known}: upgrade cbmon");
    Ok(version as usize)
}

fn migrate(connection: &mut Connection, migrations: &[&str]) -> Result<()> {
    if schema_version(connection, migrations)? == migrations.len() {
        return Ok(());
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    // Asked again under the lock, since another monitor may have been quicker.
    for migration in &migrations[schema_version(&transaction, migrations)?..] {
        transaction.execute_batch(migration)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as i64)?;
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_log_that_cannot_be_written_is_read_from_a_copy() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let fixture = include_str!("../../../tests/e2e/station/log-version-1.sql");
        Connection::open(file.path()).unwrap().execute_batch(fixture).unwrap();
        let old = Connection::open_with_flags(file.path(), OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
        let sql = "SELECT label FROM transmissions WHERE transmitter_id IS NULL";
        assert_eq!(upgraded_copy(&old).unwrap().query_row(sql, [], |row| row.get(0)), Ok("19A".to_owned()));
        assert_eq!(schema_version(&old, MIGRATIONS).unwrap(), 1);
    }

    #[test]
    fn migrations_keep_the_data_and_apply_wholly_or_not_at_all() {
        let steps = ["CREATE TABLE t (a); INSERT INTO t VALUES (7)", "ALTER TABLE t ADD b DEFAULT 1", "nonsense"];
        let mut connection = Connection::open_in_memory().unwrap();
        migrate(&mut connection, &steps[..1]).unwrap();
        assert!(migrate(&mut connection, &steps).is_err());
        assert_eq!(schema_version(&connection, &steps).unwrap(), 1);
        migrate(&mut connection, &steps[..2]).unwrap();
        assert_eq!(connection.query_row("SELECT a + b FROM t", [], |row| row.get(0)), Ok(8));
        assert!(migrate(&mut connection, &steps[..1]).unwrap_err().to_string().contains("upgrade cbmon"));
    }
}
