//! The front end: decodes, halves the rate while that is cheap, then shifts and resamples exactly.

use std::ops::RangeInclusive;

use num_complex::Complex32;

use super::decode::decode;
use super::halfband::Halfband;
use super::ratio::Ratio;
use super::resampler::Resampler;
use crate::Samples;
use crate::vector::{Mixer, single, turned};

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
    Shift { mixer: Box<Mixer>, turns_per_sample: f64, turns: f64 },
    Resample(Box<Resampler>),
}

/// What the front end has to tell.
pub enum Block<'a> {
    Input(&'a [Complex32]),
    Output(&'a [Complex32]),
}

/// Output sample 0 has the time of input sample 0; output lags by a few blocks.
pub struct Front {
    block: Vec<Complex32>,
    filled: usize,
    rough_shift: Vec<Complex32>,
    halfbands: Vec<Halfband>,
    last: LastStage,
}

impl Front {
    /// Keeps `pass_hz` of the input and moves `shift_hz` to zero.
    pub fn new(route: Route, rate_hz: f64, pass_hz: RangeInclusive<f64>, shift_hz: f64) -> Self {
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
            None => LastStage::Shift { mixer: Box::new(Mixer::new(turns_per_sample)), turns_per_sample, turns: 0.0 },
        };
        Self {
            block: vec![Complex32::ZERO; if rate_hz < SHORT_BELOW_HZ { SHORT_BLOCK } else { BLOCK }],
            filled: 0,
            rough_shift: (0..BLOCK).map(|n| single(turned(-rough * n as f64))).collect(),
            halfbands: passbands(rate_hz, high_hz - low_hz)
                .take(route.halvings)
                .map(|pass| Halfband::new(pass, BLOCK))
                .collect(),
            last,
        }
    }

    pub fn push(&mut self, samples: Samples<'_>, mut emit: impl FnMut(Block<'_>)) {
        let mut first = 0;
        while first < samples.len() {
            let count = (samples.len() - first).min(self.block.len() - self.filled);
            decode(samples, first, &mut self.block[self.filled..self.filled + count]);
            first += count;
            self.filled += count;
            if self.filled == self.block.len() {
                self.flush(&mut emit);
            }
        }
    }

    /// Completes a block with silence.
    pub fn flush(&mut self, mut emit: impl FnMut(Block<'_>)) {
        self.block[std::mem::take(&mut self.filled)..].fill(Complex32::ZERO);
        emit(Block::Input(&self.block));
        let (mut samples, mut phasors) = (&mut self.block[..], Some(&self.rough_shift[..]));
        for halfband in &mut self.halfbands {
            samples = halfband.push(samples, phasors.take());
        }
        match &mut self.last {
            LastStage::Resample(resampler) => resampler.push(samples, |output| emit(Block::Output(output))),
            LastStage::Shift { mixer, turns_per_sample, turns } => {
                mixer.mix(samples, turned(*turns));
                *turns = (*turns + *turns_per_sample * samples.len() as f64).fract();
                emit(Block::Output(samples));
            }
        }
    }
}
