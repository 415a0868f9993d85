//! Removes ignition pulses while they are still a few samples long.
//!
//! After the channel filter a spark lasts as long as a pitch period and passes for speech. Here it
//! stands far above everything in the milliseconds before and after, which no station does.
//! Delay: `SIDE` blocks.

use std::collections::VecDeque;

use bytemuck::cast_slice;
use num_complex::Complex32;

use crate::vector::energy_and_peak;

/// A block lasts 0.4 ms, so `SIDE` of them span the slowest keying of a toy.
const BLOCK_SAMPLES_PER_BRANCH: usize = 4;
const SIDE: usize = 5;
/// I or Q alone at this many times the mean power: seven standard deviations of noise.
const PULSE_OVER_MEAN: f32 = 25.0;
/// A click in the speech of a strong SSB station can do that too, but it fills a block.
const PULSE_OVER_OWN_BLOCK: f32 = 6.0;
/// Once a pulse is found, its ringing goes too.
const RINGING_OVER_MEAN: f32 = 7.0;

pub struct Blanker {
    block: usize,
    /// Mean powers: `SIDE` blocks that were passed on, then those waiting.
    powers: VecDeque<f32>,
    /// The largest I or Q of each block that is waiting.
    peaks: VecDeque<f32>,
}

impl Blanker {
    pub fn new(branches: usize) -> Self {
        // Nothing is known of the time before the input, so nothing is blanked at first.
        Self { block: branches * BLOCK_SAMPLES_PER_BRANCH, powers: [f32::MAX; SIDE].into(), peaks: VecDeque::new() }
    }

    /// `samples` go on from the last that were clean. Gives how many of them are clean now.
    pub fn clean(&mut self, samples: &mut [Complex32]) -> usize {
        let mut passed = 0;
        loop {
            let measured = passed + (self.powers.len() - SIDE) * self.block;
            let Some(newest) = samples.get(measured..measured + self.block) else { return passed };
            let (energy, peak) = energy_and_peak(cast_slice(newest));
            self.powers.push_back(energy / self.block as f32);
            self.peaks.push_back(peak);
            if self.powers.len() > 2 * SIDE {
                // The blocks next to this one are left out, since a pulse may straddle two.
                let side = |first: usize| self.powers.range(first..first + SIDE - 1).sum::<f32>() / (SIDE - 1) as f32;
                let mean = side(0).max(side(SIDE + 2));
                let block = &mut samples[passed..passed + self.block];
                let own = self.powers.range(SIDE - 1..=SIDE + 1).copied().fold(0.0, f32::max);
                if self.peaks.pop_front().unwrap_or(0.0).powi(2)
                    > (PULSE_OVER_MEAN * mean).max(PULSE_OVER_OWN_BLOCK * own)
                {
                    let ringing = block.iter_mut().filter(|sample| sample.norm_sqr() > RINGING_OVER_MEAN * mean);
                    ringing.for_each(|sample| *sample = Complex32::ZERO);
                }

                self.powers.pop_front();
                passed += self.block;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of a pulse's energy that is left, for a pulse of some samples at 1.2 MS/s.
    fn left_of_pulse(first: usize, width: usize) -> f32 {
        let mut samples = vec![Complex32::new(1e-3, 0.0); 12_000];
        for (sample, height) in samples[first..].iter_mut().zip(crate::fir::hann(width)) {
            *sample += Complex32::new(0.7, 0.7) * height;
        }
        let energy = |samples: &[Complex32]| samples.iter().map(Complex32::norm_sqr).sum::<f32>();
        let before = energy(&samples);
        assert!(Blanker::new(120).clean(&mut samples) > first + width);
        energy(&samples) / before
    }

    #[test]
    fn a_spark_goes_and_the_shortest_pulse_that_ssb_can_carry_stays() {
        for first in (5_000..5_480).step_by(7) {
            assert!(left_of_pulse(first, 6) < 0.01 && left_of_pulse(first, 40) < 0.01, "spark at {first}");
            assert_eq!(left_of_pulse(first, 700), 1.0, "speech at {first}");
        }
    }
}
