//! Energy to tracks. Nothing here knows of modes.
//!
//! The scanner opens a track on new energy. The track lasts while the energy does, and is handed on in
//! spans of about half a second.

mod edges;
mod extent;
mod follower;
mod footprint;
mod presence;
mod scanner;
mod wide_fm;

pub use extent::WIDEST_REACH_HZ;
pub use follower::{Span, frames_of};
pub use footprint::Footprint;
pub use presence::End;

use std::ops::Range;

use crate::band::{Band, Spectrogram, Tuners};
use crate::grid::frames_in;
use follower::Track;
use scanner::Scanner;

/// So that no input, however strange, can make the work or the memory grow without limit.
const MOST_TRACKS: usize = 400;
/// A track that has ended is remembered this long, as a possible cause of artefacts.
const REMEMBERED_FRAMES: u64 = frames_in(1.5);

#[derive(Default)]
pub struct Tracker {
    scanner: Scanner,
    tracks: Vec<Track>,
    ended: Vec<Footprint>,
    next_id: u64,
    /// Of the first hum on the receiver's centre.
    hum_power: Option<f64>,
}

impl Tracker {
    pub fn new(first_id: u64) -> Self {
        Self { next_id: first_id, ..Self::default() }
    }

    pub fn next_id(&self) -> u64 {
        self.next_id
    }

    /// An id that no track will have.
    pub fn take_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id - 1
    }

    pub fn cells_in_use(&self, spectrogram: &Spectrogram) -> Vec<Range<usize>> {
        self.tracks.iter().map(|track| track.footprint().cells(spectrogram)).collect()
    }

    /// Whether something wider than a bare line is on a frequency.
    pub fn has_sidebands_at(&self, offset_hz: f64) -> bool {
        self.tracks.iter().any(|track| track.has_sidebands() && track.footprint().holds(offset_hz))
    }

    /// The tracks that are on, and those that have just ended.
    pub fn footprints(&self) -> Vec<Footprint> {
        self.tracks.iter().map(Track::footprint).chain(self.ended.iter().cloned()).collect()
    }

    /// No track that is yet to open can begin before this frame.
    pub fn horizon(&self) -> u64 {
        self.scanner.horizon()
    }

    /// Looks at the frames that have come since the last call. After the `last` call nothing is left open.
    pub fn advance(&mut self, band: &Band, tuners: &mut Tuners, last: bool) -> Vec<Span> {
        let mut spans = Vec::new();
        self.follow(band, tuners, false, &mut spans);
        while self.scanner.advance(band, last) {
            let mut taken = self.footprints();
            while let Some(onset) = self.scanner.next_onset(band, &taken).filter(|_| self.tracks.len() < MOST_TRACKS) {
                let Some(track) = Track::open(band, tuners, self.next_id, &onset, &taken, self.hum_power) else {
                    continue;
                };
                self.hum_power = self.hum_power.or(track.hum_power());
                taken.push(track.footprint());
                self.tracks.push(track);
                self.next_id += 1;
            }
            self.follow(band, tuners, false, &mut spans);
        }
        if last {
            self.follow(band, tuners, true, &mut spans);
        }
        let now = band.spectrogram.frames().end;
        self.ended.retain(|footprint| footprint.frames.end + REMEMBERED_FRAMES > now);
        spans
    }

    /// Brings every track up to the newest frame, cuts the spans that are due, and retires what has ended.
    fn follow(&mut self, band: &Band, tuners: &mut Tuners, last: bool, spans: &mut Vec<Span>) {
        self.tracks.iter_mut().for_each(|track| track.follow(band, tuners, last));
        if !self.tracks.iter().any(Track::is_due) {
            return;
        }
        let mut footprints = self.footprints();
        for (index, track) in self.tracks.iter_mut().enumerate().filter(|(_, track)| track.is_due()) {
            track.cut(band, tuners, &footprints, spans);
            footprints[index] = track.footprint();
        }
        self.ended.extend(self.tracks.extract_if(.., |track| track.has_ended()).map(|track| track.footprint()));
    }
}
