//! The noise floor: a shape across frequency that changes slowly, times a level for each frame.
//!
//! The level follows static crashes and steps at once, because they raise the whole band. The shape
//! comes from across frequency, never from a cell's own past, so a carrier cannot become the floor
//! however long it stays on: a morphological opening removes whatever is narrower than a channel
//! and keeps slopes and filter edges, and the cells near that outline then correct its bias.

use std::collections::VecDeque;
use std::ops::Range;

use super::morphology::opening;
use super::roughness::{GROUP_CELLS, Roughness};
use super::{CELL_VARIANCE, Spectrogram, passband};
use crate::grid::CELL_HZ;
use crate::vector::{add_fours, add_scaled, larger, sum, vectorised};

/// The shape is worked out on pairs of cells, from this many frames at a time.
const PAIR_HZ: f64 = 2.0 * CELL_HZ;
const OPENING_PAIRS: usize = (12e3 / PAIR_HZ) as usize;
/// A pair this far over the outline holds a signal; noise alone gets there once in a hundred.
const IDLE_OVER_OUTLINE: f32 = 1.42;
/// What the opening leaves of pure noise, for where no idle pair is near enough to tell.
const OUTLINE_BIAS: f32 = 0.93;
/// The share of each new estimate that the shape takes on: it settles in about a second.
const SHAPE_RATE: f32 = 0.25;
/// Under a station the outline may be its own skirt, so there the shape may only creep up.
const RISE_UNDER_STATION: f32 = 1.03;
/// The level is read from groups of cells, with those over this many times the median left out.
const GROUP_OVER_MEDIAN: f32 = 2.1;
/// Of more groups than this, every third is enough for the median. A channel has five, so the two
/// never keep step.
const MANY_GROUPS: usize = 200;
const LEVEL_RATE: f32 = 0.125;
/// Around a station, the floor is sought this far when its own skirts have raised it.
const SKIRT_REACH_CELLS: usize = (30e3 / CELL_HZ) as usize;
const RAISED_BY_SKIRTS: f32 = 1.45;

#[derive(Default)]
pub struct Floor {
    shape: Vec<f32>,
    /// The groups that held no signal when the shape was last learnt, and one over their noise.
    idle_groups: Vec<(usize, f32)>,
    levels: VecDeque<f32>,
    first: u64,
    smooth_level: f32,
    /// Power over level, added up since the shape was last learnt.
    sums: Vec<f32>,
    summed: u32,
    ratios: Vec<f32>,
    /// The power in each group of the newest frame.
    groups: Vec<f32>,
    roughness: Roughness,
    /// The pair on the input's own centre, and the pairs that its filter passes if that is not all.
    center_pair: isize,
    passband: Option<Range<usize>>,
    quiet: f32,
}

vectorised! {
    fn add_up_groups(_: S, cells: &[f32], groups: &mut [f32]) {
        let mut fours = vec![0.0; cells.len() / 4];
        add_fours(cells, &mut fours);
        groups.iter_mut().zip(fours.as_chunks::<{ GROUP_CELLS / 4 }>().0).for_each(|(group, [a, b])| *group = a + b);
    }

    /// The sum of the values that are within a limit, and their number.
    fn sum_up_to(_: S, values: &[f32], limit: f32) -> (f32, f32) {
        let (mut kept, mut count) = (vec![0.0; values.len()], 0);
        for (kept, &value) in kept.iter_mut().zip(values) {
            *kept = if value <= limit { value } else { 0.0 };
            count += u32::from(value <= limit);
        }
        (sum(&kept), count as f32)
    }

    /// Moves `shape`, which is for a `level`, toward a new estimate.
    fn follow(_: S, shape: &mut [f32], level: f32, estimate: &[f32], in_use: &[bool]) {
        for (noise, (estimate, &in_use)) in shape.iter_mut().zip(estimate.iter().zip(in_use)) {
            let old = larger(*noise * level, 1e-30);
            let ratio = estimate / old;
            let rise = if ratio < 1.4 { 1.0 + SHAPE_RATE * (ratio - 1.0) } else { ratio.sqrt() };
            let change = if ratio < 0.7 { ratio } else { rise };
            *noise = old * if in_use & (change > RISE_UNDER_STATION) { RISE_UNDER_STATION } else { change };
        }
    }
}

/// What is left when every peak narrower than `OPENING_PAIRS` is cut off.
fn outline(pairs: &[f32]) -> Vec<f32> {
    let last = pairs.len() - 1;
    let smooth: Vec<f32> =
        (0..=last).map(|i| (pairs[i.saturating_sub(1)] + pairs[i] + pairs[(i + 1).min(last)]) / 3.0).collect();
    opening(&smooth, OPENING_PAIRS)
}

