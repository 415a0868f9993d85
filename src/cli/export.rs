//! `cbmon export`.

use std::io::BufWriter;
use std::path::PathBuf;

use crate::station::PeriodArgs;
use crate::station::export::{Format, export};
use crate::usage::BadUsage;

/// The step in which ITU-R SM.1880 usually states occupancy.
const DEFAULT_STEP_MINUTES: u32 = 15;

const EXAMPLES: &str = "\
Examples:
  cbmon export log --format csv > transmissions.csv
  cbmon export log --format occupancy-csv --step 60 --last 7d > occupancy.csv
  cbmon export log --format cef --from 2026-03-01 --to 2026-03-01 > day.cef";

/// Write a log to standard output, for a spreadsheet or another program
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A folder that was given to --out
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// What to write
    #[arg(long, default_value = "csv")]
    format: Format,
    /// The step of occupancy-csv [default: 15]
    #[arg(long, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(1..))]
    step: Option<u32>,
    #[command(flatten)]
    period: PeriodArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.step.is_some() && args.format != Format::OccupancyCsv {
        return Err(BadUsage("--step goes with --format occupancy-csv".into()).into());
    }
    let step_minutes = args.step.unwrap_or(DEFAULT_STEP_MINUTES);
    export(&args.folder, args.format, &args.period.period()?, step_minutes, &mut BufWriter::new(std::io::stdout()))
}
