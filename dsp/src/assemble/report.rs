//! Reads the meters of an over, in true units.

use super::carriers::Carrier;
use super::causes::{cause, is_station, is_substantial};
use super::over::Over;
use crate::classify::{Answer, Model};
use crate::grid::{Grid, SPACING_HZ, decibels};
use crate::measure::Estimate;
use crate::{Artefact, Cause, Emission, Mode, Observation};

/// A receiver's faint spurs come and go at the threshold all day; only lasting ones are worth a line.
const SHORTEST_FAINT_ARTEFACT_S: f64 = 2.0;
/// Under these SNRs the peak envelope and the last percent of the spectrum are lost in the noise.
const PEP_SNR_DB: f64 = 3.0;
const BANDWIDTH_SNR_DB: f64 = 12.0;
/// With more of its power than this in an adjacent channel, a station's 99% bandwidth is wider than is measured.
const BANDWIDTH_SPILL: f64 = 0.004;
/// What filters and sampling leave uncertain in a peak, as a share of it.
const PEAK_ERROR: f64 = 0.03;
/// Of a carrier that is read from the spectrum, beside another.
const LINE_UNCERTAINTY_HZ: f64 = 5.0;

fn expanded(peak: Option<Estimate>) -> f64 {
    peak.map_or(0.0, |peak| 2.0 * peak.sigma.hypot(PEAK_ERROR * peak.value))
}

/// The peak envelope power and what is uncertain in it, in decibels.
fn peak_envelope(over: &Over) -> (f64, f64) {
    let envelope = &over.evidence().envelope;
    match over.reading.mode {
        Mode::Fm | Mode::Carrier => envelope.block_crest.corrected(2.0),
        // Keying reaches its peak thousands of times, speech only a few.
        Mode::Data if envelope.fast_kurtosis().value < 1.1 => envelope.block_crest.corrected(2.0),
        Mode::Data if over.evidence().carrier.line_share() > 0.3 => envelope.sample_crest.corrected(3.3),
        Mode::Am => envelope.sample_crest.corrected(1.5),
        _ => envelope.sample_crest.corrected(0.8),
    }
}

fn is_shared(over: &Over) -> bool {
    over.doubled || over.reading.answer(Answer::Several) > 0.5
}

fn meters(over: &Over, grid: &Grid) -> Emission {
    let (evidence, mode, alone) = (over.evidence(), over.reading.mode, !is_shared(over));
    let (power, place) = (over.power(), over.place());
    let snr_db = decibels(power.value / evidence.envelope.channel_noise());
    let (pep, pep_uncertainty_db) = peak_envelope(over);
    let deviation = evidence.fm.deviation.peak().filter(|_| alone && mode == Mode::Fm);
    let depth = evidence.carrier.depth().filter(|_| alone && mode == Mode::Am);
    let adjacent = evidence.adjacent.shares().map(|(_, share)| share).max_by(|a, b| a.value.total_cmp(&b.value));
    let whole = adjacent.is_none_or(|share| share.value < BANDWIDTH_SPILL) && !evidence.flux.sweeping();
    let spread = evidence.profile.spread().filter(|_| alone && whole && snr_db >= BANDWIDTH_SNR_DB);
    let adjacent = adjacent.filter(|_| alone);
    let in_decibels = |estimate: Estimate| decibels(1.0 + 2.0 * estimate.sigma / estimate.value);
    Emission {
        id: over.id,
        start_s: grid.seconds_at(over.heard.ticks.start),
        end_s: grid.seconds_at(over.heard.ticks.end),
        frequency_hz: grid.true_hz(place.offset_hz.value),
        frequency_uncertainty_hz: 2.0 * place.offset_hz.sigma,
        carrier_found: place.is_carrier,
        mode,
        confidence: over.reading.confidence,
        speech: over.reading.speech,
        co_channel: !alone,
        data_kind: over.reading.data_kind,
        power_dbfs: decibels(power.value),
        power_uncertainty_db: if mode.is_ssb() { pep_uncertainty_db } else { in_decibels(power) },
        pep_dbfs: (over.snr_db() >= PEP_SNR_DB).then(|| decibels(pep.max(power.value))),
        snr_db,
        deviation_hz: deviation.map(|peak| peak.value),
        deviation_uncertainty_hz: expanded(deviation),
        am_depth: depth.map(|peak| peak.value),
        am_depth_uncertainty: expanded(depth),
        bandwidth_hz: spread.map(|spread| spread.width_hz(0.99)),
        adjacent_power_dbc: adjacent.map(|share| decibels(share.value)),
        adjacent_uncertainty_db: adjacent.map_or(0.0, in_decibels),
        ctcss_hz: evidence.fm.squelch.ctcss_hz().filter(|_| mode == Mode::Fm),
        dcs: evidence.fm.squelch.dcs().filter(|_| mode == Mode::Fm),
        overload: over.suspicion.clipped_frames > 0,
        opening: over.opening.clone(),
        closing: over.closing.clone(),
    }
}

