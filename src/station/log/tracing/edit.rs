//! Names, merges and splits by the user, who may know what the marks cannot show.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, OptionalExtension, TransactionBehavior, params};

use crate::station::log::{Log, database};
use crate::text::words::counted;

pub const LONGEST_NAME: usize = 80;

#[derive(Debug, clap::Subcommand, serde::Deserialize)]
#[serde(tag = "edit", rename_all = "lowercase")]
pub enum Edit {
    /// Give a transmitter a name; an empty one takes it away
    Name {
        /// The transmitter's number
        id: u32,
        /// Up to 80 characters
        name: String,
    },
    /// Give one transmitter all the overs of others, now and from now on
    Merge {
        /// The transmitter that stays
        id: u32,
        /// Those that are merged into it
        #[arg(required = true)]
        others: Vec<u32>,
    },
    /// Move some of a transmitter's overs to a new one
    Split {
        /// The transmitter's number
        id: u32,
        /// The numbers of the overs, as `show` lists them
        #[arg(required = true, value_delimiter = ',')]
        overs: Vec<u32>,
    },
}

/// Makes the whole edit or none of it, and returns a sentence on what was done.
pub fn edit(path: &Path, edit: &Edit) -> Result<String> {
    let folder = Log::open(path)?.folder;
    let mut connection = database::open_for_writing(&folder)
        .with_context(|| format!("cannot change the log in {}", folder.display()))?;
    // Like a review, it cannot be measured again.
    connection.pragma_update(None, "synchronous", "full")?;
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let done = match edit {
        Edit::Name { id, name } => rename(&transaction, *id, name.trim()),
        Edit::Merge { id, others } => merge(&transaction, *id, others),
        Edit::Split { id, overs } => split(&transaction, *id, overs),
    }?;
    transaction.commit()?;
    Ok(done)
}

fn check(connection: &Connection, id: u32) -> Result<()> {
    let found = connection
        .query_row("SELECT merged_into FROM transmitters WHERE id = ?", [id], |row| row.get::<_, Option<i64>>(0));
    match found.optional()? {
        None => bail!("the log has no transmitter {id}: `cbmon transmitters` lists them"),
        Some(Some(other)) => bail!("transmitter {id} was merged into {other}"),
        Some(None) => Ok(()),
    }
}

fn rename(connection: &Connection, id: u32, name: &str) -> Result<String> {
    check(connection, id)?;
    let is_plain = name.chars().count() <= LONGEST_NAME && !name.contains(char::is_control);
    ensure!(is_plain, "a name is one line of at most {LONGEST_NAME} characters");
    connection.execute("UPDATE transmitters SET name = nullif(?, '') WHERE id = ?", params![name, id])?;
    Ok(if name.is_empty() {
        format!("Transmitter {id} has no name now.")
    } else {
        format!("Transmitter {id} is now “{name}”.")
    })
}

fn merge(connection: &Connection, id: u32, others: &[u32]) -> Result<String> {
    check(connection, id)?;
    let mut moved = 0;
    for &other in others {
        ensure!(other != id, "transmitter {id} cannot be merged into itself");
        check(connection, other)?;
        let overs = connection
            .execute("UPDATE transmissions SET transmitter_id = ? WHERE transmitter_id = ?", [id, other])?
            as u64;
        connection.execute(
            "UPDATE transmitters SET (name, edits) = (SELECT coalesce(transmitters.name, other.name),
             transmitters.edits || other.edits FROM transmitters AS other WHERE other.id = ?2) WHERE id = ?1",
            [id, other],
        )?;
        connection.execute(
            "UPDATE transmitters SET merged_into = ?1, newest = NULL WHERE ?2 IN (id, merged_into)",
            [id, other],
        )?;
        record(connection, id.into(), &format!("merged in transmitter {other}, with {}", counted(overs, "over")))?;
        moved += overs;
    }
    Ok(format!("Transmitter {id} has gained {}.", counted(moved, "over")))
}

fn split(connection: &Connection, id: u32, overs: &[u32]) -> Result<String> {
    check(connection, id)?;
    ensure!(!overs.is_empty(), "choose the overs that are from another set");
    connection.execute("INSERT INTO transmitters DEFAULT VALUES", [])?;
    let (new, overs) = (connection.last_insert_rowid(), std::collections::BTreeSet::from_iter(overs));
    for over in &overs {
        let sql = "UPDATE transmissions SET transmitter_id = ? WHERE id = ? AND transmitter_id = ?";
        let moved = connection.execute(sql, params![new, over, id])?;
        ensure!(
            moved == 1,
            "over {over} is not one of transmitter {id}'s: `cbmon transmitters DIR show {id}` lists them"
        );
    }
    let remains = connection.prepare("SELECT 1 FROM transmissions WHERE transmitter_id = ?")?.exists([id])?;
    ensure!(remains, "those are all the overs of transmitter {id}; leave it at least one");
    connection.execute("UPDATE transmitters SET has_twin = 1 WHERE id IN (?, ?)", params![id, new])?;
    let count = counted(overs.len() as u64, "over");
    record(connection, id.into(), &format!("split off {count} as transmitter {new}"))?;
    record(connection, new, &format!("split it off transmitter {id}"))?;
    Ok(format!("Transmitter {new} is new, with {count}."))
}

/// A finding that rests on the user's judgement must say so.
fn record(connection: &Connection, id: i64, deed: &str) -> Result<()> {
    let line = format!("On {} the user {deed}.\n", jiff::Timestamp::now().strftime("%F"));
    let sql = "UPDATE transmitters SET edits = edits || ?2,
        newest = (SELECT max(id) FROM transmissions WHERE transmitter_id = ?1) WHERE id = ?1";
    Ok(connection.execute(sql, params![id, line]).map(drop)?)
}
