//! Writes the input of `make compare` to standard output: 15 s of cu8 with ten stations, at the rate that is given.

#[path = "../benches/stages/load.rs"]
mod load;

use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rate_hz = std::env::args().nth(1).map_or(Ok(2.4e6), |rate| rate.parse())?;
    Ok(std::io::stdout().write_all(load::busy_band(rate_hz, 10, 13.5, 15.0).as_flattened())?)
}