/// The noise in each pair, and whether the pair is idle.
fn estimate(pairs: &[f32], in_use: impl Fn(usize) -> bool) -> Vec<(f32, bool)> {
    let outline = outline(pairs);

    let idle: Vec<bool> =
        (0..pairs.len()).map(|pair| (pairs[pair] < IDLE_OVER_OUTLINE * outline[pair]) & !in_use(pair)).collect();
    let (mut totals, mut sum, mut count) = (vec![(0.0, 0.0); pairs.len() + 1], 0.0, 0.0);
    for (total, (&idle, (pair, outline))) in totals[1..].iter_mut().zip(idle.iter().zip(pairs.iter().zip(&outline))) {
        if idle {
            (sum, count) = (sum + pair / outline, count + 1.0);
        }
        *total = (sum, count);
    }
    let corrected = |pair: usize| {
        let (low, high) = (totals[pair.saturating_sub(OPENING_PAIRS)], totals[(pair + OPENING_PAIRS).min(pairs.len())]);
        (outline[pair] * (high.0 - low.0 + 1.0 / OUTLINE_BIAS) / (high.1 - low.1 + 1.0), idle[pair])
    };
    (0..pairs.len()).map(corrected).collect()
}

impl Floor {
    /// The frames that the shape is learnt from at a time.
    pub const FRAMES: usize = 16;

    /// Learns the floor from the first frames, and gives each of them its level.
    pub fn new(spectrogram: &Spectrogram, dc_hz: f64) -> Self {
        let cells = spectrogram.cell_count();
        let center_pair = ((dc_hz - spectrogram.cell_hz(0)) / PAIR_HZ) as isize;
        let mut floor = Self { smooth_level: 1.0, sums: vec![0.0; cells], center_pair, ..Self::default() };
        for frame in spectrogram.frames() {
            add_scaled(spectrogram.cells(frame), 1.0, &mut floor.sums);
            floor.summed += 1;
        }
        floor.learn(&[]);
        for frame in spectrogram.frames() {
            let level = floor.read_level(spectrogram.cells(frame));
            floor.levels.push_back(level);
        }
        floor
    }

    /// Takes the spectrogram's newest frame. `stations` gives the cells that are in use.
    pub fn push(&mut self, spectrogram: &Spectrogram, stations: impl FnOnce() -> Vec<Range<usize>>) {
        let frames = spectrogram.frames();
        let cells = spectrogram.cells(frames.end - 1);
        let level = self.read_level(cells);
        self.levels.push_back(level);
        self.levels.drain(..(frames.start - self.first) as usize);
        self.first = frames.start;
        add_scaled(cells, 1.0 / level, &mut self.sums);
        self.roughness.add(&self.groups, level);
        self.summed += 1;
        if self.summed as usize == Self::FRAMES {
            self.learn(&stations());
        }
    }

    fn read_level(&mut self, cells: &[f32]) -> f32 {
        self.groups.resize(cells.len() / GROUP_CELLS, 0.0);
        add_up_groups(cells, &mut self.groups);
        self.ratios.clear();
        self.ratios.extend(self.idle_groups.iter().map(|&(group, scale)| self.groups[group] * scale));
        if self.ratios.is_empty() {
            return self.smooth_level;
        }
        // A little below the median, so that stations which have just come on may fill most groups.
        let step = if self.ratios.len() > MANY_GROUPS { 3 } else { 1 };
        let mut some: Vec<u32> = self.ratios.iter().step_by(step).map(|ratio| ratio.to_bits()).collect();
        let rank = some.len() * 2 / 5;
        let (sum, count) =
            sum_up_to(&self.ratios, f32::from_bits(*some.select_nth_unstable(rank).1) * GROUP_OVER_MEDIAN);
        let reading = (sum / count).clamp(1e-20, 1e20);
        let scatter = (CELL_VARIANCE / GROUP_CELLS as f32 / count).sqrt();
        let ratio = reading / self.smooth_level;
        if (ratio - 1.0).abs() < 3.0 * scatter {
            self.smooth_level += LEVEL_RATE * (reading - self.smooth_level);
            return self.smooth_level;
        }
        self.smooth_level *= ratio.powf(LEVEL_RATE);
        reading
    }

