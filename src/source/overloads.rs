//! When the converter clipped, for recordings in which filtering has hidden it.

use std::ops::Range;

/// Keeps a recording's metadata small. From here on the last span grows, which errs toward doubt.
const MOST_SPANS: usize = 10_000;
/// A crystal error that is corrected only in the analysis moves its times by no more than this.
const CLOCK_DRIFT: f64 = 200e-6;
/// Clipping is looked for in a share of the samples, and so may be noticed late.
const LEAD_S: f64 = 0.1;

/// Spans of time, each a start and an end in seconds from the start of the input.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overloads(pub Vec<[f64; 2]>);

impl Overloads {
    /// Marks the whole seconds around `time_s`, which is later than any before. Returns whether that is news.
    pub fn mark(&mut self, time_s: Range<f64>) -> bool {
        let (start_s, end_s) = ((time_s.start - LEAD_S).max(0.0).floor(), time_s.end.ceil());
        let is_full = self.0.len() >= MOST_SPANS;
        match self.0.last_mut() {
            Some([_, last_s]) if end_s <= *last_s => return false,
            Some([_, last_s]) if start_s <= *last_s || is_full => *last_s = end_s,
            _ => self.0.push([start_s, end_s]),
        }
        true
    }

    pub fn touch(&self, time_s: Range<f64>) -> bool {
        let slack_s = time_s.end * CLOCK_DRIFT;
        self.0.iter().any(|&[start_s, end_s]| start_s < time_s.end + slack_s && time_s.start - slack_s < end_s)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_is_kept_by_the_second_and_touches_only_what_overlaps_it() {
        let mut overloads = Overloads::default();
        let news = [2.5, 2.7, 3.2, 9.05].map(|at_s| overloads.mark(at_s..at_s + 0.01));
        assert_eq!((news, &overloads.0[..]), ([true, false, true, true], &[[2.0, 4.0], [8.0, 10.0]][..]));
        assert_eq!(
            [0.0..1.9, 3.9..5.0, 4.1..7.9, 7.0..20.0].map(|over| overloads.touch(over)),
            [false, true, false, true]
        );
    }

    #[test]
    fn past_the_limit_nothing_is_forgotten() {
        let mut overloads = Overloads::default();
        let times_s = (0..MOST_SPANS + 5).map(|index| index as f64 * 10.0).map(|at_s| at_s..at_s + 0.5);
        assert!(times_s.clone().all(|time_s| overloads.mark(time_s)));
        assert!(overloads.0.len() == MOST_SPANS && times_s.skip(MOST_SPANS - 5).all(|time_s| overloads.touch(time_s)));
    }
}
