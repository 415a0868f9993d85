//! The least power that explains the readings, wherever in its region the transmitter is.

use super::cells::{self, CELL_M, Cell, Point, distance_m};
use super::shadowing::correlation;
use super::{FEWEST_CELLS, Location, Reading};
use crate::{Budget, Path};

/// Shadowing is taken to be at least this deep, however well the readings fit.
const LEAST_SCATTER_DB: f64 = 6.0;
/// One-sided 97.5%, kept although the best of up to four sets of cells is chosen.
const COVERAGE_FACTOR: f64 = 2.5;
const SET_SIZES: [usize; 4] = [8, 20, 50, 125];
/// The region is searched on a square grid of so many steps from its centre to its edge.
const STEPS: i32 = 24;

/// A lower bound on a transmitter's e.r.p.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeastErp {
    /// What the most favourable place in the region would need, over a path with no loss to the ground and with
    /// [`LeastErp::GROUND_GAIN_DB`] of help from it.
    pub needed_w: f64,
    /// What is uncertain in that: the calibration and the shadowing.
    pub budget: Budget,
    /// How many cells it rests on.
    pub places: usize,
}

impl LeastErp {
    /// A reflection from the ground can double the field, and no more.
    pub const GROUND_GAIN_DB: f64 = 6.0;

    /// The bound: `needed_w` less its uncertainty.
    pub fn watts(&self) -> f64 {
        self.needed_w * 10f64.powf(-self.budget.total_db() / 10.0)
    }
}

/// Takes readings of field strength in dBµV/m, and the uncertainty of their calibration.
///
/// No path over land is better than free space with a full reflection, so the power that such a path would
/// need is a lower bound. It is tightest near the transmitter, and only the nearest cells are used.
/// `None` if the location is in doubt or there are too few readings.
pub fn least_erp(fields: &[Reading], location: &Location, calibration: &Budget) -> Option<LeastErp> {
    let cells = cells::gather(fields, location.position);
    if location.doubt.is_some() || cells.len() < FEWEST_CELLS {
        return None;
    }
    // In free space the frequency makes no difference.
    let one_watt_dbuv_m = Path::FreeSpace.field_dbuv_m(1.0, 27e6, 1.0);
    let bounds = SET_SIZES.map(|size| {
        let near = &cells[..size.min(cells.len())];
        let least_db =
            region(location.radius_95_m).map(|place| field_at_1_m(near, place)).fold(f64::INFINITY, f64::min);
        let shadowing_db = COVERAGE_FACTOR * location.scatter_db.max(LEAST_SCATTER_DB) / independent(near).sqrt();
        LeastErp {
            needed_w: 10f64.powf((least_db - one_watt_dbuv_m - LeastErp::GROUND_GAIN_DB) / 10.0),
            budget: calibration.clone().with("shadowing", shadowing_db),
            places: near.len(),
        }
    });
    bounds.into_iter().max_by(|a, b| a.watts().total_cmp(&b.watts()))
}

fn region(radius_m: f64) -> impl Iterator<Item = Point> {
    let steps = (-STEPS..=STEPS).flat_map(|north| (-STEPS..=STEPS).map(move |east| [north, east]));
    let inside = steps.filter(|[north, east]| north * north + east * east <= (STEPS + 1).pow(2));
    inside.map(move |steps| steps.map(|step| f64::from(step) / f64::from(STEPS) * radius_m))
}

/// The mean over the cells, in dBµV/m. A cell's power may have come from its edge nearest to the place.
fn field_at_1_m(cells: &[Cell], place: Point) -> f64 {
    let each =
        cells.iter().map(|cell| cell.level_db + 20.0 * (distance_m(cell.at, place) - CELL_M / 2.0).max(5.0).log10());
    each.sum::<f64>() / cells.len() as f64
}

/// How many independent cells would give as good a mean.
fn independent(cells: &[Cell]) -> f64 {
    let earlier = |index: usize| cells[..index].iter().map(move |other| correlation(other.at, cells[index].at));
    let count = cells.len() as f64;
    count * count / (count + 2.0 * (0..cells.len()).flat_map(earlier).sum::<f64>())
}
