//! The sets that were heard of late, and the decision which of them sent an over.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Sighting;
use super::drift::Drift;
use super::look::Look;

/// Bounds the memory, and the time for each over.
pub const MOST_LOOKS: usize = 512;
/// A set with fewer overs is forgotten sooner.
const REGULAR_OVERS: u64 = 5;
/// An offset that is known less well tells too little.
const WORST_SIGMA_HZ: f64 = 12.0;
/// Of two sets that both fit, the nearer in offset wins only if it is some fifty times as likely.
const CLEAR_LEAD: f64 = 8.0;
/// Two looks this alike are one set that was split by chance.
const SAME_SET_HZ: f64 = 14.0;
const SAME_SET_MISFIT: f64 = 1.4;
/// Sets are compared for a common model, and for a jump of the receiver, this far apart.
const NEIGHBOURHOOD_HZ: f64 = 400.0;

/// A transmitter from the log, with its latest overs, oldest first.
pub struct Remembered {
    pub id: u64,
    pub is_named: bool,
    pub has_twin: bool,
    pub overs: Vec<Sighting>,
}

/// Gives a new transmitter its id; `None` if none can be had now.
type NewId = Box<dyn FnMut() -> Option<u64> + Send>;

pub struct Roster {
    /// The most recently heard last.
    looks: Vec<Look>,
    /// The ids of those that the user has named, which are forgotten last.
    named: BTreeSet<u64>,
    drift: Option<Drift>,
    new_id: NewId,
}

impl Default for Roster {
    /// One that numbers its transmitters from 1.
    fn default() -> Self {
        let mut ids = 1..;
        Self::new(Vec::new(), Box::new(move || ids.next()))
    }
}

impl Roster {
    /// `known` are from the same receiver, the most recently heard last.
    pub fn new(known: Vec<Remembered>, new_id: NewId) -> Self {
        let drift = known.last().and_then(|last| last.overs.last()).map(|last| Drift::new(last.receiver_hz));
        let mut roster = Self { looks: Vec::new(), named: BTreeSet::new(), drift, new_id };
        for Remembered { id, is_named, has_twin, overs } in known {
            roster.named.extend(is_named.then_some(id));
            for over in overs.into_iter().map(Arc::new) {
                let fits = |look: &&mut Look| {
                    look.id == id && look.distance(&over, 0.0).is_some() && look.misfit(&over) <= 1.0
                };
                match roster.looks.iter_mut().find(fits) {
                    Some(look) => look.add(over),
                    None => roster.admit(Look::new(id, over), has_twin),
                }
            }
        }
        roster.restart();
        roster
    }

    /// Another input begins, and the receiver may have drifted meanwhile.
    pub fn restart(&mut self) {
        self.drift = self.drift.take().map(|drift| Drift::new(drift.hz));
        self.looks.iter_mut().for_each(|look| look.recent = 0);
    }

    /// The transmitter that `over` is consistent with, which may be a new one, and the over with the receiver's
    /// part of its offset. `None` if that cannot be told.
    pub fn assign(&mut self, mut over: Sighting) -> Option<(u64, Arc<Sighting>)> {
        if over.sigma_hz > WORST_SIGMA_HZ {
            return None;
        }
        let drift = self.drift.get_or_insert_with(|| Drift::new(over.receiver_hz));
        drift.advance(over.time_s.end);
        over.receiver_hz = drift.hz;
        let near = self.looks.iter().enumerate().filter_map(|(index, look)| {
            Some((look.distance(&over, drift.variance_after(look.silent_s(&over)))?, index))
        });
        let (busy, mut fitting): (Vec<_>, Vec<_>) = near
            .filter(|&(_, index)| self.looks[index].misfit(&over) <= 1.0)
            .partition(|&(_, index)| self.looks[index].was_elsewhere(&over));
        busy.iter().for_each(|&(_, index)| self.looks[index].has_twin = true);
        fitting.sort_by(|a, b| a.0.total_cmp(&b.0));
        if fitting.is_empty() {
            return self.found(over, !busy.is_empty());
        }
        let index = self.choose(&fitting)?;
        // Noise has hidden the swing that this set has, so the over could be anybody's.
        if self.looks[index].is_distinct() && !over.marks.key_up.is_distinct() {
            return None;
        }
        let mut look = self.looks.remove(index);
        if let Some(drift) = &mut self.drift {
            drift.learn(over.own_hz() - look.offset_hz, look.variance_of(&over), look.silent_s(&over));
            over.receiver_hz = drift.hz;
            if look.is_old() && look.is_distinct() {
                drift.anchor();
            }
        }
        let (id, over) = (look.id, Arc::new(over));
        look.add(Arc::clone(&over));
        self.looks.push(look);
        Some((id, over))
    }

