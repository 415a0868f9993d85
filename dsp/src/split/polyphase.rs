//! Resamples by a ratio of small numbers, with a polyphase filter (Crochiere and Rabiner, 1983, ch. 3).
//!
//! Each lane of a vector is one output sample with its own phase of the filter, and each input sample in
//! reach is spread over all lanes, so nothing is shuffled. The filter is centred: output 0 has the time of
//! input 0. It is a low-pass, so the passband must have been shifted to zero.

use bytemuck::{cast, cast_slice, cast_slice_mut};
use num_complex::Complex32;
use pulp::Simd;

use crate::fir;
use crate::route::{Fraction, STOP_DB};
use crate::vector::{Aligned, array_of, paired, store, vectorised, vectors, zeroed};

/// The phases repeat after a period. So many periods are worked out together, to share the taps.
const PERIODS: usize = 8;
const LINE_SAMPLES: usize = 8;

/// What makes one vector of a period's output.
struct Phases {
    first_input: usize,
    /// A vector for each input sample in reach.
    taps: Aligned<f32>,
}

/// `sum += sample * taps`. A vector of doubles holds as many samples, on any instruction set.
#[inline(always)]
fn add_product<S: Simd>(simd: S, sample: Complex32, taps: S::f64s, sum: &mut S::f64s) {
    let (samples, taps) = ([simd.splat_f64s(cast(sample))], [taps]);
    let factors = cast_slice::<_, S::f32s>(&samples).iter().zip(cast_slice(&taps));
    for (sum, (&sample, &tap)) in cast_slice_mut(std::slice::from_mut(sum)).iter_mut().zip(factors) {
        *sum = simd.mul_add_e_f32s(sample, tap, *sum);
    }
}

vectorised! {
    fn lanes(_: S) -> usize {
        S::F64_LANES
    }

    fn filter(simd: S, all: &[Phases], period_inputs: usize, input: &[Complex32], output: &mut [Complex32]) {
        for (vector, phases) in all.iter().enumerate() {
            let taps: &[S::f64s] = vectors(&phases.taps);
            let runs: [&[Complex32]; PERIODS] =
                array_of!(|period| &input[phases.first_input + period * period_inputs..][..taps.len()]);
            let mut sums = [simd.splat_f64s(0.0); PERIODS];
            for (index, &tap) in taps.iter().enumerate() {
                for (sum, run) in sums.iter_mut().zip(runs) {
                    add_product(simd, run[index], tap, sum);
                }
            }
            for (period, sum) in sums.into_iter().enumerate() {
                store(output, (period * all.len() + vector) * S::F64_LANES, sum);
            }
        }
    }
}

pub struct Polyphase {
    phases: Vec<Phases>,
    period_inputs: usize,
    period_outputs: usize,
    /// The samples that are needed before the first output's time, and after the last one's.
    lead: usize,
    input: Aligned<Complex32>,
    filled: usize,
    output: Aligned<Complex32>,
}

impl Polyphase {
    /// Takes at most `block` samples at a time.
    pub fn new(Fraction { up, down, reach }: Fraction, block: usize) -> Self {
        let (lanes, lead) = (lanes(), reach.next_multiple_of(LINE_SAMPLES));
        let prototype = fir::low_pass(reach * up, 0.5 / up.max(down) as f64, STOP_DB);
        // Times are counted at `up` times the input's rate, from the start of the buffer.
        let earliest = |output: usize| output * down + (lead - reach) * up;
        let phases = |vector: usize| {
            let outputs = vector * lanes..(vector + 1) * lanes;
            let inputs = earliest(outputs.start).div_ceil(up)..=earliest(outputs.end - 1) / up + 2 * reach;
            let tap = |input: usize, output: usize| {
                let tap = (input * up).checked_sub(earliest(output)).and_then(|index| prototype.get(index));
                tap.map_or(0.0, |tap| (tap * up as f64) as f32)
            };
            let first_input = *inputs.start();
            let taps = inputs.flat_map(|input| outputs.clone().map(move |output| tap(input, output)));
            Phases { first_input, taps: paired(taps) }
        };
        let (period_inputs, period_outputs) = (lanes * down, lanes * up);
        let input = zeroed(block + PERIODS * period_inputs + 2 * lead);
        let output = zeroed(input.len() / period_inputs * period_outputs);
        Self { phases: (0..up).map(phases).collect(), period_inputs, period_outputs, lead, input, filled: lead, output }
    }

    pub fn push(&mut self, samples: &[Complex32]) -> &[Complex32] {
        self.room()[..samples.len()].copy_from_slice(samples);
        self.take(samples.len())
    }

    /// Where the next samples go.
    pub fn room(&mut self) -> &mut [Complex32] {
        &mut self.input[self.filled..]
    }

    /// Filters the samples that were put into the room.
    pub fn take(&mut self, count: usize) -> &[Complex32] {
        self.filled += count;
        let (inputs, outputs) = (PERIODS * self.period_inputs, PERIODS * self.period_outputs);
        let groups = self.filled.saturating_sub(2 * self.lead) / inputs;
        for (group, output) in self.output.chunks_mut(outputs).take(groups).enumerate() {
            filter(&self.phases, self.period_inputs, &self.input[group * inputs..], output);
        }
        self.input.copy_within(groups * inputs..self.filled, 0);
        self.filled -= groups * inputs;
        &self.output[..groups * outputs]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{single, turned, with_each_instruction_set};

    /// The greatest difference, within the passband, between a resampled tone and one of that `gain`.
    fn error(fraction: Fraction, frequency: f64, gain: f32) -> f32 {
        let tone = |time: f64| single(turned(frequency * time));
        let input: Vec<_> = (0..4_000).map(|n| tone(n.into())).collect();
        let mut polyphase = Polyphase::new(fraction, 300);
        let output: Vec<_> = input.chunks(300).flat_map(|block| polyphase.push(block).to_vec()).collect();
        let expected = |n: usize| tone((n * fraction.down) as f64 / fraction.up as f64) * gain;
        (200..800).map(|n| (output[n] - expected(n)).norm()).fold(0.0, f32::max)
    }

    #[test]
    fn passes_its_band_without_delay_and_stops_what_would_fold_on_to_it() {
        with_each_instruction_set(|| {
            for (input_hz, output_hz) in [(2_048.0, 1_280.0), (2_560.0, 960.0), (2_000.0, 1_200.0), (1_024.0, 1_280.0)]
            {
                let fraction = Fraction::between(input_hz, output_hz, 0.0, 770.0).unwrap();
                for hz in [-385.0, -100.0, 31.0, 385.0] {
                    assert!(error(fraction, hz / input_hz, 1.0) < 1e-4, "{fraction:?}, {hz}");
                }
                for hz in [output_hz - 385.0, input_hz / 2.0].into_iter().filter(|_| output_hz < input_hz) {
                    assert!(error(fraction, hz / input_hz, 0.0) < 1e-4, "{fraction:?}, {hz}");
                }
            }
        });
    }
}
