//! The front end: decodes, halves the rate while that is cheap, then shifts and resamples exactly.

use std::ops::RangeInclusive;

use num_complex::{Complex32, Complex64};

use super::decode::{DEALING_GAIN, decode, decode_and_deal};
use super::halfband::Halfband;
use super::queue::Queue;
use super::ratio::Ratio;
use super::resampler::Resampler;
use crate::Samples;
use crate::vector::{Aligned, Mixer, single, spread, turned, zeroed};

/// Samples decoded at a time, which with their copies fit the first cache. The rough shift before
/// the first halving makes whole turns in a block, so one table serves for ever.
const BLOCK: usize = 1024;
/// At low rates a block is shorter, so that it never holds back more than a frame.
const SHORT_BLOCK: usize = 128;
const SHORT_BELOW_HZ: f64 = 64e3;
const MOST_HALVINGS: usize = 6;
/// Beyond this share of its input rate on each side, a half-band filter gets too long to pay.
const WIDEST_HALFBAND: f64 = 0.21;

/// How to get from the input's rate to the wanted one.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    halvings: usize,
    /// `None` if halving is enough.
    ratio: Option<Ratio>,
    /// Work for each input sample, in FFT passes.
    pub cost: f64,
}

/// The passband on each side of zero after the rough shift, in cycles a sample before each halving.
fn passbands(input_rate_hz: f64, width_hz: f64) -> impl Iterator<Item = f64> {
    let first = width_hz / 2.0 / input_rate_hz + 0.5 / BLOCK as f64;
    let most = if input_rate_hz < SHORT_BELOW_HZ { 0 } else { MOST_HALVINGS };
    (0..most).map(move |stage| first * (1 << stage) as f64).take_while(|&pass| pass < WIDEST_HALFBAND)
}

impl Route {
    /// The cheapest way from `input_rate_hz` to within `tolerance` of `output_rate_hz` that keeps `width_hz` clean.
    pub fn cheapest(input_rate_hz: f64, output_rate_hz: f64, tolerance: f64, width_hz: f64) -> Option<Self> {
        let costs = passbands(input_rate_hz, width_hz).zip(0..).scan(0.0, |cost, (pass, stage)| {
            *cost += (1.5 + 0.4 * Halfband::pairs(pass) as f64) / f64::from(1 << stage);
            Some(*cost)
        });
        let costs: Vec<f64> = [0.0].into_iter().chain(costs).collect();
        // Any halving pays but perhaps the last.
        let routes = costs.iter().enumerate().rev().take(2).filter_map(|(halvings, cost)| {
            let share = 0.5f64.powi(halvings as i32);
            if (input_rate_hz * share / output_rate_hz - 1.0).abs() <= tolerance {
                return Some(Self { halvings, ratio: None, cost: cost + 2.0 * share });
            }
            let ratio = Ratio::cheapest(input_rate_hz * share, output_rate_hz, tolerance, width_hz)?;
            Some(Self { halvings, ratio: Some(ratio), cost: cost + (ratio.cost() + 3.0) * share })
        });
        routes.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    pub fn output_rate_hz(&self, input_rate_hz: f64) -> f64 {
        let halved_hz = input_rate_hz / (1 << self.halvings) as f64;
        self.ratio.map_or(halved_hz, |ratio| ratio.output_rate_hz(halved_hz))
    }
}

enum LastStage {
    Shift { mixer: Mixer, phasor: Complex64 },
    Resample(Box<Resampler>),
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
    /// The block, if there is no halving to decode it.
    decoded: Aligned<Complex32>,
    last: LastStage,
    queue: Queue,
}

impl Front {
    /// Keeps `pass_hz` of the input and moves `shift_hz` to zero. The output goes into `queue`.
    pub fn new(route: Route, rate_hz: f64, pass_hz: RangeInclusive<f64>, shift_hz: f64, queue: Queue) -> Self {
        let (low_hz, high_hz) = pass_hz.into_inner();
        let rough = if route.halvings == 0 {
            0.0
        } else {
            ((low_hz + high_hz) / 2.0 / rate_hz * BLOCK as f64).round() / BLOCK as f64
        };
        let (rough_hz, halved_hz) = (rough * rate_hz, rate_hz / (1 << route.halvings) as f64);
        let turns_per_sample = (rough_hz - shift_hz) / halved_hz;
        let last = match route.ratio {
            Some(ratio) => LastStage::Resample(Box::new(Resampler::new(
                ratio,
                halved_hz,
                low_hz - rough_hz..=high_hz - rough_hz,
                shift_hz - rough_hz,
            ))),
            None => LastStage::Shift { mixer: Mixer::new(turns_per_sample), phasor: Complex64::ONE },
        };
        let block = if rate_hz < SHORT_BELOW_HZ { SHORT_BLOCK } else { BLOCK };
        let stages = Stages {
            rough_shift: spread((0..BLOCK).map(|n| single(turned(-rough * n as f64)) / DEALING_GAIN)),
            halfbands: passbands(rate_hz, high_hz - low_hz)
                .take(route.halvings)
                .map(|pass| Halfband::new(pass, BLOCK))
                .collect(),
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
        let samples = match &mut self.halfbands[..] {
            [] => {
                decode(block, &mut self.decoded);
                &self.decoded
            }
            [first, later @ ..] => {
                let (even, odd) = first.room();
                decode_and_deal(block, &self.rough_shift, even, odd);
                later.iter_mut().fold(first.take(block.len()), |samples, halfband| halfband.push(samples))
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
