//! An unbroken stretch of energy in one place, measured as it goes.

use std::ops::Range;

use super::extent::Extent;
use super::over::Over;
use super::presence::{End, Presence};
use super::scanner::{Onset, WINDOW_FRAMES};
use super::{Tools, artefacts, edges, wide_fm};
use crate::band::{Band, Spectrogram};
use crate::classify::SURE;
use crate::grid::{SPACING_HZ, first_tick, nearest_frame, ticks_in};
use crate::measure::Chunk;
use crate::{Cause, Mode};

const CHUNK_TICKS: u64 = ticks_in(0.528);
/// A chunk is cut only when this much more has come, so that the last one is long enough to measure.
const TAIL_TICKS: u64 = ticks_in(0.128);
/// By this age a burst has shown whether it carries on an earlier over.
const SETTLED_TICKS: u64 = ticks_in(1.0);
const TAIL_FRAMES: u64 = 2;
const ON_OFF_MODULATION: f64 = 0.2;
const STRAY_HZ: f64 = 750.0;
/// From this SNR on deviation is read, in as much as one channel gives.
const METERED_SNR: f64 = 12.0;
const FM_HALF_WIDTH_HZ: f64 = 5_000.0;
/// Hum on the receiver's centre is told from a station there by having a voice on one side only.
const LOPSIDED: f64 = 4.0;

/// Where and when a burst is or was.
#[derive(Clone, Debug)]
pub struct Footprint {
    pub id: u64,
    pub extent: Extent,
    /// Ends at `u64::MAX` while the burst lasts.
    pub frames: Range<u64>,
    pub mode: Mode,
    /// Whether it is keyed on and off, which spreads far.
    pub on_off: bool,
    /// The power that it had when a stronger station covered it.
    covered: f32,
}

impl Footprint {
    pub fn holds(&self, offset_hz: f64) -> bool {
        (offset_hz - self.extent.center_hz).abs() <= self.extent.claim_hz
    }

    pub fn cells(&self, spectrogram: &Spectrogram) -> Range<usize> {
        spectrogram.cells_around(self.extent.center_hz, self.extent.claim_hz)
    }
}

pub struct Burst {
    id: u64,
    /// What has been measured so far.
    pub over: Over,
    /// Whether the joiner has decided what this burst belongs to.
    pub settled: bool,
    extent: Extent,
    presence: Presence,
    first_tick: u64,
    end: Option<(End, u64)>,
    on_skirt: bool,
    /// Known to be hum, and so to need no room for sidebands.
    narrow: bool,
    /// Known to keep its level, so that a sudden step means another station.
    steady: bool,
}

/// Whether energy on the receiver's centre, there from the first, has something else close beside it.
fn is_hum_beside_a_station(band: &Band, onset: &Onset) -> bool {
    let dc_hz = band.history.grid.dc_hz;
    let [below, above] = [-2e3, 2e3].map(|side_hz| band.excess(onset.frames.clone(), dc_hz + side_hz, 1e3).max(0.0));
    onset.frames.start == 0
        && (onset.peak_hz - dc_hz).abs() < 300.0
        && below.max(above) > LOPSIDED * below.min(above) + band.noise_density(dc_hz) * 1e3
}

/// Those of `all` but `own_id` that are on.
fn others_on(all: &[Footprint], own_id: u64) -> Vec<&Extent> {
    all.iter().filter(|other| other.id != own_id && other.frames.end == u64::MAX).map(|other| &other.extent).collect()
}

fn survey(band: &Band, tools: &mut Tools, frames: Range<u64>, guess_hz: f64, others: &[&Extent]) -> Extent {
    let extent = Extent::of(band, frames.clone(), guess_hz, others);
    wide_fm::whole(band, &mut tools.tuner, frames, &extent).unwrap_or(extent)
}

impl Burst {
    /// `None` if the energy proves to be the outskirts of one of the `others`.
    pub fn open(band: &Band, tools: &mut Tools, id: u64, onset: &Onset, others: &[Footprint]) -> Option<Self> {
        let narrow = is_hum_beside_a_station(band, onset);
        let extent = match narrow {
            true => Extent::narrow(band, onset.frames.clone(), band.history.grid.dc_hz),
            false => survey(band, tools, onset.frames.clone(), onset.peak_hz, &others_on(others, id)),
        };
        if others.iter().any(|other| other.frames.end > onset.frames.start && other.holds(extent.center_hz)) {
            return None;
        }
        let before =
            others.iter().filter(|other| other.frames.end <= onset.frames.start && other.holds(extent.center_hz));
        let before = before.max_by_key(|other| other.frames.end);
        let earliest =
            onset.frames.start.saturating_sub(WINDOW_FRAMES / 2).max(before.map_or(0, |other| other.frames.end));
        let background = before.filter(|other| other.frames.end == earliest).map_or(0.0, |other| other.covered);
        let presence = Presence::begin(band, &extent, onset.frames.clone(), earliest, background);
        let first_tick = edges::refine(band, tools, &extent, presence.until - 1, first_tick(earliest), true);
        let over = Over::new(id, first_tick, extent.center_hz);
        Some(Self {
            id,
            over,
            settled: false,
            extent,
            presence,
            first_tick,
            end: None,
            on_skirt: onset.on_skirt,
            narrow,
            steady: false,
        })
    }

