//! Sums to features.

use super::estimate::Estimate;
use super::evidence::Evidence;
use super::features::Features;
use super::profile::Spread;
use super::sideband::Sidebands;

fn add_estimate(features: &mut impl Features, name: &'static str, estimate: Estimate, least: f64) {
    features.log(name, estimate.value.clamp(-20.0, 20.0), least);
    features.log(name, (estimate.value / estimate.sigma).clamp(-1e3, 1e3), 2.0);
}

/// Where the power lies, from its median.
fn add_spread(features: &mut impl Features, name: &'static str, spread: Option<&Spread>) {
    for share in [0.01, 0.07, 0.25, 0.75, 0.93, 0.99] {
        features.log(name, spread.map_or(0.0, |spread| spread.quantile_hz(share) - spread.quantile_hz(0.5)), 150.0);
    }
}

/// What a chunk and a whole over have in common.
pub fn of_evidence(evidence: &Evidence, features: &mut impl Features) {
    let Evidence { envelope, profile, flux, carrier, fm, .. } = evidence;
    let seconds = evidence.studied_s;
    features.log("seconds", seconds, 0.1);
    features.log("snr", envelope.snr(), 0.1);
    for kurtosis in [envelope.fast_kurtosis(), envelope.slow_kurtosis()] {
        add_estimate(features, "kurtosis", Estimate { value: kurtosis.value - 1.0, ..kurtosis }, 0.02);
    }
    features.log("flutter", envelope.flutter().unwrap_or(0.0).clamp(-2.0, 4.0), 0.03);
    features.add("time far down", envelope.low_share());

    features.add("line share", carrier.line_share().min(1.5));
    let [in_phase, quadrature] = carrier.speech().unwrap_or([Estimate { value: 0.0, sigma: 1.0 }; 2]);
    add_estimate(features, "in phase", in_phase, 1e-3);
    add_estimate(features, "in quadrature", quadrature, 1e-3);
    let lead = (in_phase.value - quadrature.value) / in_phase.sigma;
    features.log("in phase less quadrature", lead.clamp(-1e3, 1e3), 2.0);
    for (name, likeness) in
        ["sidebands' likeness", "low sidebands' likeness", "sidebands' balance"].into_iter().zip(carrier.sidebands())
    {
        features.add(name, likeness.clamp(-1.5, 1.5));
    }
    features.log("keying edges a second", f64::from(carrier.edges) / carrier.seconds, 1.0);
    features.add("time keyed off", carrier.off_s / carrier.seconds);
    features.add("am purity", carrier.purity.value());

    features.add("time discriminated", fm.seconds / seconds);
    features.log("rms deviation", fm.rms_hz(), 30.0);
    features.log("deviation's kurtosis", fm.kurtosis(), 1.0);
    features.add("time fit for deviation", fm.deviation.fit_share());
    features.add("fm purity", fm.purity.value());
    features.add("squelch", f64::from(fm.squelch.ctcss_hz().is_some() || fm.squelch.dcs().is_some()));

    add_estimate(features, "swing", flux.swing.estimate(), 0.03);
    add_estimate(features, "lulls", flux.lulls(), 0.05);
    add_estimate(features, "sideband share", flux.sideband_share(), 0.005);
    features.add("time sweeping", flux.sweeping_share());
    features.add("time a pure tone", profile.tone_s / seconds);
    add_spread(features, "spectrum", profile.spread().as_ref());
    evidence.pitch.describe(seconds, features);
    evidence.fm_pitch.describe(seconds, features);
}

/// The features of an over that was `tracks` tracks in `seconds`, pauses included.
pub fn over_features(
    evidence: &Evidence,
    sidebands: Option<&Sidebands>,
    tracks: u32,
    seconds: f64,
    features: &mut impl Features,
) {
    of_evidence(evidence, features);
    features.log("breaks a second", f64::from(tracks.saturating_sub(1)) / seconds, 0.3);
    features.add("time heard", (evidence.envelope.seconds / seconds).min(1.0));
    features.log("line's scatter", evidence.carrier.offset_hz().sigma, 1.0);
    features.log("glides", evidence.glides().min(20.0), 1.0);
    let spread = evidence.profile.voice_spread();
    add_spread(features, "spectrum without tones", spread.as_ref());
    features.log("upper sideband's lead", sidebands.map_or(0.0, |found| found.upper_lead), 1.0);
    for side in [sidebands.map(|found| found.upper), sidebands.map(|found| found.lower)] {
        let pair = side.zip(spread.as_ref());
        features.log("carrier's votes", side.map_or(0.0, |side| side.votes), 1.0);
        features.log("carrier's lead", side.map_or(0.0, |side| side.lead), 0.5);
        features.log("carrier's lead from afar", side.map_or(0.0, |side| side.far_lead), 0.5);
        features.log("carrier's penalty", side.map_or(0.0, |side| side.penalty), 0.5);
        for share in [0.02, 0.5] {
            let distance_hz = |(side, spread): (super::sideband::Sideband, &Spread)| {
                (spread.quantile_hz(if side.upper { share } else { 1.0 - share }) - side.carrier_hz).abs()
            };
            features.log("carrier's distance", pair.map_or(0.0, distance_hz), 300.0);
        }
    }
}
