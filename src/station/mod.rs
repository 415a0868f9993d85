//! An unattended station: the log, evidence, reports, metrics and hooks.

use std::ffi::OsString;

use crate::pipeline::Sink;

/// Flags for what is kept and who is told.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct StationArgs {}

/// Flags of `analyze` alone: `--report` and SigMF annotations.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ProductArgs {}

/// What outlives a single input: the open log, the metrics server, the hook's thread.
pub struct Station;

impl Station {
    pub fn open(_args: &StationArgs, _products: &ProductArgs) -> anyhow::Result<Self> {
        Ok(Self)
    }

    /// The sinks for one input. They run before anything is printed.
    pub fn sinks(&mut self) -> anyhow::Result<Vec<Box<dyn Sink>>> {
        Ok(Vec::new())
    }

    /// Called after the last input: writes the report, waits for hooks.
    pub fn close(self) -> anyhow::Result<()> {
        Ok(())
    }
}

/// The command line with the options of its `--config` file put in.
pub fn with_config(arguments: Vec<OsString>, _command: &clap::Command) -> anyhow::Result<Vec<OsString>> {
    Ok(arguments)
}
