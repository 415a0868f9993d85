//! Where in frequency a station lies, and where its neighbours begin.

use std::ops::Range;

use crate::band::{Band, CELL_VARIANCE};
use crate::grid::CELL_HZ;

/// Any voice fits within this distance of its centre of power.
const VOICE_REACH_HZ: f64 = 3_000.0;
const NARROW_REACH_HZ: f64 = 750.0;
/// As far as a narrow tuner reads.
pub const WIDEST_REACH_HZ: f64 = 7_250.0;
/// A station ends where it falls to the noise, or to this share of its power in a cell.
const AT_NOISE: f32 = 1.5;
const NEGLIGIBLE: f32 = 3e-6;
/// A rise by this much from the lowest point is the next station.
const NEXT_STATION: f32 = 4.0;
/// A station is measured only up to what another claims, unless that one has less than this of its power.
const RIVAL: f64 = 0.1;
/// Further out than this, twins may as well be the two neighbours.
const SIDEBAND_REACH_HZ: f64 = 5_500.0;
/// The body of a wide station, which no other may claim, reaches down to this share of its peak.
pub const BODY: f32 = 0.05;
/// The lowest ground on each side is sought this far. Raised ground is so many times the noise, and a
/// station stands so many times higher still.
const VALLEY_HZ: f64 = 9_000.0;
const RAISED: f32 = 1.6;
const OVER_RAISED: f32 = 2.2;

#[derive(Clone, Debug)]
pub struct Extent {
    /// The centre of power.
    pub center_hz: f64,
    /// What to measure on each side of the centre.
    pub half_width_hz: f64,
    /// How far it could be measured before a neighbour is met.
    pub room_hz: f64,
    /// What the station claims on each side.
    pub claim_hz: f64,
    pub power: f64,
    /// False if it is no higher than the raised ground on one of its sides, and so a part of something wide.
    pub stands_out: bool,
}

/// One side of a station.
struct Side {
    reach_hz: f64,
    body_hz: f64,
    room_hz: f64,
}

struct Survey<'a> {
    band: &'a Band,
    first: usize,
    power: Vec<f32>,
    noise: Vec<f32>,
    /// Of the mean of a cell's noise, as a share of it.
    scatter: f32,
}

impl Survey<'_> {
    fn cells(&self, center_hz: f64, reach_hz: f64) -> Range<usize> {
        let cells = self.band.spectrogram.cells_around(center_hz, reach_hz);
        let local = |cell: usize| cell.saturating_sub(self.first).min(self.power.len());
        local(cells.start)..local(cells.end)
    }

    /// The mean power and noise of the kilohertz around a frequency; `None` off the observed range.
    fn around(&self, offset_hz: f64) -> Option<(f32, f32)> {
        let cells = self.cells(offset_hz, 2.0 * CELL_HZ);
        let mean = |values: &[f32]| values[cells.clone()].iter().sum::<f32>() / cells.len() as f32;
        (!cells.is_empty()).then(|| (mean(&self.power), mean(&self.noise)))
    }

    /// Whether power that rises again, as between the lines of a tone, has its twin on the other side.
    fn is_sideband(&self, center_hz: f64, distance_hz: f64, power: f32) -> bool {
        let twin = self.around(center_hz - distance_hz).map_or(0.0, |(twin, _)| twin);
        distance_hz.abs() <= SIDEBAND_REACH_HZ && (0.4..2.5).contains(&(twin / power))
    }

    fn side(&self, center_hz: f64, direction: f64, nearest_hz: f64) -> Side {
        let core = &self.power[self.cells(center_hz, nearest_hz)];
        let (total, peak) = (core.iter().sum::<f32>(), crate::vector::peak(core));
        let mut side = Side { reach_hz: nearest_hz, body_hz: 0.0, room_hz: WIDEST_REACH_HZ };
        let (mut lowest, mut lowest_hz, mut in_body, mut ended) = (f32::MAX, nearest_hz, true, false);
        for distance_hz in
            (0..).map(|step| nearest_hz + f64::from(step) * CELL_HZ).take_while(|&hz| hz <= WIDEST_REACH_HZ)
        {
            let Some((power, noise)) = self.around(center_hz + direction * distance_hz) else { break };
            in_body &= power > BODY * peak + AT_NOISE * noise && power < 3.0 * peak;
            if in_body {
                (side.body_hz, lowest_hz) = (distance_hz, distance_hz);
            } else if power < lowest.max(AT_NOISE * noise) {
                (lowest, lowest_hz) = (lowest.min(power), distance_hz);
            } else if power > AT_NOISE * noise && self.is_sideband(center_hz, direction * distance_hz, power) {
                (lowest, lowest_hz, ended) = (power, distance_hz, false);
            } else if power > NEXT_STATION * lowest {
                side.room_hz = lowest_hz;
                break;
            }
            if !ended {
                side.reach_hz = lowest_hz;
                ended = power < AT_NOISE * noise || power < NEGLIGIBLE * total;
            }
        }
        side
    }

    fn stands_out(&self, center_hz: f64) -> bool {
        let ground = |direction: f64| {
            let places = (4..=(VALLEY_HZ / 500.0) as u32).map(|step| center_hz + direction * f64::from(step) * 500.0);
            places.map(|hz| self.around(hz).map_or(0.0, |(power, _)| power)).fold(f32::MAX, f32::min)
        };
        let ground = ground(-1.0).max(ground(1.0));
        let noise = self.around(center_hz).map_or(0.0, |(_, noise)| noise);
        let top = crate::vector::peak(&self.power[self.cells(center_hz, VOICE_REACH_HZ)]);
        ground < RAISED * noise || top > OVER_RAISED * ground
    }

    /// The centre and the sum of what stands clear of the noise between two frequencies.
    fn centroid(&self, low_hz: f64, high_hz: f64) -> (f64, f64) {
        let (mut moment, mut total) = (0.0, 0.0);
        for cell in self.cells((low_hz + high_hz) / 2.0, (high_hz - low_hz) / 2.0) {
            let excess = f64::from(self.power[cell] - self.noise[cell] * (1.0 + 1.5 * self.scatter)).max(0.0);
            (moment, total) = (moment + excess * self.band.spectrogram.cell_hz(self.first + cell), total + excess);
        }
        (if total > 0.0 { moment / total } else { (low_hz + high_hz) / 2.0 }, total)
    }
}

