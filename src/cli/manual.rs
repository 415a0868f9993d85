//! `cbmon manual`.

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _command: clap::Command) -> anyhow::Result<()> {
    anyhow::bail!("this command is not built yet")
}
