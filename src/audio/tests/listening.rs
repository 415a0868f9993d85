//! Simulated stations through the real signal path and the listener.

use std::sync::{Arc, Mutex};

use cbmon_dsp::{Analyzer, Config, Observation, Samples, Splitter};

use super::*;
use crate::dial::Dial;

fn spot(frequency_hz: f64) -> usize {
    Dial::new(judge().plan()).nearest(frequency_hz)
}

/// The audio from 0 s on, and each change in what was heard.
fn listen(scene: &Scene, duration_s: f64, wishes: Listening) -> (Vec<f32>, Vec<Heard>) {
    let (judge, (sender, blocks)) = (judge(), crossbeam_channel::unbounded());
    let (dial, mut listener) = (Dial::new(judge.plan()), Listener::new(Arc::new(Mutex::new(wishes)), sender));
    let mut config = Config::new(scene.sample_rate_hz, scene.center_hz, judge.plan().watched_hz());
    config.history_s = Listener::HISTORY_S;
    let (mut analyzer, mut heard) = (Analyzer::new(&config).unwrap(), Vec::new());
    Splitter::new(&config).unwrap().push(Samples::F32(&scene.render(duration_s)), |frame| {
        analyzer.push(frame, |observation| {
            if let Observation::Emission(emission) = observation {
                listener.ended(&judge.judge(&emission, None));
            }
        });
        let ongoing: Vec<_> = analyzer.ongoing().iter().map(|emission| judge.judge(emission, None)).collect();
        listener.frame(analyzer.history(), &ongoing, &dial);
        heard.extend(listener.heard());
    });
    heard.dedup();
    (blocks.try_iter().flatten().collect(), heard)
}

fn tuned_to(frequency_hz: f64) -> Listening {
    Listening { target: Target::Spot(spot(frequency_hz)), ..Listening::default() }
}

#[test]
fn each_mode_at_30_db_is_heard_as_the_speech_that_was_sent() {
    for (voice, mode) in [(0, Mode::Fm), (3, Mode::Am), (5, Mode::Usb), (1, Mode::Lsb)] {
        let speech = Audio::speech(voice);
        let signal = signal(mode, &speech);
        // Off the channel, so that SSB is right only if it is tuned to the carrier that was found.
        let scene = scene().with(Station::new(27_185_420.0, signal).during(0.5, 4.0).snr_db(30.0));
        let (audio, heard) = listen(&scene, 6.0, tuned_to(27_185e3));
        let (sent, over) = (speech.render(RATE_HZ, 4.0), &audio[(0.5 * RATE_HZ) as usize..]);
        let likeness = if mode.is_ssb() {
            correlation(&spectrogram(&sent), &spectrogram(&over[LAG..]))
        } else {
            (LAG..LAG + 4).map(|lag| correlation(&sent, &over[lag..])).fold(0.0, f32::max)
        };
        println!("{}: {likeness:.3}", mode.name());
        assert!(likeness >= 0.9, "{mode:?}: {likeness} with {heard:?}");
    }
}

fn loudness(audio: &[f32], from_s: f64, to_s: f64) -> f32 {
    audio[(from_s * RATE_HZ) as usize..(to_s * RATE_HZ) as usize].iter().fold(0.0, |peak, x| peak.max(x.abs()))
}

#[test]
fn the_squelch_is_silent_around_an_over_unless_it_is_opened() {
    let scene = scene().with(talker(27_185e3, 0.6, 1.0));
    let play = |wishes| listen(&scene, 3.5, wishes);
    let (audio, _) = play(tuned_to(27_185e3));
    assert_eq!((loudness(&audio, 0.0, 0.55), loudness(&audio, 1.68, 2.1)), (0.0, 0.0));
    assert!(loudness(&audio, 0.6, 0.9) > 0.1);

    let (quieter, _) = play(Listening { volume_percent: 35, ..tuned_to(27_185e3) });
    assert!((loudness(&quieter, 0.6, 1.6) / loudness(&audio, 0.6, 1.6) - 0.25).abs() < 1e-3);
    assert_eq!(play(Listening { squelch: Squelch::AboveDb(30), ..tuned_to(27_185e3) }).1, []);
    let (hiss, heard) = play(Listening { squelch: Squelch::Open, mode: Some(Mode::Lsb), ..tuned_to(27_215e3) });
    assert!(loudness(&hiss, 0.1, 0.5) > 0.1);
    assert_eq!(heard, [Heard { spot: spot(27_215e3), mode: Mode::Lsb }]);
}

#[test]
fn the_scan_stays_with_a_channel_but_yields_to_priority_and_skips_lock_outs() {
    let scene = scene()
        .with(Station::new(27_165e3, Signal::Carrier).snr_db(30.0))
        .with(talker(27_185e3, 0.3, 2.0))
        .with(talker(27_215e3, 1.0, 4.5).snr_db(35.0));
    let (first, second) = (spot(27_185e3), spot(27_215e3));
    let scan = |duration_s, priority: &[usize], locked_out: &[usize]| {
        let (priority, locked_out) = (priority.iter().copied().collect(), locked_out.iter().copied().collect());
        let wishes = Listening { target: Target::Scan, priority, locked_out, ..Listening::default() };
        let mut spots: Vec<_> = listen(&scene, duration_s, wishes).1.iter().map(|heard| heard.spot).collect();
        spots.dedup();
        spots
    };
    assert_eq!(scan(5.0, &[], &[]), [first]);
    assert_eq!(scan(6.3, &[], &[]), [first, second]);
    assert_eq!(scan(3.0, &[second], &[]), [first, second]);
    assert_eq!(scan(3.0, &[], &[first]), [second]);
}