impl Extent {
    /// Of the station near `guess_hz` during some frames, keeping clear of the `others` that are on.
    pub fn of(band: &Band, frames: Range<u64>, guess_hz: f64, others: &[&Self]) -> Self {
        let cells = band.spectrogram.cells_around(guess_hz, 2.0 * WIDEST_REACH_HZ);
        let scatter = (CELL_VARIANCE / (frames.end - frames.start).max(1) as f32).sqrt();
        let (power, noise) = band.mean_cells(frames, cells.clone());
        let mut survey = Survey { band, first: cells.start, power, noise, scatter };

        let hum = others.iter().filter(|other| other.is_narrow());
        for cell in hum.flat_map(|hum| survey.cells(hum.center_hz, hum.claim_hz)).collect::<Vec<_>>() {
            survey.power[cell] = survey.noise[cell];
        }
        let (mut center_hz, mut power) = (guess_hz, 0.0);
        for _ in 0..2 {
            let reach = |direction| {
                let side = survey.side(center_hz, direction, VOICE_REACH_HZ - 500.0);
                side.body_hz.max(side.reach_hz.min(VOICE_REACH_HZ + 1_000.0))
            };
            (center_hz, power) = survey.centroid(center_hz - reach(-1.0), center_hz + reach(1.0));
        }
        let sides = [-1.0, 1.0].map(|direction| survey.side(center_hz, direction, VOICE_REACH_HZ));
        let rivals = others.iter().filter(|other| other.is_narrow() || other.power > RIVAL * power);
        let to_rivals_hz =
            rivals.map(|other| ((other.center_hz - center_hz).abs() - other.claim_hz).max(NARROW_REACH_HZ));
        let room_hz = to_rivals_hz.fold(sides[0].room_hz.min(sides[1].room_hz), f64::min);
        let half_width_hz = sides[0].reach_hz.max(sides[1].reach_hz).min(room_hz);
        let claim_hz = VOICE_REACH_HZ.max(sides[0].body_hz).max(sides[1].body_hz) + CELL_HZ;
        Self { center_hz, half_width_hz, room_hz, claim_hz, power, stands_out: survey.stands_out(center_hz) }
    }

    fn is_narrow(&self) -> bool {
        self.claim_hz <= NARROW_REACH_HZ
    }

    /// Of something narrow that is known to be at `center_hz`.
    pub fn narrow(band: &Band, frames: Range<u64>, center_hz: f64) -> Self {
        let reach_hz = NARROW_REACH_HZ;
        Self {
            center_hz,
            half_width_hz: reach_hz,
            room_hz: reach_hz,
            claim_hz: reach_hz,
            power: band.excess(frames, center_hz, reach_hz).max(0.0),
            stands_out: true,
        }
    }
}
