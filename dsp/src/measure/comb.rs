//! Finds the suppressed carrier of SSB from the harmonics of the voice.
//!
//! A voiced frame is a comb whose teeth, carried on, would meet the carrier. The Fourier transform
//! of its log spectrum peaks at the pitch period, and the phase there says where the teeth lie. One
//! frame fixes the carrier only to a whole number of pitches; as the pitch moves, the votes of many
//! frames agree on one frequency alone. The voice then lies above it (USB) or below it (LSB).

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use num_complex::{Complex32, Complex64};

use super::profile::Spread;
use super::{Chunk, Meters, additive, vertex};
use crate::grid::TICK_HZ;
use crate::vector::{larger, peak, powers, single, sum, turned, vectorised};

/// Every other tick is enough for 3 kHz of speech.
const RATE_HZ: f64 = TICK_HZ / 2.0;
/// 48 ms resolve the harmonics of a deep voice, and a quick one's pitch holds still that long.
pub const WINDOW: usize = 384;
const HOP: usize = 192;
const FFT: usize = 512;
/// Pitch periods in samples: 420 Hz down to 65 Hz.
const PERIODS: Range<usize> = 19..124;
/// Frames this far under the loudest of their chunk are breath and background.
const QUIET_FRAME: f32 = 0.01;
/// The log spectrum reaches this far down from its peak, or to the noise.
const LOG_RANGE: f32 = 1e-3;
/// A period votes when it stands this far over the mean of all periods, and with no more weight than the limit.
const VOTE_THRESHOLD: f32 = 2.5;
const VOTE_LIMIT: f32 = 8.0;
/// An error in the pitch blurs the votes more the further a carrier is from the voice; this evens them out.
const FAR_BONUS_PER_HZ: f64 = 2e-4;
/// Most sets pass nothing below this. One that does needs this share more votes to be believed, since
/// a carrier that is a pitch too near would look the same.
const BASS_HZ: f64 = 220.0;
const BASS_PENALTY: f64 = 0.14;
/// Periods are read to half a sample.
const FINE: usize = 2;
const FINE_PERIODS: Range<usize> = FINE * PERIODS.start..FINE * PERIODS.end;
const FINE_RATE_HZ: f64 = FINE as f64 * RATE_HZ;
const VOTE_FFT: usize = 2048;
const CANDIDATES: usize = VOTE_FFT / FINE;

/// For each pitch period, the sum of the frames' phasors, referred to offset zero.
#[derive(Clone, Debug, Default)]
struct Phasors(Vec<Complex64>);

