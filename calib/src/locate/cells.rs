//! Averages readings by place, so that a wait at a red light counts once and fading mostly cancels.

use std::collections::BTreeMap;

use super::Reading;
use crate::Position;

/// Some four wavelengths. Lee's forty would smear the peak that is being looked for.
pub const CELL_M: f64 = 40.0;
/// Bounds the time of a fit, however long the drive.
const MOST_CELLS: usize = 1200;
/// Cells keep their least size this far from the origin, unless that makes too many.
const FINE_WITHIN_M: f64 = 2560.0;

/// Metres north and east.
pub type Point = [f64; 2];

pub fn distance_m(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub at: Point,
    /// Of the mean power.
    pub level_db: f64,
}

/// Cells grow with their distance from `origin`, where the level changes more slowly. The nearest come first.
pub fn gather(readings: &[Reading], origin: Position) -> Vec<Cell> {
    let usable = readings.iter().filter(|reading| reading.level_db.is_finite());
    let points: Vec<_> = usable.map(|reading| (reading.position.metres_from(origin), reading.level_db)).collect();
    let mut fine_within_m = FINE_WITHIN_M;
    loop {
        let mut cells = average(&points, fine_within_m);
        if cells.len() <= MOST_CELLS || fine_within_m < CELL_M {
            cells.sort_by(|a, b| distance_m(a.at, [0.0; 2]).total_cmp(&distance_m(b.at, [0.0; 2])));
            return cells;
        }
        fine_within_m /= 2.0;
    }
}

fn average(points: &[(Point, f64)], fine_within_m: f64) -> Vec<Cell> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for point @ (at, _) in points {
        let doublings = (distance_m(*at, [0.0; 2]) / fine_within_m).log2().ceil().max(0.0);
        let size_m = CELL_M * doublings.exp2();
        groups.entry((doublings as u32, at.map(|metres| (metres / size_m).round() as i64))).or_default().push(point);
    }
    let cell = |group: Vec<&(Point, f64)>| {
        let count = group.len() as f64;
        let top_db = group.iter().map(|point| point.1).fold(f64::NEG_INFINITY, f64::max);
        let power = group.iter().map(|point| 10f64.powf((point.1 - top_db) / 10.0)).sum::<f64>() / count;
        let at = [0, 1].map(|axis| group.iter().map(|point| point.0[axis]).sum::<f64>() / count);
        Cell { at, level_db: top_db + 10.0 * power.log10() }
    };
    groups.into_values().map(cell).collect()
}
