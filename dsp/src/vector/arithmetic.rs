//! Sums, peaks and products of slices. Where two slices differ in length, the shorter counts.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;
use pulp::Simd;

use super::{Bundle, Lanes, MOST_LANES, Parts, array_of, load, store, vectorised, vectors, vectors_mut};

/// Vectors in flight at once, which hides the latency of each.
pub const IN_FLIGHT: usize = 4;

/// The larger value, in the form that is one vector instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Folds each vector of `$values`, the last filled up with zeros, into `IN_FLIGHT` parts.
/// A macro, since a closure would not be compiled for the instruction set.
macro_rules! fold {
    ($simd:ident, $values:ident, |$part:ident, $vector:ident| $step:expr) => {{
        let (whole, rest) = S::as_simd_f32s($values);
        let (groups, single) = whole.as_chunks::<IN_FLIGHT>();
        let mut parts = [$simd.splat_f32s(0.0); IN_FLIGHT];
        for group in groups {
            for (part, &$vector) in parts.iter_mut().zip(group) {
                let $part = *part;
                *part = $step;
            }
        }
        for &$vector in single {
            let $part = parts[0];
            parts[0] = $step;
        }
        if !rest.is_empty() {
            let ($part, $vector) = (parts[1], $simd.partial_load_f32s(rest));
            parts[1] = $step;
        }
        parts
    }};
}

#[inline(always)]
fn total<S: Simd>(simd: S, [a, b, c, d]: [S::f32s; IN_FLIGHT]) -> f32 {
    simd.reduce_sum_f32s(simd.add_f32s(simd.add_f32s(a, b), simd.add_f32s(c, d)))
}

/// The sum of each four lanes.
#[inline(always)]
fn fours<S: Lanes>(simd: S, [a, b, c, d]: [S::f32s; 4]) -> S::f32s {
    let ([a, b], [c, d]) = (simd.unzip([a, b]), simd.unzip([c, d]));
    let [even, odd] = simd.unzip([simd.add_f32s(a, b), simd.add_f32s(c, d)]);
    simd.add_f32s(even, odd)
}

/// The parts of `values` as whole vectors, and the rest.
#[inline(always)]
fn split<S: Simd>(values: &[f32], length: usize) -> (&[S::f32s], &[f32]) {
    S::as_simd_f32s(&values[..length])
}

