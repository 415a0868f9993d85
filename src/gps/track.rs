//! Places in time, and the place between two of them.

use std::ops::Range;

use cbmon_calib::Position;

/// A straight line stands for the way between two fixes if they are no further apart than one of these, in
/// seconds and metres: a fast road, a town with its corners, and a receiver that stood still.
const JOINS: [(f64, f64); 3] = [(10.0, 600.0), (30.0, 250.0), (600.0, 30.0)];
/// A fix with no neighbour holds this long on each side: 14 m at 50 km/h.
const HOLDS_S: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    pub time_s: f64,
    pub position: Position,
    /// The receiver came straight from the fix before.
    pub joined: bool,
}

/// Fixes in order of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track(pub Vec<Fix>);

impl Track {
    /// Longer than any run.
    pub const FOR_EVER_S: f64 = 1e10;

    /// Adds a fix that is later than the rest. `unbroken` says that the receiver kept its fix since the last.
    pub fn push(&mut self, time_s: f64, position: Position, unbroken: bool) {
        let is_near = |last: &Fix| {
            JOINS.iter().any(|&(seconds, metres)| {
                time_s - last.time_s <= seconds && last.position.distance_m(position) <= metres
            })
        };
        if self.0.last().is_none_or(|last| time_s > last.time_s) {
            self.0.push(Fix { time_s, position, joined: unbroken && self.0.last().is_some_and(is_near) });
        }
    }

    /// Says that the receiver stayed at the last fix until `time_s`.
    pub fn stay_until(&mut self, time_s: f64) {
        let last = self.0.last().filter(|last| time_s > last.time_s).copied();
        self.0.extend(last.map(|last| Fix { time_s, joined: true, ..last }));
    }

    /// `None` where there was no fix.
    pub fn at(&self, time_s: f64) -> Option<Position> {
        let (earlier, later) = self.0.split_at(self.0.partition_point(|fix| fix.time_s <= time_s));
        if let Some((from, to)) = earlier.last().zip(later.first().filter(|to| to.joined)) {
            let share = (time_s - from.time_s) / (to.time_s - from.time_s);
            return Some(from.position.moved(to.position.metres_from(from.position).map(|metres| metres * share)));
        }
        earlier
            .last()
            .into_iter()
            .chain(later.first())
            .find(|fix| (fix.time_s - time_s).abs() <= HOLDS_S)
            .map(|fix| fix.position)
    }

    /// The fixes in `time_s`, and the one on each side of it.
    pub fn around(&self, time_s: &Range<f64>) -> &[Fix] {
        let [first, last] = [time_s.start, time_s.end].map(|time_s| self.0.partition_point(|fix| fix.time_s < time_s));
        &self.0[first.min(last).saturating_sub(1)..(last + 1).min(self.0.len())]
    }

    /// For how many of the seconds of `time_s` the place is known.
    pub fn known_s(&self, time_s: &Range<f64>) -> f64 {
        let legs = self.around(time_s).windows(2).filter(|leg| leg[1].joined);
        legs.map(|leg| (leg[1].time_s.min(time_s.end) - leg[0].time_s.max(time_s.start)).max(0.0)).sum()
    }
}
