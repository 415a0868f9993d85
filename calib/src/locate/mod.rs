//! Finds a transmitter from the levels at which it was heard.
//!
//! Readings are averaged in cells. Each place on a grid is scored by how well a loss with distance from
//! it explains the cells, under shadowing that neighbours share. The power, the loss exponent, the
//! depth of shadowing and the noise floor are all unknown.

mod cells;
mod fit;
mod power;
mod shadowing;

use std::f64::consts::TAU;

pub use power::{LeastErp, least_erp};

use crate::Position;
use cells::{Cell, Point, distance_m};
use fit::Fit;

const FEWEST_CELLS: usize = 3;
/// The search reaches at least this far, and three times as far as the readings.
const SEARCH_M: f64 = 10e3;
/// A ground wave is not heard from further off.
const FURTHEST_M: f64 = 100e3;
const INNERMOST_RING_M: f64 = 8.0;
const RINGS: usize = 56;
const SPOKES: usize = 48;
/// Before the fit, a place is less likely by this power of its distance from the strongest cell, outside a core.
/// With 2 each doubling of the distance would be as likely as the last, but far stations are seldom heard.
const PRIOR_POWER: f64 = 2.6;
const PRIOR_CORE_M: f64 = 100.0;
/// Readings so far apart are those of fixed stations, which are built around the area that they watch.
const NETWORK_SPACING_M: f64 = 300.0;
const NETWORK_PRIOR_POWER: f64 = 3.2;
/// The level peaks where the view of the antenna is clearest, which may be a street or two away from it.
const PEAK_SHIFT_M: f64 = 112.0;
/// A slope or a row of houses on one side moves the fit by a share of the way to the nearest readings.
const TERRAIN_SHARE: f64 = 0.9;
/// The tempered log-likelihood by which a place must explain the levels better than no place does.
const LEAST_EVIDENCE: f64 = 2.0;
/// No terrain shadows so deeply.
const WORST_SCATTER_DB: f64 = 14.0;

/// A level, and where it was read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// Where the receiver was.
    pub position: Position,
    /// On any scale of decibels that all the readings share.
    pub level_db: f64,
}

impl Reading {
    /// A reading of `level_db` at `position`.
    pub fn new(position: Position, level_db: f64) -> Self {
        Self { position, level_db }
    }
}

/// Why readings do not tell where a transmitter is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// There is nothing to fit.
    #[error("it was heard from fewer than three places; take readings on all sides of it")]
    TooFewPlaces,
    /// No place explains the levels much better than any other.
    #[error("the level does not fall clearly with distance from any one place; take readings over a wider area")]
    NoPeak,
    /// The region is larger than the area of the readings.
    #[error("it may lie well outside the area of the readings; take readings on all sides of it")]
    Outside,
    /// The levels scatter more than terrain explains.
    #[error("the levels scatter too much for one transmitter that stands still and keeps its power")]
    Scattered,
}

/// Where a transmitter is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The best guess.
    pub position: Position,
    /// The circle around `position` that holds the transmitter 19 times in 20.
    pub radius_95_m: f64,
    /// If there is one, the circle is a hint and no more.
    pub doubt: Option<Doubt>,
    /// How many cells of 40 m or more the readings fell into.
    pub places: usize,
    /// From `position` to the nearest of them.
    pub nearest_m: f64,
    /// The fitted power of distance by which the level falls.
    pub exponent: f64,
    /// The standard deviation of the cells about the fit.
    pub scatter_db: f64,
}

