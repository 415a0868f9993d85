//! Names noise that is wider than any station, from its rhythm at two frequencies.
//!
//! Sparks and bursts of networking strike all frequencies at once. A radar's sweep passes one after the
//! other. Both repeat, or not, in ways that the envelope's autocorrelation shows.

use std::ops::Range;

use bytemuck::cast_slice;

use super::{Band, Tuner};
use crate::Cause;
use crate::grid::{CELL_HZ, TICK_HZ};
use crate::spell::Sighting;
use crate::vector::{dot, sum, sum_of_squares};

/// The envelope is read for 1.024 s, a millisecond at a time, in 3 kHz.
const STEPS: usize = 1024;
const STEP_TICKS: usize = 16;
const STEPS_A_SECOND: f64 = TICK_HZ / STEP_TICKS as f64;
const PROBE_HZ: f64 = 1_500.0;
/// From 200 down to 3 times a second.
const PERIODS: Range<usize> = 5..321;
const COMPARED: usize = 640;
/// Thermal noise gives such an envelope a relative variance of 0.3.
const PULSED: f32 = 1.0;
const ALIKE: f32 = 0.4;
/// Fewer pulses in a second are static crashes.
const FEWEST_PULSES: usize = 8;
const ROUGH: f32 = 2.0;
const NARROWEST_RADAR_CELLS: usize = (12e3 / CELL_HZ) as usize;

/// Power against time, less its mean.
struct Envelope {
    values: Vec<f32>,
    /// The mean power in one hertz.
    density: f64,
}

impl Envelope {
    fn read(band: &Band, tuner: &mut Tuner, cell: usize) -> Option<Self> {
        let end = band.history.kept().end;
        let (ticks, mut samples) = (end.checked_sub((STEPS * STEP_TICKS) as u64)?..end, Vec::new());
        tuner.read_offset(&band.history, band.spectrogram.cell_hz(cell), PROBE_HZ, 1.0, ticks, &mut samples);
        let powers: Vec<f32> = samples.chunks_exact(STEP_TICKS).map(|step| sum_of_squares(cast_slice(step))).collect();
        let mean = (sum(&powers) / STEPS as f32).max(1e-30);
        let values: Vec<f32> = powers.iter().map(|power| power / mean - 1.0).collect();
        let pulses = values.windows(2).filter(|pair| pair[0] <= 1.5 && pair[1] > 1.5).count();
        let density = f64::from(mean) / STEP_TICKS as f64 / Tuner::noise_bandwidth_hz(PROBE_HZ);
        (sum_of_squares(&values) > PULSED * STEPS as f32 && pulses >= 3).then_some(Self { values, density })
    }

    fn pulses(&self) -> usize {
        self.values.windows(2).filter(|pair| pair[0] <= 1.5 && pair[1] > 1.5).count()
    }

    /// The correlation with `other`, so many steps later.
    fn likeness(&self, other: &Self, lag: usize) -> f32 {
        let (own, other) = (&self.values[..COMPARED], &other.values[lag..][..COMPARED]);
        dot(own, other) / (sum_of_squares(own) * sum_of_squares(other)).sqrt().max(1e-30)
    }

    /// How often a second it repeats, if it does.
    fn rhythm_hz(&self) -> Option<f64> {
        let likeness: Vec<f32> = (0..=PERIODS.end).map(|lag| self.likeness(self, lag)).collect();
        let dips = likeness.iter().position(|&value| value < 0.0)?.max(PERIODS.start);
        let best = (dips..PERIODS.end).map(|lag| likeness[lag]).fold(0.0, f32::max);
        let is_top = |&lag: &usize| likeness[lag] >= likeness[lag - 1].max(likeness[lag + 1]).max(0.55 * best);
        let tops: Vec<usize> = (dips..PERIODS.end).filter(is_top).collect();
        // A period is no whole number of steps, so the furthest repeat is the best measure of it.
        let period = tops.iter().fold(*tops.first()? as f64, |period, &lag| lag as f64 / (lag as f64 / period).round());
        (best > ALIKE).then_some(STEPS_A_SECOND / period)
    }
}

