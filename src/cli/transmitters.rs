//! `cbmon transmitters`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::rules::Transmission;
use crate::station::PeriodArgs;
use crate::station::hunt::{CONSISTENT, Dossier, Scope};
use crate::station::log::{Edit, Log, edit};
use crate::text::page::{Page, tell};
use crate::text::printable;
use crate::text::quantity::frequency_text;
use crate::text::time::duration;
use crate::text::words::{counted, mode_name};

const EXAMPLES: &str = "\
Examples:
  cbmon transmitters log                         all of them, those with the gravest findings first
  cbmon transmitters log show 3                  one, with each of its overs
  cbmon transmitters log name 3 \"Mill Lane\"
  cbmon transmitters log merge 3 7               7 is the same set as 3
  cbmon transmitters log split 3 41,44           these overs are from another set

`cbmon report` draws each transmitter's key-ups over one another, to check them by eye.";

/// List the transmitters in a log, and name, merge or split them
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A folder that was given to --out
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    period: PeriodArgs,
    /// Write a line of JSON for each transmitter
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// List one transmitter's overs
    Show {
        /// The transmitter's number
        id: u32,
    },
    #[command(flatten)]
    Edit(Edit),
}

pub fn run(args: Args) -> Result<()> {
    if let Some(Action::Edit(wish)) = &args.action {
        tell(&edit(&args.folder, wish)?);
        return Ok(());
    }
    let logs = [Log::open(&args.folder)?];
    let scope = Scope::new(&logs, &args.period.period()?, None)?;
    let dossiers = match args.action {
        Some(Action::Show { id }) => vec![scope.dossier(0, id.into())?],
        _ => scope.dossiers(u32::MAX, 0)?,
    };
    let (page, mut output) = (Page::standard_output(), std::io::BufWriter::new(std::io::stdout()));
    for dossier in &dossiers {
        if args.json {
            writeln!(output, "{}", serde_json::to_string(dossier)?)?;
            for (row, over) in &dossier.transmissions {
                let mut line = serde_json::to_value(over)?;
                (line["type"], line["over"]) = ("transmission".into(), (*row).into());
                writeln!(output, "{line}")?;
            }
        } else {
            writeln!(output, "{}", in_words(dossier, page))?;
        }
    }
    if dossiers.is_empty() {
        tell("No over in the log, or in that period, has a transmitter: only FM and AM with a clear key-up get one.");
    } else if !args.json {
        output.write_all(page.paragraph("", CONSISTENT).as_bytes())?;
    }
    Ok(output.flush()?)
}

fn in_words(dossier: &Dossier, page: Page) -> String {
    let modes: Vec<_> = dossier.modes.iter().copied().map(mode_name).collect();
    let when = dossier
        .first_utc
        .zip(dossier.last_utc)
        .map(|(first, last)| format!(", from {} to {} UTC", first.strftime("%F %T"), last.strftime("%F %T")));
    let heard = format!(
        "{} ({}) in {} on {}{}",
        counted(dossier.overs, "over"),
        duration(dossier.on_air_s),
        modes.join(", "),
        dossier.channels.join(", "),
        when.unwrap_or_default()
    );
    let mut text = page.bold(&printable(&dossier.title()));
    text += &page.paragraph("  Heard    ", &heard);
    text += &page.paragraph("  Marks    ", &dossier.marks);
    for tally in &dossier.findings {
        let words = format!("{} {} in {}", tally.verdict.name(), tally.kind.name(), counted(tally.overs, "over"));
        text += &page.paragraph("  Finding  ", &words);
    }
    text.extend(dossier.edits.iter().map(|edit| page.paragraph("  Edit     ", edit)));
    if !dossier.transmissions.is_empty() {
        text += &format!(
            "\n  {:>7}  {:<19}  {:>10}  {:<14}  {:>6}  findings\n",
            "over", "start", "length", "frequency", "SNR"
        );
        text.extend(dossier.transmissions.iter().map(|(row, over)| over_line(*row, over)));
    }
    text
}

fn over_line(row: i64, over: &Transmission) -> String {
    let start = over.start_utc.map_or(format!("{:.1} s", over.start_s), |start| start.strftime("%F %T").to_string());
    let findings: Vec<_> = over.findings.iter().map(|it| format!("{} {}", it.verdict.name(), it.kind.name())).collect();
    let (length, frequency) = (duration(over.end_s - over.start_s), frequency_text(over.frequency_hz));
    let line = format!(
        "  {row:>7}  {start:<19}  {length:>10}  {frequency:<14}  {:>3.0} dB  {}",
        over.snr_db,
        findings.join(", ")
    );
    format!("{}\n", line.trim_end())
}
