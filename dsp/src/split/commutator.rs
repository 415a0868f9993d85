//! Deals samples out to the bank, a tick to each lane. On the way they are decoded, shifted and resampled.

use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::decode::{Part, decode, with_parts};
use super::polyphase::Polyphase;
use super::rows::{RUN_TICKS, Rows};
use crate::Samples;
use crate::route::Fraction;
use crate::vector::{
    Aligned, Lanes, MOST_LANES, Parts, Planar, aligned, load, renewed, single, turned, unrolled, vectorised,
    vectors_mut, zeroed,
};

/// The samples in the widest vector of bytes. A tick's samples are read in whole vectors.
const MOST_TILE: usize = 2 * MOST_LANES;

pub struct Commutator {
    lanes: TickLanes,
    /// The samples that a run of ticks reads, if they do not come in one piece. So many of them have come.
    gathered: Vec<Complex32>,
    held: usize,
}

struct TickLanes {
    /// The input's samples in a tick, and those that a tick needs.
    period: usize,
    width: usize,
    /// The shift is made in two steps: by a phasor for each sample that a tick reads, and then one for each tick.
    sample_phasors: Vec<Complex32>,
    tick_phasors: [Aligned<f32>; 2],
    run_phasor: Complex64,
    run_step: Complex64,
    polyphase: Option<Polyphase>,
}

/// Fills `shifted` with the samples that a vector of ticks reads.
#[inline(always)]
fn gather<S: Lanes, P: Part>(simd: S, lanes: &TickLanes, parts: &[P], shifted: &mut [Parts<S>]) {
    // Knowing that the stride is small, the compiler checks the loads of a tile together.
    let (tile_parts, stride) = (S::F32_LANES * P::IN_WORD, 2 * usize::from(lanes.period as u16));
    // With no vector instructions, a sample of floats is two "vectors".
    let (tiles, samples) = (2usize.div_ceil(tile_parts), tile_parts.div_ceil(2));
    for first in (0..lanes.width).step_by(samples) {
        let (shifted, phasors) = (&mut shifted[first..][..samples], &lanes.sample_phasors[first..][..samples]);
        let parts = &parts[2 * first..][..(S::F32_LANES - 1) * stride + 2 * samples];
        let mut square = [simd.splat_f32s(0.0); MOST_LANES];
        for (lane, vector) in square[..S::F32_LANES * tiles].iter_mut().enumerate() {
            let bytes = bytemuck::cast_slice(&parts[lane / tiles * stride + lane % tiles..][..tile_parts]);
            *vector = bytemuck::pod_read_unaligned(bytes);
        }
        let words = simd.transposed(square);
        unrolled!(EIGHT in [0 8 16 24] if EIGHT < samples && first + EIGHT < lanes.width {
            unrolled!(MORE in [0 1 2 3 4 5 6 7] if MORE < samples {
                let (sample, word) = (EIGHT + MORE, |part: usize| words[part / P::IN_WORD % MOST_LANES]);
                let re = P::of_words(simd, word(2 * sample), 2 * sample % P::IN_WORD);
                let im = P::of_words(simd, word(2 * sample + 1), (2 * sample + 1) % P::IN_WORD);
                shifted[sample] = (Planar::new(simd, [re, im]) * Planar::splat(simd, phasors[sample])).parts();
            });
        });
    }
}

vectorised! {
    fn deal(simd: S, lanes: &TickLanes, samples: Samples<'_>, scratch: &mut [f32], rows: &mut Rows) {
        let shifted: &mut [Parts<S>] = &mut vectors_mut(scratch)[..lanes.sample_phasors.len()];
        for tick in (0..RUN_TICKS).step_by(S::F32_LANES) {
            with_parts!(samples, |parts| gather(simd, lanes, &parts[2 * tick * lanes.period..], shifted));
            let phasors = Planar::new(simd, [load(&lanes.tick_phasors[0], tick), load(&lanes.tick_phasors[1], tick)])
                * Planar::splat(simd, single(lanes.run_phasor));
            let ((block, places), [mut energies, mut peaks]) = (rows.next_block::<S>(), [simd.splat_f32s(0.0); 2]);
            let mut write = inlined(#[inline(always)] |index, samples: Planar<S>| {
                if let Some(&place) = places.get(index) {
                    let samples = samples * phasors;
                    block[place] = samples.parts();
                    energies = simd.add_f32s(energies, samples.power());
                    peaks = simd.max_f32s(peaks, simd.larger_magnitude(samples.parts()));
                }
            });
            match &lanes.polyphase {
                Some(polyphase) => polyphase.run(simd, shifted, write),
                None => {
                    for (index, &samples) in shifted[..lanes.period].iter().enumerate() {
                        write(index, Planar::new(simd, samples));
                    }
                }
            }
            rows.add_block::<S>(energies, peaks);
        }
    }
}

