//! Fits a committee to examples, and writes the model's file.

use fastrand::Rng;
use ndarray::Array2;
use rayon::prelude::*;

use crate::examples::Example;
use crate::network::{Batch, Network};

const BATCH: usize = 192;
const GREATEST_RATE: f32 = 3e-3;
/// Each feature is shaken by up to so many standard deviations, so that no answer hangs on a fine
/// detail of the simulator.
const SHAKE: f32 = 0.15;
/// This share of the examples lies beyond the range that is kept of a feature, on each side.
const OUTLIERS: f32 = 5e-4;

pub struct Effort {
    pub members: usize,
    pub epochs: usize,
}

pub const FULL: Effort = Effort { members: 4, epochs: 16 };

/// The least, the greatest, the mean and one over the standard deviation of each feature.
fn scales(rows: &[&[f32]]) -> Vec<[f32; 4]> {
    let scale = |feature: usize| {
        let mut values: Vec<f32> = rows.iter().step_by(rows.len() / 50_000 + 1).map(|row| row[feature]).collect();
        values.sort_by(f32::total_cmp);
        let skipped = (OUTLIERS * values.len() as f32) as usize;
        let kept = &values[skipped..values.len() - skipped];
        let mean = kept.iter().sum::<f32>() / kept.len() as f32;
        let variance = kept.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / kept.len() as f32;
        [kept[0], kept[kept.len() - 1], mean, variance.sqrt().max(1e-2).recip()]
    };
    (0..rows[0].len()).map(scale).collect()
}

fn matrix(rows: &[&[f32]], scales: &[[f32; 4]], shakes: &[f32], rng: &mut Rng) -> Array2<f32> {
    let mut values = Vec::with_capacity(rows.len() * scales.len());
    for row in rows {
        let shakes = &shakes[rng.usize(..shakes.len() - row.len())..];
        let scaled = row
            .iter()
            .zip(scales)
            .map(|(value, [least, most, mean, gain])| (value.max(*least).min(*most) - mean) * gain);
        values.extend(scaled.zip(shakes).map(|(value, shake)| value + shake));
    }
    Array2::from_shape_vec((rows.len(), scales.len()), values).expect("every row has all features")
}

fn chunk_rows<'a>(examples: &[&'a Example]) -> Vec<&'a [f32]> {
    examples.iter().flat_map(|example| &example.chunks).map(|chunk| &chunk.0[..]).collect()
}

fn over_rows<'a>(examples: &[&'a Example]) -> Vec<&'a [f32]> {
    examples.iter().map(|example| &example.features[..]).collect()
}

fn member(examples: &[&Example], scales: &[Vec<[f32; 4]>; 2], epochs: usize, seed: u64) -> Network {
    let rng = &mut Rng::with_seed(seed);
    let shakes: Vec<f32> = (0..1 << 14).map(|_| SHAKE * (2.0 * rng.f32() - 1.0)).collect();
    let (mut network, mut order) = (Network::new(scales.each_ref().map(Vec::len), rng), examples.to_vec());
    let (steps, mut step, mut loss) = (epochs * examples.len().div_ceil(BATCH), 0, 0.0);
    for _ in 0..epochs {
        rng.shuffle(&mut order);
        loss = 0.0;
        for examples in order.chunks(BATCH) {
            let shares = examples
                .iter()
                .enumerate()
                .flat_map(|(index, example)| example.chunks.iter().map(move |chunk| (index, chunk.1)));
            let batch = Batch {
                chunks: matrix(&chunk_rows(examples), &scales[0], &shakes, rng),
                shares: shares.collect(),
                overs: matrix(&over_rows(examples), &scales[1], &shakes, rng),
                labels: examples.iter().map(|example| &example.labels).collect(),
            };
            step += 1;
            let progress = step as f32 / steps as f32;
            loss += network.learn(&batch, GREATEST_RATE * (20.0 * progress).min(1.0 - progress));
        }
    }
    eprintln!("member {seed}: a loss of {:.3} on {} examples", loss / examples.len() as f32, examples.len());
    network
}

/// The bytes of the model's file. The same examples give the same model on the same kind of processor.
pub fn fit(examples: &[&Example], effort: &Effort) -> Vec<u8> {
    let scales = [scales(&chunk_rows(examples)), scales(&over_rows(examples))];
    let members: Vec<_> =
        (0..effort.members as u64).into_par_iter().map(|seed| member(examples, &scales, effort.epochs, seed)).collect();
    let head = format!("cbmon model 1 {} {} {}\n", scales[0].len(), scales[1].len(), members.len());
    let values = scales.iter().flatten().flatten().copied().chain(members.iter().flat_map(Network::parameters));
    head.into_bytes().into_iter().chain(values.flat_map(f32::to_le_bytes)).collect()
}
