//! Stations in mirror pairs, and a band that turns into its own mirror: the signs of a fault between I and Q.

use std::sync::Arc;

use cbmon_dsp::Samples;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::source::floats::picked;

const WIDEST_BIN_HZ: f64 = 2_500.0;
/// How often a spectrum is taken at first, and once there have been enough of them.
const FIRST_INTERVAL_S: f64 = 0.03;
const LATER_INTERVAL_S: f64 = 0.07;
/// The sums start afresh after so many, so that damage which begins late is seen.
const SPECTRA_A_ROUND: u32 = 32;
/// A station on the centre is its own mirror, and so is its skirt.
const CENTER_HZ: f64 = 7e3;
const SKIRT_HZ: f64 = 30e3;
/// A bin counts from 15 dB over the median.
const STRONG: f32 = 30.0;
/// Two real stations do not keep their phase against each other through so many spectra.
const FEWEST_SPECTRA: u32 = 8;
const COHERENT: f32 = 0.9;
/// Hum that gets into a receiver's baseband comes in mirror pairs too, but its power does not vary by this much.
const KEYED: f32 = 10.0;
/// In amplitude: -13 dB and -24 dB. A weaker mirror is an ordinary image, which the analyzer knows.
const STRONGEST_IMAGE: f32 = 0.22;
const USUAL_IMAGE: f32 = 0.06;
/// An image counts as removed if it falls by 7 dB, and I and Q as out of step if so many spectra of the last eight agree.
const CURED: f32 = 5.0;
const SKEWED_OF_EIGHT: u32 = 6;
/// A bin that is 6 dB under its mirror may be an image, and does not show on which side a station lies.
const OVERSHADOWED: f32 = 4.0;
/// Of the strongest bin: this leaves images out.
const PROMINENT: f32 = 0.01;
/// How far a station's strong bins wander from one spectrum to the next.
const WANDER_HZ: f64 = 3e3;
/// A single station that jumps to its mirror must keep its level within 1 dB.
const SAME_POWER: f32 = 1.26;

const PAIRS: &str = "Stations come in mirror pairs about the centre, so the samples are real and not I and Q: one \
    channel is dead or a copy of the other, or they are out of step. Check the receiver's wiring and --format.";
const SKEW: &str = "Each station has the mirror image that a lost or added byte gives it, so I and Q are out of step, \
    and the band may be mirrored. Copy the file again, or cut one value from its start and try --swap-iq.";
const FLIP: &str = "The band turns into its own mirror midway, as when a lost or added byte puts I and Q out of step. \
    Copy the file again, or analyse its parts apart with --start, --duration and --swap-iq.";

/// A bin's place, counted from the centre, and its power.
type Bin = (isize, f32);

/// A bin and its mirror, through a round.
#[derive(Clone, Copy, Default)]
struct Pair {
    /// Sums over the spectra in which either was strong, and their number.
    product: Complex32,
    powers: [f32; 2],
    spectra: u32,
    /// The least and the greatest power of the stronger, in any spectrum.
    extremes: Option<(f32, f32)>,
}

impl Pair {
    /// Returns whether either is above `least`.
    fn add(&mut self, above: Complex32, below: Complex32, least: f32) -> bool {
        let powers = [above.norm_sqr(), below.norm_sqr()];
        let power = powers[0].max(powers[1]);
        self.extremes = Some(self.extremes.map_or((power, power), |(low, high)| (low.min(power), high.max(power))));
        if power > least {
            self.product += above * below;
            self.powers = [self.powers[0] + powers[0], self.powers[1] + powers[1]];
            self.spectra += 1;
        }
        power > least
    }

    fn is_station(&self) -> bool {
        self.spectra >= FEWEST_SPECTRA && self.extremes.is_some_and(|(low, high)| high > KEYED * low)
    }

    fn is_coherent(&self) -> bool {
        self.product.norm() > COHERENT.sqrt() * self.powers[0].sqrt() * self.powers[1].sqrt()
    }

