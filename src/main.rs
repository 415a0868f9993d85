//! A CB band monitor. `docs/architecture.md` shows how the parts fit.

mod cli;
mod event;
mod http;
mod output;
mod pipeline;
mod rules;
mod source;
mod station;
mod text;
mod tui;
mod usage;

fn main() -> std::process::ExitCode {
    cli::main()
}
