//! One member of the committee: its passes forward and back, and Adam's steps (Kingma and Ba, 2015).

use cbmon_dsp::lab::{Answer, CHUNK_LAYERS, Class, OVER_LAYERS};
use fastrand::Rng;
use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut1, Axis, Dimension, Zip, concatenate};

use crate::labels::Labels;

const POOLED: usize = CHUNK_LAYERS[1];
const WEIGHT_DECAY: f32 = 0.08;
/// A little of each right answer is spread over the others, so that no log odds grow without end.
const SMOOTHING: f32 = 4e-4;
/// How much a wrong yes weighs, for each of the answers. To hear speech where there is none is the worst.
const WRONG_YES: [f32; Answer::COUNT] = [3.0, 1.0, 1.0, 2.0];

/// Some examples, scaled.
pub struct Batch<'a> {
    pub chunks: Array2<f32>,
    /// For each chunk, its example and its share of that.
    pub shares: Vec<(usize, f32)>,
    pub overs: Array2<f32>,
    pub labels: Vec<&'a Labels>,
}

struct Parameters<D: Dimension> {
    values: ndarray::Array<f32, D>,
    moments: [ndarray::Array<f32, D>; 2],
}

impl<D: Dimension> Parameters<D> {
    fn new(values: ndarray::Array<f32, D>) -> Self {
        Self { moments: [(); 2].map(|()| ndarray::Array::zeros(values.raw_dim())), values }
    }

    fn step(&mut self, gradient: &ndarray::Array<f32, D>, rate: f32, decay: f32) {
        let [first, second] = &mut self.moments;
        Zip::from(&mut self.values).and(first).and(second).and(gradient).for_each(|value, first, second, &gradient| {
            // The small terms keep idle weights clear of subnormal numbers, which are slow.
            *first += 0.1 * (gradient - *first) + 1e-20;
            *second += 0.01 * (gradient * gradient - *second) + 1e-20;
            *value -= rate * (*first / (second.sqrt() + 1e-6) + decay * *value);
        });
    }
}

struct Layer {
    weights: Parameters<ndarray::Ix2>,
    biases: Parameters<ndarray::Ix1>,
}

impl Layer {
    fn apply(&self, inputs: &Array2<f32>) -> Array2<f32> {
        inputs.dot(&self.weights.values) + &self.biases.values
    }

    fn rectified(&self, inputs: &Array2<f32>) -> Array2<f32> {
        self.apply(inputs).mapv_into(|value| value.max(0.0))
    }

    fn learn(&mut self, inputs: &Array2<f32>, errors: &Array2<f32>, rate: f32) {
        self.weights.step(&inputs.t().dot(errors), rate, WEIGHT_DECAY);
        self.biases.step(&errors.sum_axis(Axis(0)), rate, 0.0);
    }

    /// Learns, and gives the errors of its inputs, which were rectified.
    fn pass_back(&mut self, inputs: &Array2<f32>, errors: &Array2<f32>, rate: f32) -> Array2<f32> {
        let mut earlier = errors.dot(&self.weights.values.t());
        Zip::from(&mut earlier).and(inputs).for_each(|error, &input| *error *= f32::from(input > 0.0));
        self.learn(inputs, errors, rate);
        earlier
    }
}

/// Turns log odds into the gradient of the loss, when any of the `right` outcomes will do. Gives the loss.
fn choice(mut odds: ArrayViewMut1<'_, f32>, right: impl Fn(usize) -> bool, weight: f32) -> f32 {
    let most = odds.fold(f32::MIN, |most, &odds| most.max(odds));
    odds.mapv_inplace(|odds| (odds - most).max(-40.0).exp());
    let (all, count) = (odds.sum(), odds.len() as f32);
    let of_right: f32 = odds.iter().enumerate().filter(|(index, _)| right(*index)).map(|(_, odds)| odds).sum();
    for (index, odds) in odds.iter_mut().enumerate() {
        let wanted = (1.0 - SMOOTHING) * f32::from(right(index)) * *odds / of_right + SMOOTHING / count;
        *odds = weight * (*odds / all - wanted);
    }
    (all / of_right).ln()
}

