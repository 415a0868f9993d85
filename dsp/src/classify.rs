//! From evidence to a mode.
//!
//! Each question has an answer in standard deviations, which take in both the noise and the spread
//! among real stations. The confidence is the chance that all answers on the way were right.

use crate::Mode;
use crate::measure::{Estimate, Evidence, Sideband, chance};

/// Below this the answer is `unknown`.
const LEAST_CONFIDENCE: f64 = 0.6;
/// An answer this many standard deviations from its threshold is taken as settled.
pub const SURE: f64 = 2.5;

/// Midway between FM (1) and speech or keying (near 2), within 64 ms and within half a second.
const FAST_KURTOSIS: f64 = 1.3;
const SLOW_KURTOSIS: f64 = 1.85;
/// Between the share of the time that fading takes from FM and that which pauses take from SSB.
const OFTEN_LOW: f64 = 0.28;
/// Even overdriven AM stays under this; pulses do not.
const AM_KURTOSIS: f64 = 2.6;
/// The audio's power over the carrier's in a usual AM or FM voice, and in a carrier's own hum and phase noise.
const USUAL_MODULATION: f64 = 0.07;
const INCIDENTAL_MODULATION: f64 = 1e-4;
/// AM may have this much in quadrature for each part in phase, and FM this much the other way round.
const AM_QUADRATURE: f64 = 0.35;
const FM_IN_PHASE: f64 = 1.2;
/// Data puts more than this into its sidebands; speech seldom does for long.
const DEEP_MODULATION: f64 = 0.22;
/// Between the steady sidebands of data and the moving ones of speech.
const SYLLABIC: f64 = 0.07;
const LULLS: f64 = 0.035;
const FLUTTER: f64 = 0.12;
/// Fading alone can make this much flutter, but leaves the shape of the spectrum as it is.
const FADING_FLUTTER: f64 = 0.4;
const PURE_TONE: f64 = 0.8;
/// Someone who keys up for no longer than this has probably said nothing.
const TAP_S: f64 = 0.2;
/// Fewer keyings than this are somebody tapping the key.
const MORSE_KEYINGS: u32 = 5;
/// What chance gives the best of the plausible carriers of something that is no voice.
const VOICED: f64 = 0.7;

/// What the evidence amounts to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub mode: Mode,
    pub confidence: f64,
    /// Positive if the station has a carrier or a constant envelope, negative if it has neither.
    pub keyed: f64,
    /// The best reading as SSB, unless the station is surely keyed.
    pub sideband: Option<Sideband>,
}

/// Whether a steady line holds much of the power. One harmonic of a voice can, but only briefly.
fn has_line(evidence: &Evidence) -> f64 {
    let carrier = &evidence.carrier;
    let threshold = 0.3 + 0.62 * (-carrier.followed_s() / 0.3).exp();
    let power = evidence.envelope.power();
    let sigma = (carrier.line_share() * power.sigma / power.value.max(1e-30)).hypot(0.05);
    let stays = (40.0 - carrier.offset_hz().sigma) / 8.0;
    ((carrier.line_share() - threshold) / sigma).min(stays)
}

/// Whether the power stays up, as FM's does. This goes by time where the other questions go by energy,
/// so that a loud beep cannot hide the SSB beside it.
fn stays_up(evidence: &Evidence) -> f64 {
    ((OFTEN_LOW - evidence.envelope.low_share()) / 0.03).max(-SURE)
}

/// Whether the envelope is constant. A short vowel's nearly is, so little time gives little certainty.
fn is_constant(evidence: &Evidence) -> f64 {
    let envelope = &evidence.envelope;
    let brevity = 1.0 + 0.25 / envelope.seconds.max(0.05);
    let fast = -envelope.fast_kurtosis().above(FAST_KURTOSIS, 0.05 * brevity);
    let slow = -envelope.slow_kurtosis().above(SLOW_KURTOSIS, 0.2 * brevity);
    let pure = -envelope.fast_kurtosis().above(1.06, 0.012);
    // The fast one is blind to fading, and the slow one sees further into the noise.
    (if fast.abs() > SURE { fast } else { (fast + slow) / 2f64.sqrt() }).max(pure).min(stays_up(evidence))
}