/// `None` if the over is no station.
pub fn emission(over: &Over, grid: &Grid) -> Option<Emission> {
    is_station(over, grid).then(|| meters(over, grid))
}

/// One of two stations in an over, as it was heard while it was alone. If it never was, only the
/// stronger can be named.
fn one_of_two(over: &Over, own: &Carrier, other: &Carrier, grid: &Grid, model: &Model) -> Emission {
    let mut part = over.clone();
    part.doubled = true;
    if let Some(alone) = &own.alone {
        part.heard = alone.clone();
        part.read(model);
    }
    let mut emission = meters(&part, grid);
    if own.alone.is_none() {
        emission.snr_db += decibels(own.power()) - emission.power_dbfs;
        (emission.power_dbfs, emission.pep_dbfs) = (decibels(own.power()), None);
    }
    if own.alone.is_none() && own.power() < other.power() {
        (emission.mode, emission.confidence, emission.speech, emission.data_kind) = (Mode::Unknown, 0.0, false, None);
        (emission.ctcss_hz, emission.dcs) = (None, None);
    }
    Emission {
        start_s: grid.seconds_at(own.ticks.start),
        end_s: grid.seconds_at(own.ticks.end),
        frequency_hz: grid.true_hz(own.hz()),
        frequency_uncertainty_hz: LINE_UNCERTAINTY_HZ,
        carrier_found: true,
        ..emission
    }
}

/// The two stations in an over, if it holds two with carriers. One that it merely covered has an over of its own.
fn two_stations(over: &Over, grid: &Grid, model: &Model) -> Option<[Emission; 2]> {
    let [first, second] = over.carriers.pair().filter(|_| is_shared(over) && !over.reading.is_ssb())?;
    if over.doubled && (first.alone.is_none() || second.alone.is_none()) {
        return None;
    }
    let mut pair = [one_of_two(over, first, second, grid, model), one_of_two(over, second, first, grid, model)];
    // FM's carrier is not always to be seen, and the over says better when the first came and the last went.
    pair[0].start_s = grid.seconds_at(over.heard.ticks.start);
    pair[usize::from(second.ticks.end >= first.ticks.end)].end_s = grid.seconds_at(over.heard.ticks.end);
    (pair[1].opening, pair[0].closing, pair[1].closing) = (None, None, None);
    Some(pair)
}

/// Reports an over that has ended: as one or two stations and the splatter beside them, or as an artefact.
pub fn report(
    over: &Over,
    grid: &Grid,
    model: &Model,
    new_id: impl FnOnce() -> u64,
    emit: &mut dyn FnMut(Observation),
) {
    let artefact = |cause, offset_hz, power, source_hz: Option<f64>| {
        Observation::Artefact(Artefact {
            cause,
            start_s: grid.seconds_at(over.heard.ticks.start),
            end_s: grid.seconds_at(over.heard.ticks.end),
            frequency_hz: grid.true_hz(offset_hz),
            power_dbfs: decibels(power),
            source_hz: source_hz.map(|hz| grid.true_hz(hz)),
            bandwidth_hz: None,
            spacing_hz: None,
            rhythm_hz: None,
            description: None,
        })
    };
    if !is_substantial(over) {
        return;
    }
    let (carrier_hz, power) = (over.place().offset_hz.value, over.power().value);
    match cause(over, grid) {
        // Its family is told of as a whole.
        Some((Cause::Harmonics, _)) => {}
        Some((_, None)) if over.heard.seconds() < SHORTEST_FAINT_ARTEFACT_S => {}
        Some((cause, source_hz)) => emit(artefact(cause, carrier_hz, power, source_hz)),
        None => {
            if let Some([first, second]) = two_stations(over, grid, model) {
                emit(Observation::Emission(first));
                emit(Observation::Emission(Emission { id: new_id(), ..second }));
            } else {
                emit(Observation::Emission(meters(over, grid)));
            }
            for (side, share) in over.evidence().adjacent.shares() {
                emit(artefact(Cause::Splatter, carrier_hz + side * SPACING_HZ, power * share.value, Some(carrier_hz)));
            }
        }
    }
}
