//! Puts together the bursts of one over, and keeps apart those of different stations.

use super::burst::Burst;

use super::over::Over;
use crate::Mode;
use crate::classify::SURE;
use crate::grid::{FRAME_S, TICK_HZ};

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
    let Some(joint) = earlier.clone().joined(later.clone()).reading.sideband else { return false };
    let disowns = |over: &Over, votes: f64| over.evidence.comb.votes_for(joint.carrier_hz) < 0.35 * votes;
    disowns(earlier, first.votes) || disowns(later, second.votes)
}

fn carries_on(earlier: &Over, later: &Over) -> bool {
    let pause_s = pause_s(earlier, later);
    if !is_near(earlier, later) || pause_s < -0.3 || earlier.suspicion.is_borne_out() != later.suspicion.is_borne_out()
    {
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

    /// Joins a burst to the over that it carries on, if any. Others in its place are then over for good.
    pub fn settle(&mut self, burst: &mut Burst, report: &mut impl FnMut(Over)) {
        burst.settled = true;
        if let Some(index) = Self::predecessor(&self.held, &burst.over) {
            burst.over = self.held.remove(index).joined(burst.over.clone());
        } else if burst.over.seconds() > MORSE_ELEMENT_S && !burst.over.suspicion.is_borne_out() {
            let displaced =
                |held: &mut Over| !held.covered && is_near(held, &burst.over) && pause_s(held, &burst.over) > 0.0;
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
    pub fn release(&mut self, now: u64, horizon: Option<u64>, bursts: &[Burst], report: impl FnMut(Over)) {
        let horizon_s = horizon.map_or(f64::MAX, |frame| frame as f64 * FRAME_S);
        let done = |held: &mut Over| {
            if held.covered {
                // It waits for as long as its place is taken.
                if held.covered_until == 0 || bursts.iter().any(|burst| is_near(held, &burst.over)) {
                    held.covered_until = now;
                }
                return held.covered_until as f64 * FRAME_S + LONGEST_PAUSE_S < horizon_s;
            }
            let patience_s = patience_s(held);
            let may_follow = |burst: &Burst| {
                !burst.settled && is_near(held, &burst.over) && pause_s(held, &burst.over) <= patience_s
            };
            !bursts.iter().any(may_follow)
                && held.ticks.end as f64 / TICK_HZ + patience_s < horizon_s
        };
        self.held.extract_if(.., done).for_each(report);
    }

    /// The overs that have not been reported, with each young burst joined as it would be now.
    pub fn preview(&self, bursts: &[Burst]) -> Vec<Over> {
        let mut held = self.held.clone();
        let measured = bursts.iter().filter(|burst| !burst.over.ticks.is_empty());
        let joined = measured.map(|burst| match Self::predecessor(&held, &burst.over).filter(|_| !burst.settled) {
            Some(index) => held.remove(index).joined(burst.over.clone()),
            None => burst.over.clone(),
        });
        let mut overs: Vec<Over> = joined.collect();
        overs.append(&mut held);
        overs.sort_by_key(|over| over.id);
        overs
    }
}
