//! Finds a carrier, follows its phase and its fading, and asks whether the modulation is in phase
//! with it (AM) or in quadrature (FM). That question can be answered far below the level at which
//! either could be demodulated.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::chunk::Chunk;
use super::estimate::{Estimate, FLOOR_ERROR, additive, share};
use super::peaks::Peaks;
use super::purity::Purity;
use super::transforms::Transforms;
use crate::grid::{BIN_HZ, FRAME_S, FRAME_TICKS, TICK_HZ};
use crate::vector::{Mixer, peak, sum_of_squares, sums_of, vectorised};

/// The carrier is read every 4 ms, and smoothed over about 25: fading passes, speech does not.
const STEP: usize = 64;
const SMOOTHING: usize = 6;
const FOLLOWED_HZ: f64 = 28.0;
/// With less of the power than this in the line, it is no reference for phase.
const LEAST_LINE: f64 = 0.12;
/// 250 Hz to 3 kHz.
const AUDIO_BINS: Range<usize> = 4..48;
/// Sky wave turns the lowest of them least.
const LOW_BINS: Range<usize> = 4..9;
/// Speech has most of its power below this, and is looked for there first.
const SPEECH_CORNER_HZ: f32 = 1_000.0;
const MEAN_SPEECH_WEIGHT: f64 = 0.65;
/// A carrier that changes this much within a few blocks is being keyed, which has sidebands of its own.
const KEYING_STEP: f32 = 2.0;
const HEARD_SIGMAS: f64 = 2.5;
const BARE_SHARE: f64 = 0.7;
/// Depth is not read where noise alone would move it by more than this.
const DEPTH_NOISE_LIMIT: f64 = 0.14;
/// Nor where more than this share of the modulation, with a little for hum, is in quadrature: fading has turned
/// the sidebands, or another station is there. Nor while the carrier is this far under its best.
const DEPTH_QUADRATURE: f32 = 0.08;
const DEPTH_HUM: f32 = 0.002;
const DEPTH_FADE: f64 = 0.6;
/// A carrier that is this far from its mean frequency is followed too weakly, and the depth would read high.
const DEPTH_DRIFT_HZ: f32 = 4.0;
/// An echo may also sink the carrier under sidebands that stay in phase. That passes in a moment, so an
/// over whose carrier fades by this share, r.m.s., is read only with very little in quadrature at any time.
const FADING: f64 = 0.08;
const FADING_QUADRATURE: f64 = 0.01;

/// Energies in full-scale seconds, with the noise taken out.
#[derive(Clone, Debug, Default)]
pub struct Carrier {
    pub seconds: f64,
    station: f64,
    /// Of the carrier's mean amplitude, so that a line which comes and goes counts for little.
    steady: f64,
    /// Weighted by `steady`: the line's offset and its square.
    offset: f64,
    offset_squared: f64,
    /// Of the carrier while it served as a reference, and of the audio band beside it.
    reference: f64,
    in_phase: f64,
    quadrature: f64,
    /// The time for which it served, and the time integral of its amplitude.
    reference_s: f64,
    amplitude: f64,
    /// Of the upper sideband less the lower; and below 560 Hz, of their mean and of their product.
    imbalance: f64,
    low_both: f64,
    low_cross: f64,
    /// The same two parts weighted as speech would be, in units of the noise; their variance, their
    /// noise, and what speech with as much power as the carrier would add.
    speech_in_phase: f64,
    speech_quadrature: f64,
    speech_variance: f64,
    speech_noise: f64,
    speech_gain: f64,
    /// Times that the carrier went off or came on, and the time that it was off.
    pub edges: u32,
    pub off_s: f64,
    depth: Peaks,
    pub purity: Purity,
}

additive!(Carrier {
    seconds,
    station,
    steady,
    offset,
    offset_squared,
    reference,
    in_phase,
    quadrature,
    reference_s,
    amplitude,
    imbalance,
    low_both,
    low_cross,
    speech_in_phase,
    speech_quadrature,
    speech_variance,
    speech_noise,
    speech_gain,
    edges,
    off_s,
    depth,
    purity
});

