//! `cbmon plans`.

use std::fmt::Write as _;
use std::io::Write as _;

use anyhow::Result;

use crate::rules::{BUILT_IN_PLANS, Kind, Plan, mode_list, power_limits};
use crate::text::printable;
use crate::text::units::Megahertz;

const EXAMPLES: &str = "\
Examples:
  cbmon plans                          list the built-in plans
  cbmon plans de                       the channels, limits and sources of one
  cbmon plans uk --toml > mine.toml    start a plan of your own
  cbmon plans mine.toml                check it, and see what it means";

/// List the band plans, or show the channels, limits and sources of one
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A built-in plan, or a TOML file of your own
    #[arg(value_name = "NAME|FILE")]
    plan: Option<String>,
    /// Print the plan as the TOML that --plan reads
    #[arg(long, requires = "plan")]
    toml: bool,
}

pub fn run(args: Args) -> Result<()> {
    let text = match &args.plan {
        None => list()?,
        Some(name) if args.toml => Plan::toml(name)?.replace('\t', " "),
        Some(name) => details(&Plan::load(name)?)?,
    };
    Ok(std::io::stdout().write_all(printable(&text).as_bytes())?)
}

fn list() -> Result<String> {
    let mut text = String::from("NAME  CHANNELS  PLAN\n");
    for (name, _) in BUILT_IN_PLANS {
        let plan = Plan::load(name)?;
        writeln!(text, "{name:4}  {:8}  {}", plan.channels().count(), plan.title)?;
    }
    Ok(text + "\n`cbmon plans NAME` shows one, and --plan NAME uses it.\n")
}

fn details(plan: &Plan) -> Result<String> {
    let mut text = format!("{}: {}\n\nLimits\n", plan.name, plan.title);
    let limits = &plan.limits;
    let bands =
        plan.bands_hz.iter().map(|band| format!("{} to {} MHz", Megahertz(*band.start()), Megahertz(*band.end())));
    let raster = plan.other_raster.as_ref().map(|raster| {
        format!(
            "{:+} Hz is {}, which is {}lawful",
            raster.offset_hz,
            raster.name,
            if raster.lawful { "" } else { "not " }
        )
    });
    let rows = [
        ("band", Some(bands.collect::<Vec<_>>().join(" and "))),
        ("power", Some(power_limits(plan))),
        ("frequency error", limits.frequency_error_hz.map(|hz| format!("±{hz} Hz"))),
        ("other raster", raster),
        ("FM deviation", limits.deviation_hz.map(|hz| format!("±{hz} Hz"))),
        ("AM depth", limits.am_depth.map(|depth| format!("{:.0}%", depth * 100.0))),
        ("adjacent channel", limits.adjacent_dbc.map(|dbc| format!("{dbc} dBc"))),
    ];
    for (name, limit) in rows {
        writeln!(text, "  {name:16}  {}", limit.as_deref().unwrap_or("none"))?;
    }
    text += "\nRules\n";
    for kind in Kind::ALL {
        let advice = if plan.is_advisory(kind) { " (at most suspect)" } else { "" };
        writeln!(text, "  {:16}  {}{advice}", kind.name(), plan.rule(kind))?;
    }
    text += "\nSources\n";
    plan.sources.iter().try_for_each(|source| writeln!(text, "  {source}"))?;
    writeln!(text, "\nCHANNEL  {:8}  {:22}  PURPOSE", "MHZ", "MODES")?;
    for slot in &plan.slots {
        let modes =
            if slot.channel.is_some() { mode_list(plan.modes_at(slot.frequency_hz)) } else { "excluded".into() };
        let purpose = slot.purpose.as_deref().unwrap_or_default();
        let row = format!("{:>7}  {:8}  {modes:22}  {purpose}", slot.label, Megahertz(slot.frequency_hz));
        writeln!(text, "{}", row.trim_end())?;
    }
    Ok(text)
}
