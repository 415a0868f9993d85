//! The live screen.

use crate::pipeline::Pipeline;

/// Flags for the screen and for listening.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ScreenArgs {}

/// Runs the pipeline behind the screen, until the user quits or a signal comes.
pub fn show(mut pipeline: Pipeline, _args: &ScreenArgs) -> anyhow::Result<()> {
    pipeline.add_sink(crate::output::printer(false));
    pipeline.run().map(drop)
}