impl std::ops::AddAssign for Phasors {
    fn add_assign(&mut self, other: Self) {
        self.0.resize(self.0.len().max(other.0.len()), Complex64::ZERO);
        self.0.iter_mut().zip(other.0).for_each(|(sum, phasor)| *sum += phasor);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Comb {
    phasors: Phasors,
    /// Of the votes for a frequency that is not the carrier.
    variance: f64,
}

additive!(Comb { phasors, variance });

/// The best reading of a station as SSB. Scores are in standard deviations of chance.
#[derive(Clone, Copy, Debug)]
pub struct Sideband {
    pub upper: bool,
    pub carrier_hz: f64,
    pub votes: f64,
    /// How unlike a voice's the spectrum is, seen from this carrier.
    pub penalty: f64,
    /// The lead over the best carrier on the other side, and over any other on the same side.
    pub side_lead: f64,
    pub carrier_lead: f64,
}

impl Sideband {
    /// The share of a spectrum that would be bass, or behind the carrier.
    pub fn bass(&self, spread: &Spread) -> f64 {
        spread.share_within(self.carrier_hz, self.upper, BASS_HZ)
    }
}

vectorised! {
    /// The logarithm from the bits of the float, which is close enough to find a comb in.
    fn log_spectrum(_: S, powers: &[f32], floor: f32, output: &mut [Complex32]) {
        let base = floor.to_bits() as i32;
        for (output, power) in output.iter_mut().zip(powers) {
            *output = Complex32::from(((power + floor).to_bits() as i32 - base) as f32 / (1 << 23) as f32);
        }
    }
}

/// How unlike a voice it is to have a carrier here: by what no voice does, and by what few do.
/// `share_within` gives the share of the energy that lies less than some distance from the carrier,
/// on the voice's side.
fn implausibility(share_within: impl Fn(f64) -> f64) -> (f64, f64) {
    // Nothing lies at or behind the carrier, or more than 3.6 kHz from it.
    let outside = 25.0 * (share_within(40.0) + 1.0 - share_within(3_600.0));

    // Most voices begin within 700 Hz of their carrier, and have much of their power in the first formant.
    let late = 3.0 * (1.0 - share_within(700.0) / 0.12).max(0.0);
    let top_heavy = 4.0 * (0.75 - share_within(1_400.0)).max(0.0);
    (outside, late + top_heavy)
}

/// The phase that a frequency gains in each of the `FINE_PERIODS`.
fn turns(frequency_hz: f64) -> impl Iterator<Item = Complex64> {
    let step = turned(frequency_hz / FINE_RATE_HZ);
    let first = turned(frequency_hz / FINE_RATE_HZ * FINE_PERIODS.start as f64);
    std::iter::successors(Some(first), move |phasor| Some(phasor * step))
}

impl Comb {
    pub fn measure(chunk: &Chunk, meters: &mut Meters) -> Self {
        let mut samples: Vec<Complex32> = bytemuck::zeroed_vec(chunk.samples.len() / 2 + WINDOW / 2);
        for (sample, [even, _]) in samples[WINDOW / 4..].iter_mut().zip(chunk.samples.as_chunks().0) {
            *sample = *even;
        }

        let bin_noise = 0.375 * WINDOW as f32 * (RATE_HZ / chunk.noise_bandwidth_hz) as f32;
        let loudest = chunk.blocks.iter().map(|block| block.power).fold(0.0, larger);
        let (mut spectrum, mut bins) = ([Complex32::ZERO; FFT], [0.0; FFT]);
        let mut phasors = [Complex32::ZERO; FINE_PERIODS.end];
        let mut variance = 0.0;
        for (index, frame) in samples.windows(WINDOW).step_by(HOP).enumerate() {
            let middle = &chunk.powers[2 * index * HOP..];
            let middle = &middle[..WINDOW.min(middle.len())];
            if sum(middle) < middle.len() as f32 * larger(1.1, QUIET_FRAME * loudest) {
                continue;
            }
            crate::vector::weigh(frame, &meters.speech_window, &mut spectrum);
            spectrum[WINDOW..].fill(Complex32::ZERO);
            meters.fft_512.run(&mut spectrum);
            powers(&spectrum, &mut bins);
            log_spectrum(&bins, larger(4.0 * bin_noise, LOG_RANGE * peak(&bins)), &mut spectrum);
            meters.fft_512.run(&mut spectrum);
            powers(&spectrum[PERIODS], &mut bins[PERIODS]);
            let mean = sum(&bins[PERIODS]) / PERIODS.len() as f32;
            let mut weights = 0.0;
            let is_top =
                |&at: &usize| bins[at] > VOTE_THRESHOLD * mean && bins[at] > bins[at - 1] && bins[at] >= bins[at + 1];
            for period in (PERIODS.start + 1..PERIODS.end - 1).filter(is_top) {
                let weight = (bins[period] / mean - VOTE_THRESHOLD).min(VOTE_LIMIT);
                let nudge = (vertex(bins[period - 1], bins[period], bins[period + 1]) * FINE as f64).round() as isize;
                let phasor = spectrum[period].unscale(bins[period].sqrt())
                    + spectrum[period.saturating_add_signed(nudge)]
                        .unscale(bins[period.saturating_add_signed(nudge)].sqrt().max(1e-9));
                phasors[(FINE * period).saturating_add_signed(nudge)] += phasor * (weight / phasor.norm().max(1e-9));
                weights += weight;
            }
            variance += f64::from(weights * weights) / 2.0;
        }
        let referred = phasors[FINE_PERIODS].iter().zip(turns(-chunk.center_hz));
        let referred = referred.map(|(phasor, turn)| Complex64::new(phasor.re.into(), phasor.im.into()) * turn);
        Self { phasors: Phasors(referred.collect()), variance }
    }

    /// The votes for each frequency from `first_hz` up.
    fn votes(&self, first_hz: f64) -> Vec<f32> {
        static INVERSE: LazyLock<Arc<dyn rustfft::Fft<f32>>> =
            LazyLock::new(|| rustfft::FftPlanner::new().plan_fft_inverse(VOTE_FFT));
        let mut votes = vec![Complex32::ZERO; VOTE_FFT];
        for ((vote, phasor), turn) in votes[FINE_PERIODS].iter_mut().zip(&self.phasors.0).zip(turns(first_hz)) {
            *vote = single(phasor * turn / self.variance.sqrt());
        }
        INVERSE.process(&mut votes);
        votes[..CANDIDATES].iter().map(|vote| vote.re).collect()
    }

    /// The votes for one carrier.
    pub fn votes_for(&self, carrier_hz: f64) -> f64 {
        let votes = self.phasors.0.iter().zip(turns(carrier_hz)).map(|(phasor, turn)| (phasor * turn).re);
        super::share(votes.sum(), self.variance.sqrt())
    }

    /// `None` if no frame was voiced.
    pub fn sideband(&self, spread: &Spread) -> Option<Sideband> {
        if self.variance <= 0.0 {
            return None;
        }
        let first_hz = spread.quantile_hz(0.5) - RATE_HZ / 2.0;
        let votes = self.votes(first_hz);
        let tops = (1..CANDIDATES - 1).filter(|&at| votes[at] > votes[at - 1] && votes[at] >= votes[at + 1]);
        let candidates = tops.map(|at| {
            let carrier_hz =
                first_hz + (at as f64 + vertex(votes[at - 1], votes[at], votes[at + 1])) * RATE_HZ / CANDIDATES as f64;
            let upper = at < CANDIDATES / 2;
            let share_within = |hz| spread.share_within(carrier_hz, upper, hz);
            let (impossible, unusual) = implausibility(share_within);
            let votes = f64::from(votes[at]);
            let penalty = impossible + unusual;
            // The shape of the spectrum keeps its say about the side however many frames have voted.
            // Between carriers a pitch apart it has little to say, once the votes are clear.
            let side_score = votes - penalty * (votes / 8.0).max(1.0);
            let distance_hz = (carrier_hz - first_hz - RATE_HZ / 2.0).abs().min(1_500.0);
            let bass = (share_within(BASS_HZ) / 0.02).min(1.0);
            let carrier_score = votes * (1.0 + FAR_BONUS_PER_HZ * distance_hz - BASS_PENALTY * bass)
                - (impossible + (unusual - 2.0).max(0.0)) * (votes / 4.0).max(1.0)
                - unusual / (votes * votes / 2.0).max(1.0);
            (
                Sideband { upper, carrier_hz, votes, penalty, side_lead: 0.0, carrier_lead: 0.0 },
                side_score,
                carrier_score,
            )
        });
        let mut candidates: Vec<_> = candidates.collect();
        let best_on = |upper: bool| {
            candidates.iter().filter(|other| other.0.upper == upper).map(|other| other.1).fold(-20.0, f64::max)
        };
        let upper_lead = best_on(true) - best_on(false);
        candidates.retain(|candidate| candidate.0.upper == (upper_lead > 0.0));
        candidates.sort_by(|a, b| b.2.total_cmp(&a.2));
        let &(best, _, score) = candidates.first()?;
        Some(Sideband {
            side_lead: upper_lead.abs(),
            carrier_lead: score - candidates.get(1).map_or(0.0, |next| next.2),
            ..best
        })
    }
}
