//! `cbmon devices`.

use std::io::Write;

use crate::source::radio::{self, Found};
use crate::text::page::tell;
use crate::text::printable;

const EXAMPLES: &str = "\
Examples:
  cbmon devices            RTL-SDR, HackRF, SDRplay and Airspy radios, each with what to give as --device
  cbmon devices --all      whatever any SoapySDR module finds";

/// List the radios that are plugged in
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Ask every installed SoapySDR module; some of them search the network
    #[arg(long)]
    all: bool,
    /// Write a line of JSON for each radio
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (radios, mut notes) = radio::list(args.all)?;
    let mut output = std::io::stdout().lock();
    if args.json {
        for radio in &radios {
            writeln!(output, "{}", serde_json::json!(Line::Device(radio)))?;
        }
    } else if !radios.is_empty() {
        write!(output, "{}", printable(&table(&radios)))?;
    }
    notes.extend(radios.iter().filter_map(|radio| Some(format!("{}: {}", radio.device, radio.problem.as_ref()?))));
    notes.iter().flat_map(|note| note.lines()).for_each(tell);
    Ok(())
}

#[derive(serde::Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Line<'a> {
    Device(&'a Found),
}

fn table(radios: &[Found]) -> String {
    let rows = radios.iter().map(|radio| {
        let state = match (radio.available, &radio.problem) {
            (false, _) => "cannot be opened",
            (true, Some(_)) => "cannot be used",
            (true, None) => "ready",
        };
        [&radio.device, &radio.model, radio.tuner.as_deref().unwrap_or("-"), state]
    });
    let rows: Vec<_> = [["--device", "model", "tuner", "state"]].into_iter().chain(rows).collect();
    let [a, b, c] = [0, 1, 2].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter().map(|[device, model, tuner, state]| format!("{device:a$}  {model:b$}  {tuner:c$}  {state}\n")).collect()
}
