//! Puts together the bursts of one over, and keeps apart those of different stations.

use super::burst::Burst;
use super::over::Over;
use crate::Mode;
use crate::classify::SURE;
use crate::grid::{FRAME_S, TICK_HZ};
use crate::measure::Sideband;

/// SSB pauses this long between phrases; a weak station's fade and the space between Morse words are no longer.
const LONGEST_PAUSE_S: f64 = 1.2;
/// Below this SNR a keyed station may fade out of sight, so a break does not mean that it ended.
const FADING_SNR_DB: f64 = 3.0;
/// Even a strong one may drop out for this long; an answer takes longer.
const DROPOUT_S: f64 = 0.2;
/// A dash at 8 words a minute, and the space between words at 12.
const MORSE_ELEMENT_S: f64 = 0.5;
const MORSE_SPACE_S: f64 = 0.72;
/// Two readings of one carrier agree this well; two sets on one channel seldom do.
const SAME_CARRIER_HZ: f64 = 12.0;
/// This much speech is enough to find its carrier.
const PHRASE_S: f64 = 1.0;
/// With this many votes, a voice is sure of where its harmonics lie.
const PLAIN_VOTES: f64 = 3.5;
/// From a vowel to a hiss, in the widest of sets.
const AUDIO_HZ: f64 = 3_900.0;
/// A sweep is picked up again this soon and this near.
const SWEEP_PAUSE_S: f64 = 0.6;
const SWEEP_REACH_HZ: f64 = 20e3;

#[derive(Default)]
pub struct Joiner {
    /// Overs that have paused or ended.
    held: Vec<Over>,
}

fn is_phrase(over: &Over) -> bool {
    over.evidence.envelope.seconds >= PHRASE_S
}

fn pause_s(earlier: &Over, later: &Over) -> f64 {
    (later.ticks.start as f64 - earlier.ticks.end as f64) / TICK_HZ
}

fn is_near(earlier: &Over, later: &Over) -> bool {
    let sweeping = earlier.evidence.motion.sweeping() || later.evidence.motion.sweeping();
    let reach_hz = if sweeping { SWEEP_REACH_HZ } else { AUDIO_HZ };
    (earlier.center_hz - later.center_hz).abs() < reach_hz && earlier.ticks.start < later.ticks.start
}

fn is_keying(over: &Over) -> bool {
    let brief = over.evidence.envelope.seconds < MORSE_ELEMENT_S * f64::from(over.keyings);
    let keyed_within = over.evidence.carrier.edges >= 2 && over.evidence.motion.sideband_share().above(0.06, 0.0) < 2.0;
    !over.reading.mode.is_voice() && (brief || keyed_within)
}

/// How long a keyed over may pause and still go on.
fn keyed_patience_s(over: &Over) -> f64 {
    if over.snr_db() < FADING_SNR_DB || (is_keying(over) && over.reading.mode == Mode::Data) {
        LONGEST_PAUSE_S
    } else if is_keying(over) {
        MORSE_SPACE_S
    } else {
        DROPOUT_S
    }
}

fn patience_s(over: &Over) -> f64 {
    if over.evidence.motion.sweeping() {
        SWEEP_PAUSE_S
    } else if over.reading.keyed > SURE {
        keyed_patience_s(over)
    } else {
        LONGEST_PAUSE_S
    }
}

fn same_carrier(earlier: &Over, later: &Over) -> bool {
    let (a, b) = (earlier.carrier_hz(), later.carrier_hz());
    (a.value - b.value).abs() < SAME_CARRIER_HZ + 3.0 * a.sigma.hypot(b.sigma)
}

/// Whether `other` lies where the voice of `over` could reach.
fn within_voice(over: &Over, other: &Over) -> bool {
    match over.reading.sideband.filter(|_| over.reading.mode.is_ssb() && over.reading.confidence > 0.99) {
        Some(sideband) => {
            let audio_hz = (other.center_hz - sideband.carrier_hz) * if sideband.upper { 1.0 } else { -1.0 };
            (-300.0..AUDIO_HZ).contains(&audio_hz)
        }
        None => (over.center_hz - other.center_hz).abs() < AUDIO_HZ,
    }
}

/// Whether one of two voices plainly has another carrier than the one that suits both best.
fn different_voices(earlier: &Over, later: &Over) -> bool {
    let plain = [earlier, later]
        .map(|over| over.reading.sideband.filter(|own| over.reading.mode.is_ssb() && own.votes > PLAIN_VOTES));
    let [Some(first), Some(second)] = plain else { return false };
    if first.upper == second.upper && !(is_phrase(earlier) && is_phrase(later)) {
        return false;
    }
    let accepts = |over: &Over, own: Sideband, other: Sideband| {
        own.upper == other.upper && over.evidence.comb.votes_for(other.carrier_hz) > 0.7 * own.votes
    };
    if accepts(earlier, first, second) || accepts(later, second, first) {
        return false;
    }
    let Some(joint) = earlier.clone().joined(later.clone()).reading.sideband else { return false };
    let disowns = |over: &Over, own: Sideband| {
        // Two monotones can agree on a third carrier, but it will be too near one of the voices.
        let crowded =
            over.evidence.profile.spread().is_some_and(|spread| joint.bass(&spread) > own.bass(&spread) + 0.1);
        crowded || over.evidence.comb.votes_for(joint.carrier_hz) < 0.35 * own.votes
    };
    disowns(earlier, first) || disowns(later, second)
}

