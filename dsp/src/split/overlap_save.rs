//! Shifts, filters and resamples in one step, by overlap-save.
//!
//! A block is transformed, the wanted bins are weighted and folded into a transform of another
//! length, and that is transformed back. The filter is centred, so output sample 0 has the time of
//! input sample 0; output lags by up to one block.

use std::ops::RangeInclusive;

use num_complex::Complex32;

use crate::fft::Fft;
use crate::fir;
use crate::route::{Ratio, STOP_DB, transition_hz};
use crate::vector::{Aligned, Mixer, add_weighted, single, turned, zeroed};

/// Neighbouring input bins that stay neighbours in the output.
struct Run {
    from: usize,
    to: usize,
    weights: Vec<f32>,
}

pub struct OverlapSave {
    ratio: Ratio,
    forward: Fft,
    inverse: Fft,
    runs: Vec<Run>,
    input: Aligned<Complex32>,
    filled: usize,
    spectrum: Aligned<Complex32>,
    output: Aligned<Complex32>,
    made: Vec<Complex32>,
    /// Shifts by what is left after the shift by whole bins.
    mixer: Mixer,
    turns: f64,
    turns_per_block: f64,
}

/// The filter's gain in every input bin, for a passband around `middle` cycles a sample.
fn gains(ratio: Ratio, middle: f64, cutoff: f64) -> Vec<f32> {
    let mut taps = vec![Complex32::ZERO; ratio.input];
    for (index, tap) in fir::low_pass(ratio.input_margin, cutoff, STOP_DB).into_iter().enumerate() {
        let n = index as i64 - ratio.input_margin as i64;
        taps[n.rem_euclid(ratio.input as i64) as usize] = single(turned(middle * n as f64) * tap);
    }
    Fft::forward(ratio.input).run(&mut taps);
    taps.iter().map(|gain| gain.re / ratio.input as f32).collect()
}

impl OverlapSave {
    /// Keeps `pass_hz` of the input and moves `shift_hz` to zero.
    pub fn new(ratio: Ratio, rate_hz: f64, pass_hz: RangeInclusive<f64>, shift_hz: f64) -> Self {
        let (low_hz, high_hz) = pass_hz.into_inner();
        let bin_hz = rate_hz / ratio.input as f64;
        let transition_hz = transition_hz(rate_hz, ratio.output_rate_hz(rate_hz), high_hz - low_hz);
        let shift_bins = (shift_hz / bin_hz).round() as i64;
        let runs = Self::runs(ratio, low_hz / bin_hz..=high_hz / bin_hz, transition_hz / bin_hz, shift_bins);
        let residue = shift_hz / bin_hz - shift_bins as f64;
        let margin_turns = |bins: f64| bins * ratio.input_margin as f64 / ratio.input as f64;
        Self {
            ratio,
            forward: Fft::forward(ratio.input),
            inverse: Fft::inverse(ratio.output),
            runs,
            input: zeroed(ratio.input),
            filled: ratio.input_margin,
            spectrum: zeroed(ratio.input),
            output: zeroed(ratio.output),
            made: Vec::new(),
            mixer: Mixer::new(-residue / ratio.output as f64),
            turns: margin_turns(shift_bins as f64),
            turns_per_block: (-shift_hz / rate_hz * (ratio.input - 2 * ratio.input_margin) as f64).fract(),
        }
    }

    fn runs(ratio: Ratio, pass_bins: RangeInclusive<f64>, transition_bins: f64, shift_bins: i64) -> Vec<Run> {
        let (low, high) = pass_bins.into_inner();
        let length = ratio.input as f64;
        let stop = (low - transition_bins).ceil() as i64..=(high + transition_bins).floor() as i64;
        // The filter is designed at twice the rate, so that both its skirts exist even where the
        // passband fills the input and they wrap around.
        let doubled = Ratio { input: 2 * ratio.input, input_margin: 2 * ratio.input_margin, ..ratio };
        let gains = gains(doubled, (low + high) / 4.0 / length, (high - low + transition_bins) / 4.0 / length);
        let mut runs: Vec<Run> = Vec::new();
        for bin in stop {
            let from = bin.rem_euclid(ratio.input as i64) as usize;
            let to = (bin - shift_bins).rem_euclid(ratio.output as i64) as usize;
            let weights = [2.0 * gains[bin.rem_euclid(doubled.input as i64) as usize]; 2];
            match runs.last_mut() {
                Some(run) if from != 0 && to != 0 => run.weights.extend(weights),
                _ => runs.push(Run { from, to, weights: weights.into() }),
            }
        }
        runs
    }

    pub fn push(&mut self, mut samples: &[Complex32]) -> &[Complex32] {
        self.made.clear();
        while !samples.is_empty() {
            let (now, later) = samples.split_at(samples.len().min(self.ratio.input - self.filled));
            self.input[self.filled..][..now.len()].copy_from_slice(now);
            (self.filled, samples) = (self.filled + now.len(), later);
            if self.filled == self.ratio.input {
                self.transform();
            }
        }
        &self.made
    }

    fn transform(&mut self) {
        let Ratio { input, output, input_margin, output_margin } = self.ratio;
        self.spectrum.copy_from_slice(&self.input);
        self.forward.run(&mut self.spectrum);
        self.output.fill(Complex32::ZERO);
        for run in &self.runs {
            add_weighted(&self.spectrum[run.from..], &run.weights, &mut self.output[run.to..]);
        }
        self.inverse.run(&mut self.output);
        let fresh = &self.output[output_margin..output - output_margin];
        self.mixer.append(fresh, turned(self.turns), &mut self.made);
        self.turns = (self.turns + self.turns_per_block).fract();
        self.input.copy_within(input - 2 * input_margin.., 0);
        self.filled = 2 * input_margin;
    }
}