fn is_morse(evidence: &Evidence, keyings: u32) -> bool {
    let (carrier, seconds) = (&evidence.carrier, evidence.envelope.seconds);
    let keyed_within = f64::from(carrier.edges) > 2.0 * seconds && carrier.off_s > 0.1 * seconds;
    let keyings = keyings + if keyed_within { carrier.edges / 2 } else { 0 };
    keyings >= MORSE_KEYINGS
        && carrier.line_share() > 0.3
        && carrier.offset_hz().sigma < 15.0
        && evidence.motion.sideband_share().above(0.06, 0.0) < 2.0
}

/// Speech or a test tone makes `voice`; steady modulation of any other kind is data. Shallow
/// modulation is taken for speech unless it is plainly steady, since data modulates deeply.
fn voice_or_data(evidence: &Evidence, voice: Mode) -> (Mode, f64) {
    let (depth, purity) = match voice {
        Mode::Am => (evidence.carrier.modulation().0, evidence.carrier.purity.value()),
        _ => (evidence.motion.sideband_share().value, evidence.fm.purity.value()),
    };
    let deep = depth > DEEP_MODULATION;
    let brevity = 1.0 + 0.3 / evidence.envelope.seconds.max(0.05);
    let swinging = evidence.motion.swing.estimate().above(SYLLABIC, 0.2 * SYLLABIC * brevity);
    let lulling = evidence.motion.lulls().above(LULLS, 0.3 * LULLS * brevity);
    let (pure, moving) = match voice {
        // A toy's square wave is nearly a tone, and its commands swing the sidebands, but it never stops.
        Mode::Am if deep => (0.97, lulling - 0.5),
        _ if deep => (PURE_TONE, swinging.max(lulling - 1.0)),
        _ => (PURE_TONE, swinging.max(lulling - 1.0) + SURE),
    };
    if purity > pure { (voice, 1.0) } else { (if moving > 0.0 { voice } else { Mode::Data }, chance(moving.abs())) }
}

/// The log of how much likelier the two parts of the modulation are if it is mainly in the first, with up
/// to `spill` times as much in the second, than if there is none.
fn likelihood(main: Estimate, other: Estimate, spill: f64) -> f64 {
    let sigma = main.sigma.hypot(INCIDENTAL_MODULATION);
    let (main, other, usual) = (main.value / sigma, other.value / sigma, USUAL_MODULATION / sigma);
    // The depth is not known, only that it is positive and of the usual order, or of any order below.
    let usual = usual.min((4.0 * main).max(12.0));
    let shrink = usual * usual / (1.0 + usual * usual);
    let of_main = shrink * main * main / 2.0 - (1.0 + usual * usual).ln() / 2.0
        + (2.0 * chance(main * shrink.sqrt())).max(1e-300).ln();
    let spilt = other.clamp(0.0, spill * main.max(0.0));
    of_main + shrink * (spilt * other - spilt * spilt / 2.0) - spilt.ln_1p()
}

/// A station with nothing in the audio band is data if its line keeps coming and going, as in slow FSK.
fn unvoiced(evidence: &Evidence) -> Mode {
    let shifts = f64::from(evidence.carrier.edges) > 3.0 * evidence.envelope.seconds.max(1.0);
    if shifts { Mode::Data } else { Mode::Carrier }
}