    /// `fitting` has each look's distance and index, the nearest first.
    fn choose(&self, fitting: &[(f64, usize)]) -> Option<usize> {
        let rivals =
            fitting.iter().take_while(|rival| rival.0.powi(2) - fitting[0].0.powi(2) < CLEAR_LEAD).map(|rival| rival.1);
        let chosen =
            rivals.clone().max_by_key(|&index| (self.looks[index].overs, std::cmp::Reverse(self.looks[index].id)))?;
        let is_same = |rival: &Look| {
            let chosen = &self.looks[chosen];
            let is_alike = (rival.offset_hz - chosen.offset_hz).abs() <= SAME_SET_HZ
                && chosen.misfit(rival.newest()) <= SAME_SET_MISFIT;
            rival.id == chosen.id || (is_alike && !rival.has_twin && !chosen.has_twin)
        };
        rivals.map(|index| &self.looks[index]).all(is_same).then_some(chosen)
    }

    fn found(&mut self, mut over: Sighting, has_twin: bool) -> Option<(u64, Arc<Sighting>)> {
        if let Some(jump_hz) = self.jump_shown_by(&over) {
            self.looks.iter_mut().filter(|look| !look.is_old()).for_each(|look| look.offset_hz -= jump_hz);
            over.receiver_hz += jump_hz;
            return self.assign(over);
        }
        let (id, over) = ((self.new_id)()?, Arc::new(over));
        self.admit(Look::new(id, Arc::clone(&over)), has_twin);
        Some((id, over))
    }

    fn jump_shown_by(&mut self, over: &Sighting) -> Option<f64> {
        let drift = self.drift.as_mut()?;
        let mut likes = self.looks.iter().filter(|look| look.is_old() && resembles(look, over));
        likes.find_map(|look| drift.hint(look.id, over.own_hz() - look.offset_hz))
    }

    fn admit(&mut self, mut new: Look, has_twin: bool) {
        new.has_twin = has_twin;
        for look in self.looks.iter_mut().filter(|look| look.id != new.id) {
            // One at the same offset is more likely the same set than another of its model.
            if (look.offset_hz - new.offset_hz).abs() > SAME_SET_HZ && resembles(look, new.newest()) {
                look.lookalikes += 1;
                new.lookalikes += 1;
            }
        }
        if self.looks.len() == MOST_LOOKS {
            // Of the half that has been silent longest, so that a day of skip cannot push out the neighbours.
            let worth = |&index: &usize| {
                (self.named.contains(&self.looks[index].id), self.looks[index].overs.min(REGULAR_OVERS))
            };
            self.looks.remove((0..MOST_LOOKS / 2).min_by_key(worth).unwrap_or(0));
        }
        self.looks.push(new);
    }
}

/// Whether the two could be of one model.
fn resembles(look: &Look, over: &Sighting) -> bool {
    let (known, new) = (&look.newest().marks, &over.marks);
    let swing_alike =
        known.key_up.trace_hz.first().map(|hz| hz.signum()) == new.key_up.trace_hz.first().map(|hz| hz.signum());
    let is_near = (over.own_hz() - look.offset_hz).abs() <= NEIGHBOURHOOD_HZ;
    is_near && swing_alike && look.is_distinct() && new.key_up.is_distinct() && known.misfit(new) <= 1.0
}
