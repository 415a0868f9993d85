//! `cbmon locate`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::gps::TrackArgs;
use crate::rules::metres;
use crate::station::hunt::{Located, Scope, Target, from_sheet, geojson, kml};
use crate::station::log::Log;
use crate::station::report::map_svg;
use crate::station::{Period, PeriodArgs};
use crate::text::page::{Page, tell};
use crate::text::printable;
use crate::text::words::counted;
use crate::usage::BadUsage;

const EXAMPLES: &str = "\
Examples:
  cbmon locate log                                    every transmitter of a drive
  cbmon locate log --transmitter-id 3 --kml hunt.kml  one of them, also for another map
  cbmon locate log --track phone.gpx                  with a track that was not given at the time
  cbmon locate north south east                       from fixed stations
  cbmon locate log --channel 27 --last 1h             an SSB station, which gets no transmitter
  cbmon locate readings.csv                           from the columns latitude, longitude and level_db

With several logs, --transmitter-id, --channel and --track go with the first.";

/// Find where transmitters are, and the least power that they must have
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Folders that were given to --out, or one CSV file of readings
    #[arg(value_name = "DIR|FILE.csv", required = true)]
    sources: Vec<PathBuf>,
    /// Only this transmitter, by the number that `cbmon transmitters` lists
    #[arg(long, value_name = "N")]
    transmitter_id: Option<u64>,
    /// Take all overs on this channel for one station's
    #[arg(long, value_name = "LABEL", conflicts_with = "transmitter_id")]
    channel: Option<String>,
    #[command(flatten)]
    track: TrackArgs,
    #[command(flatten)]
    period: PeriodArgs,
    /// Write a line of JSON for each transmitter
    #[arg(long)]
    json: bool,
    /// Write the places, regions, routes and readings as GeoJSON
    #[arg(long, value_name = "FILE.geojson")]
    geojson: Option<PathBuf>,
    /// Write them as KML
    #[arg(long, value_name = "FILE.kml")]
    kml: Option<PathBuf>,
    /// Draw the map of one transmitter
    #[arg(long, value_name = "FILE.svg")]
    map: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let files = [(&args.geojson, &["geojson", "json"][..]), (&args.kml, &["kml"]), (&args.map, &["svg"])];
    files.iter().try_for_each(|(path, endings)| path.as_deref().map_or(Ok(()), |path| check_output(path, endings)))?;
    let mut printer = Printer { json: args.json, names_source: args.sources.len() > 1, ..Printer::default() };
    let (wants_files, mut kept) = (files.iter().any(|file| file.0.is_some()), Vec::new());
    each_located(&args, |located| {
        printer.print(&located)?;
        kept.extend(Some(located).filter(|located| wants_files && located.readings > 0));
        Ok(())
    })?;
    printer.finish()?;
    args.geojson.iter().try_for_each(|path| save(path, &geojson(&kept)))?;
    args.kml.iter().try_for_each(|path| save(path, &kml(&kept)))?;
    match (&args.map, &kept[..]) {
        (None, _) => Ok(()),
        (Some(path), [only]) => save(path, &map_svg(only, None)),
        (Some(_), []) => bail!("there is nothing to draw: no reading has a position"),
        (Some(_), _) => bail!(BadUsage("--map draws one transmitter: choose it with --transmitter-id".into())),
    }
}

/// Prints where the transmitters are that a log has heard since a drive began.
pub fn after_drive(folder: &Path, since: jiff::Timestamp, json: bool) -> Result<()> {
    let (logs, mut printer) = ([Log::open(folder)?], Printer { json, ..Printer::default() });
    let period = Period(since.as_second() as f64..f64::INFINITY);
    Scope::new(&logs, &period, None)?.locate_each(|located| printer.print(&located))?;
    if printer.count > 0 { printer.finish() } else { Ok(()) }
}

