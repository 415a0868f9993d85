//! Playing overs again, and what is shown of their content and of interference.

use cbmon_dsp::DataKind;
use serde_json::json;

use super::*;
use crate::audio::Shelf;

/// All of `traffic` has ended, and each over's audio is half a second of its id.
fn shelved() -> Bench {
    let (mut bench, shelf) = (Bench::new(InputKind::Radio, "cept"), Shelf::default());
    bench.app.station.shelf = Some(shelf.clone());
    bench.press("R").play(0.0, 10.0);
    for over in &bench.app.model.history.overs {
        shelf.put(over.transmission.clone(), vec![over.transmission.id as i16 * 1024; 4000]);
    }
    bench
}

/// The ids of the overs that are played, until there is silence.
fn heard(bench: &mut Bench) -> Vec<u64> {
    let mut samples = Vec::new();
    bench.app.tick();
    while bench.app.replay.over().is_some() {
        samples.extend(bench.app.replay.take(0.05, 32.0).into_iter().step_by(2));
        bench.app.tick();
    }
    let overs = samples.chunk_by(|a, b| a == b).filter(|run| run[0] > 0.0);
    overs.inspect(|run| assert_eq!(run.len(), 4000)).map(|run| run[0] as u64).collect()
}

#[test]
fn catch_up_plays_overs_that_were_on_the_air_together_one_after_another() {
    let mut bench = shelved();
    bench.app.tick();
    bench.shows(&["♪ 19 FM of 12:00:00, 4 waiting"]);
    assert_eq!(heard(&mut bench), [1, 2, 3, 5, 4]);
    bench.shows(&["♪ caught up"]).press("R").hides("♪");
}

#[test]
fn one_key_plays_the_last_over_or_the_chosen_one() {
    let mut bench = shelved();
    assert_eq!(heard(bench.press("Rr").shows(&["♪ replay 11A FM"])), [4]);
    assert_eq!(heard(bench.press("\rr")), [3], "of the channel that is listened to");
    assert_eq!(heard(bench.press("4jr")), [2]);
    assert!(heard(bench.press("r\u{1b}")).is_empty());
    bench.press("y").shows(&["needs --out"]);
    Bench::busy().press("r").shows(&["--no-audio"]);
}

#[test]
fn speech_doubling_data_and_interference_are_shown() {
    let mut bench = Bench::new(InputKind::Radio, "cept").sized(120, 40);
    (bench.stations[2].speech, bench.stations[2].co_channel) = (true, true);
    (bench.stations[4].mode, bench.stations[4].data_kind) = (Mode::Data, Some(DataKind::Sstv));
    bench.play(0.0, 4.0);
    bench.press("3").shows(&["speech, co-channel"]).press("4fff").shows(&["SSTV"]);
    let line = "harmonics every 59 kHz: a switching supply nearby";
    let artefact = json!({"cause": "harmonics", "start_s": 0, "end_s": 3, "frequency_hz": 27e6, "power_dbfs": -60, "description": line});
    bench.app.model.take(Update::Interference(serde_json::from_value(artefact).unwrap()));
    bench.app.tick();
    bench.shows(&["interference", line]).press("\u{1b}6").shows(&[&format!("Interference    {line}")]);
}
