//! Writes the input of `make compare` to standard output: 15 s of cu8 at 2.4 MS/s, with ten stations.

#[path = "../benches/stages/load.rs"]
mod load;

use std::io::Write;

fn main() -> std::io::Result<()> {
    std::io::stdout().write_all(load::busy_band(2.4e6, 10, 13.5, 15.0).as_flattened())
}
