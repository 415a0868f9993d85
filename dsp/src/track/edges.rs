//! Times the moment at which a station came on or went off, to a millisecond.

use super::extent::Extent;
use crate::band::{Band, Tuners};
use crate::grid::{FRAME_TICKS, first_tick};
use crate::vector::sum_of_squares;

/// The frame at which the detector saw the edge may be this many off.
const REACH_FRAMES: u64 = 2;
const STEP_TICKS: usize = 16;
/// A smaller step in power than this is no better timed here than it was by frames.
const LEAST_STEP: f32 = 2.0;

/// The tick, no earlier than `earliest`, of the step in power near the start of `frame`.
pub fn refine(band: &Band, tuners: &mut Tuners, extent: &Extent, frame: u64, earliest: u64, rising: bool) -> u64 {
    let (rough, kept) = (first_tick(frame), band.history.kept());
    let first = first_tick(frame.saturating_sub(REACH_FRAMES)).max(earliest).max(kept.start);
    let ticks = first..first_tick(frame + REACH_FRAMES).min(kept.end);
    if ticks.end < ticks.start + 2 * FRAME_TICKS as u64 {
        return rough.max(earliest);
    }
    let mut samples = Vec::new();
    tuners.narrow.read_offset(&band.history, extent.center_hz, extent.half_width_hz, 1.0, ticks, &mut samples);
    let mut powers: Vec<f32> =
        samples.chunks_exact(STEP_TICKS).map(|step| sum_of_squares(bytemuck::cast_slice(step))).collect();
    if rising {
        powers.reverse();
    }
    // The station is now on at first and off at last.
    let part = FRAME_TICKS / STEP_TICKS;
    let (on, off) = (
        powers[..part].iter().sum::<f32>() / part as f32,
        powers[powers.len() - part..].iter().sum::<f32>() / part as f32,
    );
    if on < LEAST_STEP * off {
        return rough.max(earliest);
    }
    let threshold = (0.2 * on + 0.8 * off).max(1.45 * off);
    let sums = powers.iter().scan(0.0, |sum, power| {
        *sum += power - threshold;
        Some(*sum)
    });
    let steps_on = 1 + sums.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(step, _)| step);
    first + (STEP_TICKS * if rising { powers.len() - steps_on } else { steps_on }) as u64
}
