//! What keys, clicks and the passing of time do.

use super::*;
use crate::audio::Target;
use crate::rules::Verdict;
use crate::source::Control;
use crate::tui::Mark;

#[test]
fn the_mouse_changes_view_selects_zooms_and_presses_keys() {
    let mut bench = Bench::busy();
    assert_eq!(bench.click_on("USB").selected(), "27");
    let (place, before) = (bench.find("USB").unwrap(), bench.lines()[2].clone());
    bench.point(MouseEventKind::ScrollUp, place);
    assert_ne!(bench.lines()[2], before);
    assert_eq!(bench.click_on("Channels").click_on(" 40 ").selected(), "40");
    assert!(bench.click_on("q quit").app.quitting);
}

#[test]
fn listening_follows_the_selection_and_a_missing_card_is_a_notice() {
    let mut bench = Bench::busy();
    bench.press("\rl").shows(&["♪ 19A quiet"]).press("vmu").shows(&["volume 60%, mode FM, squelch opens at 10 dB"]);
    bench.app.sound_failed(&anyhow::anyhow!("no card"));
    bench.app.tick();
    assert_eq!(bench.shows(&["No sound: no card."]).app.listening.target, Target::Nothing);
}

#[test]
fn a_radio_goes_on_behind_a_held_waterfall_and_takes_gain_steps() {
    let mut bench = Bench::busy();
    let (_, top) = bench.press(" ").shows(&["HELD"]).find("  now").unwrap();
    let waterfall = |bench: &mut Bench| (7..79).map(|x| bench.draw()[(x, top + 1)].fg).collect::<Vec<_>>();
    let before = waterfall(&mut bench);
    bench.play(4.0, 12.0);
    assert_eq!(waterfall(&mut bench), before);
    bench.shows(&["12:00:11", "-8s"]).press(" ").hides("HELD").press("jj").shows(&["HELD", "-1.6s"]);
    assert_eq!(bench.press("Ggn").app.controls, [Control::StepGain(1), Control::StepGain(-1)]);
}

#[test]
fn peak_hold_keeps_a_station_that_has_gone() {
    let mut bench = Bench::new(InputKind::Radio, "cept").sized(200, 55);
    bench.press("p").play(0.0, 5.0);
    let marks = |bench: &mut Bench| bench.lines()[4..7].concat().matches(['▔', '─', '▁']).count();
    let held = marks(&mut bench);
    assert!(held > marks(bench.press("p")));
}

#[test]
fn the_bell_rings_once_for_each_flagged_over_and_only_if_asked() {
    let mut bench = Bench::new(InputKind::Radio, "cept");
    bench.play(0.0, 1.2);
    assert!(!bench.app.take_bell());
    bench.press("b").play(1.2, 2.9);
    assert!(bench.app.take_bell() && !bench.app.take_bell());
}

#[test]
fn a_recording_pauses_seeks_and_jumps_to_findings_that_were_not_played() {
    let mut bench = Bench::new(InputKind::Recording, "cept");
    let playback = bench.app.transport.playback.clone().unwrap();
    bench.press("n").shows(&["Looking ahead"]);
    for (start_s, frequency_hz) in [(300.0, 27_325e3), (100.0, 27_095e3)] {
        playback.state().mark(Mark { start_s, frequency_hz, verdict: Verdict::Violation });
    }
    playback.state().scanned = true;
    bench.app.tick();
    assert_eq!(bench.selected(), "11A");
    bench.press("nn").shows(&["no later finding", "4:59 / 10:00"]).press("N.,<<] ").shows(&["PAUSED"]);
    let seeks = bench.app.controls.iter().filter_map(|control| match control {
        Control::Seek { to_s } => Some(*to_s),
        _ => None,
    });
    assert_eq!(seeks.collect::<Vec<_>>(), [99.0, 299.0, 99.0, 104.0, 99.0, 39.0, 0.0]);
    assert!(bench.app.controls.ends_with(&[Control::Speed(2.0), Control::Speed(0.0)]));
    bench.press(&">".repeat(11));
    assert_eq!(bench.app.controls.last(), Some(&Control::Seek { to_s: 599.0 }));
}

#[test]
fn a_stretch_that_is_played_again_counts_once() {
    let outcome = |stretches: &[(f64, f64)]| {
        let mut bench = Bench::new(InputKind::Recording, "cept");
        for &(from_s, to_s) in stretches {
            bench.play(from_s, to_s);
            bench.interrupt();
        }
        let model = &bench.app.model;
        let overs: Vec<_> = model.overs().map(|over| (over.spot, over.duration_s())).collect();
        (model.totals(), overs, format!("{:.3?}", model.occupancy.totals()[bench.app.selected]))
    };
    assert_eq!(outcome(&[(0.0, 4.0), (6.0, 10.0), (0.0, 10.0), (1.2, 5.0)]), outcome(&[(0.0, 10.0)]));
}

#[test]
fn what_is_on_the_air_counts_as_busy_until_it_proves_to_be_interference() {
    let mut bench = Bench::busy();
    let model = &mut bench.app.model;
    let spot = model.dial.nearest(27_185e3);
    let busy_s = |model: &Model| {
        [model.occupancy.totals(), model.occupancy.during(0, 60)].map(|loads| loads[spot].time.occupied_s.round())
    };
    assert_eq!(busy_s(model), [3.0; 2]);
    let all_vanished = Now { time_s: 4.1, ..Now::default() };
    model.take(Update::Swept(Box::new(all_vanished), sweep(model, 4.1, &[])));
    assert_eq!(busy_s(model), [1.0; 2]);
}

#[test]
fn chatter_neither_grows_the_history_nor_pushes_out_a_breach() {
    let mut bench = Bench::busy();
    let model = &mut bench.app.model;
    for index in 0..1500 {
        let start_s = 10.0 + f64::from(index);
        let lawful = model.judge.judge(&station(27_185.0, Mode::Fm, start_s, start_s + 0.5, -50.0), None);
        model.take(Update::Ended(Box::new(lawful)));
    }
    assert_eq!((model.history.overs.len(), model.totals().transmissions), (1001, 1505));
    bench.shows(&["over power"]);
}

#[test]
fn sweeps_that_come_in_bursts_are_shown_one_to_a_picture() {
    let mut bench = Bench::new(InputKind::Radio, "cept");
    let mut shown = Vec::new();
    for picture in 0..12 {
        for index in (picture..picture + 3).filter(|_| picture % 3 == 0) {
            let sweep = sweep(&bench.app.model, f64::from(index) * 0.048, &[]);
            bench.app.model.waterfall.push(sweep);
        }
        bench.app.tick();
        shown.push(bench.app.model.waterfall.trace.as_ref().unwrap().time_s);
    }
    assert!(shown.windows(2).all(|pair| (pair[1] - pair[0] - 0.048).abs() < 1e-9), "{shown:?}");
}
