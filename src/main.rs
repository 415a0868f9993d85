//! A CB band monitor. `docs/architecture.md` shows how the parts fit.

mod audio;
mod cli;
mod dial;
mod event;
mod gps;
mod http;
mod occupancy;
mod output;
mod pipeline;
mod rules;
#[cfg(test)]
mod seeds;
mod source;
mod station;
mod sync;
mod text;
mod transmitters;
mod tui;
mod usage;
mod web;

fn main() -> std::process::ExitCode {
    cli::main()
}
