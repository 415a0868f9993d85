//! Removes ignition pulses while they are still a few samples long.
//!
//! After the channel filter a spark lasts as long as a pitch period and passes for speech. Here it
//! stands far above everything in the milliseconds before and after, which no station does.
//! Delay: `SIDE` blocks.

use super::rows::Rows;
use crate::vector::larger;

/// A block lasts 0.4 ms, so `SIDE` of them span the slowest keying of a toy.
const BLOCK_TICKS: u64 = 6;
const SIDE: usize = 5;
/// The blocks whose levels are kept: both sides and more, to a power of two.
const KEPT: usize = 16;
/// I or Q alone at this many times the mean power: seven standard deviations of noise.
const PULSE_OVER_MEAN: f32 = 25.0;
/// A click in the speech of a strong SSB station can do that too, but it fills a block.
const PULSE_OVER_OWN_BLOCK: f32 = 6.0;
/// Once a pulse is found, its ringing goes too.
const RINGING_OVER_MEAN: f32 = 7.0;

pub struct Blanker {
    /// The mean power of the last blocks, and the largest I or Q.
    levels: [(f32, f32); KEPT],
    blocks: u64,
}

impl Blanker {
    pub fn new() -> Self {
        // Nothing is known of the time before the input, so nothing is blanked at first.
        Self { levels: [(f32::MAX, 0.0); KEPT], blocks: 0 }
    }

    /// Gives the tick up to which `rows` are clean now.
    pub fn clean(&mut self, rows: &mut Rows) -> u64 {
        let ticks = |block: u64| block * BLOCK_TICKS..(block + 1) * BLOCK_TICKS;
        while ticks(self.blocks).end <= rows.ticks {
            let newest = (self.blocks % KEPT as u64) as usize;
            self.levels[newest] = rows.level(ticks(self.blocks));
            let level = |age: usize| self.levels[(newest + KEPT - age) % KEPT];
            // The blocks next to this one are left out, since a pulse may straddle two.
            let side = |age: usize| (age..age + SIDE - 1).map(|age| level(age).0).sum::<f32>() / (SIDE - 1) as f32;
            let mean = larger(side(0), side(SIDE + 2));
            let is_brief = || {
                let (power, peak) = (SIDE - 1..=SIDE + 1)
                    .map(level)
                    .fold((0.0, 0.0), |most, next| (larger(most.0, next.0), larger(most.1, next.1)));
                peak * peak > PULSE_OVER_OWN_BLOCK * power
            };
            if level(SIDE).1.powi(2) > PULSE_OVER_MEAN * mean && is_brief() {
                rows.blank(ticks(self.blocks - SIDE as u64), RINGING_OVER_MEAN * mean);
            }
            self.blocks += 1;
        }
        self.blocks.saturating_sub(SIDE as u64) * BLOCK_TICKS
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;

    use super::*;
    use crate::Samples;
    use crate::split::commutator::Commutator;
    use crate::vector::with_each_instruction_set;

    /// The share of a pulse's energy that is left, for a pulse of some samples at 1.2 MS/s.
    fn left_of_pulse(first: usize, width: usize) -> f32 {
        let mut samples = vec![Complex32::new(1e-3, 0.0); 12_000];
        for (sample, height) in samples[first..].iter_mut().zip(crate::fir::hann(width)) {
            *sample += Complex32::new(0.7, 0.7) * height;
        }
        let (mut commutator, mut rows, mut blanker) =
            (Commutator::new(75, None, 0.0, 0), Rows::new(75), Blanker::new());
        let (mut scratch, mut taken, mut read, mut clean) = (commutator.scratch(0), 0, 0, Vec::new());
        while commutator.deal(Samples::F32(&samples), &mut taken, &mut scratch, &mut rows) {
            let until = blanker.clean(&mut rows);
            clean.extend((std::mem::replace(&mut read, until)..until).flat_map(|tick| rows.samples(tick)));
        }
        assert!(clean.len() > first + width);
        let energy = |samples: &[Complex32]| samples.iter().map(Complex32::norm_sqr).sum::<f32>();
        energy(&clean) / energy(&samples[..clean.len()])
    }

    #[test]
    fn a_spark_goes_and_the_shortest_pulse_that_ssb_can_carry_stays() {
        with_each_instruction_set(|| {
            for first in (5_000..5_480).step_by(7).chain((5_330..5_410).step_by(2)) {
                assert!(left_of_pulse(first, 6) < 0.01 && left_of_pulse(first, 40) < 0.01, "spark at {first}");
                assert_eq!(left_of_pulse(first, 700), 1.0, "speech at {first}");
            }
        });
    }
}
