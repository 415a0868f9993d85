//! Runs cbmon in a pseudo-terminal and saves its screen as a PNG. `docs/screen.png` is made by
//!
//!     cargo build --release && cargo run --example screenshot

mod picture;
#[path = "../../tests/e2e/screen/pseudo_terminal.rs"]
mod pseudo_terminal;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;

use picture::Fonts;
use pseudo_terminal::PseudoTerminal;

/// Saves the screen of cbmon as a PNG
#[derive(Parser)]
struct Args {
    #[arg(long, default_value_t = 200)]
    columns: u16,
    #[arg(long, default_value_t = 47)]
    rows: u16,
    /// Steps with spaces between them: `2.5s` waits, `NAME.png` saves, and the rest is typed, with `<Enter>` and `<Space>`
    #[arg(long, default_value = "2s llllllllllllll 4.9s docs/screen.png")]
    script: String,
    /// The folder that holds DejaVuSansMono.ttf and its bold
    #[arg(long, default_value = "/usr/share/fonts/truetype/dejavu")]
    fonts: PathBuf,
    /// The program and its arguments
    #[arg(last = true, default_values = ["target/release/cbmon", "demo"])]
    command: Vec<String>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let fonts = Fonts::load(&args.fonts)?;
    let program = std::fs::canonicalize(&args.command[0])
        .with_context(|| format!("{} is missing; `cargo build --release` makes cbmon", args.command[0]))?;
    let mut command = PseudoTerminal::command(program)?;
    command.args(&args.command[1..]);
    let mut terminal = PseudoTerminal::start(command, args.columns, args.rows)?;
    let started = Instant::now();
    for step in args.script.split_whitespace() {
        if let Some(seconds) = step.strip_suffix('s').and_then(|number| number.parse().ok()) {
            std::thread::sleep(Duration::try_from_secs_f64(seconds)?);
        } else if step.ends_with(".png") {
            let (screen, pictures) = {
                let display = terminal.display();
                (display.parser.screen().clone(), display.pictures)
            };
            ensure!(terminal.child.try_wait()?.is_none(), "the program has ended:\n{}", screen.contents());
            let (size, rate) = (terminal.master.get_size()?, pictures as f64 / started.elapsed().as_secs_f64());
            picture::save(&screen, &fonts, step.as_ref())?;
            println!("{step}: {}x{} at {rate:.1} frames a second", size.cols, size.rows);
        } else {
            terminal.press(&step.replace("<Enter>", "\r").replace("<Space>", " "))?;
        }
    }
    Ok(())
}
