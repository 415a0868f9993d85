//! Resamples the samples of a tick, with a polyphase filter (Crochiere and Rabiner, 1983, ch. 3).
//!
//! Each lane of a vector is a tick of its own, so all lanes take the same tap. The filter is a low-pass, so
//! the passband must have been shifted to zero.

use std::ops::Range;

use pulp::Simd;

use crate::fir;
use crate::route::{Fraction, STOP_DB};
use crate::vector::{Parts, Planar, array_of};

/// Neighbouring outputs share the loading of their inputs. More of them would waste taps at their ends.
const SHARING: usize = 2;
/// Outputs that are worked out together, which hides the latency of each.
const TOGETHER: usize = 2 * SHARING;

pub struct Polyphase {
    /// The inputs that a tick's outputs need, counted from the tick's time.
    pub inputs: Range<i64>,
    /// For the outputs that are worked out together: where in `inputs` each half of them begins.
    firsts: Vec<[usize; 2]>,
    /// And their taps, `length` of them.
    taps: Vec<[f32; TOGETHER]>,
    length: usize,
    prototype: Vec<f64>,
    up: usize,
}

impl Polyphase {
    /// The first output lies `lead` outputs before the tick's time.
    pub fn new(Fraction { up, down, reach, cutoff }: Fraction, lead: usize) -> Self {
        let prototype = fir::low_pass(reach, cutoff, STOP_DB);
        // Times are counted at `up` times the input's rate.
        let earliest = |output: usize| (output as i64 - lead as i64) * down as i64 - reach as i64;
        let first = |output: usize| -(-earliest(output)).div_euclid(up as i64);
        let end = |output: usize| (earliest(output) + 2 * reach as i64).div_euclid(up as i64) + 1;
        let outputs = 0..up.next_multiple_of(TOGETHER);
        let sharing = || outputs.clone().step_by(SHARING);
        let length = sharing().map(|output| end(output + SHARING - 1) - first(output)).fold(1, i64::max);
        let tap = |output: usize, step: i64| {
            let index = (first(output - output % SHARING) + step) * up as i64 - earliest(output);
            usize::try_from(index)
                .ok()
                .and_then(|index| prototype.get(index))
                .map_or(0.0, |tap| (tap * up as f64) as f32)
        };
        let groups = || outputs.clone().step_by(TOGETHER);
        let steps = groups().flat_map(|group| (0..length).map(move |step| (group, step)));
        Self {
            inputs: first(0)..first(outputs.end - SHARING) + length,
            firsts: groups().map(|group| [0, SHARING].map(|half| (first(group + half) - first(0)) as usize)).collect(),
            taps: steps.map(|(group, step)| std::array::from_fn(|index| tap(group + index, step))).collect(),
            length: length as usize,
            prototype,
            up,
        }
    }

    /// At a frequency in cycles for each input sample.
    pub fn gain(&self, frequency: f64) -> f64 {
        fir::response(&self.prototype, frequency / self.up as f64)
    }

    /// Gives `write`, which must be `#[inline(always)]`, each output with its number, and perhaps a few more.
    #[inline(always)]
    pub fn run<S: Simd>(&self, simd: S, inputs: &[Parts<S>], mut write: impl FnMut(usize, Planar<S>)) {
        for (group, (firsts, taps)) in self.firsts.iter().zip(self.taps.chunks_exact(self.length)).enumerate() {
            let mut sums = [Planar::zero(simd); TOGETHER];
            let (early, late) = (&inputs[firsts[0]..][..taps.len()], &inputs[firsts[1]..][..taps.len()]);
            for (taps, (&early, &late)) in taps.iter().zip(early.iter().zip(late)) {
                let samples = [Planar::new(simd, early), Planar::new(simd, late)];
                sums = array_of!(|index| sums[index].plus_scaled(samples[index / SHARING], taps[index]));
            }
            for (index, sum) in sums.into_iter().enumerate() {
                write(group * TOGETHER + index, sum);
            }
        }
    }
}
