//! The morphological opening: cuts off the peaks of a curve, and keeps its slopes and plateaus.

use crate::vector::{larger, vectorised};

vectorised! {
    /// The least or the greatest of each run of `width` values, by doubling the run.
    fn extremes(_: S, values: &[f32], width: usize, greatest: bool) -> Vec<f32> {
        let sign = if greatest { 1.0 } else { -1.0 };
        let mut runs: Vec<f32> = values.iter().map(|value| value * sign).collect();
        let mut covered = 1;
        while covered < width {
            let step = covered.min(width - covered);
            runs = runs.iter().zip(&runs[step..]).map(|(&a, &b)| larger(a, b)).collect();
            covered += step;
        }
        runs.iter().map(|value| value * sign).collect()
    }
}

/// What is left of positive `values` when every peak narrower than `width` is cut off.
pub fn opening(values: &[f32], width: usize) -> Vec<f32> {
    let width = width.min(values.len()).max(1);
    let padding = vec![0.0; width - 1];
    extremes(&[&padding[..], &extremes(values, width, false), &padding].concat(), width, true)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_narrow_peak_goes_and_a_plateau_stays() {
        assert_eq!(super::opening(&[1., 9., 9., 1., 5., 5., 5., 2.], 3), [1., 1., 1., 1., 5., 5., 5., 2.]);
    }
}
