//! Reads the meters of an over, in true units.

use super::artefacts;
use super::over::Over;
use crate::grid::{Grid, SPACING_HZ, decibels};
use crate::measure::Estimate;
use crate::{Artefact, Cause, Emission, Mode, Observation};

/// Shorter bursts are clicks, whatever their strength.
const SHORTEST_S: f64 = 0.035;
/// A burst must have this much energy, as SNR times seconds, to be more than a ripple of the noise.
const LEAST_ENERGY_S: f64 = 0.04;
/// A receiver's faint spurs come and go at the threshold all day; only lasting ones are worth a line.
const SHORTEST_FAINT_ARTEFACT_S: f64 = 2.0;
/// Under these SNRs the peak envelope and the last percent of the spectrum are lost in the noise.
const PEP_SNR_DB: f64 = 3.0;
const BANDWIDTH_SNR_DB: f64 = 12.0;
/// With more of its power than this in an adjacent channel, a station's 99% bandwidth is wider than is measured.
const BANDWIDTH_SPILL: f64 = 0.004;
/// What filters and sampling leave uncertain in a peak, as a share of it.
const PEAK_ERROR: f64 = 0.03;

fn is_substantial(over: &Over) -> bool {
    let envelope = &over.evidence.envelope;
    over.seconds() >= SHORTEST_S && envelope.snr() * envelope.seconds >= LEAST_ENERGY_S
}

fn expanded(peak: Option<Estimate>) -> f64 {
    peak.map_or(0.0, |peak| 2.0 * peak.sigma.hypot(PEAK_ERROR * peak.value))
}

/// The peak envelope power and what is uncertain in it, in decibels.
fn peak_envelope(over: &Over) -> (f64, f64) {
    let envelope = &over.evidence.envelope;
    match over.reading.mode {
        Mode::Fm | Mode::Carrier => envelope.block_crest.corrected(2.0),
        // Keying reaches its peak thousands of times, speech only a few.
        Mode::Data if envelope.fast_kurtosis().value < 1.1 => envelope.block_crest.corrected(2.0),
        Mode::Data if over.reading.keyed > 0.0 => envelope.sample_crest.corrected(3.3),
        Mode::Am => envelope.sample_crest.corrected(1.5),
        _ => envelope.sample_crest.corrected(0.8),
    }
}

/// `None` if the over is no station.
pub fn emission(over: &Over, grid: &Grid) -> Option<Emission> {
    if !is_substantial(over) || artefacts::cause(over, grid).is_some() {
        return None;
    }
    let (evidence, mode) = (&over.evidence, over.reading.mode);
    let (power, carrier) = (over.power(), over.carrier_hz());
    let snr_db = decibels(power.value / evidence.envelope.channel_noise());
    let (pep, pep_uncertainty_db) = peak_envelope(over);
    let deviation = evidence.fm.deviation.peak().filter(|_| mode == Mode::Fm);
    let depth = evidence.carrier.depth.peak().filter(|_| mode == Mode::Am);
    let adjacent = evidence.profile.adjacent().map(|(_, share)| share).reduce(f64::max);
    let whole = adjacent.is_none_or(|share| share < BANDWIDTH_SPILL) && !evidence.motion.sweeping();
    Some(Emission {
        id: over.id,
        start_s: grid.seconds_at(over.ticks.start),
        end_s: grid.seconds_at(over.ticks.end),
        frequency_hz: grid.true_hz(carrier.value),
        frequency_uncertainty_hz: 2.0 * carrier.sigma,
        mode,
        confidence: over.reading.confidence,
        power_dbfs: decibels(power.value),
        power_uncertainty_db: if mode.is_ssb() {
            pep_uncertainty_db
        } else {
            decibels(1.0 + 2.0 * power.sigma / power.value)
        },
        pep_dbfs: (over.snr_db() >= PEP_SNR_DB).then(|| decibels(pep.max(power.value))),
        snr_db,
        deviation_hz: deviation.map(|peak| peak.value),
        deviation_uncertainty_hz: expanded(deviation),
        am_depth: depth.map(|peak| peak.value),
        am_depth_uncertainty: expanded(depth),
        bandwidth_hz: evidence
            .profile
            .spread()
            .filter(|_| whole && snr_db >= BANDWIDTH_SNR_DB)
            .map(|spread| spread.width_hz(0.99)),
        adjacent_power_dbc: adjacent.map(decibels),
        ctcss_hz: evidence.fm.squelch.ctcss_hz().filter(|_| mode == Mode::Fm),
        dcs: evidence.fm.squelch.dcs().filter(|_| mode == Mode::Fm),
        overload: over.suspicion.clipped_frames > 0,
        carrier_found: carrier.sigma < 500.0,
        speech: mode.is_voice(),
        opening: over.opening.clone(),
        ..Emission::default()
    })
}

/// Reports an over that has ended: as a station and the splatter beside it, or as an artefact.
pub fn report(over: &Over, grid: &Grid, emit: &mut dyn FnMut(Observation)) {
    let artefact = |cause, offset_hz, power, source_hz: Option<f64>| {
        Observation::Artefact(Artefact {
            cause,
            start_s: grid.seconds_at(over.ticks.start),
            end_s: grid.seconds_at(over.ticks.end),
            frequency_hz: grid.true_hz(offset_hz),
            power_dbfs: decibels(power),
            source_hz: source_hz.map(|hz| grid.true_hz(hz)),
            bandwidth_hz: None,
            spacing_hz: None,
            rhythm_hz: None,
            description: None,
        })
    };
    let (carrier_hz, power) = (over.carrier_hz().value, over.power().value);
    if let Some(emission) = emission(over, grid) {
        emit(Observation::Emission(emission));
        for (side, share) in over.evidence.profile.adjacent() {
            emit(artefact(Cause::Splatter, carrier_hz + side * SPACING_HZ, power * share, Some(carrier_hz)));
        }
    } else if let Some((cause, source_hz)) = artefacts::cause(over, grid).filter(|_| is_substantial(over))
        && (source_hz.is_some() || over.seconds() >= SHORTEST_FAINT_ARTEFACT_S)
    {
        emit(artefact(cause, carrier_hz, power, source_hz));
    }
}
