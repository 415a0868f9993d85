//! One track: unbroken energy in one place, from its onset to its end.

use std::ops::Range;

use super::extent::Extent;
use super::footprint::Footprint;
use super::presence::{End, Presence};
use super::scanner::{Onset, WINDOW_FRAMES};
use super::{edges, wide_fm};
use crate::band::{Band, Tuners};
use crate::grid::{SPACING_HZ, first_tick, nearest_frame, ticks_in};

const SPAN_TICKS: u64 = ticks_in(0.528);
/// A span is cut only when this much more has come, so that the last one is long enough to measure.
const TAIL_TICKS: u64 = ticks_in(0.128);
const TAIL_FRAMES: u64 = 2;
const STRAY_HZ: f64 = 750.0;
/// From this SNR on a steady signal may be FM whose deviation can be read. Its peaks are too rare to
/// show in the spectrum, and must not be filtered off.
const METERED_SNR: f64 = 12.0;
const FM_HALF_WIDTH_HZ: f64 = 5_000.0;
/// Hum and a drifting offset stay this close to the receiver's centre.
const HUM_HZ: f64 = 300.0;
/// When a station has covered it, it comes back no more than so many times as strong.
const HUM_RISE: f64 = 3.0;
/// Sidebands are sought from 0.75 to 3 kHz on each side. They count from this share of the power on, and
/// belong to something else if one side has more than so many times the other.
const SIDEBANDS_HZ: (f64, f64) = (1_875.0, 1_125.0);
const SIDEBAND_SHARE: f64 = 5e-4;
const LOPSIDED: f64 = 4.0;

/// About half a second of a track, ready to be measured.
#[derive(Clone, Debug)]
pub struct Span {
    /// Empty if the track ended where its last span did.
    pub ticks: Range<u64>,
    pub footprint: Footprint,
    /// How far to read on each side of the centre.
    pub half_width_hz: f64,
    pub is_first: bool,
    /// Whether the track began on the skirt of something else.
    pub on_skirt: bool,
    /// Whether it rose out of the noise by degrees, and was not switched on.
    pub faded_in: bool,
    pub end: Option<End>,
}

#[derive(Clone, Copy)]
enum State {
    On,
    /// At this tick, up to which spans are still to be cut.
    Ended(End, u64),
}

pub struct Track {
    id: u64,
    state: State,
    extent: Extent,
    presence: Presence,
    first_tick: u64,
    /// Spans have been cut up to here.
    cut_tick: u64,
    on_skirt: bool,
    faded_in: bool,
    /// Whether it lay on the receiver's centre from the first frame, as hum does, or is such hum come back.
    may_be_hum: bool,
    has_sidebands: bool,
}

/// The frames that best match some ticks; at least one.
pub fn frames_of(ticks: &Range<u64>) -> Range<u64> {
    nearest_frame(ticks.start)..nearest_frame(ticks.end).max(nearest_frame(ticks.start) + 1)
}

/// The extents of those of `all` but `own_id` that are on.
fn others_on(all: &[Footprint], own_id: u64) -> Vec<&Extent> {
    all.iter().filter(|other| other.id != own_id && other.is_on()).map(|other| &other.extent).collect()
}

fn survey(band: &Band, tuners: &mut Tuners, frames: Range<u64>, guess_hz: f64, others: &[&Extent]) -> Extent {
    let extent = Extent::of(band, frames.clone(), guess_hz, others);
    wide_fm::whole(band, tuners, frames, &extent).unwrap_or(extent)
}

fn shows_sidebands(band: &Band, frames: Range<u64>, center_hz: f64) -> bool {
    let (distance_hz, reach_hz) = SIDEBANDS_HZ;
    let [below, above] = [-1.0, 1.0].map(|side| band.excess(frames.clone(), center_hz + side * distance_hz, reach_hz));
    let least = SIDEBAND_SHARE * band.excess(frames, center_hz, distance_hz - reach_hz)
        + 0.25 * band.noise_density(center_hz) * 2.0 * reach_hz;
    below.min(above) > least.max(below.max(above) / LOPSIDED)
}

impl Track {
    /// `None` if the energy proves to be the outskirts of one of the `others`. `hum_power` is that of the hum
    /// on the receiver's centre, if there has been any.
    pub fn open(
        band: &Band,
        tuners: &mut Tuners,
        id: u64,
        onset: &Onset,
        others: &[Footprint],
        hum_power: Option<f64>,
    ) -> Option<Self> {
        let (frames, dc_hz) = (&onset.frames, band.history.grid.dc_hz);
        let hum_is_back = |power: f64| Extent::narrow(band, frames.clone(), dc_hz).power < HUM_RISE * power;
        let may_be_hum =
            (onset.peak_hz - dc_hz).abs() < HUM_HZ && (frames.start == 0 || hum_power.is_some_and(hum_is_back));
        let has_sidebands = shows_sidebands(band, frames.clone(), onset.peak_hz);
        // Hum is given no room for sidebands, so that it hides no station beside it.
        let extent = match may_be_hum && !has_sidebands {
            true => Extent::narrow(band, frames.clone(), dc_hz),
            false => survey(band, tuners, frames.clone(), onset.peak_hz, &others_on(others, id)),
        };
        let here = || others.iter().filter(|other| other.holds(extent.center_hz));
        if here().any(|other| other.frames.end > frames.start) {
            return None;
        }
        let before = here().max_by_key(|other| other.frames.end);
        let earliest = frames.start.saturating_sub(WINDOW_FRAMES / 2).max(before.map_or(0, |other| other.frames.end));
        let background = before.filter(|other| other.frames.end == earliest).map_or(0.0, |other| other.covered);
        let presence = Presence::begin(band, &extent, frames.clone(), earliest, background);
        let first_tick = edges::refine(band, tuners, &extent, presence.until - 1, first_tick(earliest), true);
        Some(Self {
            id,
            state: State::On,
            faded_in: presence.faded_in,
            extent,
            presence,
            first_tick,
            cut_tick: first_tick,
            on_skirt: onset.on_skirt,
            may_be_hum,
            has_sidebands,
        })
    }

