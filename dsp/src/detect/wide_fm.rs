//! Keeps FM whole when a tone is sent with far too much deviation.
//!
//! Its spectrum is then a row of lines, strongest at the ends, and looks like two stations side by
//! side. But two stations beat against each other, and FM keeps its envelope.

use std::ops::Range;

use super::extent::{BODY, Extent, WIDEST_REACH_HZ};
use crate::band::{Band, Tuner};
use crate::grid::{CELL_HZ, first_tick};
use crate::measure::{Chunk, Envelope, strongest};

/// The lines are as far apart as the tone is high, or twice that where one is missing.
const WIDEST_GAP_CELLS: usize = (3e3 / CELL_HZ) as usize;
const LINE_OVER_NOISE: f32 = 4.0;
/// Less than this share of the power outside a station's claim is a skirt.
const LEAST_OUTSIDE: f64 = 0.12;
/// The share of the beat of two such stations that filtering may give to one.
const BEAT_SHARE: f64 = 0.45;
const TESTED_FRAMES: u64 = 8;

/// The last of the `cells` that holds a line, with no long gap before it.
fn outermost(first: usize, cells: impl Iterator<Item = usize>, is_line: impl Fn(usize) -> bool) -> usize {
    let near = |last: usize, cell: usize| cell.abs_diff(last) <= WIDEST_GAP_CELLS;
    cells.filter(|&cell| is_line(cell)).fold(first, |last, cell| if near(last, cell) { cell } else { last })
}

/// The whole of the station, if `part` is only a part of it during `frames`.
pub fn whole(band: &Band, tuner: &mut Tuner, frames: Range<u64>, part: &Extent) -> Option<Extent> {
    let cells = band.spectrogram.cells_around(part.center_hz, 2.0 * WIDEST_REACH_HZ);
    let claimed = band.spectrogram.cells_around(part.center_hz, part.claim_hz);
    let (power, noise) = band.mean_cells(frames.clone(), cells.clone());
    let claimed = claimed.start.max(cells.start) - cells.start..claimed.end.min(cells.end) - cells.start;
    if claimed.is_empty() {
        return None;
    }
    let top = claimed.start + strongest(&power[claimed.clone()]);
    let is_line = |cell: usize| power[cell] > (BODY * power[top]).max(LINE_OVER_NOISE * noise[cell]);
    let lines = outermost(top, (0..top).rev(), is_line)..outermost(top, top..power.len(), is_line) + 1;

    let excess = |cell: usize| f64::from(power[cell] - noise[cell]).max(0.0);
    let total: f64 = lines.clone().map(excess).sum();
    let outside = lines.clone().filter(|cell| !claimed.contains(cell)).map(excess).sum::<f64>() / total;
    let reach_hz = lines.len() as f64 * CELL_HZ / 2.0;
    if total <= 0.0 || outside < LEAST_OUTSIDE || reach_hz > 1.1 * WIDEST_REACH_HZ {
        return None;
    }
    let center_hz = lines.map(|cell| excess(cell) * band.spectrogram.cell_hz(cells.start + cell)).sum::<f64>() / total;
    let half_width_hz = (reach_hz + 1_500.0).min(WIDEST_REACH_HZ);
    let first = frames.start + (frames.end - frames.start).saturating_sub(TESTED_FRAMES) / 2;
    let ticks = first_tick(first)..first_tick(frames.end.min(first + TESTED_FRAMES));
    let kurtosis = Envelope::measure(&Chunk::read(band, tuner, center_hz, half_width_hz, ticks)).fast_kurtosis();
    let beat = 2.0 * outside * (1.0 - outside);
    (kurtosis.above(1.0 + BEAT_SHARE * beat, 0.0) < -2.0).then_some(Extent {
        center_hz,
        half_width_hz,
        room_hz: half_width_hz,
        claim_hz: part.claim_hz.max(reach_hz + CELL_HZ),
        power: total,
    })
}
