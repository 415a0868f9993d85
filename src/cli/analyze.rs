//! `cbmon analyze`.

use std::path::PathBuf;

use super::session::{MonitorArgs, stop_on_signals};
use crate::output;
use crate::pipeline::Pipeline;
use crate::rules::Judge;
use crate::source::recording::{self, RecordingArgs};
use crate::station::{ProductArgs, Station};

/// List the transmissions and findings in recordings
#[derive(Debug, clap::Args)]
pub struct Args {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    recording: RecordingArgs,
    #[command(flatten)]
    monitor: MonitorArgs,
    #[command(flatten)]
    products: ProductArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (judge, stop) = (Judge::new(&args.monitor.rules)?, stop_on_signals()?);
    let mut station = Station::open(&args.monitor.station, &args.products)?;
    for path in &args.files {
        let mut pipeline = Pipeline::new(recording::open(path, &args.recording)?, judge.clone(), stop.clone())?;
        station.sinks()?.into_iter().for_each(|sink| pipeline.add_sink(sink));
        pipeline.add_sink(output::printer(args.monitor.json));
        pipeline.run()?;
    }
    station.close()
}
