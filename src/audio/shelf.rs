//! The audio of the latest overs, in bounded memory.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::pcm::samples_in;
use crate::rules::Transmission;
use crate::sync::lock;

/// Half an hour: 29 MB.
pub(super) const TALK_SAMPLES: usize = samples_in(1800);
/// Carriers, data and the unknown have room of their own, so that they never push out talk.
const OTHER_SAMPLES: usize = samples_in(600);
/// A click counts as this much, which bounds the number of overs too.
const LIGHTEST_SAMPLES: usize = samples_in(1) / 4;
/// Two readings of one station agree this well, even where no carrier was found.
const SAME_STATION_HZ: f64 = 3e3;

pub struct RecordedOver {
    /// Counts from 1, in the order in which overs ended.
    pub serial: u64,
    pub transmission: Transmission,
    pub audio: Vec<i16>,
}

impl RecordedOver {
    pub fn is_talk(&self) -> bool {
        is_talk(&self.transmission)
    }

    fn weight(&self) -> usize {
        self.audio.len().max(LIGHTEST_SAMPLES)
    }
}

pub(super) fn is_talk(transmission: &Transmission) -> bool {
    transmission.mode.is_voice() || transmission.speech == Some(true)
}

#[derive(Default)]
struct Contents {
    /// Oldest first.
    overs: VecDeque<Arc<RecordedOver>>,
    /// Of the others, and of talk.
    weights: [usize; 2],
    serial: u64,
}

#[derive(Clone, Default)]
pub struct Shelf(Arc<Mutex<Contents>>);

impl Shelf {
    pub fn put(&self, transmission: Transmission, audio: Vec<i16>) {
        let Contents { overs, weights, serial } = &mut *lock(&self.0);
        *serial += 1;
        let over = RecordedOver { serial: *serial, transmission, audio };
        let (talk, weight) = (over.is_talk(), &mut weights[usize::from(over.is_talk())]);
        // The oldest goes only once the rest fill the room, so that the whole of that time stays.
        let room = if talk { TALK_SAMPLES } else { OTHER_SAMPLES };
        *weight += over.weight();
        overs.push_back(Arc::new(over));
        while let Some(oldest) = overs.iter().position(|over| over.is_talk() == talk)
            && *weight - overs[oldest].weight() >= room
        {
            *weight -= overs[oldest].weight();
            overs.remove(oldest);
        }
    }

    pub(super) fn clear(&self) {
        let mut contents = lock(&self.0);
        *contents = Contents { serial: contents.serial, ..Contents::default() };
    }

    /// By its time and frequency, since an over that is played twice has two ids. The closest reading is taken.
    pub fn find(&self, wanted: &Transmission) -> Option<Arc<RecordedOver>> {
        let misfit = |over: &Arc<RecordedOver>| {
            let Transmission { start_s, end_s, frequency_hz, .. } = over.transmission;
            let (apart_hz, middle_s) =
                ((frequency_hz - wanted.frequency_hz).abs(), wanted.start_s.midpoint(wanted.end_s));
            let apart_s = (start_s - wanted.start_s).abs() + (end_s - wanted.end_s).abs();
            // Another station's over, even one that doubles with it, must never pass for this one.
            let is_same = over.transmission.id == wanted.id || apart_s < (wanted.end_s - wanted.start_s).min(1.0) / 2.0;
            let fits = is_same && apart_hz < SAME_STATION_HZ && (start_s..=end_s).contains(&middle_s);
            fits.then_some(apart_s + apart_hz / SAME_STATION_HZ)
        };
        let contents = lock(&self.0);
        let fitting = contents.overs.iter().filter_map(|over| Some((misfit(over)?, over)));
        fitting.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, over)| Arc::clone(over))
    }

    /// The last to end of those that are `wanted`.
    pub fn latest(&self, wanted: impl Fn(&RecordedOver) -> bool) -> Option<Arc<RecordedOver>> {
        lock(&self.0).overs.iter().rfind(|over| wanted(over)).cloned()
    }

    /// Those that ended after the one with this serial, oldest first.
    pub fn after(&self, serial: u64) -> Vec<Arc<RecordedOver>> {
        let overs = &lock(&self.0).overs;
        overs.range(overs.partition_point(|over| over.serial <= serial)..).cloned().collect()
    }
}