/// Noise that strikes two quiet and distant places at once.
fn everywhere(band: &Band, tuner: &mut Tuner, idle: &impl Fn(usize) -> bool) -> Option<Sighting> {
    let cells = band.floor.passband().unwrap_or(0..band.spectrogram.cell_count());
    let quietest = |third: usize| {
        let places =
            (cells.start + third * cells.len() / 3..).take(cells.len() / 3).step_by(8).filter(|&cell| idle(cell));
        // The median place: a dip in the noise's own spectrum would hide it.
        let mut places: Vec<usize> = places.collect();
        places.sort_by(|&a, &b| band.floor.shape()[a].total_cmp(&band.floor.shape()[b]));
        places.get(places.len() / 2).copied()
    };
    let low = Envelope::read(band, tuner, quietest(0)?).filter(|low| low.pulses() >= FEWEST_PULSES)?;
    let high = Envelope::read(band, tuner, quietest(2)?).filter(|high| low.likeness(high, 0) > ALIKE / 2.0)?;
    let rhythm_hz = low.rhythm_hz();
    let mains_hz = [50.0, 60.0, 100.0, 120.0]
        .into_iter()
        .find(|mains| rhythm_hz.is_some_and(|hz| (hz / mains - 1.0).abs() < 0.015));
    let span_hz = band.spectrogram.cell_hz(cells.start)..band.spectrogram.cell_hz(cells.end);
    Some(Sighting {
        cause: if mains_hz.is_some() { Cause::Mains } else { Cause::Wideband },
        power: (low.density + high.density) / 2.0 * (span_hz.end - span_hz.start),
        span_hz,
        rhythm_hz: mains_hz.or(rhythm_hz),
        spacing_hz: None,
    })
}

/// A sweep through a run of rough cells.
fn radar(band: &Band, tuner: &mut Tuner, cells: Range<usize>) -> Option<Sighting> {
    let low = Envelope::read(band, tuner, cells.start + cells.len() * 3 / 10)?;
    let rhythm_hz = low.rhythm_hz()?;
    let high = Envelope::read(band, tuner, cells.start + cells.len() * 7 / 10)?;
    let period = (STEPS_A_SECOND / rhythm_hz) as usize;
    let later = (1..period.min(PERIODS.end)).map(|lag| low.likeness(&high, lag)).fold(0.0, f32::max);
    let span_hz = band.spectrogram.cell_hz(cells.start)..band.spectrogram.cell_hz(cells.end);
    (later > ALIKE.max(1.5 * low.likeness(&high, 0))).then(|| Sighting {
        cause: Cause::Radar,
        power: (low.density + high.density) / 2.0 * (span_hz.end - span_hz.start),
        span_hz,
        rhythm_hz: Some(rhythm_hz),
        spacing_hz: None,
    })
}

/// What the last second holds. `in_use` are the cells of stations.
pub fn survey_interference(band: &Band, tuner: &mut Tuner, in_use: &[Range<usize>]) -> Vec<Sighting> {
    let reach = (2.0 * PROBE_HZ / CELL_HZ) as usize;
    let idle = |cell: usize| in_use.iter().all(|used| cell + reach < used.start || used.end + reach <= cell);
    let mut sightings = Vec::from_iter(everywhere(band, tuner, &idle));
    let (shape, quiet) = (band.floor.shape(), band.floor.quiet());
    let rough: Vec<bool> =
        (0..shape.len()).map(|cell| band.floor.roughness(cell) > ROUGH || shape[cell] > 4.0 * quiet).collect();
    let mut first = 0;
    for run in rough.chunk_by(|a, b| a == b) {
        let cells = first..first + run.len();
        first = cells.end;
        if run[0] && run.len() >= NARROWEST_RADAR_CELLS && band.floor.roughness(cells.start + run.len() / 2) > ROUGH {
            sightings.extend(radar(band, tuner, cells));
        }
    }
    sightings
}
