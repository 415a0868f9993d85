//! The front end: decodes, halves the rate while that is cheap, and resamples by FFT if it must.

use std::ops::RangeInclusive;

use num_complex::Complex32;

use super::decode::{MIXING_GAIN, decode, decode_and_deal};
use super::halfband::Halfband;
use super::overlap_save::OverlapSave;
use crate::Samples;
use crate::route::{BLOCK, Resampling, Route, SLOW_BELOW_HZ, passbands};
use crate::vector::{Aligned, single, spread, turned, zeroed};

/// The block at slow rates.
const SHORT_BLOCK: usize = 128;

/// Output sample 0 has the time of input sample 0; output lags by a few blocks.
pub struct Front {
    /// Gathers a block that does not come in one piece.
    block: Aligned<Complex32>,
    filled: usize,
    stages: Stages,
    /// What is left of the shift for the next stage to make, in cycles for each output sample.
    pub shift_left: f64,
}

struct Stages {
    rough_shift: [Aligned<f32>; 2],
    halfbands: Vec<Halfband>,
    /// The block, if no filter takes it as it is decoded.
    decoded: Aligned<Complex32>,
    resampler: Option<OverlapSave>,
}

impl Front {
    /// Keeps `pass_hz` of the input, and moves `shift_hz` toward zero. A polyphase filter is the next stage's work.
    pub fn new(route: Route, rate_hz: f64, pass_hz: RangeInclusive<f64>, shift_hz: f64) -> Self {
        let (low_hz, high_hz) = pass_hz.into_inner();
        let rough = match route.halvings {
            0 => 0.0,
            _ => ((low_hz + high_hz) / 2.0 / rate_hz * BLOCK as f64).round() / BLOCK as f64,
        };
        let (rough_hz, halved_hz) = (rough * rate_hz, rate_hz / (1 << route.halvings) as f64);
        let (resampler, shift_left) = if let Resampling::OverlapSave(ratio) = route.resampling {
            let pass_hz = low_hz - rough_hz..=high_hz - rough_hz;
            (Some(OverlapSave::new(ratio, halved_hz, pass_hz, shift_hz - rough_hz)), 0.0)
        } else {
            (None, (shift_hz - rough_hz) / halved_hz)
        };
        let block = if rate_hz < SLOW_BELOW_HZ { SHORT_BLOCK } else { BLOCK };
        let stages = Stages {
            rough_shift: spread((0..BLOCK).map(|n| single(turned(-rough * n as f64)) / MIXING_GAIN)),
            halfbands: passbands(rate_hz, high_hz - low_hz)
                .take(route.halvings)
                .map(|pass| Halfband::new(pass, BLOCK))
                .collect(),
            decoded: zeroed(block),
            resampler,
        };
        Self { block: zeroed(block), filled: 0, stages, shift_left }
    }

    /// Calls `emit` with each block of the input, and the output that this has made.
    pub fn push(&mut self, samples: Samples<'_>, mut emit: impl FnMut(Samples<'_>, &[Complex32])) {
        let mut first = 0;
        while first < samples.len() {
            let count = (samples.len() - first).min(self.block.len() - self.filled);
            let piece = samples.slice(first..first + count);
            first += count;
            if count == self.block.len() {
                emit(piece, self.stages.run(piece));
                continue;
            }
            decode(piece, &mut self.block[self.filled..]);
            self.filled += count;
            if self.filled == self.block.len() {
                let block = Samples::F32(&self.block);
                emit(block, self.stages.run(block));
                self.filled = 0;
            }
        }
    }
}

impl Stages {
    fn run(&mut self, block: Samples<'_>) -> &[Complex32] {
        let samples = if let [first, later @ ..] = &mut self.halfbands[..] {
            let (even, odd) = first.room();
            decode_and_deal(block, &self.rough_shift, even, odd);
            later.iter_mut().fold(first.take(block.len()), |samples, halfband| halfband.push(samples))
        } else {
            decode(block, &mut self.decoded);
            &self.decoded
        };
        self.resampler.as_mut().map_or(samples, |resampler| resampler.push(samples))
    }
}
