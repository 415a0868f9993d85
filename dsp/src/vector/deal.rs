//! Deals samples into the even and the odd.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex32;

use super::{vectorised, vectors, vectors_mut};

/// The even samples of two vectors, and the odd ones. The compiler makes two shuffles of it.
#[inline(always)]
pub fn unzip<V: Pod>(pair: [V; 2]) -> [V; 2] {
    let lanes = size_of::<V>() / size_of::<Complex32>();
    let mut dealt = pair;
    // A sample is moved as one 64-bit word.
    let (from, to) = (cast_slice::<_, [u8; 8]>(&pair), cast_slice_mut::<_, [u8; 8]>(&mut dealt));
    for lane in 0..lanes {
        (to[lane], to[lanes + lane]) = (from[2 * lane], from[2 * lane + 1]);
    }
    dealt
}

vectorised! {
    /// Deals `samples` into `even` and `odd`.
    pub fn deal(_: S, samples: &[Complex32], even: &mut [Complex32], odd: &mut [Complex32]) {
        let pairs: &[[S::c32s; 2]] = vectors(samples);
        for (&pair, (even, odd)) in pairs.iter().zip(vectors_mut(even).iter_mut().zip(vectors_mut(odd))) {
            [*even, *odd] = unzip(pair);
        }
        for pair in pairs.len() * S::C32_LANES..samples.len() / 2 {
            (even[pair], odd[pair]) = (samples[2 * pair], samples[2 * pair + 1]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::with_each_instruction_set;

    #[test]
    fn each_loop_gives_the_plain_result_at_every_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |length: usize| -> Vec<_> {
            (0..length).map(|_| Complex32::new(rng.i8(..).into(), rng.i8(..).into())).collect()
        };
        with_each_instruction_set(|| {
            for half in 1..25 {
                let samples = random(2 * half);
                let (mut even, mut odd) = (random(half), random(half));
                deal(&samples, &mut even, &mut odd);
                assert!((0..2 * half).all(|n| [&even, &odd][n % 2][n / 2] == samples[n]));
            }
        });
    }
}
