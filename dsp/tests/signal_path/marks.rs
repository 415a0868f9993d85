//! What marks a set, as it is read from an over.

use cbmon_dsp::Marks;
use cbmon_sim::wild::Rig;
use cbmon_sim::{Audio, Scene, Signal};

use crate::support::*;

/// Eight sets, FM and AM by turns. Their overs end at every point of a chunk.
fn beeps_heard(seed: u64, snr_db: f64, beep_hz: impl Fn(usize) -> Option<f32>) -> Vec<Option<f64>> {
    let over = |index: usize| {
        let mut rig = Rig::new(0.0, seed + index as u64);
        (rig.is_am, rig.beep_hz, rig.hum) = (index % 2 == 1, beep_hz(index), 0.03);
        rig.tone_hz = index.is_multiple_of(4).then_some(88.5);
        rig.over(place(index), 0.5, 2.0 + 0.07 * index as f64, 8 * seed + index as u64, |_| snr_db)
    };
    let found = analyze(&(0..8).map(over).fold(scene(seed), Scene::with).render(3.5));
    assert_eq!(found.emissions.len(), 8, "{}", found.brief());
    found.emissions.iter().map(|over| Marks::of(over).expect("a clear key-up").beep_hz).collect()
}

#[test]
fn a_roger_beep_is_read_at_its_pitch() {
    let pitch_hz = |index: usize| 650.0 + 253.0 * index as f32;
    for (seed, snr_db) in [(1, 14.0), (2, 35.0)] {
        for (index, heard) in beeps_heard(seed, snr_db, |index| Some(pitch_hz(index))).into_iter().enumerate() {
            assert_near(heard, pitch_hz(index).into(), 3.0);
        }
    }
}

#[test]
fn a_last_word_is_no_beep() {
    for (seed, snr_db) in [(3, 14.0), (4, 25.0), (5, 40.0)] {
        assert_eq!(beeps_heard(seed, snr_db, |_| None), [None; 8]);
    }
}

#[test]
fn a_tone_from_start_to_end_is_no_beep() {
    let found = side_by_side(6, 30.0, [Signal::am(Audio::tone(1_000.0), 0.4)]);
    assert_eq!(Marks::of(&found.emissions[0]).expect("a clear key-up").beep_hz, None);
}