fn carries_on(earlier: &Over, later: &Over) -> bool {
    let pause_s = pause_s(earlier, later);
    if !is_near(earlier, later) || pause_s < -0.3 || earlier.suspicion.is_borne_out() != later.suspicion.is_borne_out()
    {
        return false;
    }
    // Something faint that goes on and on is the band's, not the voice's.
    if earlier.reading.mode.is_ssb() && later.is_background() {
        return false;
    }
    let step_db = (earlier.snr_db() - later.snr_db()).abs();
    if earlier.covered {
        return step_db < 6.0 && same_carrier(earlier, later);
    }
    if pause_s > patience_s(earlier) {
        return false;
    }
    let keyed = [earlier, later].map(|over| over.reading.keyed);
    match [earlier, later].map(|over| over.evidence.motion.sweeping()) {
        [true, true] => true,
        [true, false] | [false, true] if keyed.iter().any(|&keyed| keyed > SURE) => {
            [earlier, later].iter().all(|over| !over.reading.mode.is_voice()) && step_db < 10.0
        }
        _ if keyed.iter().all(|&keyed| keyed < SURE) => {
            within_voice(earlier, later) && within_voice(later, earlier) && !different_voices(earlier, later)
        }
        _ => {
            let may_pause = pause_s
                <= keyed_patience_s(earlier).min(keyed_patience_s(later).max(if is_keying(later) {
                    LONGEST_PAUSE_S
                } else {
                    0.0
                }));
            may_pause && keyed.iter().all(|&keyed| keyed > -SURE) && step_db < 12.0 && same_carrier(earlier, later)
        }
    }
}

impl Joiner {
    /// The latest held over that `later` carries on.
    fn predecessor(held: &[Over], later: &Over) -> Option<usize> {
        (0..held.len()).filter(|&index| carries_on(&held[index], later)).max_by_key(|&index| held[index].ticks.end)
    }

    /// Joins `over` to all that it carries on. If more of it may come, a few words of SSB wait for the
    /// rest, which may yet show another station's carrier.
    fn absorb(held: &mut Vec<Over>, mut over: Over, more_may_come: bool) -> Over {
        while let Some(index) = Self::predecessor(held, &over) {
            if more_may_come && held[index].reading.mode.is_ssb() && is_phrase(&held[index]) && !is_phrase(&over) {
                break;
            }
            over = held.remove(index).joined(over);
        }
        over
    }

    /// Joins a burst to the over that it carries on, if any. If it is a new over, others in its place have ended.
    pub fn settle(&mut self, burst: &mut Burst, report: &mut impl FnMut(Over)) {
        burst.settled = true;
        burst.over = Self::absorb(&mut self.held, burst.over.clone(), true);
        let over = &burst.over;
        if is_phrase(over) && !over.suspicion.is_borne_out() && !over.is_background() {
            let displaced = |held: &mut Over| !held.covered && is_near(held, over) && pause_s(held, over) > 0.0;
            self.held.extract_if(.., displaced).for_each(report);
        }
    }

    pub fn hold(&mut self, over: Over) {
        if !over.ticks.is_empty() {
            self.held.push(over);
        }
    }

    /// Reports the overs that nothing can carry on any more, at frame `now`. No new burst begins before
    /// frame `horizon`; with none, there will be no new burst at all.
    pub fn release(&mut self, now: u64, horizon: Option<u64>, bursts: &[Burst], mut report: impl FnMut(Over)) {
        let horizon_s = horizon.map_or(f64::MAX, |frame| frame as f64 * FRAME_S);
        // An over that was covered waits for as long as its place is taken.
        for held in self.held.iter_mut().filter(|held| held.covered) {
            if held.covered_until == 0 || bursts.iter().any(|burst| is_near(held, &burst.over)) {
                held.covered_until = now;
            }
        }
        let is_done = |over: &Over, held: &[Over]| {
            if over.covered {
                return over.covered_until as f64 * FRAME_S + LONGEST_PAUSE_S < horizon_s;
            }
            let patience_s = patience_s(over);
            let young = bursts.iter().filter(|burst| !burst.settled).map(|burst| &burst.over);
            let waiting = held.iter().filter(|other| over.reading.mode.is_ssb() && !is_phrase(other));
            let may_follow = |other: &Over| is_near(over, other) && pause_s(over, other) <= patience_s;
            over.ticks.end as f64 / TICK_HZ + patience_s < horizon_s && !young.chain(waiting).any(may_follow)
        };
        while let Some(index) = self.held.iter().position(|over| is_done(over, &self.held)) {
            let over = self.held.remove(index);
            report(Self::absorb(&mut self.held, over, false));
        }
    }

    /// The overs that have not been reported, joined as they would be if nothing more came.
    pub fn preview(&self, bursts: &[Burst]) -> Vec<Over> {
        let measured = bursts.iter().map(|burst| &burst.over).filter(|over| !over.ticks.is_empty());
        let mut overs = Vec::new();
        for over in self.held.iter().chain(measured) {
            let joined = Self::absorb(&mut overs, over.clone(), false);
            overs.push(joined);
        }
        overs.sort_by_key(|over| over.id);
        overs
    }
}
