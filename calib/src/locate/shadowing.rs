//! Shadowing that neighbouring cells share (Gudmundson's model), and a filter that takes the sharing out.
//!
//! The filter is Vecchia's approximation: each cell is predicted from its nearest earlier ones alone,
//! so the cost grows with the number of cells and not with its cube.

use super::cells::{Cell, Point, distance_m};

/// As measured in a town at 462 MHz; the rest is each cell's own, such as fading.
const SHARED: f64 = 0.7;
const DECORRELATION_M: f64 = 150.0;
const NEIGHBOURS: usize = 10;

/// Between two different cells.
pub fn correlation(a: Point, b: Point) -> f64 {
    SHARED * (-distance_m(a, b) / DECORRELATION_M).exp()
}

/// For each cell, the cells and weights whose sum is independent of all earlier sums and has unit variance.
pub struct Whitener(Vec<Vec<(usize, f32)>>);

impl Whitener {
    pub fn new(cells: &[Cell]) -> Self {
        Self((0..cells.len()).map(|index| taps(cells, index)).collect())
    }

    /// Filters `N` series at once.
    pub fn whiten<'a, const N: usize>(&'a self, values: &'a [[f32; N]]) -> impl Iterator<Item = [f32; N]> + 'a {
        self.0.iter().map(|taps| {
            let mut sum = [0.0; N];
            for &(index, weight) in taps {
                sum.iter_mut().zip(&values[index]).for_each(|(sum, value)| *sum += weight * value);
            }
            sum
        })
    }
}

fn taps(cells: &[Cell], index: usize) -> Vec<(usize, f32)> {
    let mut near: Vec<_> = (0..index).map(|other| (distance_m(cells[other].at, cells[index].at), other)).collect();
    if near.len() > NEIGHBOURS {
        near.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
    }
    let group: Vec<_> = near.iter().take(NEIGHBOURS).map(|near| near.1).chain([index]).collect();
    // The taps are the last row of the inverse of the Cholesky factor.
    let mut factor = [[0.0; NEIGHBOURS + 1]; NEIGHBOURS + 1];
    for row in 0..group.len() {
        for column in 0..=row {
            let known: f64 = (0..column).map(|k| factor[row][k] * factor[column][k]).sum();
            factor[row][column] = if row == column {
                (1.0 - known).sqrt()
            } else {
                (correlation(cells[group[row]].at, cells[group[column]].at) - known) / factor[column][column]
            };
        }
    }
    let mut weights = vec![0.0; group.len()];
    for column in (0..group.len()).rev() {
        let known: f64 = (column + 1..group.len()).map(|row| weights[row] * factor[row][column]).sum();
        weights[column] = (f64::from(column + 1 == group.len()) - known) / factor[column][column];
    }
    group.into_iter().zip(weights.into_iter().map(|weight| weight as f32)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shadowing_comes_out_uncorrelated_with_unit_variance() {
        let cells: Vec<_> =
            (0..40).map(|n| Cell { at: [n / 8 * 90, n % 8 * 40].map(f64::from), level_db: 0.0 }).collect();
        let rows = Whitener::new(&cells).0;
        let between = |a: usize, b: usize| if a == b { 1.0 } else { correlation(cells[a].at, cells[b].at) };
        for (first, second) in (0..40).flat_map(|first| (0..40).map(move |second| (first, second))) {
            let pairs = rows[first].iter().flat_map(|a| rows[second].iter().map(move |b| (a, b)));
            let covariance: f64 = pairs.map(|(a, b)| f64::from(a.1 * b.1) * between(a.0, b.0)).sum();
            assert!((covariance - f64::from(first == second)).abs() < 0.04, "{first} {second} {covariance}");
        }
    }
}
