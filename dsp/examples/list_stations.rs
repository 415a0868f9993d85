//! Lists the stations in signed 8-bit IQ on standard input:
//! `cargo run -p cbmon-dsp --example list_stations RATE_HZ CENTER_HZ < capture.cs8`.

use std::error::Error;
use std::io::Read;

use cbmon_dsp::{Analyzer, Config, Observation, Samples, Splitter};

fn print(observation: Observation) {
    if let Observation::Emission(found) = observation {
        let (megahertz, mode) = (found.frequency_hz / 1e6, found.mode.name());
        println!("{:7.2} s  {megahertz:.5} MHz  {mode:7}  {:5.1} dB", found.start_s, found.snr_db);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Vec<f64> = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<_, _>>()?;
    let [rate_hz, center_hz] = numbers[..] else { return Err("give the sample rate and the centre, in hertz".into()) };
    let config = Config::new(rate_hz, center_hz, 26_960e3..=27_410e3);
    let (mut splitter, mut analyzer) = (Splitter::new(&config)?, Analyzer::new(&config)?);
    let mut bytes = Vec::new();
    while std::io::stdin().take(1 << 18).read_to_end(&mut bytes)? > 0 {
        let pairs = bytemuck::cast_slice(bytes.as_chunks::<2>().0);
        splitter.push(Samples::I8(pairs), |frame| analyzer.push(frame, print));
        bytes.clear();
    }
    splitter.finish(|frame| analyzer.push(frame, print));
    analyzer.finish(print);
    Ok(())
}