    fn learn(&mut self, stations: &[Range<usize>]) {
        let cells = self.sums.len();
        let scale = self.smooth_level / self.summed as f32;
        let mut pairs: Vec<f32> =
            self.sums.chunks(2).map(|pair| (pair.iter().sum::<f32>() * scale / pair.len() as f32).max(1e-30)).collect();
        let mut in_use = vec![false; cells];
        // An input's filter is there from its first sample, and is given up if the plateau ever is.
        if self.shape.is_empty() || self.passband.is_some() {
            self.level_stopband(&mut pairs, &mut in_use);
        }
        self.roughness.learn();
        stations.iter().for_each(|cells| in_use[cells.clone()].fill(true));
        let estimate = estimate(&pairs, |pair| in_use[2 * pair]);
        let noise = estimate.iter().map(|pair| [pair.0; 2]).collect::<Vec<_>>().into_flattened();
        if self.shape.is_empty() {
            self.shape = noise[..cells].to_vec();
        } else {
            follow(&mut self.shape, self.smooth_level, &noise, &in_use);
        }
        // The level moves into the shape, so that the two cannot drift apart over months.
        self.levels.iter_mut().for_each(|level| *level /= self.smooth_level);
        self.smooth_level = 1.0;
        let idle = |group: &usize| estimate[group * GROUP_CELLS / 2..][..GROUP_CELLS / 2].iter().all(|pair| pair.1);
        let scaled = |group: usize| (group, 1.0 / self.shape[group * GROUP_CELLS..][..GROUP_CELLS].iter().sum::<f32>());
        self.idle_groups = (0..cells / GROUP_CELLS).filter(idle).map(scaled).collect();
        self.sums.fill(0.0);
        self.summed = 0;
        let mut noise: Vec<f32> = self.shape.iter().step_by(4 * GROUP_CELLS).copied().collect();
        let rank = noise.len() / 4;
        self.quiet = *noise.select_nth_unstable_by(rank, f32::total_cmp).1;
    }

    /// Gives the pairs outside the input's passband the noise of those inside, so that its edges are no signal.
    fn level_stopband(&mut self, pairs: &mut [f32], in_use: &mut [bool]) {
        let known = self.passband.take().map(|passed| {
            // A station may fill the passband, so the noise is only let creep up.
            let lowest =
                pairs[passed.clone()].chunks(4).map(|run| sum(run) / run.len() as f32).fold(f32::MAX, f32::min);
            (passed, (lowest / OUTLINE_BIAS.powi(2)).min(RISE_UNDER_STATION * self.quiet * self.smooth_level))
        });
        let Some((passed, noise)) = known.or_else(|| passband::find(pairs, self.center_pair)) else { return };
        let outside = || (0..passed.start).chain(passed.end..in_use.len() / 2);
        if outside().filter(|&pair| pairs[pair] > noise / 4.0).count() > outside().count() / 2 {
            return;
        }
        for pair in (0..passed.start).chain(passed.end..pairs.len()) {
            (pairs[pair], in_use[2 * pair]) = (noise, true);
        }
        self.passband = Some(passed);
    }

    /// The cells that the input's filter passes, if it leaves some out.
    pub fn passband(&self) -> Option<Range<usize>> {
        self.passband.as_ref().map(|pairs| 2 * pairs.start..(2 * pairs.end).min(self.shape.len()))
    }

    /// How many times less steady than thermal noise the noise around a cell is; at least 1.
    pub fn roughness(&self, cell: usize) -> f32 {
        self.roughness.at(cell)
    }

    /// The noise in each cell at a level of 1.
    pub fn shape(&self) -> &[f32] {
        &self.shape
    }

    /// The nearest frame that is kept stands in for one that is not.
    pub fn level(&self, frame: u64) -> f32 {
        self.levels[(frame.saturating_sub(self.first) as usize).min(self.levels.len() - 1)]
    }

    /// The level without its crashes.
    pub fn usual_level(&self) -> f32 {
        self.smooth_level
    }

    /// The noise in a cell at a level of 1, without what the skirts of stations add to the shape.
    pub fn under_station(&self, cell: usize) -> f32 {
        let around =
            &self.shape[cell.saturating_sub(SKIRT_REACH_CELLS)..(cell + SKIRT_REACH_CELLS).min(self.shape.len())];
        let mut around: Vec<f32> = around.iter().step_by(GROUP_CELLS).copied().collect();
        let rank = around.len() / 4;
        let low = *around.select_nth_unstable_by(rank, f32::total_cmp).1;
        if self.shape[cell] > RAISED_BY_SKIRTS * low { low } else { self.shape[cell] }
    }

    /// The noise in a cell of the quiet quarter of the band, at a level of 1.
    pub fn quiet(&self) -> f32 {
        self.quiet
    }
}
