//! `cbmon review`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use crate::audio::wav;
use crate::rules::{Finding, Kind, Verdict};
use crate::station::Archive;
use crate::station::log::{Decision, Entry, Log, ReviewState, Ruling, Search, reviews, with_reviews};
use crate::text::one_line;
use crate::text::page::{Page, tell};
use crate::text::time::duration;
use crate::text::units::Megahertz;
use crate::text::words::mode_name;
use crate::usage::BadUsage;

const EXAMPLES: &str = "\
Examples:
  cbmon review log                                       the violations and suspects that await a decision
  cbmon review log 1-7 --audio - | aplay                 listen to one
  cbmon review log 1-7 --dismiss --note 'a baby alarm'
  cbmon review log 1-9 --confirm --kind over_power

The log keeps the verdict as it was measured, and every decision with its time. The last one stands.";

/// Confirm or dismiss findings in a log
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("decision").requires("transmission")))]
pub struct Args {
    /// A folder that was given to --out
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A transmission, as the list and the name of its clip have it
    #[arg(value_name = "RUN-ID", value_parser = parse_reference)]
    transmission: Option<(i64, u64)>,
    /// The finding is right; its clip then outlives the quota
    #[arg(long, group = "decision")]
    confirm: bool,
    /// The finding is wrong, or no matter
    #[arg(long, group = "decision")]
    dismiss: bool,
    /// Which finding, if the transmission has several
    #[arg(long, requires = "decision", value_parser = parse_kind)]
    kind: Option<Kind>,
    /// Why
    #[arg(long, value_name = "TEXT", requires = "decision")]
    note: Option<String>,
    /// Who decided [default: your login name]
    #[arg(long, value_name = "NAME", requires = "decision")]
    by: Option<String>,
    /// Write the transmission's audio to a new file, or with - to standard output
    #[arg(long, value_name = "FILE.wav", requires = "transmission", conflicts_with = "decision")]
    audio: Option<PathBuf>,
    /// List every finding, also those that were decided
    #[arg(long, conflicts_with = "transmission")]
    all: bool,
    /// Write JSON Lines
    #[arg(long)]
    json: bool,
}

fn parse_reference(text: &str) -> Result<(i64, u64), &'static str> {
    let parts = text.split_once('-').and_then(|(run, id)| run.parse().ok().zip(id.parse().ok()));
    parts.ok_or("write it like 1-7, as `cbmon review DIR` lists it")
}

fn parse_kind(text: &str) -> Result<Kind, String> {
    let kind = Kind::ALL.into_iter().find(|kind| kind.name() == text.replace(['-', ' '], "_"));
    kind.ok_or_else(|| format!("give one of {}", Kind::ALL.map(Kind::name).join(", ")))
}

pub fn run(args: Args) -> Result<()> {
    let archive = Archive::stored(&args.folder, true)?;
    let log = archive.log()?;
    let Some((run, id)) = args.transmission else { return list(&log, &args) };
    let entry = log.entry(run, id)?;
    let entry = entry.with_context(|| format!("the log has no transmission {run}-{id}: leave it out for a list"))?;
    if let Some(path) = &args.audio {
        let audio = archive.audio(&log, &entry)?;
        let content = wav(&audio.context("no audio was kept of it: see --clips and --keep-audio")?)?;
        if path.as_os_str() == "-" {
            return Ok(std::io::stdout().write_all(&content)?);
        }
        let written = std::fs::File::create_new(path).and_then(|mut file| file.write_all(&content));
        return written.with_context(|| format!("cannot write {}", path.display()));
    }
    if args.confirm || args.dismiss {
        let ruling = Ruling {
            kind: args.kind.map_or_else(|| only_finding(&entry.transmission.findings), Ok)?,
            decision: if args.confirm { Decision::Confirmed } else { Decision::Dismissed },
            note: args.note.unwrap_or_default(),
            reviewer: args.by.or(std::env::var("USER").ok()),
        };
        archive.decide(&entry, &ruling)?;
    }
    show(&archive.log()?, &entry, args.json)
}

/// A mere remark does not make the choice ambiguous.
fn only_finding(findings: &[Finding]) -> Result<Kind> {
    let has_breach = findings.iter().any(|finding| finding.verdict > Verdict::Info);
    let meant = findings.iter().filter(|finding| finding.verdict > Verdict::Info || !has_breach);
    match &meant.map(|finding| finding.kind).collect::<Vec<_>>()[..] {
        [] => bail!("that transmission has no finding"),
        [kind] => Ok(*kind),
        kinds => {
            let choices: Vec<_> = kinds.iter().map(|kind| format!("--kind {}", kind.name())).collect();
            bail!(BadUsage(format!("that transmission has several findings: add {}", choices.join(" or "))))
        }
    }
}

fn list(log: &Log, args: &Args) -> Result<()> {
    let review = (!args.all).then_some(ReviewState::Pending);
    let mut search =
        Search { after: Some(0), verdict: Some(Verdict::Info), review, unfinished: true, ..Search::default() };
    let mut listed = 0;
    while search.after.is_some() {
        let (entries, next) = log.timeline(&search)?;
        entries.iter().try_for_each(|entry| show(log, entry, args.json))?;
        (listed, search.after) = (listed + entries.len(), next);
    }
    if listed == 0 {
        tell(if args.all {
            "The log has no findings."
        } else {
            "No finding awaits a decision; --all lists every one."
        });
    }
    Ok(())
}

fn show(log: &Log, Entry { run, transmission: heard, .. }: &Entry, json: bool) -> Result<()> {
    if json {
        let mut line = with_reviews(&log.connection, *run, heard)?;
        line["run"] = (*run).into();
        return Ok(writeln!(std::io::stdout(), "{line}")?);
    }
    let page = Page::standard_output();
    let when = heard.start_utc.map_or(duration(heard.start_s), |utc| utc.strftime("%F %T UTC").to_string());
    let channel = heard.label.as_ref().map(|label| format!("channel {}, ", one_line(label))).unwrap_or_default();
    let (megahertz, mode, length) =
        (Megahertz(heard.frequency_hz), mode_name(heard.mode), duration(heard.end_s - heard.start_s));
    let mut text = page.bold(&format!("{run}-{}  {when}  {channel}{megahertz:.4} MHz, {mode}, {length}", heard.id));
    for finding in &heard.findings {
        text += &page
            .paragraph("  ", &format!("{} ({}): {}", finding.kind.name(), finding.verdict.name(), finding.message));
        for review in reviews(&log.connection, *run, heard.id, finding.kind)? {
            text += &page.paragraph("    ", &review.sentence());
        }
    }
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}
