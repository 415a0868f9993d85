//! `cbmon calibrate`: measures a known signal, and writes what it shows into the station file.

mod editor;
mod listen;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use cbmon_calib::{Position, crystal_error_ppm};

use self::editor::{Editor, Section};
use self::listen::{Heard, ListenArgs};
use crate::rules::{parse_metres, parse_position, parse_within};
use crate::source::has_stock_serial;
use crate::text::page::tell;
use crate::text::printable;
use crate::text::quantity::rounded;
use crate::text::units::watts;
use crate::usage::BadUsage;

/// A quarter of the 2 ppm that a corrected receiver is trusted to.
const LARGEST_READING_ERROR_PPM: f64 = 0.5;

const STOCK_SERIAL: &str = "Most dongles have this one's serial, so the calibration cannot be tied to it, and counts for \
    less. Give it its own with `rtl_eeprom -s`, replug it, and put that in the station file's `device`.";

const EXAMPLES: &str = "\
Examples:
  cbmon calibrate frequency --frequency 27.185M
  cbmon calibrate level --frequency 27.185M --dbm -60 --gain 30
  cbmon calibrate reference --frequency 27.185M --erp 4 --distance 500 handheld.sigmf-meta

Each listens on the radio unless a recording is named, and writes or updates station.toml.
Your comments in that file are kept. Use it with --calibration station.toml.";

/// Measure a known signal, and write the receiver's calibration into a station file
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    method: Method,
}

#[derive(Debug, clap::Subcommand)]
enum Method {
    /// The crystal's error, from a carrier whose frequency is exactly known
    #[command(after_help = "Example:\n  cbmon calibrate frequency --frequency 27.185M")]
    Frequency(Common),
    /// The level scale, from a signal generator on the antenna socket
    #[command(after_help = "Example:\n  cbmon calibrate level --frequency 27.185M --dbm -60 --gain 30")]
    Level(LevelArgs),
    /// Receiver, antenna and path in one step, from a transmitter of known power at a known distance
    #[command(after_help = "Example:\n  cbmon calibrate reference --frequency 27.185M --erp 4 --distance 500")]
    Reference(ReferenceArgs),
}

#[derive(Debug, clap::Args)]
struct Common {
    /// The station file to write or update
    #[arg(long, value_name = "FILE", default_value = "station.toml")]
    calibration: PathBuf,
    #[command(flatten)]
    listen: ListenArgs,
}

#[derive(Debug, clap::Args)]
struct LevelArgs {
    /// The generator's level at the receiver's socket
    #[arg(long, allow_negative_numbers = true, value_parser = |text: &str| parse_within(text, -150.0..=30.0))]
    dbm: f64,
    /// The 95% uncertainty of generator, cable and antenna factor together [default: as in the file, or 3]
    #[arg(long, value_name = "DB", value_parser = parse_uncertainty)]
    uncertainty: Option<f64>,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, clap::Args)]
struct ReferenceArgs {
    /// The known transmitter's e.r.p.; it must send a carrier or FM
    #[arg(long, value_name = "WATTS", value_parser = |text: &str| parse_within(text, 1e-6..=1e4))]
    erp: f64,
    /// How far away it is
    #[arg(long, value_name = "METRES", value_parser = parse_metres, required_unless_present = "transmitter")]
    distance: Option<f64>,
    /// Where it is, in decimal degrees, if the station file says where you are
    #[arg(long, value_name = "LAT,LON", value_parser = parse_position, allow_hyphen_values = true, conflicts_with = "distance")]
    transmitter: Option<Position>,
    /// The 95% uncertainty of its e.r.p. [default: as in the file, or 3]
    #[arg(long, value_name = "DB", value_parser = parse_uncertainty)]
    uncertainty: Option<f64>,
    #[command(flatten)]
    common: Common,
}

fn parse_uncertainty(text: &str) -> Result<f64, String> {
    parse_within(text, 0.1..=30.0)
}