vectorised! {
    pub fn sum(simd: S, values: &[f32]) -> f32 {
        total(simd, fold!(simd, values, |sum, value| simd.add_f32s(sum, value)))
    }

    pub fn sum_of_squares(simd: S, values: &[f32]) -> f32 {
        total(simd, fold!(simd, values, |sum, value| simd.mul_add_e_f32s(value, value, sum)))
    }

    /// The largest magnitude.
    pub fn peak(simd: S, values: &[f32]) -> f32 {
        let [a, b, c, d] = fold!(simd, values, |peak, value| simd.max_f32s(peak, simd.abs_f32s(value)));
        simd.reduce_max_f32s(simd.max_f32s(simd.max_f32s(a, b), simd.max_f32s(c, d)))
    }

    /// The sum of each four values.
    pub fn add_fours(simd: S, values: &[f32], sums: &mut [f32]) {
        let whole = vectors(&values[..values.len().min(4 * sums.len())]);
        for (sums, &four) in vectors_mut(sums).iter_mut().zip(whole) {
            *sums = fours(simd, four);
        }
        for (sum, [a, b, c, d]) in sums.iter_mut().zip(values.as_chunks().0).skip(whole.len() * S::F32_LANES) {
            *sum = (a + b) + (c + d);
        }
    }

    fn add_four_samples(simd: S, samples: &[Complex32], sums: &mut [Complex32]) {
        let whole: &[[Parts<S>; 4]] = vectors(samples);
        for (sums, four) in vectors_mut(sums).iter_mut().zip(whole) {
            let parts: [Parts<S>; 4] = array_of!(|n| simd.unzip(four[n]));
            *sums = simd.zip(array_of!(|part| fours(simd, array_of!(|n| parts[n][part]))));
        }
        for (sum, [a, b, c, d]) in sums.iter_mut().zip(samples.as_chunks().0).skip(whole.len() * S::F32_LANES) {
            *sum = (a + b) + (c + d);
        }
    }

    /// The index of the first of the greatest values, which must not be negative.
    pub fn strongest(_: S, powers: &[f32]) -> usize {
        let peak = peak(powers);
        // All of a run are looked at together, and only then one by one.
        let holds_it = |run: &[f32; MOST_LANES]| run.iter().fold(false, |holds, &power| holds | (power == peak));
        let runs = powers.as_chunks().0;
        let first = MOST_LANES * runs.iter().position(holds_it).unwrap_or(runs.len());
        powers[first..].iter().position(|&power| power == peak).map_or(0, |lane| first + lane)
    }

    pub fn multiply(_: S, samples: &mut [Complex32], factors: &[Complex32]) {
        samples.iter_mut().zip(factors).for_each(|(sample, factor)| *sample *= factor);
    }

    pub fn powers(_: S, samples: &[Complex32], output: &mut [f32]) {
        for (power, sample) in output.iter_mut().zip(samples) {
            *power = sample.norm_sqr();
        }
    }

    /// `output = samples * weights`, with [`paired`](super::paired) weights.
    pub fn weigh(simd: S, samples: &[Complex32], weights: &[f32], output: &mut [Complex32]) {
        let length = (2 * samples.len().min(output.len())).min(weights.len());
        let (output, output_rest) = S::as_mut_simd_f32s(&mut cast_slice_mut(output)[..length]);
        let (parts, parts_rest) = split::<S>(cast_slice(samples), length);
        let (weights, weights_rest) = split::<S>(weights, length);
        for (output, (&part, &weight)) in output.iter_mut().zip(parts.iter().zip(weights)) {
            *output = simd.mul_f32s(part, weight);
        }
        for (output, (part, weight)) in output_rest.iter_mut().zip(parts_rest.iter().zip(weights_rest)) {
            *output = part * weight;
        }
    }

    /// `output += samples * weights`, with [`paired`](super::paired) weights.
    pub fn add_weighted(simd: S, samples: &[Complex32], weights: &[f32], output: &mut [Complex32]) {
        let length = (2 * samples.len().min(output.len())).min(weights.len());
        let (output, output_rest) = S::as_mut_simd_f32s(&mut cast_slice_mut(output)[..length]);
        let (parts, parts_rest) = split::<S>(cast_slice(samples), length);
        let (weights, weights_rest) = split::<S>(weights, length);
        for (output, (&part, &weight)) in output.iter_mut().zip(parts.iter().zip(weights)) {
            *output = simd.mul_add_e_f32s(part, weight, *output);
        }
        for (output, (part, weight)) in output_rest.iter_mut().zip(parts_rest.iter().zip(weights_rest)) {
            *output += part * weight;
        }
    }

    /// `output += values * scale`.
    pub fn add_scaled(simd: S, values: &[f32], scale: f32, output: &mut [f32]) {
        let length = values.len().min(output.len());
        let (output, output_rest) = S::as_mut_simd_f32s(&mut output[..length]);
        let (values, rest) = split::<S>(values, length);
        for (output, &value) in output.iter_mut().zip(values) {
            *output = simd.mul_add_e_f32s(value, simd.splat_f32s(scale), *output);
        }
        for (output, value) in output_rest.iter_mut().zip(rest) {
            *output += value * scale;
        }
    }

    /// The sum of some rows, each times its weight and at least as long as `output`.
    pub fn weighted_sum(simd: S, rows: &[(&[f32], f32)], output: &mut [f32]) {
        let Some(last) = output.len().checked_sub(S::F32_LANES) else {
            for (at, sum) in output.iter_mut().enumerate() {
                *sum = rows.iter().map(|(row, weight)| row[at] * weight).sum();
            }
            return;
        };
        for first in (0..output.len()).step_by(IN_FLIGHT * S::F32_LANES) {
            // The last vectors overlap the ones before.
            let places: [usize; IN_FLIGHT] = array_of!(|vector| (first + vector * S::F32_LANES).min(last));
            let mut sums = [simd.splat_f32s(0.0); IN_FLIGHT];
            for &(row, weight) in rows {
                let row = &row[..output.len()];
                for (sum, at) in sums.iter_mut().zip(places) {
                    *sum = simd.mul_add_e_f32s(load(row, at), simd.splat_f32s(weight), *sum);
                }
            }
            for (sum, at) in sums.into_iter().zip(places) {
                store(output, at, sum);
            }
        }
    }

    /// Fills `output` with the dot products of `taps` and each run of `values`.
    pub fn filter(simd: S, values: &[f32], taps: &[f32], output: &mut [f32]) {
        let groups = vectors_mut::<[S::f32s; IN_FLIGHT], _>(output);
        for (index, group) in groups.iter_mut().enumerate() {
            let mut sums = [simd.splat_f32s(0.0); IN_FLIGHT];
            for (delay, &tap) in taps.iter().enumerate() {
                let run: [S::f32s; IN_FLIGHT] = load(values, index * IN_FLIGHT * S::F32_LANES + delay);
                for (sum, value) in sums.iter_mut().zip(run) {
                    *sum = simd.mul_add_e_f32s(value, simd.splat_f32s(tap), *sum);
                }
            }
            *group = sums;
        }
        let done = groups.len() * IN_FLIGHT * S::F32_LANES;
        for (sum, run) in output.iter_mut().zip(values.windows(taps.len())).skip(done) {
            *sum = run.iter().zip(taps).map(|(value, tap)| value * tap).sum();
        }
    }

    /// The places of the values that are over `least` and the one before, and not under the one after.
    pub fn tops(_: S, values: &[f32], least: f32) -> Vec<usize> {
        let mut places = Vec::new();
        // A bit for each, since a branch for each would be guessed wrongly too often.
        for first in (1..values.len().saturating_sub(1)).step_by(u32::BITS as usize) {
            let mut around = [f32::NAN; u32::BITS as usize + 2];
            let around: &[f32; u32::BITS as usize + 2] = values[first - 1..].first_chunk().unwrap_or_else(|| {
                around[..values.len() + 1 - first].copy_from_slice(&values[first - 1..]);
                &around
            });
            let mut bits = 0;
            for bit in 0..u32::BITS as usize {
                let value = around[bit + 1];
                bits |= u32::from((value > least) & (value > around[bit]) & (value >= around[bit + 2])) << bit;
            }
            while bits != 0 {
                places.push(first + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        places
    }

    /// The shorter slice must be a multiple of 64 long.
    pub fn dot(simd: S, values: &[f32], taps: &[f32]) -> f32 {
        let mut sums = Bundle::new(simd, [simd.splat_f32s(0.0); IN_FLIGHT]);
        for (&values, &taps) in vectors(values).iter().zip(vectors(taps)) {
            sums = sums.plus_times(Bundle::new(simd, values), taps);
        }
        total(simd, sums.vectors)
    }
}

/// The sum of each `run` samples, a power of 4.
pub fn sums_of(samples: &[Complex32], run: usize) -> Vec<Complex32> {
    let mut sums = bytemuck::zeroed_vec(samples.len() / 4);
    add_four_samples(samples, &mut sums);
    if run == 4 { sums } else { sums_of(&sums, run / 4) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{paired, with_each_instruction_set};

    /// Small whole numbers, whose sums are exact in any order.
    fn random(seed: u64, length: usize) -> Vec<f32> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..length).map(|_| f32::from(rng.i8(-50..50))).collect()
    }

    fn plain_dot(a: &[f32], b: &[f32]) -> f32 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }

    #[test]
    fn each_loop_gives_the_plain_result_at_every_length() {
        with_each_instruction_set(|| {
            for length in 0..150 {
                let (values, weights, before) = (random(1, 2 * length), random(2, length), random(3, 2 * length + 2));
                assert_eq!(sum(&weights), weights.iter().sum::<f32>());
                assert_eq!(sum_of_squares(&weights), plain_dot(&weights, &weights));
                assert_eq!(peak(&weights), weights.iter().fold(0.0, |peak, value| value.abs().max(peak)));

                let magnitudes: Vec<f32> = weights.iter().map(|weight| weight.abs()).collect();
                assert_eq!(strongest(&magnitudes), magnitudes.iter().position(|&it| it == peak(&weights)).unwrap_or(0));
                let is_top = |&n: &usize| weights[n] > weights[n - 1].max(-9.0) && weights[n] >= weights[n + 1];
                assert!(tops(&weights, -9.0).into_iter().eq((1..length.max(1) - 1).filter(is_top)));
                let (samples, mut fours): (&[Complex32], _) = (cast_slice(&values), vec![0.0; length / 2]);
                add_fours(&values, &mut fours);
                assert!(fours.into_iter().eq(values.chunks_exact(4).map(sum)));
                assert!(sums_of(samples, 16).into_iter().eq(samples.chunks_exact(16).map(|run| run.iter().sum())));

                let [mut weighed, mut added, mut scaled] = [before.clone(), before.clone(), before.clone()];
                weigh(cast_slice(&values), &paired(weights.clone()), cast_slice_mut(&mut weighed));
                add_weighted(cast_slice(&values), &paired(weights.clone()), cast_slice_mut(&mut added));
                add_scaled(&values, 3.0, &mut scaled);
                let mut summed = vec![9.0; length];
                weighted_sum(&[(&values, 2.0), (&weights, -1.0)], &mut summed);
                assert!((0..length).all(|n| summed[n] == 2.0 * values[n] - weights[n]));
                for (n, &old) in before.iter().enumerate() {
                    let expected = values.get(n).map_or([old; 3], |value| {
                        [value * weights[n / 2], old + value * weights[n / 2], old + 3.0 * value]
                    });
                    assert_eq!([weighed[n], added[n], scaled[n]], expected);
                }
            }
        });
    }

    #[test]
    fn filters_equal_plain_dot_products() {
        with_each_instruction_set(|| {
            let (values, taps) = (random(1, 270), random(2, 128));
            let plain: Vec<f32> = values.windows(taps.len()).map(|run| plain_dot(run, &taps)).collect();
            let mut output = vec![0.0; plain.len()];
            filter(&values, &taps, &mut output);
            assert_eq!(output, plain);
            assert_eq!(dot(&values[5..], &taps), plain[5]);
        });
    }
}