/// Locates one transmitter that stood still. Levels that are not finite are left out.
///
/// ```
/// use cbmon_calib::{Position, Reading, locate};
///
/// let mast = Position::new(38.75, -9.2).unwrap();
/// let streets = (-3..3).flat_map(|street| (-40..40).map(move |step| [street * 300 + 150, step * 25].map(f64::from)));
/// let level_db = |[north, east]: [f64; 2]| -30.0 * north.hypot(east).log10();
/// let readings: Vec<_> = streets.map(|metres| Reading::new(mast.moved(metres), level_db(metres))).collect();
/// let found = locate(&readings).unwrap();
/// assert!(found.doubt.is_none() && found.position.distance_m(mast) < 30.0);
/// ```
pub fn locate(readings: &[Reading]) -> Result<Location, Doubt> {
    let usable = readings.iter().filter(|reading| reading.level_db.is_finite());
    let origin = usable.max_by(|a, b| a.level_db.total_cmp(&b.level_db)).ok_or(Doubt::TooFewPlaces)?.position;
    let cells = cells::gather(readings, origin);
    if cells.len() < FEWEST_CELLS {
        return Err(Doubt::TooFewPlaces);
    }
    let strongest = cells.iter().max_by(|a, b| a.level_db.total_cmp(&b.level_db)).map_or([0.0; 2], |cell| cell.at);
    let away_m = |from: Point| cells.iter().map(move |cell: &Cell| distance_m(cell.at, from));
    let extent_m = away_m(strongest).fold(0.0, f64::max);
    let neighbour_m = away_m(strongest).filter(|&metres| metres > 0.0).fold(f64::INFINITY, f64::min);
    let search = Search {
        fit: Fit::new(&cells),
        strongest,
        core_m: neighbour_m.max(PRIOR_CORE_M),
        prior_power: if neighbour_m > NETWORK_SPACING_M { NETWORK_PRIOR_POWER } else { PRIOR_POWER },
        reach_m: (3.0 * extent_m).clamp(SEARCH_M, FURTHEST_M),
    };
    // The grid is finest at its centre, so it is laid again around the first answer.
    let chances = search.around(median(&search.around(strongest)));
    let best = median(&chances);
    let likeliest = chances.iter().max_by(|a, b| a.evidence.total_cmp(&b.evidence)).ok_or(Doubt::NoPeak)?;
    let model = search.fit.at(likeliest.at);
    let nearest_m = away_m(best).fold(f64::INFINITY, f64::min);
    let radius_95_m = radius_m(&chances, best).hypot(PEAK_SHIFT_M).hypot(TERRAIN_SHARE * nearest_m);
    let doubts = [
        (likeliest.evidence < LEAST_EVIDENCE, Doubt::NoPeak),
        (model.scatter_db > WORST_SCATTER_DB, Doubt::Scattered),
        (radius_95_m > extent_m, Doubt::Outside),
    ];
    Ok(Location {
        position: origin.moved(best),
        radius_95_m,
        doubt: doubts.into_iter().find_map(|(holds, doubt)| holds.then_some(doubt)),
        places: cells.len(),
        nearest_m,
        exponent: model.exponent,
        scatter_db: model.scatter_db,
    })
}

struct Search {
    fit: Fit,
    strongest: Point,
    core_m: f64,
    prior_power: f64,
    reach_m: f64,
}

/// A place on the grid.
struct Chance {
    at: Point,
    evidence: f64,
    /// In proportion to the chance that the transmitter is in this part of the grid.
    weight: f64,
}

impl Search {
    /// Scores rings that widen with their distance from `centre`.
    fn around(&self, centre: Point) -> Vec<Chance> {
        let step = (self.reach_m / INNERMOST_RING_M).asinh() / RINGS as f64;
        let mut chances = Vec::with_capacity(RINGS * SPOKES);
        for ring in 0..RINGS {
            let stretch = (ring as f64 + 0.5) * step;
            let places: [Point; SPOKES] = std::array::from_fn(|spoke| {
                let (east, north) = (TAU * (spoke as f64 + (ring % 2) as f64 / 2.0) / SPOKES as f64).sin_cos();
                let radius_m = INNERMOST_RING_M * stretch.sinh();
                [centre[0] + radius_m * north, centre[1] + radius_m * east]
            });
            let area = stretch.sinh() * stretch.cosh();
            chances.extend(places.into_iter().zip(self.fit.evidence(&places)).map(|(at, evidence)| {
                let prior = distance_m(at, self.strongest).hypot(self.core_m).powf(-self.prior_power);
                Chance { at, evidence, weight: area * prior }
            }));
        }
        let most = chances.iter().map(|chance| chance.evidence).fold(f64::NEG_INFINITY, f64::max);
        chances.iter_mut().for_each(|chance| chance.weight *= (chance.evidence - most).exp());
        chances
    }
}

/// The place with the least expected error, by Weiszfeld's iteration.
fn median(chances: &[Chance]) -> Point {
    const ROUNDS: usize = 40;
    let mean = |weight: &dyn Fn(&Chance) -> f64| {
        let [north, east, total] = chances.iter().fold([0.0; 3], |[north, east, total], chance| {
            let weight = weight(chance);
            [north + weight * chance.at[0], east + weight * chance.at[1], total + weight]
        });
        [north / total, east / total]
    };
    (0..ROUNDS).fold(mean(&|chance| chance.weight), |best, _| {
        mean(&|chance| chance.weight / distance_m(chance.at, best).max(INNERMOST_RING_M))
    })
}

/// The circle around `centre` that holds 95% of the weight.
fn radius_m(chances: &[Chance], centre: Point) -> f64 {
    let mut rings: Vec<_> = chances.iter().map(|chance| (distance_m(chance.at, centre), chance.weight)).collect();
    rings.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut outside = 0.05 * chances.iter().map(|chance| chance.weight).sum::<f64>();
    let edge = rings.into_iter().find(|(_, weight)| {
        outside -= weight;
        outside < 0.0
    });
    edge.map_or(0.0, |(metres, _)| metres)
}