    /// The amplitude of the weaker over that of the stronger.
    fn image_ratio(&self) -> f32 {
        self.product.norm() / self.powers[0].max(self.powers[1])
    }
}

pub struct Symmetry {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    /// For each pair: the amplitude of the image that a skew of one sample gives it, and the turn in that sample.
    skews: Vec<(f32, Complex32)>,
    rate_hz: f64,
    /// Samples until the next spectrum.
    wait: usize,
    spectra: u32,
    random: fastrand::Rng,
    pairs: Vec<Pair>,
    /// The prominent bins of the last four spectra, oldest first.
    prominent: [Vec<Bin>; 4],
    /// For Q early and Q late, a bit for each spectrum that could tell.
    skewed: [u8; 2],
}

impl Symmetry {
    pub fn new(rate_hz: f64) -> Self {
        let length = ((rate_hz / WIDEST_BIN_HZ) as usize).next_power_of_two().clamp(64, 8192);
        let skew = |index: usize| {
            let angle = std::f32::consts::TAU * index as f32 / length as f32;
            ((angle / 2.0).tan().min(1.0 / (angle / 2.0).tan()), Complex32::cis(angle))
        };
        Self {
            fft: FftPlanner::new().plan_fft_forward(length),
            window: (0..length)
                .map(|index| 1.0 - (std::f32::consts::TAU * index as f32 / length as f32).cos())
                .collect(),
            skews: (0..length / 2).map(skew).collect(),
            rate_hz,
            wait: 0,
            spectra: 0,
            random: fastrand::Rng::with_seed(0),
            pairs: vec![Pair::default(); length / 2],
            prominent: Default::default(),
            skewed: [0; 2],
        }
    }

    pub fn forget(&mut self) {
        self.prominent = Default::default();
    }

    pub fn watch(&mut self, samples: Samples<'_>) -> Option<&'static str> {
        let mut found = None;
        while self.wait + self.window.len() <= samples.len() {
            let mut bins = picked(samples, self.wait..self.wait + self.window.len());
            bins.iter_mut().zip(&self.window).for_each(|(sample, weight)| *sample *= weight);
            self.fft.process(&mut bins);
            found = found.or(self.take(&bins));
            // At even intervals, two carriers could seem to keep their phase.
            let interval_s = if self.spectra < SPECTRA_A_ROUND { FIRST_INTERVAL_S } else { LATER_INTERVAL_S };
            self.wait += (interval_s * (0.5 + self.random.f64()) * self.rate_hz) as usize;
        }
        self.wait = self.wait.saturating_sub(samples.len());
        found
    }

    fn bins_in(&self, hz: f64) -> usize {
        (hz / self.rate_hz * self.window.len() as f64).ceil() as usize
    }

    fn take(&mut self, bins: &[Complex32]) -> Option<&'static str> {
        self.spectra = self.spectra.wrapping_add(1);
        if self.spectra.is_multiple_of(SPECTRA_A_ROUND) {
            self.pairs.fill(Pair::default());
        }
        let mut some: Vec<_> = bins.iter().step_by(bins.len() / 64).map(Complex32::norm_sqr).collect();
        let least = STRONG * *some.select_nth_unstable_by(32, f32::total_cmp).1;
        let (mut strong, mut indices) = (Vec::new(), Vec::new());
        for index in self.bins_in(CENTER_HZ)..bins.len() / 2 {
            let (above, below) = (bins[index], bins[bins.len() - index]);
            if self.pairs[index].add(above, below, least) {
                let sides = [(index as isize, above.norm_sqr()), (-(index as isize), below.norm_sqr())];
                strong.extend(sides.into_iter().filter(|side| OVERSHADOWED * side.1 > sides[0].1.max(sides[1].1)));
                indices.push(index);
            }
        }
        let floor = strong.iter().fold(least, |floor, (_, power)| floor.max(PROMINENT * power));
        strong.retain(|(_, power)| *power > floor);
        strong.sort_by_key(|(index, _)| *index);
        self.prominent.rotate_left(1);
        self.prominent[3] = strong;
        [(self.is_skewed(bins, &indices, least), SKEW), (self.is_paired(), PAIRS), (self.has_flipped(), FLIP)]
            .into_iter()
            .find_map(|(found, sentence)| found.then_some(sentence))
    }

