//! The channel samples that are kept.

use std::collections::VecDeque;
use std::ops::Range;

use num_complex::Complex32;

use crate::Frame;
use crate::grid::{FRAME_TICKS, Grid, first_tick};

/// What a tuner's filter spoils at each end of a block; its tail is 85 dB down by then.
pub const MARGIN_TICKS: usize = 128;

/// The last seconds of every channel, for a [`Tuner`](crate::Tuner) to read. Its clock ticks
/// about 16,000 times a second.
pub struct History {
    pub(crate) grid: Grid,
    frames: VecDeque<Frame>,
    capacity: usize,
    first: u64,
    closed: bool,
}

impl History {
    pub(crate) fn new(grid: Grid, capacity: usize) -> Self {
        Self { grid, frames: VecDeque::new(), capacity, first: 0, closed: false }
    }

    pub(crate) fn push(&mut self, frame: Frame) {
        if self.frames.len() == self.capacity {
            self.frames.pop_front();
            self.first += 1;
        }
        self.frames.push_back(frame);
    }

    /// No more frames will come, so the last ticks are as good as they will get.
    pub(crate) fn close(&mut self) {
        self.closed = true;
    }

    pub(crate) fn frames(&self) -> Range<u64> {
        self.first..self.first + self.frames.len() as u64
    }

    pub(crate) fn frame(&self, index: u64) -> Option<&Frame> {
        self.frames.get(usize::try_from(index.checked_sub(self.first)?).ok()?)
    }

    pub(crate) fn clipped(&self, frame: u64) -> bool {
        self.frame(frame).is_some_and(|frame| frame.clipped)
    }

    /// Fills `output` with a channel's samples from tick `first` on; silence where none are kept.
    pub(crate) fn copy(&self, channel: usize, first: i64, output: &mut [Complex32]) {
        let (mut tick, mut rest) = (first, output);
        while !rest.is_empty() {
            let skipped = tick.rem_euclid(FRAME_TICKS as i64) as usize;
            let (part, later) = rest.split_at_mut((FRAME_TICKS - skipped).min(rest.len()));
            match u64::try_from(tick).ok().and_then(|tick| self.frame(tick / FRAME_TICKS as u64)) {
                Some(frame) => frame.channels[channel].read(skipped, part),
                None => part.fill(Complex32::ZERO),
            }
            tick += part.len() as i64;
            rest = later;
        }
    }

    /// Has the frames of a channel that hold some ticks fetched into the cache.
    pub(crate) fn fetch(&self, channel: usize, ticks: Range<u64>) {
        let frames = ticks.start / FRAME_TICKS as u64..ticks.end.div_ceil(FRAME_TICKS as u64);
        frames.filter_map(|frame| self.frame(frame)).for_each(|frame| frame.channels[channel].fetch());
    }

    /// The ticks that a [`Tuner`](crate::Tuner) can read now. Far outside them it reads silence.
    pub fn kept(&self) -> Range<u64> {
        let frames = self.frames();
        let margin = |needed: bool| if needed { MARGIN_TICKS as u64 } else { 0 };
        first_tick(frames.start) + margin(frames.start > 0)..first_tick(frames.end).saturating_sub(margin(!self.closed))
    }

    /// The exact rate of the clock, within 0.02% of 16 kHz.
    pub fn tick_rate_hz(&self) -> f64 {
        self.grid.tick_rate_hz()
    }

    /// The time of a tick.
    pub fn seconds_at(&self, tick: u64) -> f64 {
        self.grid.seconds_at(tick)
    }

    /// The tick nearest to a time; 0 for any time before the first.
    pub fn tick_at(&self, seconds: f64) -> u64 {
        self.grid.tick_at(seconds)
    }
}
