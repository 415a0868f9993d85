//! The secret that a visitor from another machine must show.

use std::io::{ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::text::decode::read_text;
use crate::text::page::tell;

const RANDOM_BYTES: usize = 18;
const LENGTHS: std::ops::RangeInclusive<usize> = 16..=200;

/// The token in `file`, or else this user's for the port. It is kept, so that a link outlasts a restart; but not
/// beside the log, which is handed to others.
pub fn obtain(file: Option<&Path>, port: u16) -> Result<String> {
    let mut random = [0; RANDOM_BYTES];
    getrandom::fill(&mut random).map_err(|error| anyhow!("cannot make a token for the page: {error}"))?;
    let fresh = URL_SAFE_NO_PAD.encode(random);
    if let Some(file) = file {
        return keep(file, &fresh);
    }
    let kept = state_folder().context("there is no home folder").and_then(|folder| {
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        keep(&folder.join(format!("web-token-{port}")), &fresh)
    });
    Ok(kept.unwrap_or_else(|error| {
        tell(&format!("The page's link holds for this run only, unless you give --web-token-file: {error:#}."));
        fresh
    }))
}

/// A service's from systemd, or the user's by the XDG rules.
fn state_folder() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let of_user = || variable("XDG_STATE_HOME").or_else(|| Some(variable("HOME")?.join(".local/state")));
    variable("STATE_DIRECTORY").or_else(|| Some(of_user()?.join("cbmon")))
}

fn keep(file: &Path, fresh: &str) -> Result<String> {
    let context = || format!("cannot keep the page's token in {}", file.display());
    match std::fs::File::options().write(true).create_new(true).mode(0o600).open(file) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        made => made.and_then(|mut made| writeln!(made, "{fresh}").and(made.sync_all())).with_context(context)?,
    }
    let token = read_text(file).with_context(context)?.trim().to_owned();
    ensure!(
        LENGTHS.contains(&token.len()) && token.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)),
        "{} must hold {} to {} letters, digits, - or _: remove it, and cbmon makes a new token",
        file.display(),
        LENGTHS.start(),
        LENGTHS.end(),
    );
    Ok(token)
}
