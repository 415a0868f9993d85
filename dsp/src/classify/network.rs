//! The fitted model: a committee of small perceptrons, and its file.
//!
//! The file is a line of text, `cbmon model 1 <chunk features> <over features> <members>`, and then
//! little-endian floats. First come the least, the greatest, the mean and one over the standard
//! deviation of each feature of a chunk, and of an over. Then, for each member and each of its layers,
//! the weights of each input, and the biases.

use std::sync::{Arc, LazyLock};

use super::reading::OUTPUTS;
use crate::vector::{Aligned, aligned, weighted_sum};

/// The widths of the layers after the features of a chunk.
pub const CHUNK_LAYERS: [usize; 2] = [64, 32];
/// The widths of the layers after the chunks' means and the features of an over.
pub const OVER_LAYERS: [usize; 3] = [96, 48, OUTPUTS];
const POOLED: usize = CHUNK_LAYERS[1];

/// Why bytes are no model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("this is no model for this version of cbmon; make one with `make fit`")]
pub struct ModelError;

struct Layer {
    outputs: usize,
    /// A row for each input, and one for the biases.
    weights: Aligned<f32>,
}

impl Layer {
    fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        let (weights, biases) = self.weights.split_at(self.weights.len() - self.outputs);
        let (mut rows, mut count) = (vec![(biases, 1.0); inputs.len() + 1], 1);
        // Half the inputs are zero, at random, so they are left out without a branch.
        for (row, &input) in weights.chunks_exact(self.outputs).zip(inputs) {
            rows[count] = (row, input);
            count += usize::from(input != 0.0);
        }
        let mut outputs = vec![0.0; self.outputs];
        weighted_sum(&rows[..count], &mut outputs);
        outputs
    }

    fn rectified(&self, inputs: &[f32]) -> Vec<f32> {
        let mut outputs = self.apply(inputs);
        outputs.iter_mut().for_each(|output| *output = output.max(0.0));
        outputs
    }
}

/// What turns features into probabilities.
pub struct Model {
    /// Of a chunk's features and of an over's.
    scales: [Vec<[f32; 4]>; 2],
    members: Vec<Vec<Layer>>,
}

/// Beyond the range of the fit, a network's answers mean nothing.
fn scaled(features: &[f32], scales: &[[f32; 4]]) -> Vec<f32> {
    features
        .iter()
        .zip(scales)
        .map(|(value, [least, most, mean, gain])| (value.max(*least).min(*most) - mean) * gain)
        .collect()
}

impl Model {
    pub(crate) fn built_in() -> Arc<Self> {
        static MODEL: LazyLock<Arc<Model>> =
            LazyLock::new(|| Model::parse(include_bytes!("model.bin")).expect("the built-in model is tested").into());
        MODEL.clone()
    }

    /// Reads a file that `make fit` wrote.
    pub fn parse(bytes: &[u8]) -> Result<Self, ModelError> {
        let rest = bytes.strip_prefix(b"cbmon model 1 ").ok_or(ModelError)?;
        let (head, body) = rest.split_at(rest.iter().position(|&byte| byte == b'\n').ok_or(ModelError)? + 1);
        let counts: Vec<usize> = String::from_utf8_lossy(head).split_whitespace().flat_map(str::parse).collect();
        let &[of_chunk @ 1..1_000, of_over @ 1..1_000, members @ 1..16] = &counts[..] else { return Err(ModelError) };
        let mut values = body.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let mut take = |count: usize| {
            Some(values.by_ref().take(count).collect::<Vec<_>>()).filter(|taken| taken.len() == count).ok_or(ModelError)
        };
        let scales = [take(4 * of_chunk)?, take(4 * of_over)?].map(|values| values.as_chunks().0.to_vec());
        let inputs = [of_chunk, CHUNK_LAYERS[0], POOLED + of_over, OVER_LAYERS[0], OVER_LAYERS[1]];
        let mut member = |_| {
            let layer = |(inputs, outputs): (usize, usize)| {
                Ok(Layer { outputs, weights: aligned(take((inputs + 1) * outputs)?) })
            };
            inputs.into_iter().zip(CHUNK_LAYERS.into_iter().chain(OVER_LAYERS)).map(layer).collect()
        };
        Ok(Self { scales, members: (0..members).map(&mut member).collect::<Result<_, _>>()? })
    }

    /// How many features of a chunk and of an over it was fitted to.
    pub fn feature_counts(&self) -> [usize; 2] {
        self.scales.each_ref().map(Vec::len)
    }

    /// What each member makes of a chunk.
    pub(crate) fn summarise(&self, features: &[f32]) -> Vec<f32> {
        let inputs = scaled(features, &self.scales[0]);
        self.members.iter().flat_map(|layers| layers[1].rectified(&layers[0].rectified(&inputs))).collect()
    }

    /// Each member's log odds, from the mean of the chunks' summaries and the features of the over.
    pub(super) fn answer(&self, means: &[f32], features: &[f32]) -> Vec<Vec<f32>> {
        let features = scaled(features, &self.scales[1]);
        let answer = |(layers, means): (&Vec<Layer>, &[f32])| {
            // The logarithm lets a few chunks count in a long over.
            let inputs: Vec<f32> =
                means.iter().map(|mean| (4.0 * mean).ln_1p()).chain(features.iter().copied()).collect();
            layers[4].apply(&layers[3].rectified(&layers[2].rectified(&inputs)))
        };
        self.members.iter().zip(means.chunks_exact(POOLED)).map(answer).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layer_is_its_matrix_and_its_biases() {
        let layer = Layer { outputs: 2, weights: aligned([1.0, 2.0, 3.0, -4.0, 0.5, 0.5]) };
        assert_eq!(layer.apply(&[10.0, 100.0]), [310.5, -379.5]);
        assert_eq!(layer.rectified(&[0.0, 1.0]), [3.5, 0.0]);
    }

    #[test]
    fn the_built_in_model_fits_the_features_and_a_cut_one_is_refused() {
        assert_eq!(Model::built_in().feature_counts(), crate::lab::feature_names().map(|names| names.len()));
        let bytes = include_bytes!("model.bin");
        assert!(Model::parse(&bytes[..bytes.len() - 4]).is_err() && Model::parse(b"cbmon model 1 5\n").is_err());
    }
}
