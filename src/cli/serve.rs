//! `cbmon serve`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::session::stop_on_signals;
use crate::station::Archive;
use crate::text::console::write_message;
use crate::web::{Site, WebArgs};

const EXAMPLES: &str = "\
Examples:
  cbmon serve log                        at http://127.0.0.1:8027, for this machine only
  cbmon serve log --web 0.0.0.0:8027     for the network too, by a link that holds a token

The log may be one that a monitor is still writing.";

/// Show a stored log in a browser: play, search and review its overs
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("web", |web| web.default_value("8027")))]
pub struct Args {
    /// A folder that was given to --out
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Serve no audio
    #[arg(long)]
    no_audio: bool,
    #[command(flatten)]
    web: WebArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (archive, stop) = (Archive::stored(&args.folder, !args.no_audio)?, stop_on_signals()?);
    let Some(site) = Site::bind(&args.web)? else { return Ok(()) };
    write_message(&format!("cbmon: {}\n", site.serve(archive).announcement));
    while !stop.load(Ordering::Relaxed) {
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(())
}
