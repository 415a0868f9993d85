//! Readings with their uncertainty, and the arithmetic of sums.

/// How well the noise floor is known.
pub const FLOOR_ERROR: f64 = 0.03;

/// A measurement and its standard deviation.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub sigma: f64,
}

impl Estimate {
    /// Of a noisy sum over a sure one; as good as unknown if there is nothing to divide by.
    pub fn ratio(sum: f64, variance: f64, scale: f64) -> Self {
        if scale > 0.0 {
            Self { value: sum / scale, sigma: variance.max(0.0).sqrt() / scale }
        } else {
            Self { value: 0.0, sigma: 10.0 }
        }
    }

    /// The mean and the scatter of values, from their weight, their weighted sum and that of their squares.
    pub fn of_moments(weight: f64, sum: f64, squares: f64) -> Self {
        let value = share(sum, weight);
        Self { value, sigma: (share(squares, weight) - value * value).max(0.0).sqrt() }
    }
}

/// The chance that an answer so many standard deviations on the right side is right.
pub fn chance(sigmas: f64) -> f64 {
    1.0 / (1.0 + (-1.7 * sigmas).exp())
}

/// `a / b`, and 0 where there is nothing to divide by.
pub fn share(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}

/// Implements `+=` for a struct whose listed fields all have it.
macro_rules! additive {
    ($name:ident { $($field:ident),* }) => {
        impl std::ops::AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                let Self { $($field),* } = other;
                $(self.$field += $field;)*
            }
        }
    };
}
pub(crate) use additive;

/// Where a peak really lies, from -0.5 to 0.5 steps from the middle of three values.
pub fn vertex(before: f32, at: f32, after: f32) -> f64 {
    let curvature = before - 2.0 * at + after;
    if curvature < 0.0 { f64::from(0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The correlation of two series, and the slope of the second on the first.
pub fn regression(x: &[f32], y: &[f32]) -> (f64, f64) {
    let mean = |values: &[f32]| values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64;
    let (mean_x, mean_y) = (mean(x), mean(y));
    let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
    for (x, y) in x.iter().zip(y).map(|(&x, &y)| (f64::from(x) - mean_x, f64::from(y) - mean_y)) {
        (xx, xy, yy) = (xx + x * x, xy + x * y, yy + y * y);
    }
    (share(xy, (xx * yy).sqrt()), share(xy, xx))
}
