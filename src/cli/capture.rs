//! `cbmon capture`, which cbmon starts by itself.

/// Run a radio's driver for the cbmon that started this process
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> anyhow::Result<()> {
    crate::source::radio::capture::serve()
}
