//! The front end: decodes, halves the rate while that is cheap, then shifts and resamples exactly.

use std::ops::RangeInclusive;

use num_complex::{Complex32, Complex64};

use super::decode::{MIXING_GAIN, decode, decode_and_deal, decode_and_mix};
use super::halfband::Halfband;
use super::overlap_save::OverlapSave;
use super::polyphase::Polyphase;
use super::queue::Queue;
use crate::Samples;
use crate::route::{BLOCK, Resampling, Route, SLOW_BELOW_HZ, passbands};
use crate::vector::{Aligned, Mixer, single, spread, turned, zeroed};

/// The block at slow rates.
const SHORT_BLOCK: usize = 128;

enum LastStage {
    Shift { mixer: Mixer, phasor: Complex64 },
    Resample(Box<OverlapSave>),
}

/// Output sample 0 has the time of input sample 0; output lags by a few blocks.
pub struct Front {
    /// Gathers a block that does not come in one piece.
    block: Aligned<Complex32>,
    filled: usize,
    stages: Stages,
}

struct Stages {
    rough_shift: [Aligned<f32>; 2],
    halfbands: Vec<Halfband>,
    polyphase: Option<Polyphase>,
    /// The block, if no filter takes it as it is decoded.
    decoded: Aligned<Complex32>,
    last: LastStage,
    queue: Queue,
}

impl Front {
    /// Keeps `pass_hz` of the input and moves `shift_hz` to zero. The output goes into `queue`.
    pub fn new(route: Route, rate_hz: f64, pass_hz: RangeInclusive<f64>, shift_hz: f64, queue: Queue) -> Self {
        let (low_hz, high_hz) = pass_hz.into_inner();
        let polyphase = match route.resampling {
            Resampling::Polyphase(fraction) => Some(Polyphase::new(fraction, BLOCK)),
            _ => None,
        };
        let rough = if route.halvings == 0 && polyphase.is_none() {
            0.0
        } else {
            ((low_hz + high_hz) / 2.0 / rate_hz * BLOCK as f64).round() / BLOCK as f64
        };
        let rough_hz = rough * rate_hz;
        let last = if let Resampling::OverlapSave(ratio) = route.resampling {
            let (halved_hz, pass_hz) = (rate_hz / (1 << route.halvings) as f64, low_hz - rough_hz..=high_hz - rough_hz);
            LastStage::Resample(Box::new(OverlapSave::new(ratio, halved_hz, pass_hz, shift_hz - rough_hz)))
        } else {
            let mixer = Mixer::new((rough_hz - shift_hz) / route.output_rate_hz(rate_hz));
            LastStage::Shift { mixer, phasor: Complex64::ONE }
        };
        let block = if rate_hz < SLOW_BELOW_HZ { SHORT_BLOCK } else { BLOCK };
        let stages = Stages {
            rough_shift: spread((0..BLOCK).map(|n| single(turned(-rough * n as f64)) / MIXING_GAIN)),
            halfbands: passbands(rate_hz, high_hz - low_hz)
                .take(route.halvings)
                .map(|pass| Halfband::new(pass, BLOCK))
                .collect(),
            polyphase,
            decoded: zeroed(block),
            last,
            queue,
        };
        Self { block: zeroed(block), filled: 0, stages }
    }

    /// Calls `emit` with each block of the input, and the queue with what that has added.
    pub fn push(&mut self, samples: Samples<'_>, mut emit: impl FnMut(Samples<'_>, &mut Queue)) {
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
                self.flush(&mut emit);
            }
        }
    }

    /// Completes a block with silence.
    pub fn flush(&mut self, mut emit: impl FnMut(Samples<'_>, &mut Queue)) {
        self.block[std::mem::take(&mut self.filled)..].fill(Complex32::ZERO);
        let block = Samples::F32(&self.block);
        emit(block, self.stages.run(block));
    }
}

impl Stages {
    fn run(&mut self, block: Samples<'_>) -> &mut Queue {
        let samples = match (&mut self.halfbands[..], &mut self.polyphase) {
            ([], None) => {
                decode(block, &mut self.decoded);
                &self.decoded
            }
            ([], Some(polyphase)) => {
                decode_and_mix(block, &self.rough_shift, polyphase.room());
                polyphase.take(block.len())
            }
            ([first, later @ ..], polyphase) => {
                let (even, odd) = first.room();
                decode_and_deal(block, &self.rough_shift, even, odd);
                let halved = later.iter_mut().fold(first.take(block.len()), |samples, halfband| halfband.push(samples));
                polyphase.as_mut().map_or(halved, |polyphase| polyphase.push(halved))
            }
        };
        match &mut self.last {
            LastStage::Resample(resampler) => resampler.push(samples, &mut self.queue),
            LastStage::Shift { mixer, phasor } => {
                let next = mixer.mix(samples, *phasor, self.queue.append(samples.len()));
                // Rounding would else change the level over the months.
                *phasor = next * (1.5 - 0.5 * next.norm_sqr());
            }
        }
        &mut self.queue
    }
}
