//! What the stations together say of the receiver's frequency scale.
//!
//! Most stations keep to the raster. When they do not, a wrong crystal, centre or sample rate is likelier than a band
//! full of offenders.

use std::collections::BTreeMap;

use cbmon_dsp::Emission;

use super::Plan;
use super::plan::HALF_SLOT_HZ;

const SPACING_HZ: f64 = 2.0 * HALF_SLOT_HZ;
const WELL_MEASURED_HZ: f64 = 150.0;
/// A crystal drifts with the hours.
const REMEMBERED_S: f64 = 3600.0;
/// How far off a lawful set may be, and how far most are at worst.
const ON_RASTER_HZ: f64 = 600.0;
const AGREEMENT_HZ: f64 = 450.0;
const MAJORITY: f64 = 0.6;
/// One set's error at 99%. The mean of several is less by the root of their number.
const SCATTER_HZ: f64 = 500.0;
/// 8 ppm: a smaller shift could be the stations' own, however many they are.
const LEAST_SHIFT_HZ: f64 = 215.0;
/// Beyond 50 ppm, a shift may as well be a wrong centre, which is known only up to whole channels.
const USUAL_SHIFT_HZ: f64 = 1_400.0;
const FURTHEST_MOVE_CHANNELS: i32 = 100;
const RATE_RATIOS: std::ops::RangeInclusive<f64> = 0.3..=3.3;
/// Such a ratio moves stations that lie together, far from the centre, much as a shift does.
const LIKE_A_SHIFT: std::ops::RangeInclusive<f64> = 0.9..=1.1;
/// Fewer stations can vouch for nothing, and fit any wrong rate or centre by chance.
const FEWEST_WITNESSES: usize = 3;
const FEWEST_FOR_A_FIT: usize = 5;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Opinion {
    #[default]
    Undecided,
    Sound,
    /// So many channels read high by the same. `others_hz` differ by whole channels and fit as well, the best first.
    Shifted {
        channels: usize,
        by_hz: f64,
        others_hz: Vec<f64>,
    },
    /// Many are outside the band, and none would be if they read this much too high.
    Moved {
        by_hz: f64,
    },
    /// Distances from the centre read too large by this factor.
    Stretched {
        ratio: f64,
    },
    /// Nobody is on the raster, and nothing simple explains that.
    Scattered,
}

#[derive(Clone, Default)]
pub struct Consensus {
    /// The latest frequency and time on each channel, so that one talkative station is no majority.
    heard: BTreeMap<i64, (f64, f64)>,
    pub opinion: Opinion,
}

impl Consensus {
    /// `upconverted` says that a crystal can move stations by more than a channel.
    pub fn add(&mut self, emission: &Emission, plan: &Plan, center_hz: f64, upconverted: bool) {
        let well_measured = emission.carrier_found && emission.frequency_uncertainty_hz <= WELL_MEASURED_HZ;
        if !emission.mode.is_voice() || !well_measured {
            return;
        }
        let (hz, now_s) = (emission.frequency_hz, emission.end_s);
        self.heard
            .retain(|_, (other_hz, at_s)| now_s - *at_s < REMEMBERED_S && (hz - *other_hz).abs() > HALF_SLOT_HZ / 2.0);
        self.heard.insert(((hz - plan.slots[0].frequency_hz) / SPACING_HZ).round() as i64, (hz, now_s));
        let stations_hz = self.heard.values().map(|(hz, _)| *hz).collect();
        self.opinion = Stations { stations_hz, plan }.opinion(center_hz, upconverted);
    }

    pub fn channels(&self) -> usize {
        self.heard.len()
    }

    /// How many are off the lawful channels, if that is many and a mirrored spectrum would account for them all.
    pub fn strays_by_a_mirror(&self, plan: &Plan, center_hz: f64) -> Option<usize> {
        let stations = Stations { stations_hz: self.heard.values().map(|(hz, _)| *hz).collect(), plan };
        let strays = stations.count(|hz| !is_on_a_channel(plan, hz, ON_RASTER_HZ));
        let mirrored_strays = stations.count(|hz| !is_on_a_channel(plan, 2.0 * center_hz - hz, ON_RASTER_HZ));
        (strays >= 2.max(self.heard.len().div_ceil(4)) && mirrored_strays == 0).then_some(strays)
    }

