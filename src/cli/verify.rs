//! `cbmon verify`.

use std::path::PathBuf;

use crate::station::{checksums, verify};

const EXAMPLES: &str = "\
Examples:
  cbmon verify log                            exits 1 if a clip was changed or is missing
  cbmon verify log --checksums > SHA256SUMS   a list to sign, or to keep somewhere else";

/// Check that no evidence clip was changed or is missing
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A folder that was given to --out
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Only list the logged hashes, as `sha256sum --check` reads them in that folder
    #[arg(long)]
    checksums: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let output = &mut std::io::stdout();
    if args.checksums { checksums(&args.folder, output) } else { verify(&args.folder, output) }
}