/// A closure can be marked for inlining only where it is an argument.
#[inline(always)]
fn inlined<A, F: FnMut(usize, A)>(closure: F) -> F {
    closure
}

impl Commutator {
    /// Makes `hop` samples a tick, of as many or by a `fraction`, and moves `shift` cycles a sample to zero. The first
    /// that it makes lies `lead` before the first that it takes.
    pub fn new(hop: usize, fraction: Option<Fraction>, shift: f64, lead: usize) -> Self {
        let (period, polyphase) = (fraction.map_or(hop, |by| by.down), fraction.map(|by| Polyphase::new(by, lead)));
        let inputs =
            polyphase.as_ref().map_or(-(lead as i64)..hop as i64 - lead as i64, |filter| filter.inputs.clone());
        let width = ((inputs.end - inputs.start) as usize).max(period);
        let read = width.next_multiple_of(MOST_TILE);
        let phasor = |samples: i64| turned(-shift * samples as f64);
        let of_ticks = (0..RUN_TICKS).map(|tick| single(phasor((tick * period) as i64)));
        let lanes = TickLanes {
            period,
            width,
            sample_phasors: (inputs.start..).take(read).map(phasor).map(single).collect(),
            tick_phasors: [aligned(of_ticks.clone().map(|it| it.re)), aligned(of_ticks.map(|it| it.im))],
            run_phasor: Complex64::ONE,
            run_step: phasor((RUN_TICKS * period) as i64),
            polyphase,
        };
        let gathered = vec![Complex32::ZERO; (RUN_TICKS - 1) * period + read];
        Self { lanes, gathered, held: inputs.start.unsigned_abs() as usize }
    }

    /// At a frequency after the shift, in cycles for each input sample.
    pub fn gain(&self, frequency: f64) -> f64 {
        self.lanes.polyphase.as_ref().map_or(1.0, |polyphase| polyphase.gain(frequency))
    }

    /// Room that it and the bank can use by turns, which keeps that in the first cache.
    pub fn scratch(&self, branches: usize) -> Aligned<f32> {
        zeroed(2 * MOST_LANES * self.lanes.sample_phasors.len().max(branches))
    }

    /// Adds a run of ticks to `rows`, and moves `taken` on over the samples that this took. False, with all of them
    /// taken, if they were not enough. `taken` begins at 0 for each new `samples`.
    pub fn deal(&mut self, samples: Samples<'_>, taken: &mut usize, scratch: &mut [f32], rows: &mut Rows) -> bool {
        let (span, step) = (self.gathered.len(), RUN_TICKS * self.lanes.period);
        let end = *taken + span - self.held;
        let fresh = std::mem::replace(taken, end.min(samples.len()))..*taken;
        let whole = end.checked_sub(span).map(|first| first..fresh.end);
        if end > samples.len() {
            self.held = self.hold(samples, whole, fresh);
            return false;
        }
        if let Some(whole) = whole {
            deal(&self.lanes, samples.slice(whole), scratch, rows);
        } else {
            self.hold(samples, None, fresh);
            deal(&self.lanes, Samples::F32(&self.gathered), scratch, rows);
            self.gathered.copy_within(step.., 0);
        }
        self.held = span - step;
        self.lanes.run_phasor = renewed(self.lanes.run_phasor * self.lanes.run_step);
        true
    }

