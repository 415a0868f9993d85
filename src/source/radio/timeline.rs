//! Keeps a radio's time true.
//!
//! Time is counted in samples, and drivers lose samples without saying how many, often without saying
//! so at all. A block's lag is the clock at its arrival less the counted time at its end. Blocks that
//! were merely late catch up; after a loss the lag stays higher by what was lost. So late blocks are
//! held until it is clear which of the two happened, and a gap is put in front of them if one is due.

use std::collections::VecDeque;

use super::protocol::Block;
use crate::source::Input;

/// Buffers and scheduling alone make blocks late by less than this.
const JITTER_S: f64 = 0.1;
/// With no later blocks to judge by, lateness up to a driver's queue is no proof of a loss.
const DRIVER_QUEUE_S: f64 = 1.0;
/// The lag is steady if its least values in so many successive windows agree as well as this.
const STEADY_WINDOWS: u8 = 4;
const STEADY_S: f64 = 0.008;
/// A loss that was reported need only be measured; one that was not must be proved too.
const MEASURING_WINDOW_S: f64 = 0.08;
const PROVING_WINDOW_S: f64 = 0.25;
/// A lag that never steadies is that of an overloaded computer, unless it is more than this.
const OVERLOAD_LAG_S: f64 = 0.5;
/// Bounds the delay when the lag never steadies.
const LONGEST_HOLD_S: f64 = 3.0;
/// Bounds the memory, and is more than a network can hold back before it counts as lost.
const MOST_HELD_S: f64 = 8.0;
/// A loss is a step. Lag that grows by less than this share of time is a queue that fills, or a slow crystal.
const FASTEST_CREEP: f64 = 0.05;
/// Well beyond the worst crystals, which are off by about 100 ppm.
const FASTEST_DRIFT: f64 = 300e-6;
/// Counted time is put right when it is so far from the clock: every 5.6 hours at 50 ppm.
const LARGEST_DRIFT_S: f64 = 1.0;

/// The `cause` of a gap that nobody reported.
pub const STALL: &str = "stall";
const DRIFT: &str = "clock drift";

