//! From logs, or anybody's readings, to transmitters: who they are, where, and with what power.

#[cfg(test)]
mod benchmarks;
mod colours;
mod columns;
mod dossier;
#[cfg(test)]
mod exercise;
mod geo;
mod located;
mod readings;
mod scope;
mod sheet;
#[cfg(test)]
mod tests;

pub use colours::colour;
pub use dossier::Dossier;
pub use geo::{geojson, kml};
pub use located::{CONSISTENT, Located, Target};
pub use scope::Scope;
pub use sheet::from_sheet;