    /// The pairs that hold a station.
    fn stations(&self) -> impl Iterator<Item = &Pair> {
        let (first, skirt) = (self.bins_in(CENTER_HZ), self.bins_in(SKIRT_HZ));
        let pairs = self.pairs.iter().enumerate().skip(first);
        let beyond_skirt = pairs.skip_while(move |(index, pair)| *index < skirt && pair.spectra > 0);
        beyond_skirt.map(|(_, pair)| pair).filter(|pair| pair.is_station())
    }

    fn is_paired(&self) -> bool {
        most(self.stations().map(|pair| pair.is_coherent() && pair.image_ratio() > STRONGEST_IMAGE))
    }

    /// When Q is a sample out of step, a station at `f` has an image of tan(π f / rate) times its amplitude. Putting
    /// Q back removes such an image, and gives one to a station that had none.
    fn is_skewed(&mut self, bins: &[Complex32], strong: &[usize], least: f32) -> bool {
        let votes = strong.iter().filter_map(|&index| {
            let (above, below) = (bins[index], bins[bins.len() - index].conj());
            let (expected, turn) = self.skews[index];
            let would_show = above.norm_sqr().max(below.norm_sqr()) * expected.powi(2) > least;
            (expected > USUAL_IMAGE && would_show).then(|| {
                [turn, turn.conj()].map(|turn| {
                    let (i, q) = ((above + below) / 2.0, (above - below) / 2.0 * turn);
                    CURED * (i + q).norm_sqr().min((i - q).norm_sqr()) < above.norm_sqr().min(below.norm_sqr())
                })
            })
        });
        let votes: Vec<_> = votes.collect();
        for (way, history) in self.skewed.iter_mut().enumerate().filter(|_| !votes.is_empty()) {
            *history = *history << 1 | u8::from(most(votes.iter().map(|vote| vote[way])));
        }
        self.skewed.iter().any(|history| history.count_ones() >= SKEWED_OF_EIGHT)
    }

    /// Two spectra on each side of the flip must agree: a sweeper lands on its own mirror now and then.
    fn has_flipped(&self) -> bool {
        let (earlier, later) = self.prominent.split_at(2);
        earlier.iter().all(|before| later.iter().all(|now| self.is_mirror(before, now)))
    }

    fn is_mirror(&self, before: &[Bin], now: &[Bin]) -> bool {
        let wander = self.bins_in(WANDER_HZ) as isize;
        // The share of the bins of `these` that have one of `those` nearby, on the same side or the other.
        let matched = |these: &[Bin], those: &[Bin], side: isize| {
            let has_one = |index: isize| {
                let first = those.partition_point(|(other, _)| *other < index - wander);
                those.get(first).is_some_and(|(other, _)| *other <= index + wander)
            };
            these.iter().filter(|(index, _)| has_one(side * index)).count() as f32 / these.len() as f32
        };
        let (stayed, crossed) = (matched(now, before, 1), matched(now, before, -1).min(matched(before, now, -1)));
        let [power, earlier] = [now, before].map(|bins| bins.iter().map(|(_, power)| power).sum::<f32>());
        let several = now.windows(2).any(|two| two[1].0 - two[0].0 > 2 * wander);
        crossed > 0.5 + stayed && (several || power.max(earlier) < SAME_POWER * power.min(earlier))
    }
}

/// Whether at least two are true, and 70% of all.
fn most(tests: impl Iterator<Item = bool>) -> bool {
    let (all, passed) = tests.fold((0, 0), |(all, passed), test| (all + 1, passed + usize::from(test)));
    passed >= 2 && 10 * passed >= 7 * all
}
