//! Recordings.

use std::path::Path;

use super::Source;

/// Flags that override what a recording says of itself.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct RecordingArgs {}

/// Opens a recording, which is read as fast as it is asked for and obeys `Control::Seek`.
pub fn open(path: &Path, _args: &RecordingArgs) -> anyhow::Result<Box<dyn Source>> {
    anyhow::bail!("{} cannot be read yet", path.display())
}
