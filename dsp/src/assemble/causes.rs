//! Decides whether an over is a station, and if not, what it is.

use super::over::Over;
use crate::classify::Class;
use crate::grid::{Grid, ticks_in};
use crate::track::End;
use crate::{Cause, Mode};

/// Shorter overs are clicks, whatever their strength.
const SHORTEST_S: f64 = 0.035;
/// An over must have this much energy, as SNR times seconds, to be more than a ripple of the noise.
const LEAST_ENERGY_S: f64 = 0.04;
/// Hum and drifting offset stay this close to the receiver's centre.
const HUM_HZ: f64 = 130.0;
/// No transmitter is this exactly on it.
const DC_HZ: f64 = 0.5;
/// What is under this SNR, and nobody was heard to switch on, is the receiver's own, unless its mode is plain.
const SPUR_SNR_DB: f64 = 6.0;
const PLAIN_CONFIDENCE: f64 = 0.9;
const STEADY_KURTOSIS: f64 = 1.1;
const SURE_OF_NOISE: f64 = 0.98;
/// Anything but a voice is not told from a spur or a ripple of the floor below this SNR.
const FAINT_SNR_DB: f64 = -8.0;
const FAINT_VOICE_SNR_DB: f64 = -10.5;

pub fn is_substantial(over: &Over) -> bool {
    over.heard.seconds() >= SHORTEST_S && over.evidence().envelope.snr() * over.heard_s() >= LEAST_ENERGY_S
}

pub fn is_station(over: &Over, grid: &Grid) -> bool {
    is_substantial(over) && cause(over, grid).is_none()
}

/// A clock that is spread on purpose looks like FM with a tone. But only a transmitter is keyed on and off,
/// so that is listed unless it is surely noise.
fn is_noise(over: &Over, always_on: bool) -> bool {
    let keyed = !always_on && !over.faded_in && over.heard.runs == 1 && over.end == Some(End::Dropped);
    let transmitter = keyed && over.is_phrase() && over.evidence().envelope.fast_kurtosis().value < STEADY_KURTOSIS;
    over.reading.is_noise() && (!transmitter || over.reading.chance(Class::Noise) > SURE_OF_NOISE)
}

/// Why an over is no station, and the offset of the station that caused it; `None` if it is one.
pub fn cause(over: &Over, grid: &Grid) -> Option<(Cause, Option<f64>)> {
    let (reading, snr_db) = (&over.reading, over.snr_db());
    if let Some((cause, source_hz)) = over.suspicion.cause(reading, snr_db < SPUR_SNR_DB) {
        return Some((cause, Some(source_hz)));
    }
    if over.is_harmonic {
        return Some((Cause::Harmonics, None));
    }
    if reading.speech && reading.mode.is_voice() {
        return None;
    }
    let (voice, always_on) = (reading.mode.is_voice(), over.heard.ticks.start < ticks_in(0.1));
    let (carrier, spread) = (&over.evidence().carrier, over.evidence().profile.spread());
    let from_dc_hz = (spread.map_or(over.center_hz, |spread| spread.quantile_hz(0.5)) - grid.dc_hz).abs();
    let line_hz = (carrier.line_share() > 0.5).then(|| (carrier.offset_hz().value - grid.dc_hz).abs());
    let (on_dc, off_dc) = (line_hz.is_some_and(|hz| hz < DC_HZ), line_hz.is_some_and(|hz| hz > 6.0 * DC_HZ));
    // A spur has hum and jitter of its own, which may pass for faint modulation.
    let plain = reading.mode != Mode::Carrier && reading.confidence > PLAIN_CONFIDENCE && snr_db > FAINT_SNR_DB;
    let background = always_on && snr_db < SPUR_SNR_DB && !plain;
    let cause = if from_dc_hz < HUM_HZ && !off_dc && (always_on || on_dc || (!voice && snr_db < SPUR_SNR_DB)) {
        Cause::Dc
    } else if line_hz.is_some() && (background || snr_db < FAINT_SNR_DB) {
        Cause::Spur
    } else if background || is_noise(over, always_on) || snr_db < if voice { FAINT_VOICE_SNR_DB } else { FAINT_SNR_DB }
    {
        Cause::Noise
    } else {
        return None;
    };
    Some((cause, None))
}
