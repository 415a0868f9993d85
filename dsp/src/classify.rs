//! From evidence to a mode.
//!
//! Each question has an answer in standard deviations, which take in both the noise and the spread
//! among real stations. The confidence is the chance that all answers on the way were right.

use crate::Mode;
use crate::measure::{Evidence, Sideband};

/// Below this the answer is `unknown`.
const LEAST_CONFIDENCE: f64 = 0.6;
/// An answer this many standard deviations from its threshold is taken as settled.
pub const SURE: f64 = 2.5;

/// Midway between FM (1) and speech or keying (near 2), within 64 ms and within half a second.
const FAST_KURTOSIS: f64 = 1.3;
const SLOW_KURTOSIS: f64 = 1.85;
/// Modulation is seen when it stands this far out of the noise, and is more than hum and phase noise.
const SEEN: f64 = 2.8;
const LEAST_MODULATION: f64 = 4e-4;
/// In-phase power over the carrier's: a tone at 100% has 0.5, and on-off keying about 1.
const KEYING_MODULATION: f64 = 0.56;
/// Between the steady sidebands of data and the moving ones of speech.
const SYLLABIC: f64 = 0.07;
const FLUTTER: f64 = 0.12;
const PURE_TONE: f64 = 0.8;
/// Fewer keyings than this are somebody tapping the key.
const MORSE_KEYINGS: u32 = 5;
const VOICED: f64 = 3.0;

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

/// The chance that an answer so many standard deviations on the right side is right.
fn chance(sigmas: f64) -> f64 {
    1.0 / (1.0 + (-1.7 * sigmas).exp())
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

/// Whether the envelope is constant. A short vowel's nearly is, so little time gives little certainty.
fn is_constant(evidence: &Evidence) -> f64 {
    let envelope = &evidence.envelope;
    let brevity = 1.0 + 0.25 / envelope.seconds.max(0.05);
    let fast = -envelope.fast_kurtosis().above(FAST_KURTOSIS, 0.05 * brevity);
    let slow = -envelope.slow_kurtosis().above(SLOW_KURTOSIS, 0.2 * brevity);
    let pure = -envelope.fast_kurtosis().above(1.06, 0.012);
    // The fast one is blind to fading, and the slow one sees further into the noise.
    (if fast.abs() > SURE { fast } else { (fast + slow) / 2f64.sqrt() }).max(pure)
}

fn is_morse(evidence: &Evidence, keyings: u32) -> bool {
    let (carrier, seconds) = (&evidence.carrier, evidence.envelope.seconds);
    let keyed_within = f64::from(carrier.edges) > 2.0 * seconds && carrier.off_s > 0.1 * seconds;
    let keyings = keyings + if keyed_within { carrier.edges / 2 } else { 0 };
    keyings >= MORSE_KEYINGS
        && carrier.offset_hz().sigma < 15.0
        && evidence.motion.sideband_share().above(0.06, 0.0) < 2.0
}

/// Speech or a test tone makes `voice`; steady modulation of any other kind is data. `faint`
/// modulation, too weak to watch, is taken for speech, since data always modulates deeply.
fn voice_or_data(evidence: &Evidence, voice: Mode, purity: f64, faint: bool) -> (Mode, f64) {
    let syllabic = evidence.motion.syllabic();
    let brevity = 1.0 + 0.3 / evidence.envelope.seconds.max(0.05);
    let moving = syllabic.above(SYLLABIC, 0.015 * brevity);
    if purity > PURE_TONE || (faint && moving > -SURE) {
        (voice, 1.0)
    } else if moving > 0.0 {
        (voice, chance(moving))
    } else {
        (Mode::Data, chance(-moving))
    }
}

/// A station with a steady line.
fn with_carrier(evidence: &Evidence) -> (Mode, f64) {
    let carrier = &evidence.carrier;
    let (in_phase, quadrature) = carrier.modulation();
    let (contrast, line) = (carrier.contrast(), carrier.line_share());
    let sidebands = evidence.motion.sideband_share().above(LEAST_MODULATION, 0.01);
    if contrast > SEEN && in_phase > 2.0 * quadrature && (in_phase > LEAST_MODULATION || contrast < 3.0 * SEEN) {
        if in_phase > KEYING_MODULATION
            && line < 1.0 / (1.0 + KEYING_MODULATION)
            && evidence.motion.syllabic().above(0.3, 0.0) < SURE
        {
            return (Mode::Data, chance(contrast - SEEN));
        }
        let (mode, confidence) = voice_or_data(evidence, Mode::Am, carrier.purity.value(), in_phase < 0.3);
        return (mode, confidence * chance(contrast - 1.5));
    }
    let in_quadrature = contrast < -SEEN && (quadrature > LEAST_MODULATION || contrast > -3.0 * SEEN);
    if in_quadrature || (sidebands > 2.0 * SEEN && is_constant(evidence) > 0.0) {
        let (mode, confidence) = voice_or_data(evidence, Mode::Fm, evidence.fm.purity.value(), line > 0.55);
        return (mode, confidence * chance((-contrast - 1.5).max(is_constant(evidence))));
    }
    if sidebands > 2.0 * SEEN {
        return (Mode::Unknown, 0.0);
    }
    // The weaker the station, the likelier that it has modulation which cannot be seen.
    let hidden = (-evidence.envelope.snr() * evidence.envelope.seconds.sqrt()).exp();
    (Mode::Carrier, 1.0 - hidden * chance(contrast.abs() - 1.0))
}

/// A station with a constant envelope and no line.
fn angle_modulated(evidence: &Evidence) -> (Mode, f64) {
    if evidence.motion.sideband_share().above(0.02, 0.0) < 0.0 {
        // It wanders or shifts within a few hundred hertz.
        return (if evidence.carrier.offset_hz().sigma > 15.0 { Mode::Carrier } else { Mode::Data }, 0.7);
    }
    voice_or_data(evidence, Mode::Fm, evidence.fm.purity.value(), false)
}

/// A station with no carrier, whose envelope moves.
fn without_carrier(evidence: &Evidence, sideband: Option<Sideband>) -> (Mode, f64) {
    let moving = evidence.envelope.flutter().map_or(0.0, |flutter| (flutter - FLUTTER) / 0.04);
    if moving < 0.0 && evidence.envelope.seconds > 0.4 {
        return (Mode::Data, chance(-moving));
    }
    let Some(sideband) = sideband else { return (Mode::Unknown, 0.0) };
    let mode = if sideband.upper { Mode::Usb } else { Mode::Lsb };
    (mode, chance(2.0 * (sideband.votes - VOICED)) * chance(sideband.side_lead))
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