    pub fn footprint(&self) -> Footprint {
        let mode = self.over.reading.mode;
        let (end, covered) = match self.end {
            None => (u64::MAX, 0.0),
            Some((End::Dropped, _)) => (self.presence.until, 0.0),
            Some((End::Covered(power), _)) => (self.presence.until, power),
        };
        Footprint {
            id: self.id,
            extent: self.extent.clone(),
            frames: nearest_frame(self.first_tick)..end,
            mode,
            on_off: mode == Mode::Data && self.over.evidence.carrier.modulation().0 > ON_OFF_MODULATION,
            covered,
        }
    }

    /// Takes in the frames that have come; after the `last` the burst has ended.
    pub fn follow(&mut self, band: &Band, tools: &mut Tools, last: bool) {
        if self.end.is_some() {
            return;
        }

        if let Some(end) = self.presence.follow(band, self.steady).or(last.then_some(End::Dropped)) {
            let tick = edges::refine(
                band,
                tools,
                &self.extent,
                self.presence.until,
                self.over.ticks.end,
                matches!(end, End::Covered(_)),
            );
            self.end = Some((end, tick));
        }
    }

    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    /// The ticks that can be measured now.
    fn due(&self) -> Option<Range<u64>> {
        let first = self.over.ticks.end;
        let known = self.end.map_or(first_tick(self.presence.until), |(_, tick)| tick);
        if known >= first + CHUNK_TICKS + TAIL_TICKS {
            Some(first..first + CHUNK_TICKS)
        } else {
            (self.has_ended() && known > first).then_some(first..known)
        }
    }

    pub fn is_due(&self) -> bool {
        self.has_ended() || self.due().is_some()
    }

    pub fn should_settle(&self) -> bool {
        !self.settled && (self.has_ended() || self.over.ticks.end >= self.first_tick + SETTLED_TICKS)
    }

    /// Measures whatever is due. `all` are the bursts that may be the cause of this one.
    pub fn measure(&mut self, band: &Band, tools: &mut Tools, all: &[Footprint]) {
        while let Some(ticks) = self.due() {
            let frames = nearest_frame(ticks.start)..nearest_frame(ticks.end).max(nearest_frame(ticks.start) + 1);
            let before = self.extent.clone();
            self.retune(band, tools, frames.clone(), &others_on(all, self.id));
            if self.has_strayed(&before, &frames, all) {
                (self.extent, self.end) = (before, Some((End::Dropped, ticks.start)));
                break;
            }
            let chunk = Chunk::read(band, &mut tools.tuner, self.extent.center_hz, self.half_width_hz(band), ticks);
            if chunk.ticks.start == self.first_tick {
                self.over.opening = crate::measure::opening(band, &mut tools.tuner, &chunk, self.extent.room_hz);
            }
            let evidence = tools.meters.measure(band, &chunk, self.over.wanted());
            let suspicion = artefacts::examine(band, &mut tools.tuner, &chunk, &self.footprint(), self.on_skirt, all);
            self.over.extend(&chunk, evidence, suspicion);
            let cause = artefacts::cause(&self.over, &band.history.grid).map(|(cause, _)| cause);
            self.narrow |= cause == Some(Cause::Dc);
            let lasting = self.over.reading.mode == Mode::Data || matches!(cause, Some(Cause::Dc | Cause::Spur));
            self.steady = lasting || self.over.reading.keyed > SURE;
        }
        self.over.covered = matches!(self.end, Some((End::Covered(_), _)));
    }

    /// Whether the centre of power has slid up a skirt into another station, which then keeps it.
    fn has_strayed(&self, before: &Extent, frames: &Range<u64>, all: &[Footprint]) -> bool {
        let moved = (self.extent.center_hz - before.center_hz).abs() > STRAY_HZ;
        let concurrent = |other: &&Footprint| {
            other.id != self.id && other.frames.start + TAIL_FRAMES < frames.end && frames.start + 1 < other.frames.end
        };
        all.iter().filter(concurrent).any(|other| other.holds(self.extent.center_hz) && (moved || other.id < self.id))
    }

    /// The peaks of FM deviation are too rare to show in the spectrum, and must not be filtered off.
    fn half_width_hz(&self, band: &Band) -> f64 {
        let noise = band.noise_density(self.extent.center_hz) * f64::from(band.floor.usual_level()) * SPACING_HZ;
        let metered = self.over.wanted().fm && self.extent.power > METERED_SNR * noise;
        self.extent.half_width_hz.max(if metered { FM_HALF_WIDTH_HZ.min(self.extent.room_hz) } else { 0.0 })
    }

    fn retune(&mut self, band: &Band, tools: &mut Tools, frames: Range<u64>, others: &[&Extent]) {
        if self.narrow {
            self.extent = Extent::narrow(band, frames.clone(), self.extent.center_hz);
        } else {
            let found = survey(band, tools, frames.clone(), self.extent.center_hz, others);
            // A pause or a fade has no centre of its own, and must not pull the station's away.
            let trust = (2.0 * found.power / self.extent.power.max(1e-30)).min(1.0);
            let center_hz = self.extent.center_hz + trust * (found.center_hz - self.extent.center_hz);
            self.extent = Extent { center_hz, power: found.power.max(self.extent.power / 2.0), ..found };
        }
        if !self.has_ended() {
            self.presence.retune(band, &self.extent, frames);
        }
    }
}