/// The same for all outputs. Gives the loss of the classes.
fn errors(mut odds: ArrayViewMut1<'_, f32>, labels: &Labels) -> f32 {
    for (index, answer) in labels.answers.iter().enumerate() {
        let odds = &mut odds[Class::COUNT + index];
        let chance = 1.0 / (1.0 + (-odds.clamp(-40.0, 40.0)).exp());
        *odds = answer
            .map_or(0.0, |yes| if yes { chance - 1.0 + SMOOTHING } else { WRONG_YES[index] * chance - SMOOTHING });
    }
    let kinds = odds.slice_axis_mut(Axis(0), (Class::COUNT + Answer::COUNT..).into());
    choice(kinds, |index| labels.kind.is_none_or(|kind| kind == index), 0.3 * f32::from(labels.kind.is_some()));
    choice(odds.slice_axis_mut(Axis(0), (..Class::COUNT).into()), |index| labels.classes[index], 1.0)
}

pub struct Network([Layer; 5]);

impl Network {
    pub fn new([of_chunk, of_over]: [usize; 2], rng: &mut Rng) -> Self {
        let inputs = [of_chunk, CHUNK_LAYERS[0], POOLED + of_over, OVER_LAYERS[0], OVER_LAYERS[1]];
        let outputs = [&CHUNK_LAYERS[..], &OVER_LAYERS].concat();
        Self(std::array::from_fn(|layer| {
            let reach = (3.0 / inputs[layer] as f32).sqrt();
            let weights =
                Array2::from_shape_simple_fn((inputs[layer], outputs[layer]), || reach * (2.0 * rng.f32() - 1.0));
            Layer { weights: Parameters::new(weights), biases: Parameters::new(Array1::zeros(outputs[layer])) }
        }))
    }

    /// One step. Gives the batch's total loss of the classes, before it.
    pub fn learn(&mut self, batch: &Batch<'_>, rate: f32) -> f32 {
        let [chunk_in, chunk_out, over_in, over_middle, over_out] = &mut self.0;
        let hidden = chunk_in.rectified(&batch.chunks);
        let summaries = chunk_out.rectified(&hidden);
        let mut means = Array2::zeros((batch.labels.len(), POOLED));
        for (summary, &(example, share)) in summaries.rows().into_iter().zip(&batch.shares) {
            means.row_mut(example).scaled_add(share, &summary);
        }
        let inputs = concatenate![Axis(1), means.mapv(|mean: f32| (4.0 * mean).ln_1p()), batch.overs];
        let first = over_in.rectified(&inputs);
        let second = over_middle.rectified(&first);
        let mut odds = over_out.apply(&second);
        let loss = odds.rows_mut().into_iter().zip(&batch.labels).map(|(odds, labels)| errors(odds, labels)).sum();

        let of_first = over_middle.pass_back(&first, &over_out.pass_back(&second, &odds, rate), rate);
        let of_means = of_first.dot(&over_in.weights.values.slice_axis(Axis(0), (..POOLED).into()).t())
            * means.mapv(|mean| 4.0 / (1.0 + 4.0 * mean));
        over_in.learn(&inputs, &of_first, rate);
        let mut of_summaries = summaries.mapv(|value| f32::from(value > 0.0));
        for (mut errors, &(example, share)) in of_summaries.rows_mut().into_iter().zip(&batch.shares) {
            let of_mean: ArrayView1<'_, f32> = of_means.row(example);
            Zip::from(&mut errors).and(of_mean).for_each(|error, of_mean| *error *= share * of_mean);
        }
        chunk_in.learn(&batch.chunks, &chunk_out.pass_back(&hidden, &of_summaries, rate), rate);
        loss
    }

    /// In the order of the model's file.
    pub fn parameters(&self) -> impl Iterator<Item = f32> {
        self.0.iter().flat_map(|layer| layer.weights.values.iter().chain(&layer.biases.values)).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn learns_what_only_one_chunk_of_each_example_shows() {
        let mut rng = Rng::with_seed(1);
        let labels = [Class::Am, Class::Noise].map(Labels::only);
        let batch = Batch {
            chunks: Array2::from_shape_fn((32, 1), |(chunk, _)| if chunk % 8 == 1 { 2.0 } else { rng.f32() - 0.5 }),
            shares: (0..32).map(|chunk| (chunk / 4, 0.25)).collect(),
            overs: Array2::zeros((8, 1)),
            labels: labels.iter().cycle().take(8).collect(),
        };
        let mut network = Network::new([1, 1], &mut rng);
        let losses: Vec<f32> = (0..60).map(|_| network.learn(&batch, 0.005) / 8.0).collect();
        assert!(losses[0] > 1.5 && losses[59] < 0.05, "{losses:?}");
    }
}