vectorised! {
    /// Turns each step of `samples` back by the carrier's phase and takes the carrier away.
    fn refer(_: S, samples: &mut [Complex32], carrier: &[Complex32]) {
        for (step, run) in samples.as_chunks_mut::<STEP>().0.iter_mut().enumerate() {
            let at = carrier[step];
            let (before, after) = (carrier[step.saturating_sub(1)], carrier[(step + 1).min(carrier.len() - 1)]);
            let slope = (after - before) / (2 * STEP) as f32;
            let turn = at.conj() / at.norm_sqr().sqrt().max(1e-10);
            let (level, slope) = (at * turn, slope * turn);
            for (index, sample) in run.iter_mut().enumerate() {
                *sample = *sample * turn - level - slope * (index as i32 as f32 - (STEP - 1) as f32 / 2.0);
            }
        }
    }
}

/// The carrier's phasor at each step, through a triangular window.
fn follow(samples: &[Complex32]) -> Vec<Complex32> {
    let sums = sums_of(samples, STEP);
    let smoothed = |step: usize| {
        let near = step.saturating_sub(SMOOTHING - 1)..(step + SMOOTHING).min(sums.len());
        let (sum, weights) = near.fold((Complex32::ZERO, 0.0), |(sum, weights), other| {
            let weight = (SMOOTHING - step.abs_diff(other)) as f32;
            (sum + sums[other] * weight, weights + weight)
        });
        sum / (weights * STEP as f32)
    };
    (0..sums.len()).map(smoothed).collect()
}

impl Carrier {
    /// `line_hz` is the strongest line, from the chunk's centre.
    pub fn measure(chunk: &Chunk, line_hz: f64, transforms: &mut Transforms) -> Self {
        let mut found = Self { seconds: chunk.seconds(), station: chunk.energy(), ..Self::default() };
        if chunk.samples.len() < FRAME_TICKS {
            return found;
        }
        let mut samples = bytemuck::zeroed_vec(chunk.samples.len());
        Mixer::new(-line_hz / TICK_HZ).mix(&chunk.samples, Complex64::ONE, &mut samples);
        let carrier = follow(&samples);
        let amplitudes: Vec<f32> = carrier.iter().map(|phasor| phasor.norm_sqr().sqrt()).collect();
        let noise = FOLLOWED_HZ / chunk.noise_bandwidth_hz;
        let mean = f64::from(amplitudes.iter().sum::<f32>()) / amplitudes.len() as f64;
        let steady = (mean * mean - noise / 2.0).max(0.0);
        // What is left of the line's frequency, from the carrier's own turning.
        let turning: Complex32 = carrier.iter().zip(&carrier[1..]).map(|(before, after)| after * before.conj()).sum();
        let offset_hz = chunk.center_hz + line_hz + f64::from(turning.arg()) / TAU * TICK_HZ / STEP as f64;
        found.steady = steady * chunk.noise * chunk.seconds();
        found.offset = found.steady * offset_hz;
        found.offset_squared = found.offset * offset_hz;
        if steady > LEAST_LINE * chunk.signal {
            found.count_keying(&amplitudes, noise);
            refer(&mut samples, &carrier);
            samples.truncate(carrier.len() * STEP);
            found.read_modulation(chunk, &mut samples, &carrier, &amplitudes, transforms);
        }
        found
    }

    fn count_keying(&mut self, amplitudes: &[f32], noise: f64) {
        let top = peak(amplitudes);
        if f64::from(top * top) < 25.0 * noise {
            return;
        }
        let (mut on, mut since) = (amplitudes[0] > top / 2.0, 0);
        for &amplitude in amplitudes {
            let (high, low) = (amplitude > 0.7 * top, amplitude < 0.2 * top);
            since += 1;
            if (on && low) || (!on && high) {
                on = !on;
                // A fade takes longer from one level to the other than the smoothing does.
                self.edges += u32::from(since <= SMOOTHING + 2);
            }
            if high || low {
                since = 0;
            }
            self.off_s += if low { STEP as f64 / TICK_HZ } else { 0.0 };
        }
    }

