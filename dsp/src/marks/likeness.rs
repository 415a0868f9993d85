//! Compares two key-ups. No shape is assumed, only that a set repeats its own a little faster, slower, larger or smaller.

use super::KeyUp;

/// The traces are tried at these many speeds to each side, this far apart.
const STRETCHES: i32 = 10;
const STRETCH: f64 = 1.02;
/// Real key-ups of one set differ by some 5% each.
const MOST_GAIN: f64 = 1.25;
/// What may remain: a share of the swing nearby, and a smaller one of its geometric mean with the peak, since the
/// decay varies apart from the ringing.
const NEARBY_SHARE: f64 = 0.07;
const PEAK_SHARE: f64 = 0.04;
const NEARBY_POINTS: usize = 3;
/// The doubt in where a trace begins.
const JITTER_MS: f64 = 0.15;
/// Doppler, and the error of the settled frequency.
const FLOOR_HZ: f64 = 6.0;
/// Each span of points is judged alone, so that a long quiet tail cannot hide a short swing.
const SPAN_ENDS: [usize; 6] = [2, 4, 8, 16, 32, 64];
const RISE_SHARE: f64 = 0.45;
const RISE_FLOOR_US: f64 = 300.0;

/// Up to 1, the two are consistent with one set.
pub fn misfit(a: &KeyUp, b: &KeyUp) -> f64 {
    let (first, second) = (tolerances(a), tolerances(b));
    let stretched = (-STRETCHES..=STRETCHES).map(|steps| misfit_at(&first, &second, STRETCH.powi(steps)));
    let [rise_a, rise_b, sigma_a, sigma_b] = [a.rise_us, b.rise_us, a.rise_sigma_us, b.rise_sigma_us].map(f64::from);
    let rise =
        (rise_a - rise_b).abs() / (RISE_FLOOR_US + RISE_SHARE * rise_a.max(rise_b) + 3.0 * sigma_a.hypot(sigma_b));
    stretched.fold(f64::INFINITY, f64::min).max(rise)
}

/// Each point with all the variance that it brings to a comparison.
fn tolerances(key_up: &KeyUp) -> Vec<(f64, f64)> {
    let points: Vec<_> = key_up.points().collect();
    let sure = |&(hz, sigma): &(f64, f64)| (hz.abs() - 2.0 * sigma).max(0.0);
    let peak = points.iter().map(sure).fold(0.0, f64::max);
    let around =
        |index: usize, reach: usize| &points[index.saturating_sub(reach)..(index + reach + 1).min(points.len())];
    let with_variance = |(index, &(hz, sigma)): (usize, &(f64, f64))| {
        let nearby = around(index, NEARBY_POINTS).iter().map(sure).fold(0.0, f64::max);
        let step = around(index, 1).iter().map(|other| (other.0 - hz).abs()).fold(0.0, f64::max);
        let shape = (NEARBY_SHARE * nearby).powi(2) + PEAK_SHARE.powi(2) * nearby * peak;
        (hz, sigma.powi(2) + shape + (JITTER_MS * step).powi(2) + FLOOR_HZ.powi(2))
    };
    points.iter().enumerate().map(with_variance).collect()
}

fn misfit_at(first: &[(f64, f64)], second: &[(f64, f64)], stretch: f64) -> f64 {
    // The slower trace is read between its points, so that nothing is needed from before the first.
    let (fast, slow, stretch) =
        if stretch >= 1.0 { (first, second, stretch) } else { (second, first, stretch.recip()) };
    let pairs = fast.iter().enumerate().map_while(|(index, &(hz, variance))| {
        let at = (index + 1) as f64 * stretch - 1.0;
        let (&(low, low_variance), &(high, high_variance)) = (slow.get(at as usize)?, slow.get(at as usize + 1)?);
        Some((hz, low + at.fract() * (high - low), (variance + low_variance.max(high_variance)).recip()))
    });
    let pairs: Vec<_> = pairs.collect();
    let (fast_energy, slow_energy) =
        pairs.iter().fold((1.0, 1.0), |(x, y), (a, b, weight)| (x + a * a * weight, y + b * b * weight));
    let root_gain = f64::sqrt(fast_energy / slow_energy).clamp(MOST_GAIN.recip(), MOST_GAIN).sqrt();
    let mut start = 0;
    let spans = SPAN_ENDS.into_iter().filter_map(|end| {
        let span =
            pairs.get(std::mem::replace(&mut start, end)..end.min(pairs.len())).filter(|span| !span.is_empty())?;
        let squares: f64 = span.iter().map(|(a, b, weight)| (a / root_gain - b * root_gain).powi(2) * weight).sum();
        // About the 99.9% point of chi-squared.
        let count = span.len() as f64;
        Some(squares / (count + 4.4 * count.sqrt() + 5.5))
    });
    spans.reduce(f64::max).map_or(f64::INFINITY, f64::sqrt)
}
