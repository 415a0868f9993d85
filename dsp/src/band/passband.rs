//! Finds the passband of an input that was filtered to much less than its sample rate.
//!
//! Such an input's noise is a flat plateau around its centre, with next to nothing beyond. A strong
//! station in a quiet band has cliffs too, but no flat top as wide.

use std::ops::Range;

/// The plateau stands this far over what lies beyond it.
const CLIFF: f32 = 100.0;
/// Noise that is averaged over a quarter of a second stays within this factor of its mean.
const FLAT: f32 = 1.7;
/// The passband ends where the noise has fallen to this share.
const EDGE: f32 = 0.5;
const FEWEST_FLAT: usize = 9;

fn quantile(values: &[f32], share: f32) -> f32 {
    let mut values = values.to_vec();
    let rank = (share * values.len() as f32) as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

/// The `levels` that were passed, and the noise there. They are 500 Hz apart, and `center` is the input's
/// own, which may lie outside them. `None` if the input is not so filtered.
pub fn find(levels: &[f32], center: isize) -> Option<(Range<usize>, f32)> {
    let last = levels.len() - 1;
    // The side that is further from the centre is the first to be cut off.
    let outermost =
        if center > last as isize / 2 { &levels[..levels.len().min(3)] } else { &levels[last.saturating_sub(2)..] };
    let beyond = quantile(outermost, 0.5);
    let span = |least: f32| {
        Some(levels.iter().position(|&level| level > least)?..levels.iter().rposition(|&level| level > least)? + 1)
    };
    let raised = span(CLIFF * beyond)?;
    // A filter's slope may take up a good part of what is raised, and so may stations.
    let flat_around = |noise: f32| {
        levels[raised.clone()].iter().filter(|&&level| level < FLAT * noise && noise < FLAT * level).count()
    };
    let noise = [0.3, 0.5, 0.7]
        .map(|share| quantile(&levels[raised.clone()], share))
        .into_iter()
        .max_by_key(|&noise| flat_around(noise))?;
    let passed = span(EDGE * noise)?;
    let centred = passed.contains(&(center.clamp(0, last as isize) as usize));
    let unbroken =
        levels[passed.clone()].iter().filter(|&&level| level < noise / FLAT.powi(3)).count() <= passed.len() / 50;
    let flat = flat_around(noise) >= FEWEST_FLAT.max(passed.len() * 2 / 5);
    (noise > CLIFF * beyond && centred && unbroken && flat).then_some((passed, noise))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shaped(level_db: impl Fn(f32) -> f32) -> Vec<f32> {
        let mut rng = fastrand::Rng::with_seed(1);
        (-43..=43).map(|step| 10f32.powf(level_db(step as f32 * 0.5) / 10.0) * (0.75 + rng.f32() / 2.0)).collect()
    }

    #[test]
    fn a_filtered_recording_has_a_passband_even_with_a_station_in_it() {
        let filtered = |khz: f32| (-30.0 * (khz.abs() - 7.0)).clamp(-80.0, 0.0);
        assert_eq!(find(&shaped(filtered), 43).unwrap().0, 29..58);
        let busy = shaped(|khz| if (1.0..4.0).contains(&khz) { 30.0 } else { filtered(khz) });
        let (passed, noise) = find(&busy, 43).unwrap();
        assert!(passed == (29..58) && (0.7..1.4).contains(&noise));
    }

    #[test]
    fn strong_stations_in_a_quiet_band_are_no_passband() {
        assert_eq!(find(&shaped(|khz| (60.0 - 9.0 * khz.abs()).max(0.0)), 43), None);
        assert_eq!(find(&shaped(|khz| if (khz.abs() - 5.0).abs() < 2.0 { 40.0 } else { 0.0 }), 43), None);
        assert_eq!(find(&shaped(|khz| if (5.0..15.0).contains(&khz) { 40.0 } else { 0.0 }), 43), None);
    }
}