    /// `modulation` holds what is in phase with the carrier in its real part.
    fn read_modulation(
        &mut self,
        chunk: &Chunk,
        modulation: &mut [Complex32],
        carrier: &[Complex32],
        amplitudes: &[f32],
        transforms: &mut Transforms,
    ) {
        let in_phase: Vec<f32> = modulation.iter().map(|sample| sample.re).collect();
        self.purity = Purity::measure(&in_phase, transforms);
        let bins = AUDIO_BINS.start..AUDIO_BINS.end.min((chunk.half_width_hz / BIN_HZ) as usize).max(AUDIO_BINS.start);
        let weights: Vec<f32> =
            bins.clone().map(|bin| 1.0 / (1.0 + (bin as f32 * BIN_HZ as f32 / SPEECH_CORNER_HZ).powi(3))).collect();
        let weight_squares = f64::from(weights.iter().map(|weight| weight * weight).sum::<f32>());
        let weight_sum = f64::from(weights.iter().sum::<f32>());
        let bin_noise = BIN_HZ / chunk.noise_bandwidth_hz;
        let keying_noise = 4.0 * (FOLLOWED_HZ / chunk.noise_bandwidth_hz).sqrt() as f32;
        let scale = chunk.noise * FRAME_TICKS as f64 / TICK_HZ;
        let best = f64::from(peak(amplitudes));
        for block in chunk.inner_blocks() {
            let steps = block.samples.start / STEP..block.samples.end / STEP;
            let amplitude = f64::from(amplitudes[steps.clone()].iter().sum::<f32>()) / steps.len() as f64;
            let around =
                &amplitudes[steps.start.saturating_sub(SMOOTHING)..(steps.end + SMOOTHING).min(amplitudes.len())];
            if peak(around) > KEYING_STEP * around.iter().copied().fold(f32::MAX, f32::min) + keying_noise {
                continue;
            }
            let sigma = 0.5f64.sqrt() / amplitude;
            let along = sum_of_squares(&in_phase[block.samples.clone()]) / FRAME_TICKS as f32;
            let across =
                sum_of_squares(bytemuck::cast_slice(&modulation[block.samples.clone()])) / FRAME_TICKS as f32 - along;
            let turned = across > DEPTH_QUADRATURE * along + DEPTH_HUM * (amplitude * amplitude) as f32 + 0.75;
            let drift = (carrier[steps.end - 1] * carrier[steps.start].conj()).arg().abs() / (steps.len() - 1) as f32;
            let drifted = drift > DEPTH_DRIFT_HZ * (TAU * STEP as f64 / TICK_HZ) as f32;
            if turned || drifted || sigma > DEPTH_NOISE_LIMIT || amplitude < DEPTH_FADE * best {
                self.depth.pass_over(1);
            } else {
                let depths = steps.map(|step| peak(&in_phase[step * STEP..][..STEP]) / amplitudes[step].max(1.0));
                self.depth.note(depths.fold(0.0, f32::max), sigma);
            }
            let spectrum = &mut modulation[block.samples.clone()];
            transforms.fft_256.run(spectrum);
            // With upper and lower sidebands u and l, the two parts are |u ± l*|²/2 = both ± cross.
            let [mut both, mut cross, mut weighted_both, mut weighted_cross] = [0.0; 4];
            let [mut imbalance, mut low_both, mut low_cross] = [0.0; 3];
            for (bin, weight) in bins.clone().zip(&weights) {
                let (upper, lower) = (spectrum[bin], spectrum[FRAME_TICKS - bin]);
                let (mean, product) =
                    ((upper.norm_sqr() + lower.norm_sqr()) / 2.0, upper.re * lower.re - upper.im * lower.im);
                (both, cross) = (both + mean, cross + product);
                (weighted_both, weighted_cross) = (weighted_both + weight * mean, weighted_cross + weight * product);
                imbalance += (upper.norm_sqr() - lower.norm_sqr()) / 2.0;
                if LOW_BINS.contains(&bin) {
                    (low_both, low_cross) = (low_both + mean, low_cross + product);
                }
            }
            let power = |sum: f32| f64::from(sum) / (FRAME_TICKS * FRAME_TICKS) as f64;
            let both = power(both) - bin_noise * bins.len() as f64;
            self.reference += amplitude * amplitude * scale;
            self.reference_s += FRAME_S;
            self.amplitude += amplitude * chunk.noise.sqrt() * FRAME_S;
            self.in_phase += (both + power(cross)) * scale;
            self.quadrature += (both - power(cross)) * scale;
            self.imbalance += power(imbalance) * scale;
            self.low_both += power(low_both) * scale;
            self.low_cross += power(low_cross) * scale;
            // Sidebands fade with their carrier, so a block counts by the carrier's strength.
            let trust = (amplitude * amplitude).min(1.0);
            self.speech_in_phase += trust * (power(weighted_both + weighted_cross) / bin_noise - weight_sum);
            self.speech_quadrature += trust * (power(weighted_both - weighted_cross) / bin_noise - weight_sum);
            self.speech_variance += trust * trust * weight_squares;
            self.speech_noise += trust * weight_sum;
            self.speech_gain += trust * MEAN_SPEECH_WEIGHT * amplitude * amplitude / bin_noise;
        }
    }

