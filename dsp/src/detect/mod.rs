//! Finds stations and makes one event of each over.
//!
//! The scanner opens a burst on new energy. A burst lasts while the energy does, and is measured as
//! it goes. The joiner then puts the bursts of one over together: the words of SSB, the elements of
//! Morse, a weak station between its fades.

mod artefacts;
mod burst;
mod edges;
mod extent;
mod joiner;
mod over;
mod presence;
mod report;
mod scanner;
mod wide_fm;

use std::ops::Range;

use crate::band::{Band, Spectrogram, Tuner};
use crate::measure::Meters;
use crate::{Emission, Observation};
use burst::{Burst, Footprint};
use joiner::Joiner;
use scanner::Scanner;

/// So that no input, however strange, can make the work or the memory grow without limit.
const MOST_BURSTS: usize = 400;
/// A burst that has ended is remembered this long, as a possible cause of artefacts.
const REMEMBERED_FRAMES: u64 = crate::grid::frames_in(1.5);

pub struct Tools {
    tuner: Tuner,
    meters: Meters,
}

pub struct Detector {
    scanner: Scanner,
    bursts: Vec<Burst>,
    ended: Vec<Footprint>,
    joiner: Joiner,
    tools: Tools,
    next_id: u64,
}

impl Detector {
    pub fn new(first_id: u64) -> Self {
        Self {
            scanner: Scanner::default(),
            bursts: Vec::new(),
            ended: Vec::new(),
            joiner: Joiner::default(),
            tools: Tools { tuner: Tuner::narrow(), meters: Meters::new() },
            next_id: first_id,
        }
    }

    pub fn next_id(&self) -> u64 {
        self.next_id
    }

    /// The cells that stations are using.
    pub fn cells_in_use(&self, spectrogram: &Spectrogram) -> Vec<Range<usize>> {
        self.bursts.iter().map(|burst| burst.footprint().cells(spectrogram)).collect()
    }

    pub fn has_voice_at(&self, offset_hz: f64) -> bool {
        self.bursts
            .iter()
            .map(Burst::footprint)
            .any(|footprint| footprint.mode.is_voice() && footprint.holds(offset_hz))
    }

    /// Looks at the frames that have come since the last call. After the `last` call nothing is left open.
    pub fn advance(&mut self, band: &Band, last: bool, emit: &mut dyn FnMut(Observation)) {
        let now = band.spectrogram.frames().end;
        self.follow(band, false, emit);
        while self.scanner.advance(band, last) {
            let mut taken = self.footprints();
            while let Some(onset) = self.scanner.next_onset(band, &taken).filter(|_| self.bursts.len() < MOST_BURSTS) {
                let Some(burst) = Burst::open(band, &mut self.tools, self.next_id, &onset, &taken) else { continue };
                taken.push(burst.footprint());
                self.bursts.push(burst);
                self.next_id += 1;
            }
            self.follow(band, false, emit);
        }
        if last {
            self.follow(band, true, emit);
        }
        self.ended.retain(|footprint| footprint.frames.end + REMEMBERED_FRAMES > now);
        let horizon = (!last).then(|| self.scanner.horizon());
        self.joiner.release(now, horizon, &self.bursts, |over| report::report(&over, &band.history.grid, emit));
    }

    fn footprints(&self) -> Vec<Footprint> {
        self.bursts.iter().map(Burst::footprint).chain(self.ended.iter().cloned()).collect()
    }

    /// Brings every burst up to the newest frame, measures those that are due, and retires those that have ended.
    fn follow(&mut self, band: &Band, last: bool, emit: &mut dyn FnMut(Observation)) {
        self.bursts.iter_mut().for_each(|burst| burst.follow(band, &mut self.tools, last));
        if !self.bursts.iter().any(Burst::is_due) {
            return;
        }
        let mut footprints = self.footprints();
        let mut report = |over| report::report(&over, &band.history.grid, emit);
        for (index, burst) in self.bursts.iter_mut().enumerate().filter(|(_, burst)| burst.is_due()) {
            burst.measure(band, &mut self.tools, &footprints);
            footprints[index] = burst.footprint();
        }

        for burst in self.bursts.iter_mut().filter(|burst| burst.should_settle()) {
            self.joiner.settle(burst, &mut report);
        }
        for burst in self.bursts.extract_if(.., |burst| burst.has_ended()) {
            self.ended.push(burst.footprint());
            self.joiner.hold(burst.over);
        }
    }

    /// The stations that have not been reported yet.
    pub fn ongoing(&self, band: &Band) -> Vec<Emission> {
        self.joiner.preview(&self.bursts).iter().filter_map(|over| report::emission(over, &band.history.grid)).collect()
    }
}
