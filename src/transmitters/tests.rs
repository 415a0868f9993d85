//! The roster's decisions, on marks that are made up.

use serde_json::json;

use super::{MOST_LOOKS, Roster, Sighting};

/// An over of three seconds, whose key-up rings down from `swing_hz`.
pub fn sighting(swing_hz: f64, offset_hz: f64, start_s: f64) -> Sighting {
    let point = |ms: i32| (swing_hz * (-f64::from(ms) / 8.0).exp() * (0.3 * f64::from(ms)).cos()) as i16;
    let key_up = json!({"trace_hz": Vec::from_iter((1..=64).map(point)), "sigma_hz": vec![10; 64], "rise_us": 1000, "rise_sigma_us": 50});
    let marks = serde_json::from_value(json!({"mode": "fm", "key_up": key_up})).unwrap();
    Sighting::new(marks, start_s..start_s + 3.0, (27_185e3 + offset_hz, 1.0), 27_185e3, 0.0)
}

/// The ids of overs ten seconds apart, each given by its swing and its offset.
fn ids(roster: &mut Roster, start_s: f64, overs: &[(f64, f64)]) -> Vec<Option<u64>> {
    let assign = |(index, &(swing_hz, offset_hz))| {
        roster.assign(sighting(swing_hz, offset_hz, start_s + 10.0 * f64::from(index)))
    };
    (0..).zip(overs).map(assign).map(|found| Some(found?.0)).collect()
}

#[test]
fn the_key_up_and_the_offset_must_both_agree() {
    let overs = [(1000.0, 100.0), (-1000.0, 100.0), (1000.0, 170.0), (1060.0, 104.0), (-950.0, 97.0), (400.0, 100.0)];
    assert_eq!(ids(&mut Roster::default(), 0.0, &overs), [1, 2, 3, 1, 2, 4].map(Some));
}

#[test]
fn an_over_between_two_sets_of_one_model_gets_neither() {
    let overs = [(1000.0, 100.0), (1000.0, 130.0), (1000.0, 100.0), (1000.0, 130.0), (1000.0, 115.0)];
    assert_eq!(ids(&mut Roster::default(), 0.0, &overs), [Some(1), Some(2), Some(1), Some(2), None]);
}

#[test]
fn twins_that_were_on_two_channels_at_once_are_two_and_cannot_be_told_apart() {
    let (mut roster, first) = (Roster::default(), sighting(1000.0, 100.0, 0.0));
    let twin = Sighting { channel_hz: 27_205e3, ..sighting(1000.0, 101.0, 1.0) };
    assert_eq!([first, twin].map(|over| roster.assign(over).unwrap().0), [1, 2]);
    assert_eq!(ids(&mut roster, 10.0, &[(1000.0, 100.0)]), [None]);
}

#[test]
fn the_receivers_drift_is_taken_out() {
    let sets = [(1000.0, 100.0), (-700.0, -200.0), (1000.0, 160.0)];
    let overs: Vec<_> = (0..90).map(|turn| (sets[turn % 3].0, sets[turn % 3].1 + 2.0 * turn as f64)).collect();
    assert_eq!(ids(&mut Roster::default(), 0.0, &overs), [1, 2, 3].map(Some).repeat(30));
}

#[test]
fn a_jump_of_the_receiver_at_a_restart_needs_three_witnesses() {
    let (mut roster, sets) = (Roster::default(), [(2000.0, 100.0), (-700.0, -200.0), (500.0, 300.0), (-2400.0, 0.0)]);
    ids(&mut roster, 0.0, &sets);
    roster.restart();
    let moved = sets.map(|(swing_hz, offset_hz)| (swing_hz, offset_hz + 90.0));
    assert_eq!(ids(&mut roster, 1000.0, &moved), [5, 6, 3, 4].map(Some));
}

#[test]
fn a_plain_key_up_is_known_again_for_an_hour_and_a_distinct_one_for_weeks() {
    let (mut roster, sets) = (Roster::default(), [(0.0, 100.0), (1000.0, -200.0)]);
    let heard = [0.0, 1800.0, 10.0 * 86_400.0].map(|start_s| ids(&mut roster, start_s, &sets));
    assert_eq!(heard, [[1, 2], [1, 2], [3, 2]].map(|ids| ids.map(Some)));
}

#[test]
fn inputs_with_no_clock_are_not_taken_for_simultaneous() {
    let mut roster = Roster::default();
    ids(&mut roster, 0.0, &[(1000.0, 100.0), (0.0, -200.0)]);
    roster.restart();
    let elsewhere = Sighting { channel_hz: 27_205e3, ..sighting(1000.0, 100.0, 0.0) };
    assert_eq!(roster.assign(elsewhere).unwrap().0, 1);
    assert_eq!(ids(&mut roster, 10.0, &[(0.0, -200.0)]), [Some(3)]);
}

#[test]
fn another_tone_or_another_beep_is_another_set() {
    let mut roster = Roster::default();
    let overs = [(88.5, 1000.0), (123.0, 1000.0), (88.5, 1500.0), (88.5, 1010.0)].into_iter().zip(0..);
    let ids = overs.map(|((tone_hz, beep_hz), turn)| {
        let mut over = sighting(1000.0, 100.0, 10.0 * f64::from(turn));
        (over.marks.tone_hz, over.marks.beep_hz) = (Some(tone_hz), Some(beep_hz));
        roster.assign(over).unwrap().0
    });
    assert_eq!(Vec::from_iter(ids), [1, 2, 3, 1]);
}

#[test]
fn a_crowd_of_strangers_pushes_out_one_that_was_heard_once_but_no_regular() {
    let (mut roster, once, regular) = (Roster::default(), (-800.0, -300.0), (1000.0, -100.0));
    ids(&mut roster, 0.0, &[regular, regular, regular, once]);
    let crowd: Vec<_> = (0..MOST_LOOKS).map(|index| (0.0, 100.0 * index as f64)).collect();
    ids(&mut roster, 100.0, &crowd);
    assert_eq!(ids(&mut roster, 9000.0, &[regular, once]), [Some(1), Some(MOST_LOOKS as u64 + 3)]);
}
