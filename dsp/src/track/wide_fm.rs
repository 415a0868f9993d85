//! Keeps FM whole when a tone is sent with far too much deviation.
//!
//! Its spectrum is then a row of lines, strongest at the ends, and looks like two stations side by
//! side. But two stations beat against each other, and FM keeps its envelope.

use std::ops::Range;

use super::extent::{BODY, Extent};
use crate::band::{Band, Tuner, Tuners};
use crate::grid::{CELL_HZ, first_tick};
use crate::vector::{powers, strongest, sum, sum_of_squares};

/// The lines are as far apart as the tone is high, or twice that where one is missing.
const GAPS_HZ: [f64; 2] = [5_500.0, 3_000.0];
const WIDEST_REACH_HZ: f64 = 10e3;
/// Beyond the strong lines there are weaker ones, which the envelope needs.
const MARGIN_HZ: f64 = 3_000.0;
const LINE_OVER_NOISE: f32 = 4.0;
/// Less than this share of the power outside a station's claim is a skirt.
const LEAST_OUTSIDE: f64 = 0.1;
/// The share of the beat of two such stations that filtering may give to one.
const BEAT_SHARE: f64 = 0.3;
const TESTED_FRAMES: u64 = 6;
/// 4 ms of a wide tuner: short enough for fading not to count.
const RUN: usize = 192;

/// The last of the `cells` that holds a line, with no long gap before it.
fn outermost(first: usize, cells: impl Iterator<Item = usize>, gap_hz: f64, is_line: impl Fn(usize) -> bool) -> usize {
    let near = |last: usize, cell: usize| cell.abs_diff(last) as f64 * CELL_HZ <= gap_hz;
    cells.filter(|&cell| is_line(cell)).fold(first, |last, cell| if near(last, cell) { cell } else { last })
}

/// The relative variance of the power, less what the noise gives it.
fn beat(band: &Band, tuner: &mut Tuner, center_hz: f64, half_width_hz: f64, frames: Range<u64>) -> f64 {
    let first = frames.start + (frames.end - frames.start).saturating_sub(TESTED_FRAMES) / 2;
    let ticks = first_tick(first)..first_tick(frames.end.min(first + TESTED_FRAMES));
    let noise = band.noise_density(center_hz) * Tuner::noise_bandwidth_hz(half_width_hz);
    let gain = (noise + band.excess(frames, center_hz, half_width_hz).max(0.0)).sqrt().recip();
    let mut samples = Vec::new();
    tuner.read_offset(&band.history, center_hz, half_width_hz, gain as f32, ticks, &mut samples);
    let mut levels = vec![0.0; samples.len()];
    powers(&samples, &mut levels);
    let means: f32 = levels.chunks_exact(RUN).map(|run| sum(run).powi(2) / RUN as f32).sum();
    f64::from(sum_of_squares(&levels) / means) - 1.0 - 2.0 * noise * gain * gain
}

/// The whole of the station, if `part` is only a part of it during `frames`.
pub fn whole(band: &Band, tuners: &mut Tuners, frames: Range<u64>, part: &Extent) -> Option<Extent> {
    let cells = band.spectrogram.cells_around(part.center_hz, 2.0 * WIDEST_REACH_HZ);
    let claimed = band.spectrogram.cells_around(part.center_hz, part.claim_hz);
    let (power, noise) = band.mean_cells(frames.clone(), cells.clone());
    let claimed = claimed.start.max(cells.start) - cells.start..claimed.end.min(cells.end) - cells.start;
    if claimed.is_empty() {
        return None;
    }
    let top = claimed.start + strongest(&power[claimed.clone()]);
    let is_line = |cell: usize| power[cell] > (BODY * power[top]).max(LINE_OVER_NOISE * noise[cell]);
    let excess = |cell: usize| f64::from(power[cell] - noise[cell]).max(0.0);
    GAPS_HZ.into_iter().find_map(|gap_hz| {
        let lines =
            outermost(top, (0..top).rev(), gap_hz, is_line)..outermost(top, top..power.len(), gap_hz, is_line) + 1;
        let total: f64 = lines.clone().map(excess).sum();
        let outside = lines.clone().filter(|cell| !claimed.contains(cell)).map(excess).sum::<f64>() / total;
        let reach_hz = lines.len() as f64 * CELL_HZ / 2.0;
        if total <= 0.0 || outside < LEAST_OUTSIDE || reach_hz > WIDEST_REACH_HZ {
            return None;
        }
        let center_hz =
            lines.map(|cell| excess(cell) * band.spectrogram.cell_hz(cells.start + cell)).sum::<f64>() / total;
        let half_width_hz = reach_hz + MARGIN_HZ;
        let of_two_stations = 2.0 * outside * (1.0 - outside);
        (beat(band, &mut tuners.wide, center_hz, half_width_hz, frames.clone()) < BEAT_SHARE * of_two_stations)
            .then_some(Extent {
                center_hz,
                half_width_hz,
                room_hz: half_width_hz,
                claim_hz: part.claim_hz.max(reach_hz + MARGIN_HZ / 2.0),
                power: total,
                stands_out: true,
            })
    })
}