    /// Whether it is a line whose modulation, if it has any, is lost in the noise.
    pub fn is_bare(&self) -> bool {
        let unheard = |parts: [Estimate; 2]| parts.iter().all(|part| part.value < HEARD_SIGMAS * part.sigma);
        self.line_share() > BARE_SHARE && self.speech().is_some_and(unheard)
    }

    /// The peak depth of AM; `None` if the signal was not fit for that.
    pub fn depth(&self) -> Option<Estimate> {
        let fades = self.reference * self.reference_s > (1.0 + FADING * FADING) * self.amplitude * self.amplitude;
        let most_quadrature = if fades { FADING_QUADRATURE } else { DEPTH_QUADRATURE.into() };
        self.depth.peak().filter(|_| self.quadrature < most_quadrature * self.in_phase)
    }

    /// The share of the station's power that is in a steady line.
    pub fn line_share(&self) -> f64 {
        share(self.steady, self.station)
    }

    /// The line's offset, and how it scatters from chunk to chunk.
    pub fn offset_hz(&self) -> Estimate {
        Estimate::of_moments(self.steady, self.offset, self.offset_squared)
    }

    /// The audio band's power over the carrier's: in phase with it, and in quadrature.
    pub fn modulation(&self) -> (f64, f64) {
        (share(self.in_phase, self.reference), share(self.quadrature, self.reference))
    }

    /// How alike the two sidebands are, all of them and the lowest: 1 for AM and -1 for FM. Then how
    /// unequal: 1 if there is only the upper.
    pub fn sidebands(&self) -> [f64; 3] {
        let both = self.in_phase + self.quadrature;
        [
            share(self.in_phase - self.quadrature, both),
            share(self.low_cross, self.low_both),
            share(2.0 * self.imbalance, both),
        ]
    }

    /// The same for speech, with what the noise leaves uncertain; `None` if there was no reference.
    pub fn speech(&self) -> Option<[Estimate; 2]> {
        // An error of the floor moves both parts alike, and the noise cannot be less than the weaker.
        let floor_error = FLOOR_ERROR * self.speech_noise;
        let shift = self.speech_in_phase.min(self.speech_quadrature).clamp(-floor_error, floor_error) / 2.0;
        let sigma = self.speech_variance.sqrt().hypot(floor_error / 3.0) / self.speech_gain;
        let part = |sum: f64| Estimate { value: (sum - shift) / self.speech_gain, sigma };
        (self.speech_gain > 0.0).then(|| [self.speech_in_phase, self.speech_quadrature].map(part))
    }
}