    /// Whether a station would be on a lawful channel but for the shift that the others show.
    pub fn explains(&self, frequency_hz: f64, plan: &Plan) -> bool {
        let Opinion::Shifted { by_hz, others_hz, .. } = &self.opinion else { return false };
        let reach_hz = ON_RASTER_HZ + LEAST_SHIFT_HZ;
        others_hz.iter().chain([by_hz]).any(|by_hz| is_on_a_channel(plan, frequency_hz - by_hz, reach_hz))
    }
}

/// To the nearest multiple of the channel spacing.
pub fn wrapped(hz: f64) -> f64 {
    hz - (hz / SPACING_HZ).round() * SPACING_HZ
}

fn is_on_a_channel(plan: &Plan, frequency_hz: f64, reach_hz: f64) -> bool {
    plan.channel(frequency_hz).is_some_and(|slot| (frequency_hz - slot.frequency_hz).abs() <= reach_hz)
}

struct Stations<'a> {
    stations_hz: Vec<f64>,
    plan: &'a Plan,
}

impl Stations<'_> {
    fn opinion(mut self, center_hz: f64, upconverted: bool) -> Opinion {
        if let Some(ratio) = self.stretch(center_hz) {
            return Opinion::Stretched { ratio };
        }
        self.leave_out_foreigners();
        let (count, on_raster) = (self.stations_hz.len(), self.on_raster());
        let (channels, by_hz) = self.commonest_offset();
        let agreed = channels as f64 >= MAJORITY * count as f64 && (channels >= FEWEST_WITNESSES || channels == count);
        let significant = channels > 1 && by_hz.abs() >= LEAST_SHIFT_HZ.max(SCATTER_HZ / (channels as f64).sqrt());
        if let Some(by_hz) = self.move_into_band(by_hz) {
            Opinion::Moved { by_hz }
        } else if agreed && significant {
            let ambiguous = upconverted || by_hz.abs() > USUAL_SHIFT_HZ;
            Opinion::Shifted {
                channels,
                by_hz,
                others_hz: if ambiguous { self.best_moves(by_hz).1 } else { Vec::new() },
            }
        } else if on_raster >= FEWEST_WITNESSES && on_raster as f64 >= MAJORITY * count as f64 {
            Opinion::Sound
        } else if count >= FEWEST_WITNESSES && 5 * on_raster <= count {
            Opinion::Scattered
        } else {
            Opinion::Undecided
        }
    }

    fn count(&self, test: impl Fn(f64) -> bool) -> usize {
        self.stations_hz.iter().filter(|hz| test(**hz)).count()
    }

    /// Outside the plan, the raster is taken to go on from the nearest slot.
    fn offset_hz(&self, frequency_hz: f64) -> f64 {
        let offsets_hz = self.plan.slots.iter().map(|slot| frequency_hz - slot.frequency_hz);
        wrapped(offsets_hz.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0))
    }

    fn on_raster(&self) -> usize {
        self.count(|hz| self.offset_hz(hz).abs() <= ON_RASTER_HZ)
    }

    fn many_are_out_of_band(&self) -> bool {
        let outside = self.count(|hz| !self.plan.bands_hz.iter().any(|band| band.contains(&hz)));
        outside >= FEWEST_WITNESSES.max(self.stations_hz.len().div_ceil(3))
    }

    /// Stations on another country's raster say nothing against a scale that others confirm.
    fn leave_out_foreigners(&mut self) {
        let plan = self.plan;
        let is_foreign = |hz| plan.by_other_raster(hz).is_some_and(|(_, error_hz)| error_hz <= ON_RASTER_HZ);
        if plan.other_raster.as_ref().is_some_and(|raster| raster.lawful)
            || 5 * self.on_raster() >= self.count(is_foreign)
        {
            self.stations_hz.retain(|hz| !is_foreign(*hz));
        }
    }

    /// The size and the mean of the largest group that agrees.
    fn commonest_offset(&self) -> (usize, f64) {
        let offsets_hz: Vec<_> = self.stations_hz.iter().map(|hz| self.offset_hz(*hz)).collect();
        let group = |middle_hz: f64| {
            let near = offsets_hz.iter().map(|hz| wrapped(hz - middle_hz)).filter(|hz| hz.abs() <= AGREEMENT_HZ);
            let (count, sum_hz) = near.fold((0, 0.0), |(count, sum_hz), hz| (count + 1, sum_hz + hz));
            (count, wrapped(middle_hz + sum_hz / count.max(1) as f64))
        };
        offsets_hz.iter().map(|hz| group(group(*hz).1)).max_by_key(|group| group.0).unwrap_or((0, 0.0))
    }

    /// Of the shifts that differ from `by_hz` by whole channels, those that put most stations on lawful ones.
    fn best_moves(&self, by_hz: f64) -> (usize, Vec<f64>) {
        let fit = |move_hz: f64| self.count(|hz| is_on_a_channel(self.plan, hz - move_hz, ON_RASTER_HZ));
        let moves_hz = (-FURTHEST_MOVE_CHANNELS..=FURTHEST_MOVE_CHANNELS).map(|by| by_hz + f64::from(by) * SPACING_HZ);
        let fits: Vec<_> = moves_hz.map(|move_hz| (fit(move_hz), move_hz)).collect();
        let best = fits.iter().map(|fit| fit.0).max().unwrap_or(0);
        let mut moves_hz: Vec<_> = fits.into_iter().filter(|fit| fit.0 == best).map(|fit| fit.1).collect();
        moves_hz.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        (best, moves_hz)
    }

    fn move_into_band(&self, by_hz: f64) -> Option<f64> {
        let count = self.stations_hz.len();
        let (fit, moves_hz) =
            (count >= FEWEST_FOR_A_FIT && self.many_are_out_of_band()).then(|| self.best_moves(by_hz))?;
        moves_hz.first().copied().filter(|_| fit == count)
    }

    /// The furthest station is tried on each channel in turn, and the others must then be on channels too.
    fn stretch(&self, center_hz: f64) -> Option<f64> {
        let count = self.stations_hz.len();
        if count < FEWEST_FOR_A_FIT || (count - self.on_raster() < 2 && !self.many_are_out_of_band()) {
            return None;
        }
        let furthest_hz =
            self.stations_hz.iter().map(|hz| hz - center_hz).max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        // The least-squares ratio of the stations that come within `reach_hz` of a channel, and their number.
        let fit = |ratio: f64, reach_hz: f64| {
            let (mut fitting, mut product, mut square) = (0, 0.0, 0.0);
            for read_hz in self.stations_hz.iter().map(|hz| hz - center_hz) {
                let true_hz = self.plan.channel(center_hz + read_hz / ratio).map(|slot| slot.frequency_hz - center_hz);
                if let Some(true_hz) = true_hz.filter(|true_hz| (read_hz / ratio - true_hz).abs() <= reach_hz) {
                    (fitting, product, square) = (fitting + 1, product + read_hz * true_hz, square + true_hz * true_hz);
                }
            }
            (fitting, product / square)
        };
        let ratios = self.plan.channels().map(|slot| furthest_hz / (slot.frequency_hz - center_hz));
        let refined = ratios.filter(|ratio| RATE_RATIOS.contains(ratio)).map(|ratio| fit(ratio, 2.0 * AGREEMENT_HZ).1);
        let fits = refined.map(|ratio| fit(ratio, AGREEMENT_HZ));
        let (fitting, ratio) = fits.max_by(|a, b| a.0.cmp(&b.0).then(b.1.ln().abs().total_cmp(&a.1.ln().abs())))?;
        let is_a_shift = LIKE_A_SHIFT.contains(&ratio) && self.commonest_offset().0 >= fitting;
        (fitting >= count - count / 8 && fitting >= fit(1.0, ON_RASTER_HZ).0 + 2 && !is_a_shift).then_some(ratio)
    }
}
