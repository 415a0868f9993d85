//! Reads on in a recording before its first violation, to hear what other stations say of the frequency scale.
//!
//! Without this, a wrong rate or centre would convict the first few stations, and be noticed only after them.

use anyhow::Result;
use cbmon_dsp::{Analyzer, Config, Observation, Splitter};

use super::config_for;
use crate::rules::Judge;
use crate::source::{Control, Input, Tuning, Twin};

/// So many stations settle it.
const ENOUGH_WITNESSES: usize = 6;
/// Whichever of these comes first ends the search; either takes a few seconds at most.
const LONGEST_S: f64 = 300.0;
const MOST_SAMPLES: f64 = 600e6;

/// Shows `judge` the stations that follow `from_s`, for as long as the receiver stays tuned alike.
pub fn look_ahead(twin: &Twin, from_s: f64, tuning: &Tuning, judge: &mut Judge) -> Result<()> {
    let mut source = twin()?;
    source.control(Control::Seek { to_s: from_s });
    let mut config = config_for(tuning, judge);
    config.start_s = from_s;
    let mut samples_left = (LONGEST_S * tuning.sample_rate_hz).min(MOST_SAMPLES);
    let mut path = SignalPath::new(&config)?;
    while samples_left > 0.0 && judge.witnesses() < ENOUGH_WITNESSES {
        match source.read()? {
            Input::Samples(samples) => {
                samples_left -= samples.len() as f64;
                config.start_s += samples.len() as f64 / config.sample_rate_hz;
                let SignalPath { splitter, analyzer } = &mut path;
                splitter.push(samples, |frame| analyzer.push(frame, |ended| remember(judge, &ended)));
            }
            Input::Gap { seconds, .. } => {
                // Blank samples are a gap too, and take time to read.
                samples_left -= seconds * config.sample_rate_hz;
                config.start_s += seconds;
                std::mem::replace(&mut path, SignalPath::new(&config)?).finish(judge);
            }
            Input::Retune(next)
                if (next.center_hz, next.sample_rate_hz) != (tuning.center_hz, tuning.sample_rate_hz) =>
            {
                break;
            }
            Input::Damage(_) | Input::End => break,
            _ => {}
        }
    }
    path.finish(judge);
    Ok(())
}

struct SignalPath {
    splitter: Splitter,
    analyzer: Analyzer,
}

impl SignalPath {
    fn new(config: &Config) -> Result<Self> {
        Ok(Self { splitter: Splitter::new(config)?, analyzer: super::model::analyzer(config)? })
    }

    fn finish(mut self, judge: &mut Judge) {
        self.analyzer.finish(|ended| remember(judge, &ended));
    }
}

pub fn remember(judge: &mut Judge, observation: &Observation) {
    if let Observation::Emission(emission) = observation {
        judge.remember(emission);
    }
}
