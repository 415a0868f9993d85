//! How well a transmitter at a given place explains the cells: generalised least squares on the logarithm of distance.

use std::ops::RangeInclusive;

use super::cells::{Cell, Point};
use super::shadowing::Whitener;

/// From free space to the worst of towns.
const EXPONENTS: RangeInclusive<f64> = 1.8..=5.0;
const USUAL_EXPONENT: f64 = 3.0;
const EXPONENT_SPREAD: f64 = 0.7;
/// What is assumed of shadowing counts as much as this many cells do.
const USUAL_SCATTER_DB: f64 = 6.0;
const USUAL_SCATTER_CELLS: f64 = 12.0;
/// Cells that hold only noise hardly scatter, which would make the others seem more exact than they are.
const HIDDEN_SCATTER_DB: f64 = 3.0;
/// The level stops rising this near, since the antenna stands above the road.
const HEIGHT_M: f32 = 20.0;
/// Distances at which the signal may sink into the noise. Readings of noise would flatten a plain fit.
const HORIZONS_M: [f32; 4] = [2400.0, 1200.0, 600.0, 300.0];
/// Real terrain errs in ways that no number of cells averages out, so their evidence is divided by up to this.
const MOST_TEMPERING: f64 = 4.0;
/// So few cells claim no more than they know.
const UNTEMPERED_CELLS: f64 = 20.0;
/// And so few, such as fixed stations give, cannot show a noise floor.
const FLOORLESS_CELLS: usize = 10;

pub struct Fit {
    places: Vec<[f32; 2]>,
    whitener: Whitener,
    /// A constant level, whitened and of unit length.
    constant: Vec<f32>,
    /// The levels, whitened, less their constant part.
    levels: Vec<f32>,
    /// The sum of their squares.
    variation: f64,
    tempering: f64,
}

pub struct Model {
    pub exponent: f64,
    pub scatter_db: f64,
    log_likelihood: f64,
}

impl Fit {
    pub fn new(cells: &[Cell]) -> Self {
        let whitener = Whitener::new(cells);
        let series: Vec<_> = cells.iter().map(|cell| [1.0, (cell.level_db - cells[0].level_db) as f32]).collect();
        let whitened: Vec<_> = whitener.whiten(&series).collect();
        let length = whitened.iter().map(|[one, _]| one * one).sum::<f32>().sqrt();
        let along = whitened.iter().map(|[one, level]| one / length * level).sum::<f32>();
        let levels: Vec<_> = whitened.iter().map(|[one, level]| level - along * one / length).collect();
        Self {
            places: cells.iter().map(|cell| cell.at.map(|metres| metres as f32)).collect(),
            constant: whitened.iter().map(|[one, _]| one / length).collect(),
            variation: levels.iter().map(|&level| f64::from(level).powi(2)).sum(),
            tempering: (cells.len() as f64 / UNTEMPERED_CELLS).sqrt().clamp(1.0, MOST_TEMPERING),
            levels,
            whitener,
        }
    }

    /// For each place, the tempered log-likelihood over that of a level that is the same everywhere.
    pub fn evidence<const N: usize>(&self, places: &[Point; N]) -> [f64; N] {
        let flat = self.model(0.0, 0.0).log_likelihood;
        self.best_models(places).map(|model| (model.log_likelihood - flat) / self.tempering)
    }

    pub fn at(&self, place: Point) -> Model {
        let [model] = self.best_models(&[place]);
        model
    }

    fn best_models<const N: usize>(&self, places: &[Point; N]) -> [Model; N] {
        let inverse_cube = |cell: &[f32; 2], place: Point| {
            let square = (cell[0] - place[0] as f32).powi(2) + (cell[1] - place[1] as f32).powi(2) + HEIGHT_M.powi(2);
            (square * square.sqrt()).recip()
        };
        let powers: Vec<_> = self.places.iter().map(|cell| places.map(|place| inverse_cube(cell, place))).collect();
        let mut best = self.models(&powers, 0.0);
        for horizon_m in HORIZONS_M.into_iter().filter(|_| self.places.len() > FLOORLESS_CELLS) {
            for (best, other) in best.iter_mut().zip(self.models(&powers, horizon_m.powi(-3))) {
                if other.log_likelihood > best.log_likelihood {
                    *best = other;
                }
            }
        }
        best
    }

    fn models<const N: usize>(&self, powers: &[[f32; N]], noise: f32) -> [Model; N] {
        // The decibels for an exponent of 1, counted from the first cell so that single precision is enough.
        let slope = |powers: &[f32; N], first: &[f32; N]| -> [f32; N] {
            std::array::from_fn(|n| {
                ((powers[n] + noise) / (first[n] + noise)).ln() * (10.0 / 3.0 / std::f32::consts::LN_10)
            })
        };
        let slopes: Vec<_> = powers.iter().map(|cell| slope(cell, &powers[0])).collect();
        let (mut squares, mut along, mut products) = ([0.0f32; N], [0.0f32; N], [0.0f32; N]);
        for ((slopes, one), level) in self.whitener.whiten(&slopes).zip(&self.constant).zip(&self.levels) {
            for n in 0..N {
                squares[n] += slopes[n] * slopes[n];
                along[n] += slopes[n] * one;
                products[n] += slopes[n] * level;
            }
        }
        std::array::from_fn(|n| self.model(f64::from(squares[n] - along[n] * along[n]).max(0.0), products[n].into()))
    }

    /// From the slope's sum of squares and its product with the levels. The depth of shadowing is integrated out.
    fn model(&self, squares: f64, product: f64) -> Model {
        let stiffness = (USUAL_SCATTER_DB / EXPONENT_SPREAD).powi(2);
        let exponent = (product + stiffness * USUAL_EXPONENT) / (squares + stiffness);
        let exponent = exponent.clamp(*EXPONENTS.start(), *EXPONENTS.end());
        let misfit = (self.variation - 2.0 * exponent * product + exponent * exponent * squares).max(0.0)
            + stiffness * (exponent - USUAL_EXPONENT).powi(2)
            + USUAL_SCATTER_CELLS * USUAL_SCATTER_DB.powi(2);
        let freedom = self.levels.len() as f64 - 1.0 + USUAL_SCATTER_CELLS;
        let log_likelihood = -freedom / 2.0 * (misfit / freedom + HIDDEN_SCATTER_DB.powi(2)).ln();
        Model { exponent, scatter_db: (misfit / freedom).sqrt(), log_likelihood }
    }
}
