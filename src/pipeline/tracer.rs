//! Gives each over its transmitter and the receiver's place.

use std::sync::{Arc, Mutex};

use cbmon_dsp::{Emission, Marks};

use crate::gps::Whereabouts;
use crate::rules::{Judge, Transmission};
use crate::source::{InputInfo, Tuning};
use crate::sync::lock;
use crate::text::quantity::rounded;
use crate::transmitters::{Roster, Sighting};

/// Sets that go beyond the plan's channels keep to this raster.
const RASTER_HZ: f64 = 5e3;

pub struct Tracer {
    /// Without one, overs keep their sightings for `identify`.
    pub roster: Option<Arc<Mutex<Roster>>>,
    pub whereabouts: Whereabouts,
}

impl Default for Tracer {
    fn default() -> Self {
        Self { roster: Some(Arc::default()), whereabouts: Whereabouts::default() }
    }
}

impl Tracer {
    /// For an over that has ended.
    pub fn trace(
        &self,
        emission: &Emission,
        over: &mut Transmission,
        input: &InputInfo,
        judge: &Judge,
        tuning: &Tuning,
    ) {
        if let Some(position) = self.whereabouts.during(emission.start_s..emission.end_s) {
            [over.latitude, over.longitude] = position.degrees().map(|degrees| Some(rounded(degrees, 6)));
        }
        let Some(marks) = Marks::of(emission) else { return };
        let origin_s = input.start_utc.map_or(0.0, |start| start.as_duration().as_secs_f64());
        let slot = judge.plan().slot(emission.frequency_hz);
        let sighting = Sighting::new(
            marks,
            origin_s + emission.start_s..origin_s + emission.end_s,
            (emission.frequency_hz, emission.frequency_uncertainty_hz / 2.0),
            slot.map_or((emission.frequency_hz / RASTER_HZ).round() * RASTER_HZ, |slot| slot.frequency_hz),
            tuning.ppm_applied.or(judge.ppm()).unwrap_or(0.0),
        );
        over.sighting = Some(Arc::new(sighting));
        self.roster.iter().for_each(|roster| identify(over, roster));
    }
}

/// Gives an over the transmitter that its sighting is consistent with.
pub fn identify(over: &mut Transmission, roster: &Mutex<Roster>) {
    let assigned = over.sighting.take().and_then(|sighting| lock(roster).assign(Arc::unwrap_or_clone(sighting)));
    (over.transmitter_id, over.sighting) = assigned.unzip();
}