    pub fn footprint(&self) -> Footprint {
        let (end, covered) = match self.state {
            State::On => (u64::MAX, 0.0),
            State::Ended(End::Covered(power), _) => (self.presence.until, power),
            State::Ended(..) => (self.presence.until, 0.0),
        };
        Footprint { id: self.id, extent: self.extent.clone(), frames: nearest_frame(self.first_tick)..end, covered }
    }

    pub fn has_sidebands(&self) -> bool {
        self.has_sidebands
    }

    /// `None` unless it is hum on the receiver's centre.
    pub fn hum_power(&self) -> Option<f64> {
        (self.may_be_hum && !self.has_sidebands).then_some(self.extent.power)
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Ended(..))
    }

    /// Takes in the frames that have come; after the `last` the track has ended.
    pub fn follow(&mut self, band: &Band, tuners: &mut Tuners, last: bool) {
        if !self.has_ended()
            && let Some(end) = self.presence.follow(band).or(last.then_some(End::Dropped))
        {
            let rising = matches!(end, End::Covered(_));
            let tick = edges::refine(band, tuners, &self.extent, self.presence.until, self.cut_tick, rising);
            self.state = State::Ended(end, tick);
        }
    }

    /// The ticks of the next span, if they are known.
    fn due(&self) -> Option<Range<u64>> {
        let known = match self.state {
            State::On => first_tick(self.presence.surely_until),
            State::Ended(_, tick) => tick,
        };
        if known >= self.cut_tick + SPAN_TICKS + TAIL_TICKS {
            Some(self.cut_tick..self.cut_tick + SPAN_TICKS)
        } else {
            self.has_ended().then_some(self.cut_tick..known.max(self.cut_tick))
        }
    }

    pub fn is_due(&self) -> bool {
        self.due().is_some()
    }

    /// Adds the spans that are due. `all` are the tracks around it.
    pub fn cut(&mut self, band: &Band, tuners: &mut Tuners, all: &[Footprint], spans: &mut Vec<Span>) {
        while let Some(mut ticks) = self.due() {
            if !ticks.is_empty() && !self.retune(band, tuners, frames_of(&ticks), all) {
                ticks.end = ticks.start;
                self.state = State::Ended(End::Faded, ticks.start);
            }
            let end = match self.state {
                State::Ended(end, tick) if tick <= ticks.end => Some(end),
                _ => None,
            };
            self.cut_tick = ticks.end;
            spans.push(Span {
                is_first: ticks.start == self.first_tick,
                ticks,
                footprint: self.footprint(),
                half_width_hz: self.half_width_hz(band),
                on_skirt: self.on_skirt,
                faded_in: self.faded_in,
                end,
            });
            if end.is_some() {
                return;
            }
        }
    }

    /// Whether the centre of power has slid up a skirt into another station, which then keeps it.
    fn has_strayed(&self, center_hz: f64, frames: &Range<u64>, all: &[Footprint]) -> bool {
        let moved = (center_hz - self.extent.center_hz).abs() > STRAY_HZ;
        let concurrent = |other: &&Footprint| {
            other.id != self.id && other.frames.start + TAIL_FRAMES < frames.end && frames.start + 1 < other.frames.end
        };
        all.iter().filter(concurrent).any(|other| other.holds(center_hz) && (moved || other.id < self.id))
    }

    fn half_width_hz(&self, band: &Band) -> f64 {
        let noise = band.noise_density(self.extent.center_hz) * f64::from(band.floor.usual_level()) * SPACING_HZ;
        let metered = self.has_sidebands && self.extent.power > METERED_SNR * noise;
        self.extent.half_width_hz.max(if metered { FM_HALF_WIDTH_HZ.min(self.extent.room_hz) } else { 0.0 })
    }

    /// Follows the energy to where it lay during some frames. False if it is no longer a thing apart.
    fn retune(&mut self, band: &Band, tuners: &mut Tuners, frames: Range<u64>, all: &[Footprint]) -> bool {
        self.has_sidebands = self.has_sidebands || shows_sidebands(band, frames.clone(), self.extent.center_hz);
        let extent = if self.hum_power().is_some() {
            Extent::narrow(band, frames.clone(), self.extent.center_hz)
        } else {
            let found = survey(band, tuners, frames.clone(), self.extent.center_hz, &others_on(all, self.id));
            // A pause or a fade has no centre of its own, and must not pull the station's away.
            let trust = (2.0 * found.power / self.extent.power.max(1e-30)).min(1.0);
            let center_hz = self.extent.center_hz + trust * (found.center_hz - self.extent.center_hz);
            Extent { center_hz, power: found.power.max(self.extent.power / 2.0), ..found }
        };
        if !extent.stands_out || self.has_strayed(extent.center_hz, &frames, all) {
            return false;
        }
        self.extent = extent;
        if !self.has_ended() {
            self.presence.retune(band, &self.extent, frames);
        }
        true
    }
}