    /// Gathers the `whole` of a run so far, or else adds what is `fresh`. Gives how many are held then.
    fn hold(&mut self, samples: Samples<'_>, whole: Option<Range<usize>>, fresh: Range<usize>) -> usize {
        let (before, added) = whole.map_or((self.held, fresh), |whole| (0, whole));
        decode(samples.slice(added.clone()), &mut self.gathered[before..]);
        before + added.len()
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::cast_slice;

    use super::*;
    use crate::vector::with_each_instruction_set;

    const LEAD: usize = 512;

    fn dealt(commutator: &mut Commutator, hop: usize, samples: Samples<'_>, piece: usize) -> Vec<Complex32> {
        let (mut rows, mut scratch, mut output) = (Rows::new(hop), commutator.scratch(0), Vec::new());
        for first in (0..samples.len()).step_by(piece) {
            let (samples, mut taken) = (samples.slice(first..samples.len().min(first + piece)), 0);
            while commutator.deal(samples, &mut taken, &mut scratch, &mut rows) {
                output.extend((rows.ticks - RUN_TICKS as u64..rows.ticks).flat_map(|tick| rows.samples(tick)));
            }
        }
        output.split_off(LEAD)
    }

    /// The greatest difference between a resampled tone and one of that `gain`.
    fn error(fraction: Fraction, frequency: f64, gain: f64) -> f32 {
        const SHIFT: f64 = 0.1234;
        let input: Vec<_> = (0..9_000).map(|n| single(turned((SHIFT + frequency) * f64::from(n)))).collect();
        let mut commutator = Commutator::new(fraction.up, Some(fraction), SHIFT, LEAD);
        let gain = gain * commutator.gain(frequency);
        let output = dealt(&mut commutator, fraction.up, Samples::F32(&input), 5_000);
        let expected = |n: usize| single(turned(frequency * (n * fraction.down) as f64 / fraction.up as f64) * gain);
        (200..2_000).map(|n| (output[n] - expected(n)).norm()).fold(0.0, f32::max)
    }

    #[test]
    fn passes_its_band_without_delay_and_stops_what_would_fold_on_to_it() {
        with_each_instruction_set(|| {
            for (input_hz, hop) in [(2_048e3, 80), (2_560e3, 60), (2e6, 75), (1_024e3, 80), (2.4e6, 90)] {
                let output_hz = 16e3 * hop as f64;
                let fraction = Fraction::between(input_hz, output_hz, hop, 0.0, 770e3).unwrap();
                for hz in [-385e3, -100e3, 31e3, 385e3] {
                    assert!(error(fraction, hz / input_hz, 1.0) < 1e-4, "{fraction:?}, {hz}");
                }
                for hz in [output_hz - 385e3, input_hz / 2.0].into_iter().filter(|hz| 2.0 * hz <= input_hz) {
                    assert!(output_hz > input_hz || error(fraction, hz / input_hz, 0.0) < 1e-4, "{fraction:?}, {hz}");
                }
                let commutator = Commutator::new(hop, Some(fraction), 0.0, LEAD);
                let [inner, outer] = [377e3, 385e3].map(|hz| commutator.gain(hz / input_hz));
                assert!(outer > 0.88 && (inner / outer - 1.0).abs() < 0.02, "{fraction:?}: {inner}, {outer}");
            }
        });
    }

    #[test]
    fn every_format_in_pieces_of_any_size_gives_the_decoded_samples() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut words: Vec<u32> = (0..12_000).map(|_| rng.u32(..)).collect();
        words[5_000] = f32::NAN.to_bits();
        let all = [
            Samples::U8(&cast_slice(&words)[1..]),
            Samples::I8(cast_slice(&words)),
            Samples::I16(cast_slice(&words)),
            Samples::F32(cast_slice(&words)),
        ];
        with_each_instruction_set(|| {
            for (samples, piece) in all.into_iter().flat_map(|samples| [7, 1_500, 4_001].map(|piece| (samples, piece)))
            {
                let mut plain = vec![Complex32::ZERO; samples.len()];
                decode(samples, &mut plain);
                let output = dealt(&mut Commutator::new(75, None, 0.0, LEAD), 75, samples, piece);
                assert!(output.len() > 4_000 && plain.starts_with(&output), "{piece}");
            }
        });
    }
}
