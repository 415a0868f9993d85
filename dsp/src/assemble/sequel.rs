//! Whether one over carries on another.

use super::over::Over;
use crate::Mode;
use crate::classify::{Class, Model};
use crate::grid::TICK_HZ;
use crate::measure::Sideband;
use crate::track::End;

/// SSB pauses this long between phrases; a fade and the space between Morse words are no longer.
pub const LONGEST_PAUSE_S: f64 = 1.2;
/// Nobody answers this quickly: what shows so soon after a station is the same, or was on under it.
pub const ABUTTING_S: f64 = 0.05;
/// Below this SNR a keyed station may fade out of sight, so a break does not mean that it ended.
const FADING_SNR_DB: f64 = 3.0;
/// Even a strong one may drop out for this long; an answer takes longer.
const DROPOUT_S: f64 = 0.2;
/// A dash at 8 words a minute, and the space between words at 12.
const MORSE_ELEMENT_S: f64 = 0.5;
const MORSE_SPACE_S: f64 = 0.72;
/// Two readings of one carrier agree this well; two sets on one channel seldom do.
const SAME_CARRIER_HZ: f64 = 12.0;
/// With this many votes, a voice is sure of where its harmonics lie.
const PLAIN_VOTES: f64 = 3.5;
/// From a vowel to a hiss, in the widest of sets; and the lowest that a beep is pitched.
const AUDIO_HZ: f64 = 3_900.0;
const LOWEST_BEEP_HZ: f64 = 200.0;
/// What a set leaks of its suppressed carrier is this far under the voice, and shows in a pause.
const LEAK_DB: f64 = 20.0;
/// A sweep is picked up again this soon and this near.
const SWEEP_PAUSE_S: f64 = 0.6;
const SWEEP_REACH_HZ: f64 = 20e3;

pub fn pause_s(earlier: &Over, later: &Over) -> f64 {
    (later.heard.ticks.start as f64 - earlier.heard.ticks.end as f64) / TICK_HZ
}

fn sweeps(over: &Over) -> bool {
    over.evidence().flux.sweeping() && !over.reading.is_ssb() && !over.reading.speech
}

/// Whether something at `offset_hz` could be more of an over.
pub fn is_within_reach(over: &Over, offset_hz: f64) -> bool {
    (over.center_hz - offset_hz).abs() < if sweeps(over) { SWEEP_REACH_HZ } else { AUDIO_HZ }
}

pub fn is_near(earlier: &Over, later: &Over) -> bool {
    (is_within_reach(earlier, later.center_hz) || is_within_reach(later, earlier.center_hz))
        && earlier.heard.ticks.start < later.heard.ticks.start
}

fn is_keying(over: &Over) -> bool {
    let brief = over.heard_s() < MORSE_ELEMENT_S * f64::from(over.heard.runs);
    !over.reading.mode.is_voice() && (brief || over.evidence().carrier.edges >= 2)
}

fn same_carrier(earlier: &Over, later: &Over) -> bool {
    let (a, b) = (earlier.place().offset_hz, later.place().offset_hz);
    (a.value - b.value).abs() < SAME_CARRIER_HZ + 3.0 * a.sigma.hypot(b.sigma)
}

/// Whether `other` lies where the sound of `voice` could reach, from `lowest_hz` of audio up.
fn within_voice(voice: &Over, other: &Over, lowest_hz: f64) -> bool {
    let sure = voice.reading.mode.is_ssb() && voice.reading.confidence > 0.99;
    match voice.reading.sideband.filter(|_| sure) {
        Some(sideband) => {
            let audio_hz = (other.center_hz - sideband.carrier_hz) * if sideband.upper { 1.0 } else { -1.0 };
            (lowest_hz..AUDIO_HZ).contains(&audio_hz)
        }
        None => (voice.center_hz - other.center_hz).abs() < AUDIO_HZ,
    }
}

/// Whether `other` lies where a beep or a whistle from the set of `voice` could, or its leaked carrier.
fn within_set(voice: &Over, other: &Over) -> bool {
    let leaked = other.snr_db() < voice.snr_db() - LEAK_DB;
    within_voice(voice, other, if leaked { -SAME_CARRIER_HZ } else { LOWEST_BEEP_HZ })
}

