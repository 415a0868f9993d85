//! Finds the suppressed carrier of SSB from the harmonics of the voice.
//!
//! A voiced frame is a comb whose teeth, carried on, would meet the carrier. One frame fixes the
//! carrier only to a whole number of pitches; as the pitch moves, the votes of many frames agree on
//! one frequency alone. The voice then lies above it (USB) or below it (LSB).

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use num_complex::{Complex32, Complex64};

use super::cepstrum::{HOP, LEAST_SALIENCE, PERIODS, RATE_HZ, Voicing};
use super::estimate::{additive, share, vertex};
use super::profile::Spread;
use crate::grid::FRAME_TICKS;
use crate::vector::{single, tops, turned};

/// No period votes with more weight than this.
const VOTE_LIMIT: f32 = 8.0;
/// A carrier further than this from another is out by more than a pitch.
const FAR_HZ: f64 = 350.0;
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
pub struct Votes {
    phasors: Phasors,
    /// Of the votes for a frequency that is not the carrier.
    variance: f64,
}

additive!(Votes { phasors, variance });

/// The best reading of a station as one sideband. Scores are in standard deviations of chance.
#[derive(Clone, Copy, Debug)]
pub struct Sideband {
    pub upper: bool,
    pub carrier_hz: f64,
    pub votes: f64,
    /// How unlike a voice's the spectrum is, seen from this carrier.
    pub penalty: f64,
    /// The lead over any other carrier on the same side, and over any that is more than a pitch away.
    pub lead: f64,
    pub far_lead: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Sidebands {
    pub upper: Sideband,
    pub lower: Sideband,
    pub upper_lead: f64,
}

impl Sideband {
    /// The share of a spectrum that would be bass, or behind the carrier.
    pub fn bass(&self, spread: &Spread) -> f64 {
        spread.share_within(self.carrier_hz, self.upper, BASS_HZ)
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

impl Votes {
    /// `tones` says which of the chunk's 16 ms frames are pure tones, and `center_hz` is the chunk's.
    pub fn of(frames: &[Option<Voicing>], tones: &[bool], center_hz: f64) -> Self {
        let mut phasors = [Complex32::ZERO; FINE_PERIODS.end];
        let mut variance = 0.0;
        let is_tone = |index: usize| tones.get((2 * index + 1) * HOP / FRAME_TICKS) == Some(&true);
        for frame in
            frames.iter().enumerate().filter(|(index, _)| !is_tone(*index)).filter_map(|(_, frame)| frame.as_ref())
        {
            let mut weights = 0.0;
            for period in &frame.periods {
                let weight = (period.salience - LEAST_SALIENCE).min(VOTE_LIMIT);
                phasors[(FINE as f32 * period.samples).round() as usize] += period.phasor * weight;
                weights += weight;
            }
            variance += f64::from(weights * weights) / 2.0;
        }
        let referred = phasors[FINE_PERIODS].iter().zip(turns(-center_hz));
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
        share(votes.sum(), self.variance.sqrt())
    }

    /// `None` if no frame was voiced.
    pub fn sidebands(&self, spread: &Spread) -> Option<Sidebands> {
        if self.variance <= 0.0 {
            return None;
        }
        let first_hz = spread.quantile_hz(0.5) - RATE_HZ / 2.0;
        let votes = self.votes(first_hz);
        let candidates = tops(&votes, f32::MIN).into_iter().map(|at| {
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
            (Sideband { upper, carrier_hz, votes, penalty, lead: 0.0, far_lead: 0.0 }, side_score, carrier_score)
        });
        let mut candidates: Vec<_> = candidates.collect();
        candidates.sort_by(|a, b| b.2.total_cmp(&a.2));
        let side = |upper: bool| {
            let here = || candidates.iter().filter(move |other| other.0.upper == upper);
            let &(best, _, score) = here().next()?;
            let lead = |distance_hz: f64| {
                score
                    - here()
                        .find(|other| (other.0.carrier_hz - best.carrier_hz).abs() > distance_hz)
                        .map_or(0.0, |next| next.2)
            };
            Some((
                Sideband { lead: lead(0.0), far_lead: lead(FAR_HZ), ..best },
                here().map(|other| other.1).fold(-20.0, f64::max),
            ))
        };
        let (upper, lower) = (side(true)?, side(false)?);
        Some(Sidebands { upper: upper.0, lower: lower.0, upper_lead: upper.1 - lower.1 })
    }
}
