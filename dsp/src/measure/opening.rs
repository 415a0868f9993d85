//! Keeps the samples in which a station came on, and those in which it went off.

use super::chunk::Chunk;
use crate::Opening;
use crate::band::{Band, Tuner};
use crate::grid::ticks_in;

const LEAD_TICKS: u64 = ticks_in(0.032);
/// A synthesizer may start this far from where it settles.
const HALF_WIDTH_HZ: f64 = 5_500.0;

/// `first` is the station's first chunk, and `room_hz` how far it is from its neighbours.
pub fn opening(band: &Band, tuner: &mut Tuner, first: &Chunk, room_hz: f64) -> Option<Opening> {
    let start = first.ticks.start.checked_sub(LEAD_TICKS).filter(|&tick| tick >= band.history.kept().start)?;
    let (grid, half_width_hz, mut samples) = (&band.history.grid, HALF_WIDTH_HZ.min(room_hz), Vec::new());
    tuner.read_offset(&band.history, first.center_hz, half_width_hz, 1.0, start..first.ticks.end, &mut samples);
    Some(Opening {
        start_s: grid.seconds_at(start),
        center_hz: grid.true_hz(first.center_hz),
        sample_rate_hz: grid.tick_rate_hz(),
        half_width_hz,
        noise_power: first.noise / first.noise_bandwidth_hz * Tuner::noise_bandwidth_hz(half_width_hz),
        samples: samples.into(),
    })
}

/// `last` is the station's last chunk.
pub fn closing(band: &Band, last: &Chunk) -> Option<Opening> {
    let (grid, gain) = (&band.history.grid, last.noise.sqrt() as f32);
    (last.deviation_scale == 1.0).then(|| Opening {
        start_s: grid.seconds_at(last.ticks.start),
        center_hz: grid.true_hz(last.center_hz),
        sample_rate_hz: grid.tick_rate_hz(),
        half_width_hz: last.half_width_hz,
        noise_power: last.noise,
        samples: last.samples.iter().map(|sample| sample * gain).collect(),
    })
}
