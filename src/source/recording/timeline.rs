//! Lays a recording's segments out in time, with the gaps and retunes between them.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::formats::{Clock, Description, ENDLESS, Segment, Zone};
use crate::source::Tuning;
use crate::text::time::duration;

/// Time stamps taken by a computer are late by up to a few buffers.
const STAMP_JITTER_S: f64 = 0.05;
/// Two stamps that are cut to the second are out by just under one.
const WHOLE_SECOND_ERROR_S: f64 = 0.999;
/// The computer's clock and the radio's crystal drift apart by no more than this.
const CLOCK_DRIFT: f64 = 200e-6;
/// Every plan that is built in lies within a megahertz of this.
const MIDDLE_OF_THE_BAND_HZ: f64 = 27.3e6;
const BAND_REACH_HZ: f64 = 1e6;

/// A segment and its place in time.
pub struct Stretch {
    pub segment: Segment,
    pub center_hz: f64,
    pub rate_hz: f64,
    /// A frame is one sample of each tuner.
    pub frames: u64,
    /// Later than the end of the stretch before, if there is a gap.
    pub start_s: f64,
    pub end_s: f64,
}

pub struct Timeline {
    pub stretches: Vec<Stretch>,
    /// The time that is to be read.
    pub window_s: Range<f64>,
    tuning: Tuning,
}

impl Timeline {
    /// `tuning` is that of the first segment. If `--center` moved that, the others move with it.
    pub fn new(description: &Description, tuning: &Tuning, frame_bytes: usize, warnings: &mut Vec<String>) -> Self {
        let mut warn = |sentence: &str| {
            if !warnings.iter().any(|warning| warning == sentence) {
                warnings.push(sentence.to_owned());
            }
        };
        let first_rate_hz = description.segments.first().and_then(|segment| segment.rate_hz);
        let first_center_hz = description.segments.first().and_then(|segment| segment.center_hz);
        let shift_hz = first_center_hz.map_or(0.0, |stated_hz| tuning.center_hz - stated_hz);
        let (mut center_hz, mut now_s, mut last_clock) = (tuning.center_hz, 0.0, None);
        let mut stretches = Vec::new();
        for segment in &description.segments {
            // The others change with the first, if `--rate` changed that.
            let rate_hz =
                tuning.sample_rate_hz * segment.rate_hz.zip(first_rate_hz).map_or(1.0, |(hz, first_hz)| hz / first_hz);
            match segment.center_hz {
                Some(stated_hz) => center_hz = stated_hz + shift_hz,
                None if first_center_hz.is_some() => warn("A segment states no frequency: the one before it is used."),
                None => {}
            }
            let late_s = last_clock.zip(segment.clock).map_or(0.0, |(last, clock)| lateness_s(last, clock, now_s));
            if segment.lost_samples > 0 {
                now_s += segment.lost_samples as f64 / rate_hz;
            } else if late_s < 0.0 {
                warn("The recording's clock jumps back; times are counted on by the samples. Is the rate right?");
            } else {
                now_s += late_s;
            }
            last_clock = segment.clock.map(|clock| (clock, now_s)).or(last_clock);
            if segment.bytes != ENDLESS && segment.bytes % frame_bytes as u64 != 0 {
                warn("The recording ends inside a sample: it is truncated, or its format is another.");
            }
            let frames = segment.bytes / frame_bytes as u64;
            let start_s = now_s;
            now_s += frames as f64 / rate_hz;
            if frames > 0 {
                stretches.push(Stretch { segment: segment.clone(), center_hz, rate_hz, frames, start_s, end_s: now_s });
            }
        }
        let end_s = stretches.last().map_or(0.0, |last| last.end_s);
        Self { stretches, window_s: 0.0..end_s, tuning: tuning.clone() }
    }

    /// Gaps included; `None` for a pipe.
    pub fn length_s(&self) -> Option<f64> {
        self.stretches.last().filter(|last| last.segment.bytes != ENDLESS).map(|last| last.end_s)
    }

    /// The first time of day that a segment states, and how far into the recording that is.
    pub fn first_clock(&self) -> Option<(Clock, f64)> {
        self.stretches
            .iter()
            .find_map(|it| Some((it.segment.clock.filter(|clock| clock.zone != Zone::Unset)?, it.start_s)))
    }

    /// Narrows the window to what `--start` and `--duration` ask for.
    pub fn keep(&mut self, start_s: f64, duration_s: Option<f64>) -> Result<()> {
        let end_s = self.window_s.end;
        ensure!(start_s < end_s, "--start is past the end of the recording, which lasts {}", duration(end_s));
        self.window_s = start_s..duration_s.map_or(end_s, |duration_s| end_s.min(start_s + duration_s));
        Ok(())
    }

    /// The index of the stretch that holds `time_s` or is the next to come.
    pub fn index_at(&self, time_s: f64) -> usize {
        self.stretches.partition_point(|stretch| stretch.end_s <= time_s)
    }

    /// How many frames of a stretch lie before `time_s`.
    pub fn frames_before(&self, stretch: &Stretch, time_s: f64) -> u64 {
        if time_s >= stretch.end_s {
            return stretch.frames;
        }
        (((time_s - stretch.start_s) * stretch.rate_hz).round() as u64).min(stretch.frames)
    }

    pub fn tuning_of(&self, stretch: &Stretch) -> Tuning {
        Tuning {
            sample_rate_hz: stretch.rate_hz,
            center_hz: stretch.center_hz,
            gain_db: stretch.segment.gain_db,
            ..self.tuning.clone()
        }
    }

    /// The tuning that stands for the recording. One that begins on another band and then comes
    /// to this one must not be refused for its beginning.
    pub fn main_tuning(&self) -> Tuning {
        let mut stretches = self.stretches[self.index_at(self.window_s.start)..].iter().peekable();
        let first = stretches.peek().copied();
        let reach_hz = BAND_REACH_HZ + self.tuning.sample_rate_hz / 2.0;
        let near = stretches.find(|stretch| (stretch.center_hz - MIDDLE_OF_THE_BAND_HZ).abs() < reach_hz);
        near.or(first).map_or_else(|| self.tuning.clone(), |stretch| self.tuning_of(stretch))
    }
}

/// How much later `clock` reads at `now_s` than the last one leads us to expect; 0 if that may be error alone.
fn lateness_s((last, last_s): (Clock, f64), clock: Clock, now_s: f64) -> f64 {
    let late_s = clock.reading.duration_since(last.reading).as_secs_f64() - (now_s - last_s);
    let whole_seconds = [last, clock].iter().all(|clock| clock.reading.subsec_nanosecond() == 0);
    let stamp_error_s = if whole_seconds { WHOLE_SECOND_ERROR_S } else { STAMP_JITTER_S };
    let error_s = stamp_error_s.max(CLOCK_DRIFT * (now_s - last_s));
    if last.zone == clock.zone && late_s.abs() > error_s { late_s } else { 0.0 }
}
