//! Reads a recording once from end to end, at full speed, while the screen plays it.
//!
//! That finds what lies ahead of the player. It also feeds the log, which so holds the recording
//! whole and once, wherever the user seeks.

use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::Result;

use crate::event::Event;
use crate::pipeline::{Pipeline, Remote, Sink};
use crate::rules::Judge;
use crate::source::Source;
use crate::station::{Audience, ProductArgs, Station, StationArgs};
use crate::tui::{Mark, Playback};

struct Marker(Playback);

impl Sink for Marker {
    fn event(&mut self, event: &Event) -> Result<()> {
        if let Event::Transmission(transmission) = event
            && let Some(verdict) = transmission.verdict()
        {
            self.0.state().mark(Mark {
                start_s: transmission.start_s,
                frequency_hz: transmission.frequency_hz,
                verdict,
            });
        }
        Ok(())
    }

    fn notice(&mut self, text: &str) {
        self.0.state().notice(text);
    }
}

pub struct Survey {
    remote: Remote,
    run: JoinHandle<Result<()>>,
    pub station: Station,
}

impl Survey {
    pub fn start(
        source: Box<dyn Source>,
        judge: Judge,
        station: &StationArgs,
        audience: Audience,
        playback: Playback,
    ) -> Result<Self> {
        let mut pipeline = Pipeline::new(source, judge, Arc::default())?;
        let mut station = Station::open_for(audience, station, &ProductArgs::default())?;
        station.equip(&mut pipeline)?;
        pipeline.add_sink(Box::new(Marker(playback.clone())));
        let remote = pipeline.remote();
        let run = std::thread::spawn(move || {
            let result = pipeline.run().map(drop);
            let mut state = playback.state();
            state.scanned = true;
            result.inspect_err(|error| state.notice(&format!("Reading ahead failed: {error:#}")))
        });
        Ok(Self { remote, run, station })
    }

    /// Stops where it has got to.
    pub fn finish(self) -> Result<()> {
        self.remote.stop();
        let result = self.run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result.and(self.station.close())
    }
}
