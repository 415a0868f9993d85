//! Text files in the encodings that editors save.

use std::path::Path;

/// Reads a small text file that a person may have saved.
pub fn read_text(path: &Path) -> anyhow::Result<String> {
    Ok(std::fs::read_to_string(path)?)
}
