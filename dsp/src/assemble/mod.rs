//! Tracks to overs: the words of SSB with its beeps, the elements of Morse, a station between its fades.
//! What is no station is set aside here, now that the modes of its neighbours are known.

mod carriers;
mod causes;
mod far_images;
mod ghosts;
mod harmonics;
mod joiner;
mod over;
mod report;
mod sequel;
mod study;

use std::sync::Arc;

use crate::band::{Band, Tuners};
use crate::classify::{Heard, Model};
use crate::grid::{Grid, ticks_in};
use crate::measure::{Chunk, Meters, closing, opening};
use crate::spell::Sighting;
use crate::track::{Footprint, Span};
use crate::{Emission, Mode};
pub use far_images::FarImages;
use joiner::Joiner;
pub use over::Over;
pub use report::report;

/// By this age most tracks have shown whether they carry on an earlier over.
const SETTLED_TICKS: u64 = ticks_in(1.0);

/// An over whose latest track is still on.
struct Open {
    track: u64,
    over: Over,
    /// Whether the joiner has decided what the track belongs to.
    settled: bool,
}

pub struct Assembler {
    pub model: Arc<Model>,
    open: Vec<Open>,
    joiner: Joiner,
}

impl Assembler {
    pub fn new(model: Arc<Model>) -> Self {
        Self { open: Vec::new(), joiner: Joiner::new(model.clone()), model }
    }

    fn place_of(&mut self, span: &Span) -> usize {
        self.open.iter().position(|open| open.track == span.footprint.id).unwrap_or_else(|| {
            self.open.push(Open { track: span.footprint.id, over: Over::new(span), settled: false });
            self.open.len() - 1
        })
    }

    /// Measures a span, and adds it to its over. `all` are the tracks that may be its cause.
    pub fn add(
        &mut self,
        band: &Band,
        tuners: &mut Tuners,
        meters: &mut Meters,
        span: &Span,
        chunk: &Chunk,
        all: &[Footprint],
    ) {
        let nature_of = |track: u64| {
            let open = self.open.iter().find(|open| open.track == track).map(|open| &open.over);
            open.or_else(|| self.joiner.held().find(|over| over.track == track)).map(Over::nature)
        };
        let suspicion = ghosts::examine(band, &mut tuners.narrow, chunk, span, all, nature_of);
        let place = self.place_of(span);
        let over = &mut self.open[place].over;
        if span.is_first {
            over.opening = opening(band, &mut tuners.narrow, chunk, span.footprint.extent.room_hz);
        }
        if span.end.is_some() {
            over.closing = closing(band, chunk);
        }
        let (outline, mode) = (meters.outline(band, chunk), over.reading.mode);
        let is_due = span.end.is_some() || over.schedule.is_due(&over.heard, &over.reading);
        let measured =
            if is_due || study::is_unlike(&over.evidence().envelope, mode, &outline.envelope, &outline.lines.steady) {
                meters.study(band, chunk, outline)
            } else {
                meters.read(band, chunk, outline, mode == Mode::Fm, mode == Mode::Am)
            };
        let summary = measured.features.map(|features| self.model.summarise(&features));
        let summary = over.schedule.note(chunk.seconds(), summary, is_due);
        let heard = Heard::chunk(span.ticks.clone(), measured.evidence, &summary);
        over.extend(&self.model, span, heard, &measured.lines, suspicion);
    }

    /// Joins the span's over to what it carries on, once that can be told, and gives the overs that it displaces.
    pub fn close(&mut self, span: &Span, grid: &Grid) -> Vec<Over> {
        let place = self.place_of(span);
        let open = &mut self.open[place];
        if let Some(end) = span.end {
            let mut over = self.open.remove(place).over;
            over.end(&self.model, end);
            return self.joiner.hold(over, grid);
        }
        if open.settled || span.ticks.end < open.over.heard.ticks.start + SETTLED_TICKS {
            return Vec::new();
        }
        let displaced = self.joiner.settle(&mut open.over);
        // What may still be a beep or the faint start of a voice is asked about again.
        open.settled = !open.over.may_be_accessory();
        displaced
    }

    /// The overs that nothing can carry on any more, at frame `now`. No new track begins before frame
    /// `horizon`; with none, there will be no new track at all.
    pub fn release(&mut self, now: u64, horizon: Option<u64>, tracks: impl FnOnce() -> Vec<Footprint>) -> Vec<Over> {
        if self.joiner.held().next().is_none() {
            return Vec::new();
        }
        // A track has no over until its first span is cut, and may yet prove to be anything.
        let undecided =
            |track: &Footprint| self.open.iter().find(|open| open.track == track.id).is_none_or(|open| !open.settled);
        let on: Vec<_> =
            tracks().into_iter().filter(Footprint::is_on).map(|track| (undecided(&track), track)).collect();
        self.joiner.release(now, horizon, &on)
    }

    /// Marks the overs that are lines of a family of harmonics, and tells of the families.
    pub fn survey_harmonics(&mut self) -> Vec<Sighting> {
        harmonics::survey(self.open.iter_mut().map(|open| &mut open.over).collect())
    }

    /// The stations that have not been reported yet.
    pub fn ongoing(&self, grid: &Grid) -> Vec<Emission> {
        let overs = self.joiner.preview(self.open.iter().map(|open| &open.over));
        overs.iter().filter_map(|over| report::emission(over, grid)).collect()
    }
}