pub fn run(args: Args) -> Result<()> {
    let (Method::Frequency(common)
    | Method::Level(LevelArgs { common, .. })
    | Method::Reference(ReferenceArgs { common, .. })) = &args.method;
    let mut editor = Editor::open(&common.calibration)?;
    let result = match &args.method {
        Method::Frequency(_) => frequency(common, &mut editor),
        Method::Level(args) => level(args, &mut editor),
        Method::Reference(args) => reference(args, &mut editor),
    }?;
    editor.save()?;
    let report = format!("{result}\nSaved in {0}. Use it with --calibration {0}\n", common.calibration.display());
    Ok(std::io::stdout().write_all(printable(&report).as_bytes())?)
}

/// Listens to the known signal, and ties the station file to the receiver that heard it.
fn hear(common: &Common, editor: &mut Editor) -> Result<Heard> {
    let heard = common.listen.hear()?;
    editor.set_device(heard.tuning.device.as_deref())?;
    if heard.tuning.device.as_deref().is_some_and(has_stock_serial) {
        tell(STOCK_SERIAL);
    }
    Ok(heard)
}

fn frequency(common: &Common, editor: &mut Editor) -> Result<String> {
    let heard = hear(common, editor)?;
    let (signal, offset_hz) = (&heard.signal, heard.tuning.upconverter_hz);
    ensure!(
        signal.frequency_uncertainty_hz
            <= LARGEST_READING_ERROR_PPM * 1e-6 * (signal.frequency_hz + offset_hz).max(10e6),
        "the frequency could be read only to ±{} Hz; use a bare carrier, and listen for longer",
        signal.frequency_uncertainty_hz
    );
    let remaining_ppm = crystal_error_ppm(common.listen.frequency + offset_hz, signal.frequency_hz + offset_hz);
    let ppm = rounded(remaining_ppm + heard.tuning.ppm_applied.unwrap_or(0.0), 2);
    editor.set(Section::Top, "ppm", ppm);
    Ok(format!("{heard}\nThe crystal's error is {ppm:+} ppm."))
}

fn level(args: &LevelArgs, editor: &mut Editor) -> Result<String> {
    let heard = hear(&args.common, editor)?;
    let full_scale_dbm = rounded(args.dbm - heard.level_dbfs()?, 2);
    editor.set_gain(Section::Top, &heard.tuning)?;
    editor.set(Section::Top, "full_scale_dbm", full_scale_dbm);
    args.uncertainty.into_iter().for_each(|db| editor.set(Section::Top, "uncertainty_db", db));
    let next = if editor.before().reference.is_some() {
        "\nWatts still come from the file's reference; remove that to use this calibration for them."
    } else if editor.before().antenna_factor().is_none() {
        "\nFor field strength and watts, add your antenna's antenna_factor_db to the file."
    } else {
        ""
    };
    Ok(format!("{heard}\n0 dBFS is {full_scale_dbm} dBm{}.{next}", at_gain(&heard)))
}

fn reference(args: &ReferenceArgs, editor: &mut Editor) -> Result<String> {
    let by_position = || Some(editor.before().position()?.distance_m(args.transmitter?).round());
    let distance_m = args.distance.or_else(by_position).ok_or_else(|| {
        BadUsage("--transmitter needs your own latitude and longitude in the station file; or give --distance".into())
    })?;
    let far_enough = cbmon_calib::Path::FreeSpace.check(args.common.listen.frequency, distance_m);
    far_enough.map_err(|error| BadUsage(error.to_string()))?;

    let heard = hear(&args.common, editor)?;
    editor.set(Section::Reference, "erp_w", args.erp);
    editor.set(Section::Reference, "distance_m", distance_m);
    editor.set(Section::Reference, "level_dbfs", heard.level_dbfs()?);
    editor.set_gain(Section::Reference, &heard.tuning)?;
    args.uncertainty.into_iter().for_each(|db| editor.set(Section::Reference, "uncertainty_db", db));
    Ok(format!(
        "{heard}\nThat is now the level of {} e.r.p. from {distance_m} m{}. It holds while the antenna stays where it is.",
        watts(args.erp),
        at_gain(&heard)
    ))
}

fn at_gain(heard: &Heard) -> String {
    match (heard.tuning.gain_db, &heard.tuning.front_end.gain_setting) {
        (_, Some(stages)) => format!(" at --gain {stages}"),
        (Some(gain_db), None) => format!(" at a gain of {gain_db} dB"),
        (None, None) => " at this recording's gain, which it does not state: keep to the same".into(),
    }
}
