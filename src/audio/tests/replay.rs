//! Every over reaches the shelf, and the shelf stays within its room.

use cbmon_dsp::{Analyzer, Config, Observation, Samples, Splitter};

use super::*;
use crate::audio::pcm::samples_in;
use crate::event::Event;
use crate::pipeline::{Sink, View};
use crate::rules::Transmission;
use crate::source::Tuning;

fn record(scene: &Scene, duration_s: f64) -> Shelf {
    let (judge, shelf, tuning) = (judge(), Shelf::default(), Tuning::default());
    let mut recorder = Recorder::new(shelf.clone());
    let mut config = Config::new(scene.sample_rate_hz, scene.center_hz, judge.plan().watched_hz());
    config.history_s = recorder.history_s();
    let (mut analyzer, mut ongoing, mut frames) = (Analyzer::new(&config).unwrap(), Vec::new(), 0);
    Splitter::new(&config).unwrap().push(Samples::F32(&scene.render(duration_s)), |frame| {
        analyzer.push(frame, |observation| {
            if let Observation::Emission(emission) = observation {
                ongoing.retain(|over: &Transmission| over.id != emission.id);
                recorder.event(&Event::Transmission(judge.judge(&emission, None).into())).unwrap();
            }
        });
        frames += 1;
        if frames % 8 == 0 {
            ongoing = analyzer.ongoing().iter().map(|emission| judge.judge(emission, None)).collect();
        }
        recorder
            .frame(&View {
                analyzer: &analyzer,
                judge: &judge,
                tuning: &tuning,
                route: &Default::default(),
                ongoing: &ongoing,
            })
            .unwrap();
    });
    shelf
}

#[test]
fn four_modes_at_once_are_each_kept_as_the_speech_that_was_sent() {
    let stations = [(Mode::Fm, 27_165_420.0, 8.0), (Mode::Am, 27_174_700.0, 3.0), (Mode::Usb, 27_215_420.0, 8.0)];
    let stations = [&stations[..], &[(Mode::Lsb, 27_234_650.0, 4.0)]].concat();
    let speech = |mode| Audio::speech(mode as usize * 3);
    let scene = stations.iter().fold(scene(), |scene, &(mode, hz, length_s)| {
        scene.with(Station::new(hz, signal(mode, &speech(mode))).during(0.5, length_s).snr_db(30.0))
    });
    let shelf = record(&scene, 12.0);
    for (mode, _, length_s) in stations {
        let over = shelf.latest(|over| over.transmission.mode == mode).unwrap();
        let kept: Vec<_> = over.audio.iter().flat_map(|&sample| [f32::from(sample); 2]).collect();
        let Transmission { start_s, end_s, .. } = over.transmission;
        assert!((kept.len() as f64 / RATE_HZ - (end_s - start_s)).abs() < 0.02, "{mode:?}");
        assert!((end_s - start_s - length_s).abs() < 0.6, "{mode:?}");
        let sent = speech(mode).render(RATE_HZ, length_s);
        let sent = spectrogram(&sent[((start_s - 0.5).max(0.0) * RATE_HZ) as usize..]);
        let likeness = correlation(&sent, &spectrogram(&kept[LAG..]));
        assert!(likeness >= 0.85, "{mode:?}: {likeness}");
    }
}

fn over(id: u64, mode: Mode, start_s: f64, end_s: f64) -> Transmission {
    Transmission { id, mode, start_s, end_s, frequency_hz: 27_185e3, ..Transmission::default() }
}

#[test]
fn the_shelf_holds_half_an_hour_of_talk_whatever_else_is_sent() {
    let shelf = Shelf::default();
    for id in 0..400 {
        let mode = if id < 100 { Mode::Fm } else { Mode::Data };
        shelf.put(over(id, mode, 0.0, 60.0), vec![0; samples_in(60)]);
    }
    let ids: Vec<_> = shelf.after(0).iter().map(|over| over.transmission.id).collect();
    assert_eq!(ids, (70..100).chain(390..400).collect::<Vec<_>>());
}

#[test]
fn an_over_is_found_again_after_a_seek_but_never_taken_for_one_that_doubled_with_it() {
    let shelf = Shelf::default();
    shelf.put(over(1, Mode::Fm, 1.0, 9.0), vec![1]);
    assert_eq!(shelf.find(&over(7, Mode::Fm, 1.01, 9.0)).unwrap().audio, [1]);
    assert!(shelf.find(&over(2, Mode::Fm, 3.0, 6.0)).is_none());
    assert!(shelf.find(&Transmission { frequency_hz: 27_195e3, ..over(3, Mode::Fm, 1.0, 9.0) }).is_none());
}
