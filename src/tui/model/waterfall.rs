//! The last minutes of spectra, and the range of levels in them.

use std::collections::VecDeque;
use std::ops::Range;

use super::sweep::{Sweep, dbfs};

pub const ROW_S: f64 = 0.1;
/// Five minutes, or as much of them as `MOST_BYTES` holds.
const MOST_ROWS: usize = 3000;
const MOST_BYTES: usize = 20 << 20;
/// Radios deliver up to 130 ms at once. With this many sweeps in hand, each picture still gets a new one.
const SWEEPS_IN_HAND: usize = 3;
/// The live trace falls by 40 dB a second, which steadies it without hiding syllables.
const TRACE_FALL_CODES: u8 = 3;
/// A level is the peak of the last half second, so that it can be read while SSB comes and goes.
const LEVEL_ROWS: usize = 5;
/// The range of colours never gets so narrow that noise fills it.
const LEAST_RANGE_DB: f32 = 45.0;
/// The top of the range sinks by 10 dB a minute once a strong station has gone.
const TOP_FALL_DB: f32 = 0.008;

fn row_at(time_s: f64) -> i64 {
    (time_s / ROW_S).floor() as i64
}

#[derive(Default)]
pub struct Waterfall {
    waiting: VecDeque<Sweep>,
    /// In order of time; there is none for time that was not observed.
    rows: VecDeque<Sweep>,
    pub trace: Option<Sweep>,
    pub peaks: Option<Sweep>,
    /// The noise and the strongest signal, smoothed.
    extremes_dbfs: Option<(f32, f32)>,
    /// Follows `extremes_dbfs` in steps, so that the picture does not shimmer.
    range_dbfs: Range<f32>,
}

impl Waterfall {
    pub fn push(&mut self, sweep: Sweep) {
        self.waiting.push_back(sweep);
        if self.waiting.len() > SWEEPS_IN_HAND + 1 {
            self.advance();
        }
    }

    /// Shows the next sweep. It is called once for each picture.
    pub fn advance(&mut self) {
        let Some(sweep) = self.waiting.pop_front() else { return };
        self.follow_range(&sweep);
        match &mut self.trace {
            Some(trace) if (0.0..1.0).contains(&(sweep.time_s - trace.time_s)) => {
                trace.codes.iter_mut().for_each(|code| *code = code.saturating_sub(TRACE_FALL_CODES));
                trace.hold(&sweep);
                trace.time_s = sweep.time_s;
            }
            trace => *trace = Some(sweep.clone()),
        }
        self.peaks.get_or_insert_with(|| sweep.clone()).hold(&sweep);

        let row = row_at(sweep.time_s);
        self.rows.truncate(self.rows.partition_point(|old| row_at(old.time_s) <= row));
        let most_rows = MOST_ROWS.min(MOST_BYTES / sweep.codes.len().max(1));
        match self.rows.back_mut() {
            Some(last) if row_at(last.time_s) == row => last.hold(&sweep),
            _ => self.rows.push_back(sweep),
        }
        self.rows.drain(..self.rows.len().saturating_sub(most_rows));
    }

    fn follow_range(&mut self, sweep: &Sweep) {
        let mut sample: Vec<_> = sweep.codes.iter().copied().step_by(sweep.codes.len() / 256 + 1).collect();
        let Some(&strongest) = sweep.codes.iter().max() else { return };
        let middle = sample.len() / 2;
        let median_dbfs = dbfs(*sample.select_nth_unstable(middle).1);
        let (noise_dbfs, top_dbfs) = self.extremes_dbfs.get_or_insert((median_dbfs, median_dbfs));
        *noise_dbfs += (median_dbfs - *noise_dbfs) * 0.1;
        *top_dbfs = (*top_dbfs - TOP_FALL_DB).max(dbfs(strongest)).max(*noise_dbfs + LEAST_RANGE_DB);
        let range = &mut self.range_dbfs;
        if (range.start - *noise_dbfs).abs() > 1.5 || Range::is_empty(range) {
            range.start = noise_dbfs.round();
        }
        if !(0.0..8.0).contains(&(range.end - *top_dbfs)) {
            range.end = (*top_dbfs / 5.0).ceil() * 5.0;
        }
    }

    /// From the noise in one bin to the strongest recent signal.
    pub fn range_dbfs(&self) -> Range<f32> {
        if self.range_dbfs.is_empty() { -100.0..-40.0 } else { self.range_dbfs.clone() }
    }

    /// The numbers of the rows that are kept.
    pub fn kept(&self) -> Range<i64> {
        let ends = self.rows.front().zip(self.rows.back());
        ends.map_or(0..0, |(first, last)| row_at(first.time_s)..row_at(last.time_s) + 1)
    }

    fn within(&self, rows: Range<i64>) -> impl Iterator<Item = &Sweep> {
        let index_of = |row| self.rows.partition_point(|sweep| row_at(sweep.time_s) < row);
        self.rows.range(index_of(rows.start)..index_of(rows.end))
    }

    /// The peaks of some rows; `None` if none of them was observed.
    pub fn line(&self, rows: Range<i64>) -> Option<Sweep> {
        let mut sweeps = self.within(rows);
        let mut line = sweeps.next()?.clone();
        sweeps.for_each(|sweep| line.hold(sweep));
        Some(line)
    }

    /// A spot's highest level in some rows.
    pub fn level_during(&self, spot: usize, rows: Range<i64>) -> Option<f32> {
        self.within(rows).filter_map(|sweep| sweep.levels_dbfs[spot]).reduce(f32::max)
    }

    pub fn level(&self, spot: usize) -> Option<f32> {
        let end = self.kept().end;
        self.level_during(spot, end - LEVEL_ROWS as i64..end)
    }
}
