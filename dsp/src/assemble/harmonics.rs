//! Finds families of equally spaced lines, which one switching circuit makes.
//!
//! Stations on the raster are equally spaced too. But they speak, and each is keyed by itself.

use super::over::Over;
use crate::classify::Class;
use crate::grid::{SPACING_HZ, ticks_in};
use crate::spell::Sighting;
use crate::{Cause, Mode};

const NARROWEST_SPACING_HZ: f64 = 7e3;
/// The lines are smeared and wander, so that each is placed no better than this share of the spacing, or so many hertz.
const TOLERANCE: (f64, f64) = (0.06, 1_500.0);
/// Three things may be equally spaced by chance, so they must all sound like noise.
const FEWEST_LINES: usize = 4;
const FEWEST_NOISY_LINES: usize = 3;
/// The share of the places between the first line and the last that must have one.
const LEAST_FILL: f64 = 0.65;
const TOGETHER_TICKS: u64 = ticks_in(0.15);
/// Spacings are tried between the strongest so many lines.
const MOST_TRIED: usize = 24;
const MOST_FAMILIES: usize = 3;
const ON_RASTER_HZ: f64 = 1e3;
/// A receiver distorts a strong station into a comb about its centre. No circuit's own line stands this far
/// over all of its others.
const PARENT: f64 = 300.0;

#[derive(Clone, Copy, Debug)]
struct Line {
    hz: f64,
    power: f64,
    first_tick: u64,
    noisy: bool,
    speaks: bool,
}

/// The `lines` that lie on a comb through `anchor`, in order, and its spacing as they give it.
fn comb(lines: &[Line], anchor: &Line, mut spacing_hz: f64) -> (Vec<usize>, f64) {
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by(|&a, &b| (lines[a].hz - anchor.hz).abs().total_cmp(&(lines[b].hz - anchor.hz).abs()));
    order.retain(|&index| {
        let (line, distance_hz) = (&lines[index], lines[index].hz - anchor.hz);
        let steps = (distance_hz / spacing_hz).round();
        let on_comb = (distance_hz - steps * spacing_hz).abs() < (TOLERANCE.0 * spacing_hz).min(TOLERANCE.1);
        let related = line.first_tick.abs_diff(anchor.first_tick) <= TOGETHER_TICKS || (line.noisy && anchor.noisy);
        if on_comb && related && steps != 0.0 {
            spacing_hz = distance_hz / steps;
        }
        on_comb && related
    });
    order.sort_by(|&a, &b| lines[a].hz.total_cmp(&lines[b].hz));
    (order, spacing_hz)
}

fn is_family(members: &[Line], spacing_hz: f64) -> bool {
    let count = |test: &dyn Fn(&Line) -> bool| members.iter().filter(|line| test(line)).count();
    let (all, noisy) = (members.len(), count(&|line| line.noisy));
    let on_raster = count(&|line| (line.hz - (line.hz / SPACING_HZ).round() * SPACING_HZ).abs() < ON_RASTER_HZ);
    (all >= FEWEST_LINES || noisy >= FEWEST_NOISY_LINES)
        && all as f64 >= LEAST_FILL * ((members[all - 1].hz - members[0].hz) / spacing_hz + 1.0)
        && 3 * count(&|line| line.speaks) <= all
        && (2 * noisy > all || 4 * on_raster < 3 * all)
}

/// The largest family: its members and their spacing.
fn largest_family(lines: &[Line]) -> Option<(Vec<usize>, f64)> {
    let mut tried: Vec<&Line> = lines.iter().filter(|line| !line.speaks).collect();
    tried.sort_by(|a, b| b.power.total_cmp(&a.power));
    tried.truncate(MOST_TRIED);
    tried.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    let pairs = (0..tried.len()).flat_map(|low| (low + 1..tried.len().min(low + 4)).map(move |high| (low, high)));
    let spacings = pairs
        .map(|(low, high)| (tried[low], tried[high].hz - tried[low].hz))
        .filter(|pair| pair.1 >= NARROWEST_SPACING_HZ);
    let combs = spacings.map(|(anchor, spacing_hz)| comb(lines, anchor, spacing_hz));
    let members = |indices: &[usize]| indices.iter().map(|&index| lines[index]).collect::<Vec<_>>();
    combs
        .filter(|(indices, spacing_hz)| is_family(&members(indices), *spacing_hz))
        .max_by_key(|(indices, _)| indices.len())
}