/// Whether one of two voices plainly has another carrier than the one that suits both best.
fn different_voices(earlier: &Over, later: &Over, model: &Model) -> bool {
    let plain = [earlier, later].map(|over| {
        over.reading
            .sideband
            .filter(|own| over.reading.mode.is_ssb() && over.reading.confidence > 0.95 && own.votes > PLAIN_VOTES)
    });
    let [Some(first), Some(second)] = plain else { return false };
    let unbroken = pause_s(earlier, later) < ABUTTING_S && (earlier.snr_db() - later.snr_db()).abs() < 6.0;
    if first.upper == second.upper && (unbroken || !(earlier.is_phrase() && later.is_phrase())) {
        return false;
    }
    let accepts = |over: &Over, own: Sideband, other: Sideband| {
        own.upper == other.upper && over.evidence().votes.votes_for(other.carrier_hz) > 0.7 * own.votes
    };
    if accepts(earlier, first, second) || accepts(later, second, first) {
        return false;
    }
    let Some(joint) = earlier.clone().joined(later.clone(), model).reading.sideband else { return false };
    let rejects = |over: &Over, own: Sideband| {
        // Two monotones can agree on a third carrier, but it will be too near one of the voices.
        let spread = over.evidence().profile.voice_spread();
        let crowded = spread.is_some_and(|spread| joint.bass(&spread) > own.bass(&spread) + 0.1);
        crowded || over.evidence().votes.votes_for(joint.carrier_hz) < 0.35 * own.votes
    };
    rejects(earlier, first) || rejects(later, second)
}

/// Words, and the beeps and whistles that go with them. What comes after the words must have ended, to
/// be known as short.
fn carries_on_ssb(earlier: &Over, later: &Over, model: &Model) -> bool {
    match (earlier.reading.is_ssb(), later.reading.is_ssb()) {
        (true, true) => {
            within_voice(earlier, later, -300.0)
                && within_voice(later, earlier, -300.0)
                && !different_voices(earlier, later, model)
        }
        (true, false) => later.end.is_some() && later.may_be_accessory() && within_set(earlier, later),
        _ => {
            let buried = earlier.is_covered() && earlier.snr_db() < later.snr_db() - 10.0;
            earlier.may_be_accessory() && !buried && within_set(later, earlier)
        }
    }
}

/// A station that sends all the time, between its fades; or Morse.
fn carries_on_keyed(earlier: &Over, later: &Over) -> bool {
    let faded =
        earlier.end == Some(End::Faded) || later.faded_in || earlier.snr_db().max(later.snr_db()) < FADING_SNR_DB;
    let keying = is_keying(earlier) && is_keying(later);
    let patience_s = match (faded, keying) {
        (false, false) => DROPOUT_S,
        (false, true) if earlier.reading.mode != Mode::Data => MORSE_SPACE_S,
        _ => LONGEST_PAUSE_S,
    };
    let as_loud = faded || (earlier.snr_db() - later.snr_db()).abs() < 12.0;
    pause_s(earlier, later) <= patience_s && as_loud && same_carrier(earlier, later)
}

pub fn carries_on(earlier: &Over, later: &Over, model: &Model) -> bool {
    let pause_s = pause_s(earlier, later);
    if !is_near(earlier, later) || pause_s < -0.3 || earlier.suspicion.is_borne_out() != later.suspicion.is_borne_out()
    {
        return false;
    }
    let step_db = (earlier.snr_db() - later.snr_db()).abs();
    let both = |test: &dyn Fn(&Over) -> bool| test(earlier) && test(later);
    let noisy = |over: &Over| over.is_harmonic || over.reading.is_noise();
    if earlier.is_covered() && pause_s > DROPOUT_S && !earlier.reading.is_ssb() {
        return step_db < 6.0 && (same_carrier(earlier, later) || both(&noisy));
    }
    if pause_s > LONGEST_PAUSE_S {
        false
    } else if earlier.reading.is_ssb() || later.reading.is_ssb() {
        // A scrap of a keyed station between two fades may have passed for a syllable.
        let scrap = |over: &Over| over.reading.is_ssb() && !over.is_phrase() && over.reading.confidence < 0.9;
        let faded = earlier.end == Some(End::Faded) && later.faded_in;
        carries_on_ssb(earlier, later, model)
            || (faded && (scrap(earlier) || scrap(later)) && (earlier.center_hz - later.center_hz).abs() < 1e3)
    } else if both(&noisy) {
        step_db < 6.0
    } else if sweeps(earlier) || sweeps(later) {
        pause_s <= SWEEP_PAUSE_S
            && step_db < 10.0
            && both(&|over| sweeps(over) || over.reading.chance(Class::Carrier) > 0.3)
    } else {
        carries_on_keyed(earlier, later)
    }
}
