//! `cbmon manual`, for those who build a package.

use std::path::PathBuf;

use anyhow::Context;
use clap_complete::Shell;

/// Write the man pages and the shell completions
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The folder that stands for /usr/share, such as ~/.local/share
    share: PathBuf,
}

pub fn run(args: Args, command: clap::Command) -> anyhow::Result<()> {
    let folder = |name: &str| {
        let path = args.share.join(name);
        std::fs::create_dir_all(&path).with_context(|| format!("cannot create {}", path.display())).map(|()| path)
    };
    clap_mangen::generate_to(command.clone(), folder("man/man1")?).context("cannot write the man pages")?;
    for (shell, place, name) in [
        (Shell::Bash, "bash-completion/completions", "cbmon"),
        (Shell::Fish, "fish/vendor_completions.d", "cbmon.fish"),
        (Shell::Zsh, "zsh/vendor-completions", "_cbmon"),
    ] {
        let (mut script, path) = (Vec::new(), folder(place)?.join(name));
        clap_complete::generate(shell, &mut without_hidden(&command), "cbmon", &mut script);
        std::fs::write(&path, script).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// The completions would offer hidden commands too.
fn without_hidden(command: &clap::Command) -> clap::Command {
    let shown = command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set());
    clap::Command::new("cbmon").version(env!("CARGO_PKG_VERSION")).subcommands(shown.cloned())
}
