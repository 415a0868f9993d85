//! Band plans as data, the station's calibration, and verdicts.

mod account;
mod advice;
mod args;
mod checks;
mod consensus;
mod judge;
mod located;
mod meter;
mod plan;
mod power;
mod scale;
mod station_file;
#[cfg(test)]
mod tests;
mod toml_file;
mod transmission;
mod words;

pub use account::{Account, RuleSettings};
pub use args::{RuleArgs, parse_metres, parse_position, parse_within};
pub use judge::Judge;
pub use located::{PowerRule, field_uncertainty};
pub use plan::{BUILT_IN_PLANS, DEFAULT_PLAN, Plan, Slot};
pub use station_file::StationFile;
pub use toml_file::explain as explain_toml;
pub use transmission::{Finding, Kind, Transmission, Verdict};
pub use words::{metres, mode_list, power_limits};
