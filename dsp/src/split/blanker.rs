//! Removes ignition pulses while they are still a few samples long.
//!
//! After the channel filter a spark lasts as long as a pitch period and passes for speech. Here it
//! stands far above everything in the milliseconds before and after, which no station does.
//! Delay: `SIDE` blocks.

use std::collections::VecDeque;

use bytemuck::cast_slice;
use num_complex::Complex32;

use crate::vector::{peak, sum_of_squares};

/// A block lasts 0.4 ms, so `SIDE` of them span the slowest keying of a toy.
const BLOCK_SAMPLES_PER_BRANCH: usize = 4;
const SIDE: usize = 5;
/// I or Q alone at this many times the mean power: seven standard deviations of noise.
const PULSE_OVER_MEAN: f32 = 25.0;
/// Once a pulse is found, its ringing goes too.
const RINGING_OVER_MEAN: f32 = 7.0;
/// Blocks gathered before the buffer is moved down.
const BATCH: usize = 8;

pub struct Blanker {
    block: usize,
    samples: Vec<Complex32>,
    /// Mean powers: `SIDE` blocks that were passed on, then those waiting in `samples`.
    powers: VecDeque<f32>,
    passed: usize,
}

impl Blanker {
    pub fn new(branches: usize) -> Self {
        // Nothing is known of the time before the input, so nothing is blanked at first.
        Self {
            block: branches * BLOCK_SAMPLES_PER_BRANCH,
            samples: Vec::new(),
            powers: [f32::MAX; SIDE].into(),
            passed: 0,
        }
    }

    pub fn push(&mut self, samples: &[Complex32], mut emit: impl FnMut(&[Complex32])) {
        self.samples.extend_from_slice(samples);
        loop {
            let measured = self.passed + (self.powers.len() - SIDE) * self.block;
            let Some(newest) = self.samples.get(measured..measured + self.block) else { break };
            self.powers.push_back(sum_of_squares(cast_slice(newest)) / self.block as f32);
            if self.powers.len() > 2 * SIDE {
                // The blocks next to this one are left out, since a pulse may straddle two.
                let side = |first: usize| self.powers.range(first..first + SIDE - 1).sum::<f32>() / (SIDE - 1) as f32;
                let mean = side(0).max(side(SIDE + 2));
                let block = &mut self.samples[self.passed..self.passed + self.block];
                if peak(cast_slice(block)).powi(2) > PULSE_OVER_MEAN * mean {
                    let ringing = block.iter_mut().filter(|sample| sample.norm_sqr() > RINGING_OVER_MEAN * mean);
                    ringing.for_each(|sample| *sample = Complex32::ZERO);
                }
                emit(block);
                self.powers.pop_front();
                self.passed += self.block;
            }
        }
        if self.passed >= BATCH * self.block {
            self.samples.drain(..std::mem::take(&mut self.passed));
        }
    }
}