/// A station with a steady line: AM, FM or a bare carrier, whichever is likeliest.
fn with_carrier(evidence: &Evidence) -> (Mode, f64) {
    let Some([in_phase, quadrature]) = evidence.carrier.speech() else { return (Mode::Carrier, 0.8) };
    let tap = 3.0 * (-evidence.envelope.seconds / TAP_S).exp();
    let am = likelihood(in_phase, quadrature, AM_QUADRATURE) - tap;
    let fm = likelihood(quadrature, in_phase, FM_IN_PHASE) - tap;
    let (mode, best) =
        [(Mode::Am, am), (Mode::Fm, fm)].into_iter().fold((Mode::Carrier, 0.0), |a, b| if b.1 > a.1 { b } else { a });
    let likeliest = 1.0 / [0.0, am, fm].iter().map(|other| (other - best).exp()).sum::<f64>();
    let greatest_kurtosis = if mode == Mode::Fm { FAST_KURTOSIS } else { AM_KURTOSIS };
    let fits = chance(SURE - evidence.envelope.fast_kurtosis().above(greatest_kurtosis, 0.03));
    let (mode, kind) = if mode == Mode::Carrier { (unvoiced(evidence), 1.0) } else { voice_or_data(evidence, mode) };
    (mode, likeliest * kind * if mode.is_voice() { fits } else { 1.0 })
}

/// A station with a constant envelope and no line.
fn angle_modulated(evidence: &Evidence) -> (Mode, f64) {
    if evidence.motion.sideband_share().above(0.02, 0.0) < 0.0 {
        return (unvoiced(evidence), 0.8);
    }
    voice_or_data(evidence, Mode::Fm)
}

/// A station with no carrier, whose envelope moves.
fn without_carrier(evidence: &Evidence, sideband: Option<Sideband>) -> (Mode, f64) {
    let still = evidence.motion.swing.estimate().above(SYLLABIC / 1.5, 0.0) < -1.0
        && sideband.is_none_or(|sideband| sideband.side_lead < 3.0);
    let moving = evidence
        .envelope
        .flutter()
        .map_or(0.0, |flutter| (flutter - if still { FADING_FLUTTER } else { FLUTTER }) / 0.04);
    if moving < 0.0 && evidence.envelope.seconds > 0.4 {
        return (Mode::Data, chance(-moving));
    }
    let Some(sideband) = sideband else { return (Mode::Unknown, 0.0) };
    let mode = if sideband.upper { Mode::Usb } else { Mode::Lsb };
    // A syllable or two has shown no rhythm, and must make up for it with a clearer comb.
    let voiced =
        sideband.votes - sideband.penalty / 2.0 - VOICED - (0.5 / evidence.envelope.seconds - 0.5).clamp(0.0, 1.5);
    (mode, chance(2.0 * voiced) * chance(1.3 * sideband.side_lead) * chance(moving + 2.0))
}

/// `keyings` is the number of times that the station came on.
pub fn classify(evidence: &Evidence, keyings: u32) -> Reading {
    let (line, constant) = (has_line(evidence), is_constant(evidence));
    let keyed = line.max(constant);
    let sideband =
        if keyed < SURE { evidence.profile.spread().and_then(|spread| evidence.comb.sideband(&spread)) } else { None };
    let squelched = evidence.fm.squelch.ctcss_hz().is_some() || evidence.fm.squelch.dcs().is_some();
    let ((mode, confidence), family) =
        if evidence.motion.sweeping() && evidence.envelope.fast_kurtosis().above(1.5, 0.0) < SURE {
            ((Mode::Carrier, 0.9), SURE)
        } else if is_morse(evidence, keyings) {
            ((Mode::Data, 0.95), SURE)
        } else if squelched && constant > 0.0 {
            ((Mode::Fm, 1.0), constant + SURE)
        } else if line > 0.0 {
            (with_carrier(evidence), keyed)
        } else if constant > 0.0 {
            (angle_modulated(evidence), keyed)
        } else {
            (without_carrier(evidence, sideband), -keyed)
        };
    let confidence = (confidence * chance(family + 0.5)).min(0.999);
    if confidence < LEAST_CONFIDENCE {
        return Reading { mode: Mode::Unknown, confidence: 0.0, keyed, sideband };
    }
    Reading { mode, confidence, keyed, sideband }
}
