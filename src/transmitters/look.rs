//! What one set has looked like of late. A transmitter that the user has merged may have several looks.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Sighting;

pub const EXEMPLARS: usize = 5;
/// A crystal differs from one over to the next, with the pause before it and with Doppler.
const SCATTER_HZ: f64 = 3.5;
/// The variance that a second adds to a set's offset.
const WANDER_HZ2_S: f64 = 0.05;
const GATE_SIGMAS: f64 = 3.6;
/// Sets of one model share their key-up, and only the offset tells them apart. So however long a set was silent,
/// it is known again only this near, and only for so long.
const DISTINCT: (f64, f64) = (35.0, 35.0 * 86_400.0);
/// The same for a key-up that is plain, or that several other sets share.
const COMMON: (f64, f64) = (18.0, 3600.0);
const COMMON_FROM_LOOKALIKES: u32 = 3;
/// The doubt in an over's ends.
const OVERLAP_S: f64 = 0.2;
/// An earlier time is that of an input with no clock. Such inputs are taken to be a day apart.
const DATED_FROM_S: f64 = 3e8;
const UNKNOWN_AGE_S: f64 = 86_400.0;

pub struct Look {
    pub id: u64,
    /// The newest last; never empty.
    exemplars: VecDeque<Arc<Sighting>>,
    /// The set's own offset.
    pub offset_hz: f64,
    variance: f64,
    pub overs: u64,
    /// How many other sets have a key-up like it.
    pub lookalikes: u32,
    /// Another set cannot be told from it: both were on the air at once, or the user split them.
    pub has_twin: bool,
    /// How many of its overs are from this run.
    pub recent: usize,
}

impl Look {
    pub fn new(id: u64, first: Arc<Sighting>) -> Self {
        let (offset_hz, variance) = (first.own_hz(), scatter(&first));
        Self { id, exemplars: [first].into(), offset_hz, variance, overs: 1, lookalikes: 0, has_twin: false, recent: 1 }
    }

    pub fn newest(&self) -> &Sighting {
        &self.exemplars[self.exemplars.len() - 1]
    }

    /// It was last heard before this run.
    pub fn is_old(&self) -> bool {
        self.recent == 0
    }

    /// `None` if it is old.
    pub fn silent_s(&self, over: &Sighting) -> Option<f64> {
        (!self.is_old()).then(|| self.age_s(over))
    }

    pub fn is_distinct(&self) -> bool {
        Sighting::are_distinct(self.exemplars.iter().map(Arc::as_ref))
    }

    /// The variance that the set itself gives to the offset of `over`.
    pub fn variance_of(&self, over: &Sighting) -> f64 {
        self.variance + WANDER_HZ2_S * self.age_s(over) + scatter(over)
    }

    /// How many standard deviations the offset of `over` is from this set's; `None` if it is too far.
    pub fn distance(&self, over: &Sighting, drift_variance: f64) -> Option<f64> {
        let is_common = !self.is_distinct() || self.lookalikes >= COMMON_FROM_LOOKALIKES;
        let (widest_hz, longest_s) = if is_common { COMMON } else { DISTINCT };
        let apart_hz = (over.own_hz() - self.offset_hz).abs();
        let sigmas = apart_hz / (self.variance_of(over) + drift_variance).sqrt();
        (sigmas <= GATE_SIGMAS && apart_hz <= widest_hz && self.age_s(over) <= longest_s).then_some(sigmas)
    }

    /// The middle one of the misfits, so that one odd exemplar neither admits a stranger nor shuts the set out.
    pub fn misfit(&self, over: &Sighting) -> f64 {
        let mut misfits: Vec<_> = self.exemplars.iter().map(|known| known.marks.misfit(&over.marks)).collect();
        misfits.sort_by(f64::total_cmp);
        misfits[(misfits.len() - 1) / 2]
    }

    /// One set cannot be on two channels at once. Another run's clock may be another, and shows nothing.
    pub fn was_elsewhere(&self, over: &Sighting) -> bool {
        let shared_s =
            |known: &Sighting| known.time_s.end.min(over.time_s.end) - known.time_s.start.max(over.time_s.start);
        self.exemplars
            .iter()
            .rev()
            .take(self.recent)
            .any(|known| known.channel_hz != over.channel_hz && shared_s(known) > OVERLAP_S)
    }

    pub fn add(&mut self, over: Arc<Sighting>) {
        let before = self.variance_of(&over) - scatter(&over);
        let share = before / (before + scatter(&over));
        self.offset_hz += share * (over.own_hz() - self.offset_hz);
        self.variance = before * (1.0 - share);
        if self.exemplars.len() == EXEMPLARS {
            self.exemplars.pop_front();
        }
        self.exemplars.push_back(over);
        (self.overs, self.recent) = (self.overs + 1, self.recent + 1);
    }

    fn age_s(&self, over: &Sighting) -> f64 {
        let (now_s, then_s) = (over.time_s.start, self.newest().time_s.start);
        if self.is_old() && now_s.min(then_s) < DATED_FROM_S { UNKNOWN_AGE_S } else { (now_s - then_s).abs() }
    }
}

fn scatter(over: &Sighting) -> f64 {
    SCATTER_HZ.powi(2) + over.sigma_hz.powi(2)
}
