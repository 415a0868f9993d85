//! The view of the transmitters.

use std::sync::Arc;

use super::*;
use crate::rules::Transmission;
use crate::station::Archive;
use crate::station::log::simulated::{SimulatedRun, over};
use crate::transmitters::tests::sighting;

/// Two overs of transmitter 1, and one of 2.
fn overs() -> [Transmission; 3] {
    [(1, 1200.0, 0.0), (2, -800.0, 10.0), (1, 1200.0, 20.0)].map(|(id, swing_hz, start_s)| Transmission {
        transmitter_id: Some(id),
        sighting: Some(Arc::new(sighting(swing_hz, 100.0, start_s))),
        ..over(start_s, start_s + 3.0)
    })
}

fn settled(bench: &mut Bench) -> &mut Bench {
    bench.app.tick();
    while bench.app.sets.is_being_read() {
        std::thread::yield_now();
        bench.app.tick();
    }
    bench
}

#[test]
fn without_a_log_the_runs_transmitters_are_shown_and_compared_but_not_edited() {
    let mut bench = Bench::new(InputKind::Radio, "cept");
    overs().into_iter().for_each(|over| bench.app.model.take(Update::Ended(over.into())));
    settled(bench.press("7")).shows(&["Transmitter 1", "consistent with one set", "offset +100 Hz", "40 ms"]);
    assert!(bench.lines().concat().chars().filter(|dot| ('\u{2801}'..='\u{28ff}').contains(dot)).count() > 30);
    bench.press("Mj").shows(&["Transmitter 2", "★ Transmitter 1"]).press("M").shows(&["needs --out DIR"]);
    for rows in 10..24 {
        bench.size = (20 + rows, rows);
        bench.shows(&["q quit"]);
    }
}

#[test]
fn with_a_log_they_are_named_merged_and_split() {
    let (folder, mut bench) = (tempfile::tempdir().unwrap(), Bench::new(InputKind::Radio, "cept"));
    let mut run = SimulatedRun::begin(folder.path(), |_| {});
    overs().into_iter().fold(run.stretch(0.0), SimulatedRun::hear).end(30.0);
    bench.app.station.archive = Some(Archive::stored(folder.path(), false).unwrap());
    settled(bench.press("7")).press("equay\r");
    settled(&mut bench)
        .shows(&["Transmitter 1 (quay)"])
        .press("MjM")
        .shows(&["Give transmitter 1 all overs"])
        .press("\r");
    settled(&mut bench).shows(&["has gained 1 over"]).press("hS").shows(&["Make over 2 of"]).press("\r");
    assert_eq!(
        Vec::from_iter(settled(&mut bench).app.sets.all.iter().map(|it| (it.transmitter_id, it.overs))),
        [(1, 2), (3, 1)]
    );
}