/// The member of a family that is a station, if the others are only what the receiver makes of it.
fn parent(members: &[Line]) -> Option<usize> {
    let dwarfed = |by: &Line| members.iter().filter(|line| by.power > PARENT * line.power).count();
    members.iter().position(|line| dwarfed(line) == members.len() - 1)
}

/// Marks those of the `overs` that are lines of a family, and tells of the families.
pub fn survey(mut overs: Vec<&mut Over>) -> Vec<Sighting> {
    overs.retain(|over| over.heard_s() > 0.0 && !over.suspicion.is_borne_out());
    // A station may have been taken for a line before it spoke. If it is one, it is marked again below.
    overs.iter_mut().for_each(|over| over.is_harmonic &= !(over.reading.speech && over.reading.mode.is_voice()));
    let line = |over: &&mut Over| Line {
        hz: over.center_hz,
        power: over.power().value,
        first_tick: over.heard.ticks.start,
        noisy: over.reading.chance(Class::Noise) > 0.3 || over.is_harmonic,
        speaks: over.reading.speech
            || (over.reading.mode.is_voice() && over.reading.confidence > 0.9)
            || (over.reading.mode == Mode::Data && over.reading.data_kind.is_some()),
    };
    let mut sightings = Vec::new();
    while let Some((mut indices, spacing_hz)) =
        largest_family(&overs.iter().map(line).collect::<Vec<_>>()).filter(|_| sightings.len() < MOST_FAMILIES)
    {
        let span_hz = overs[indices[0]].center_hz..overs[indices[indices.len() - 1]].center_hz;
        indices.sort_unstable();
        let mut members: Vec<_> = indices.into_iter().rev().map(|index| overs.remove(index)).collect();
        let parent = parent(&members.iter().map(line).collect::<Vec<_>>());
        members.iter_mut().enumerate().for_each(|(index, over)| over.is_harmonic = Some(index) != parent);
        if parent.is_some() {
            continue;
        }
        let ripples: Vec<f64> =
            members.iter().filter_map(|over| over.evidence().mains.ripple_hz(over.evidence().studied_s)).collect();
        sightings.push(Sighting {
            cause: Cause::Harmonics,
            span_hz,
            power: members.iter().map(|over| over.power().value).sum(),
            rhythm_hz: ripples.first().copied().filter(|_| 2 * ripples.len() >= members.len()),
            spacing_hz: Some(spacing_hz),
        });
    }
    sightings
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(khz: &[f64], change: impl Fn(usize, &mut Line)) -> Vec<Line> {
        let line = |(index, khz): (usize, &f64)| {
            let mut line = Line { hz: khz * 1e3, power: 1.0, first_tick: 0, noisy: false, speaks: false };
            change(index, &mut line);
            line
        };
        khz.iter().enumerate().map(line).collect()
    }

    #[test]
    fn a_comb_is_found_among_other_things_and_with_a_line_missing() {
        let (members, spacing_hz) =
            largest_family(&lines(&[3.2, 40.0, 62.4, 120.9, 170.0, 239.3, 298.0], |_, _| ())).unwrap();
        assert_eq!(members, [0, 2, 3, 5, 6]);
        assert!((spacing_hz - 59e3).abs() < 100.0);
    }

    #[test]
    fn a_line_that_dwarfs_all_the_others_is_their_parent() {
        let with_powers = |powers: [f64; 4]| lines(&[3.0, 33.0, 63.0, 93.0], |index, line| line.power = powers[index]);
        assert_eq!(parent(&with_powers([1.0, 2.0, 1e4, 0.5])), Some(2));
        assert_eq!(parent(&with_powers([1.0, 200.0, 1e4, 0.5])), None);
    }

    #[test]
    fn equally_spaced_stations_are_no_family() {
        let off_raster = [3.0, 24.0, 45.0, 66.0, 87.0];
        assert!(largest_family(&lines(&off_raster, |_, _| ())).is_some());
        assert!(largest_family(&lines(&off_raster, |index, line| line.speaks = index > 1)).is_none());
        assert!(largest_family(&lines(&off_raster, |index, line| line.first_tick = 8_000 * index as u64)).is_none());
        assert!(largest_family(&lines(&[0.2, 50.0, 99.6, 150.3, 200.0], |_, _| ())).is_none());
    }
}
