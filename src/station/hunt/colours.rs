//! Levels as colours, alike on every map.

use std::collections::BTreeMap;
use std::ops::Range;

use cbmon_calib::Position;

use super::Located;

/// More would make a map slow, and hide one another.
const MOST_DOTS: usize = 1500;
const FINEST_M: f64 = 10.0;
/// A narrower range would show fading as if it meant something.
const LEAST_RANGE_DB: f64 = 20.0;

/// From 0, which is pale, to 1, which is dark, so that it prints in grey too.
pub fn colour(strength: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(1.0 - strength.clamp(0.0, 1.0)).into_array()
}

impl Located {
    pub fn level_range_db(&self) -> Range<f64> {
        let levels = || self.levels.iter().map(|reading| reading.level_db);
        let high = levels().fold(f64::NEG_INFINITY, f64::max);
        levels().fold(high - LEAST_RANGE_DB, f64::min)..high
    }

    /// The mean level in squares that are as small as their number allows, the strongest last.
    pub fn coloured_levels(&self) -> Vec<(Position, f64, [u8; 3])> {
        let Some(origin) = self.levels.first().map(|first| first.position) else { return Vec::new() };
        let squares = |size_m: f64| {
            let mut squares = BTreeMap::new();
            for reading in &self.levels {
                let key = reading.position.metres_from(origin).map(|metres| (metres / size_m).round() as i64);
                let (_, sum_db, count) = squares.entry(key).or_insert((reading.position, 0.0, 0.0));
                (*sum_db, *count) = (*sum_db + reading.level_db, *count + 1.0);
            }
            squares
        };
        let sizes_m = std::iter::successors(Some(FINEST_M), |size_m| Some(size_m * 1.5));
        let squares = sizes_m.map(squares).find(|squares| squares.len() <= MOST_DOTS).unwrap_or_default();
        let Range { start, end } = self.level_range_db();
        let levels = squares.into_values().map(|(position, sum_db, count)| (position, sum_db / count));
        let mut dots: Vec<_> =
            levels.map(|(position, db)| (position, db, colour((db - start) / (end - start)))).collect();
        dots.sort_by(|a, b| a.1.total_cmp(&b.1));
        dots
    }
}