pub enum Entry {
    Block(Block),
    /// Samples are missing here, for this cause.
    Loss(&'static str),
    /// Passed on in its turn.
    Other(Input<'static>),
    /// Nothing follows. It was decided at this Unix time.
    End {
        at_s: f64,
    },
}

pub enum Piece {
    Block(Block),
    Other(Input<'static>),
}

pub struct Timeline {
    sample_rate_hz: f64,
    zero_unix_s: f64,
    end_s: f64,
    now_s: f64,
    /// The lag of a block that is on time.
    usual_lag_s: f64,
    next_correction_s: f64,
    /// Time that a fast crystal has counted too much, and that is being skipped.
    surplus_s: f64,
    loss: Option<&'static str>,
    held: VecDeque<Entry>,
}

impl Timeline {
    /// Time starts with the first sample of `first`, and ends after `duration_s`.
    pub fn new(sample_rate_hz: f64, first: Block, duration_s: Option<f64>) -> Self {
        Self {
            sample_rate_hz,
            zero_unix_s: first.arrived_s - first.samples().len() as f64 / sample_rate_hz,
            end_s: duration_s.unwrap_or(f64::INFINITY),
            now_s: 0.0,
            usual_lag_s: 0.0,
            next_correction_s: LARGEST_DRIFT_S / FASTEST_DRIFT,
            surplus_s: 0.0,
            loss: None,
            held: [Entry::Block(first)].into(),
        }
    }

    pub fn zero_unix_s(&self) -> f64 {
        self.zero_unix_s
    }

    /// Whether the duration is over at this Unix time, and blocks still on their way have had their chance.
    pub fn overdue(&self, unix_s: f64) -> bool {
        let grace_s = if self.loss.is_some() && self.held.is_empty() { 0.0 } else { DRIVER_QUEUE_S + JITTER_S };
        unix_s - self.zero_unix_s >= self.end_s + grace_s
    }

    pub fn push(&mut self, entry: Entry) {
        self.held.push_back(entry);
    }

    /// The next piece of input, or `None` until more has been pushed.
    pub fn pop(&mut self) -> Option<Piece> {
        while self.now_s + 0.5 / self.sample_rate_hz < self.end_s {
            match self.held.front()? {
                &Entry::End { at_s } => return Some(self.last_words(at_s)),
                Entry::Block(_) => {
                    if let Some(gap) = self.gap_before_block()? {
                        return Some(gap);
                    }
                }
                _ => {}
            }
            match self.held.pop_front()? {
                Entry::Block(block) if self.surplus_s > 0.0 => {
                    self.surplus_s -= self.seconds(&block);
                    self.usual_lag_s += self.seconds(&block);
                }
                Entry::Block(mut block) => {
                    block.truncate(((self.end_s - self.now_s) * self.sample_rate_hz).round() as usize);
                    self.now_s += self.seconds(&block);
                    self.usual_lag_s += self.seconds(&block) * FASTEST_CREEP;
                    return Some(Piece::Block(block));
                }
                Entry::Loss(cause) => self.loss = Some(cause),
                Entry::Other(input) => return Some(Piece::Other(input)),
                Entry::End { .. } => break,
            }
        }
        Some(Piece::Other(Input::End))
    }

    /// `None` while it is not clear whether one is due.
    fn gap_before_block(&mut self) -> Option<Option<Piece>> {
        let (lags, closed) = self.lags();
        let least_lag_s = lags.iter().map(|(_, lag_s)| *lag_s).fold(f64::INFINITY, f64::min);
        if self.loss.is_none() && least_lag_s - self.usual_lag_s < if closed { DRIVER_QUEUE_S } else { JITTER_S } {
            self.usual_lag_s = self.usual_lag_s.min(least_lag_s);
            return Some(self.correct_drift());
        }
        let window_s = if self.loss.is_some() { MEASURING_WINDOW_S } else { PROVING_WINDOW_S };
        let ((first_s, _), (last_s, last_lag_s)) = (lags.first()?, lags.last()?);
        let may_hold = last_s - first_s < LONGEST_HOLD_S && last_s - last_lag_s - self.now_s < MOST_HELD_S;
        let span_s = f64::from(STEADY_WINDOWS) * window_s;
        let steady = last_s - first_s >= span_s && lag_spread_s(&lags, *last_s, window_s) < STEADY_S;
        if !closed && !steady {
            if may_hold {
                return None;
            }
            if self.loss.is_none() && least_lag_s - self.usual_lag_s < OVERLOAD_LAG_S {
                self.usual_lag_s = least_lag_s;
                return Some(None);
            }
        }
        let cause = self.loss.take().unwrap_or(STALL);
        // Whatever time had fallen behind before is made up for too.
        self.usual_lag_s = self.usual_lag_s.min(0.0);
        Some(Some(self.gap(least_lag_s - self.usual_lag_s, cause)))
    }

    /// The arrival and lag of each held block up to the next loss, and whether there is such an end to them.
    fn lags(&self) -> (Vec<(f64, f64)>, bool) {
        let (mut lags, mut counted_s) = (Vec::new(), self.now_s);
        for entry in &self.held {
            match entry {
                Entry::Block(block) => {
                    counted_s += self.seconds(block);
                    let arrived_s = block.arrived_s - self.zero_unix_s;
                    lags.push((arrived_s, arrived_s - counted_s));
                }
                Entry::Other(_) => {}
                Entry::Loss(_) | Entry::End { .. } => return (lags, true),
            }
        }
        (lags, false)
    }

    /// Skipping is rationed, so that a clock that was set back costs a second now and then, not an hour at once.
    fn correct_drift(&mut self) -> Option<Piece> {
        let could_be_the_crystal = self.now_s >= self.next_correction_s;
        let behind_s = if self.usual_lag_s >= LARGEST_DRIFT_S {
            std::mem::take(&mut self.usual_lag_s)
        } else if self.usual_lag_s <= -LARGEST_DRIFT_S && could_be_the_crystal {
            self.surplus_s = LARGEST_DRIFT_S;
            0.0
        } else {
            return None;
        };
        self.next_correction_s = self.now_s + LARGEST_DRIFT_S / FASTEST_DRIFT;
        Some(self.gap(behind_s, if could_be_the_crystal { DRIFT } else { STALL }))
    }

    fn last_words(&mut self, unix_s: f64) -> Piece {
        let unheard_s = unix_s - self.zero_unix_s - self.now_s;
        let stalled = unheard_s - self.usual_lag_s.max(0.0) > DRIVER_QUEUE_S || self.overdue(unix_s);
        match self.loss.take().or(stalled.then_some(STALL)) {
            Some(cause) => self.gap(unheard_s, cause),
            None => Piece::Other(Input::End),
        }
    }

    fn gap(&mut self, seconds: f64, cause: &str) -> Piece {
        let seconds = seconds.min(self.end_s - self.now_s).max(0.0);
        self.now_s += seconds;
        Piece::Other(Input::Gap { seconds, cause: cause.into() })
    }

    fn seconds(&self, block: &Block) -> f64 {
        block.samples().len() as f64 / self.sample_rate_hz
    }
}

/// How much the least lag differs among the last windows before `last_s`.
fn lag_spread_s(lags: &[(f64, f64)], last_s: f64, window_s: f64) -> f64 {
    let least_lags_s = (0..STEADY_WINDOWS).map(|windows_ago| {
        let within = lags.iter().filter(|(arrived_s, _)| ((last_s - arrived_s) / window_s) as u8 == windows_ago);
        within.map(|(_, lag_s)| *lag_s).fold(f64::INFINITY, f64::min)
    });
    least_lags_s.clone().fold(f64::NEG_INFINITY, f64::max) - least_lags_s.fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const RATE_HZ: f64 = 1000.0;
    const BLOCK: usize = 32;
    const BLOCK_S: f64 = BLOCK as f64 / RATE_HZ;

    /// A radio, the timeline that it feeds, and what came out.
    struct Bench {
        timeline: Timeline,
        clock_s: f64,
        counted_s: f64,
        /// Start, length and cause.
        gaps: Vec<(f64, f64, String)>,
        ended: bool,
    }

    impl Bench {
        fn new(duration_s: Option<f64>) -> Self {
            let timeline = Timeline::new(RATE_HZ, Block::silent(BLOCK, BLOCK_S), duration_s);
            Self { timeline, clock_s: BLOCK_S, counted_s: 0.0, gaps: Vec::new(), ended: false }
        }

        fn push(&mut self, entry: Entry) {
            self.timeline.push(entry);
            while let Some(piece) = self.timeline.pop().filter(|_| !self.ended) {
                match piece {
                    Piece::Block(block) => self.counted_s += block.samples().len() as f64 / RATE_HZ,
                    Piece::Other(Input::Gap { seconds, cause }) => {
                        self.gaps.push((self.counted_s, seconds, cause));
                        self.counted_s += seconds;
                    }
                    Piece::Other(_) => self.ended = true,
                }
            }
        }

        /// Runs for a time with a crystal `ppm` fast; `arrival` turns when a block was made into when it came.
        fn run(&mut self, seconds: f64, ppm: f64, mut arrival: impl FnMut(f64) -> f64) {
            for _ in 0..(seconds / BLOCK_S) as usize {
                self.clock_s += BLOCK_S / (1.0 + ppm * 1e-6);
                self.push(Entry::Block(Block::silent(BLOCK, arrival(self.clock_s))));
            }
        }

        fn run_well(&mut self, seconds: f64) {
            self.run(seconds, 0.0, |made_s| made_s);
        }
    }

    proptest! {
        #[test]
        fn a_loss_becomes_a_gap_of_its_length_in_its_place(lost_s in 0.15..100.0f64, reported: bool, seed: u64) {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut bench = Bench::new(None);
            bench.run(2.0, 0.0, |made_s| made_s + 0.01 * random.f64());
            let lost_at_s = bench.clock_s;
            bench.clock_s += lost_s;
            if reported {
                bench.push(Entry::Loss("overflow"));
            }
            bench.run(4.0, 0.0, |made_s| made_s + 0.01 * random.f64());
            let [(start_s, seconds, cause)] = &bench.gaps[..] else { panic!("{:?}", bench.gaps) };
            prop_assert!((start_s - lost_at_s).abs() < 1e-6 && (seconds - lost_s).abs() < 0.03);
            prop_assert_eq!(cause, if reported { "overflow" } else { STALL });
            prop_assert!((bench.counted_s - bench.clock_s).abs() < 0.03);
        }

        #[test]
        fn blocks_that_are_late_and_catch_up_make_no_gap(share in 0.0..1.0f64, speed in 1.5..100.0f64) {
            let mut bench = Bench::new(None);
            bench.run_well(1.0);
            let (began_s, held_up_s) = (bench.clock_s, share * 2.5 * (1.0 - 1.0 / speed));
            bench.run(10.0, 0.0, |made_s| made_s.max(began_s + held_up_s + (made_s - began_s) / speed));
            prop_assert_eq!(bench.gaps, []);
            prop_assert!((bench.counted_s - bench.clock_s).abs() < 1e-6);
        }
    }

    #[test]
    fn time_stays_within_a_second_of_the_clock_whichever_way_the_crystal_errs() {
        for ppm in [-100.0, 100.0] {
            let mut bench = Bench::new(None);
            bench.run(25_000.0, ppm, |made_s| made_s);
            assert!((bench.counted_s - bench.clock_s).abs() < 1.0, "{ppm}");
            assert_eq!(bench.gaps.iter().map(|gap| gap.2.as_str()).collect::<Vec<_>>(), [DRIFT; 2]);
        }
    }

    #[test]
    fn a_network_may_stop_for_seconds_and_a_queue_may_fill_slowly() {
        let mut bench = Bench::new(None);
        bench.run(10.0, 0.0, |made_s| if (1.0..5.5).contains(&made_s) { 5.5 } else { made_s });
        bench.run(30.0, -30_000.0, |made_s| made_s);
        assert_eq!(bench.gaps, []);
        bench.run(10.0, -30_000.0, |made_s| made_s);
        assert!(bench.gaps.len() == 1 && bench.gaps[0].2 == STALL && (bench.counted_s - bench.clock_s).abs() < 0.3);
    }

    #[test]
    fn the_wandering_lag_of_an_overloaded_computer_makes_no_gap() {
        let mut bench = Bench::new(None);
        bench.run(20.0, 0.0, |made_s| made_s + 0.3 + 0.1 * (2.0 * made_s).sin());
        assert!(bench.gaps.is_empty() && bench.counted_s > 17.0, "{:?}", bench.gaps);
    }

    #[test]
    fn a_clock_that_is_set_back_loses_no_samples() {
        let mut bench = Bench::new(None);
        bench.run(60.0, 0.0, |made_s| if made_s > 10.0 { made_s - 3600.0 } else { made_s });
        assert!(bench.gaps.is_empty() && (bench.counted_s - bench.clock_s).abs() < 1e-6);
    }

    #[test]
    fn the_duration_is_met_to_the_sample_also_in_a_gap() {
        let mut bench = Bench::new(Some(1.5));
        bench.run_well(2.0);
        assert!(bench.ended && (bench.counted_s - 1.5).abs() < 1e-9);

        let mut bench = Bench::new(Some(5.0));
        bench.run_well(2.0);
        bench.push(Entry::Loss("unplugged"));
        assert!(!bench.timeline.overdue(4.9) && bench.timeline.overdue(5.1));
        bench.push(Entry::End { at_s: 5.1 });
        assert!(bench.ended && (bench.counted_s - 5.0).abs() < 1e-9 && bench.gaps[0].2 == "unplugged");
    }

    #[test]
    fn what_a_lagging_radio_never_delivered_of_the_duration_is_a_gap() {
        let mut bench = Bench::new(Some(20.2));
        bench.run(20.0, -30_000.0, |made_s| made_s);
        bench.push(Entry::End { at_s: 21.35 });
        assert!(bench.ended && (bench.counted_s - 20.2).abs() < 1e-9, "{} {:?}", bench.counted_s, bench.gaps);
    }

    #[test]
    fn silence_before_the_end_is_a_gap_but_the_last_buffer_is_not() {
        for (silence_s, gaps) in [(0.2, 0), (1.5, 1)] {
            let mut bench = Bench::new(None);
            bench.run_well(1.0);
            bench.push(Entry::End { at_s: bench.clock_s + silence_s });
            assert_eq!((bench.ended, bench.gaps.len()), (true, gaps));
        }
    }
}
