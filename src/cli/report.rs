//! `cbmon report`.

use std::path::PathBuf;

use crate::gps::TrackArgs;
use crate::station::PeriodArgs;
use crate::station::report::{Options, report};

const EXAMPLES: &str = "\
Examples:
  cbmon report log --output report.html
  cbmon report north south --from 2026-03-01 --to 2026-03-31 --output march.html
  cbmon report log --last 7d --no-audio --output week.html

For a PDF, print the page from a browser.";

/// Turn logs into one web page that can be sent and printed
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Folders that were given to --out, from one station or several
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The page to write
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    track: TrackArgs,
    /// The heading of the page, such as a case number
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Leave the audio out
    #[arg(long)]
    no_audio: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let options = Options { period: args.period.period()?, title: args.title, with_audio: !args.no_audio };
    report(&args.folders, &options, args.track.read()?, &args.output)
}
