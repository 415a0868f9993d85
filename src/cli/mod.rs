//! The command line: one file a command, and `config` and `session`, which they share.

mod analyze;
mod calibrate;
mod capture;
mod config;
mod demo;
mod devices;
mod export;
mod live;
mod locate;
mod manual;
mod plans;
mod play;
mod record;
mod report;
mod review;
mod serve;
mod session;
mod transmitters;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::text::console::{self, write_message};
use crate::text::printable;
use crate::usage::BadUsage;

const EXAMPLES: &str = "\
Examples:
  cbmon demo                                  see it work, with no radio
  cbmon live                                  watch the band on a radio
  cbmon analyze band.sigmf-meta               list what a recording holds
  cbmon live --out log                        keep a log and evidence
  cbmon live --web 8027                       see and hear the band in a browser
  cbmon locate log                            where the transmitters of a drive are
  cbmon report log --output report.html       turn the log into a report

`cbmon COMMAND --help` has more.";

/// A CB band monitor: every channel's mode, level and rule breaches, from a radio or a recording
#[derive(Parser)]
#[command(name = "cbmon", version, after_help = EXAMPLES, args_override_self = true, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Live(live::Args),
    Analyze(analyze::Args),
    Play(play::Args),
    Record(record::Args),
    Devices(devices::Args),
    Plans(plans::Args),
    Calibrate(calibrate::Args),
    Serve(serve::Args),
    Review(review::Args),
    Transmitters(transmitters::Args),
    Locate(locate::Args),
    Report(report::Args),
    Export(export::Args),
    Verify(verify::Args),
    #[command(hide = true)]
    Capture(capture::Args),
    #[command(hide = true)]
    Manual(manual::Args),
}

fn run() -> anyhow::Result<()> {
    let arguments = config::with_config(std::env::args_os().collect(), &Cli::command())?;
    match Cli::parse_from(arguments).command {
        Command::Demo(args) => demo::run(args),
        Command::Live(args) => live::run(args),
        Command::Analyze(args) => analyze::run(args),
        Command::Play(args) => play::run(args),
        Command::Record(args) => record::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Plans(args) => plans::run(args),
        Command::Calibrate(args) => calibrate::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Review(args) => review::run(args),
        Command::Transmitters(args) => transmitters::run(args),
        Command::Locate(args) => locate::run(args),
        Command::Report(args) => report::run(args),
        Command::Export(args) => export::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Capture(args) => capture::run(args),
        Command::Manual(args) => manual::run(args, Cli::command()),
    }
}

/// Whether whoever read our output has gone, as `head` does once it has enough.
pub fn reader_left(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    causes.any(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}

pub fn print_error(error: &anyhow::Error) {
    write_message(&printable(&format!("cbmon: {error:#}\n")));
}

pub fn main() -> ExitCode {
    let status = match run() {
        Err(error) if !reader_left(&error) => {
            print_error(&error);
            ExitCode::from(if error.is::<BadUsage>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    };
    console::close();
    status
}