fn each_located(args: &Args, mut visit: impl FnMut(Located) -> Result<()>) -> Result<()> {
    let (period, track) = (args.period.period()?, args.track.read()?);
    let is_sheet = |path: &PathBuf| {
        !path.is_dir() && (path.exists() || path.extension().is_some()) && !path.ends_with("cbmon.sqlite")
    };
    if let Some(path) = args.sources.iter().find(|path| is_sheet(path)) {
        if args.sources.len() > 1 || track.is_some() || args.channel.is_some() || period.is_limited() {
            bail!(BadUsage("a file of readings goes alone: with no other source, --track, --channel or period".into()));
        }
        return from_sheet(path, args.transmitter_id)?.into_iter().try_for_each(visit);
    }
    let logs = Log::open_all(&args.sources)?;
    let mut scope = Scope::new(&logs, &period, None)?;
    scope.follow(track.as_ref())?;
    scope.notes.iter().for_each(|note| tell(note));
    if !scope.has_several_places() {
        tell(
            "The receiver was in one place, or in none that is known. Give --track with the drive's GPX or NMEA file, \
             or the logs of three or more stations whose station files have a latitude and a longitude.",
        );
    }
    match args.transmitter_id.map(Target::Transmitter).or(args.channel.as_deref().map(Target::Channel)) {
        Some(target) => visit(scope.locate(0, target)?),
        None => scope.locate_each(visit),
    }
}

#[derive(Default)]
struct Printer {
    json: bool,
    names_source: bool,
    count: u64,
    /// Those that were heard from too few places are only counted, unless there is no other.
    unplaced: u64,
    first_unplaced: Option<String>,
    /// The method that all share.
    method: Vec<String>,
}

impl Printer {
    fn print(&mut self, located: &Located) -> Result<()> {
        self.count += 1;
        if self.json {
            return Ok(writeln!(std::io::stdout(), "{}", serde_json::to_string(located)?)?);
        }
        let text = self.words(located);
        if located.region.is_none() {
            self.unplaced += 1;
            self.first_unplaced.get_or_insert(text);
            return Ok(());
        }
        Ok(std::io::stdout().write_all(text.as_bytes())?)
    }

    fn words(&mut self, located: &Located) -> String {
        let page = Page::standard_output();
        let source = if self.names_source { format!(" of {}", located.source) } else { String::new() };
        let overs = located.overs.map(|overs| format!(" in {}", counted(overs, "over"))).unwrap_or_default();
        let nearest =
            located.nearest_m.map(|nearest_m| format!("; the nearest {} away", metres(nearest_m))).unwrap_or_default();
        let verdict =
            located.findings.first().map(|it| format!("{}: ", it.verdict.name().to_uppercase())).unwrap_or_default();
        let mut text = page.bold(&printable(&format!("{}{source}", located.title)));
        text += &page.paragraph("  Place     ", &located.place);
        text += &page.paragraph("  Power     ", &format!("{verdict}{}", located.power));
        text += &page.paragraph("  Readings  ", &format!("{}{overs}{nearest}.", counted(located.readings, "level")));
        text.extend(located.notes.iter().map(|note| page.paragraph("  Note      ", note)));
        // The last is the method of its own bound on power.
        let (shared, own) =
            located.method.split_at(located.method.len() - usize::from(located.erp_at_least_w.is_some()));
        text.extend(own.iter().map(|method| page.paragraph("  Method    ", method)));
        if shared.len() > self.method.len() {
            self.method = shared.to_vec();
        }
        text + "\n"
    }

    fn finish(self) -> Result<()> {
        ensure!(
            self.count > 0,
            "no over in the log, or in that period, has a transmitter: only FM and AM with a clear key-up get one. \
             To locate whoever was on a channel, give --channel"
        );
        let page = Page::standard_output();
        let mut text = match self.first_unplaced {
            Some(only) if self.unplaced == 1 => only,
            Some(_) => page.paragraph(
                "",
                &format!("{} were heard from too few places to locate.", counted(self.unplaced, "transmitter")),
            ),
            None => String::new(),
        };
        text.extend(self.method.iter().map(|method| page.paragraph("", method)));
        Ok(std::io::stdout().write_all(text.as_bytes())?)
    }
}

/// A slip must not cost the user a track or a recording.
fn check_output(path: &Path, endings: &[&str]) -> Result<()> {
    let is_named_so =
        path.extension().is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)));
    ensure!(
        is_named_so || !path.is_file(),
        "that would overwrite {}: give a name that ends in .{}",
        path.display(),
        endings[0]
    );
    Ok(())
}

fn save(path: &Path, content: &str) -> Result<()> {
    std::fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))?;
    tell(&format!("Wrote {}.", path.display()));
    Ok(())
}
