//! The simulated band as a source: a scripted opening that shows every mode and breach, then random traffic for ever.

use std::ops::Range;

use cbmon_dsp::Samples;
use cbmon_sim::wild::{Data, Habit, Interference, Noise, Over, Path, Set, Voices};
use cbmon_sim::{Audio, Renderer, Scene, Signal, Squelch, Station};
use fastrand::Rng;
use jiff::Timestamp;
use num_complex::Complex32;

use super::{Input, InputInfo, InputKind, Source, Tuning};

const SAMPLE_RATE_HZ: f64 = 1_024e3;
const CENTER_HZ: f64 = 27_190e3;
const BLOCK_SAMPLES: usize = 16_384;
/// With the demo's station file and distance, 4 W arrives 45 dB above this and 12 W 50 dB.
const NOISE_DBFS: f64 = -75.0;
const OPENING_S: f64 = 14.0;
/// Overs are handed to the renderer this long before they begin.
const LEAD_S: f64 = 0.5;
const SEED: u64 = 27;
/// A neighbour's charger is plugged in for a while, and a radar is heard, once in so many seconds.
const INTERFERENCE_EVERY_S: f64 = 240.0;

/// The band, as fast as it is read.
pub fn open() -> Box<dyn Source> {
    let mut random = Rng::with_seed(SEED);
    let scene = Scene::new(SAMPLE_RATE_HZ, CENTER_HZ).noise_dbfs(NOISE_DBFS).seed(SEED);
    let voices = Voices::built_in();
    let first_over = |haunt: &Haunt| haunt.over(OPENING_S - haunt.rest_s.start, &voices, &mut random);
    let next_overs = HAUNTS.iter().map(first_over).collect();
    Box::new(Demo {
        renderer: opening().into_iter().fold(scene, Scene::with).renderer(),
        random,
        voices,
        next_overs,
        next_interference_s: OPENING_S + 10.0,
        block: vec![Complex32::ZERO; BLOCK_SAMPLES],
        now_s: 0.0,
        start_utc: Timestamp::now(),
    })
}

fn fm(voice: usize, deviation_hz: f64, squelch: Squelch) -> Signal {
    Signal::Fm { audio: Audio::speech(voice), deviation_hz, pre_emphasis: false, squelch }
}

fn opening() -> Vec<Station> {
    let voice = Audio::speech;
    let over = |khz: f64, signal, start_s, duration_s, snr_db| {
        Station::new(khz * 1e3, signal).during(start_s, duration_s).snr_db(snr_db)
    };
    vec![
        over(27_185.08, fm(0, 1800.0, Squelch::Open), 0.3, 4.0, 36.0),
        over(27_005.0, Signal::am(voice(2), 0.8), 0.8, 4.0, 31.0),
        over(27_275.04, Signal::Usb(voice(6)), 1.2, 4.0, 26.0),
        over(27_095.1, fm(4, 1700.0, Squelch::Open), 2.0, 4.0, 33.0),
        over(27_384.95, Signal::Lsb(voice(1)), 2.8, 4.0, 24.0),
        over(27_325.12, fm(8, 1800.0, Squelch::Open), 3.6, 4.0, 55.0),
        over(27_184.9, fm(1, 1700.0, Squelch::Ctcss(88.5)), 4.9, 4.0, 27.0),
        over(27_005.15, Signal::am(voice(3), 0.7), 5.6, 4.0, 22.0),
        over(27_145.3, Signal::ToyCar, 6.5, 2.5, 22.0),
        over(27_235.0, Signal::Fsk { shift_hz: 2000.0, baud: 1200.0 }, 7.5, 1.2, 25.0),
        over(27_055.05, Signal::Carrier, 8.2, 3.0, 20.0),
        over(27_274.98, Signal::Usb(voice(7)), 8.6, 4.0, 18.0).fading(0.5, 0.2),
        over(27_185.08, fm(2, 1800.0, Squelch::Open), 9.6, 4.0, 36.0),
        over(26_964.9, fm(5, 1600.0, Squelch::Dcs(0o023)), 10.0, 3.8, 24.0),
        over(27_385.02, Signal::Lsb(voice(4)), 10.2, 3.6, 28.0),
    ]
}

fn interference(start_s: f64) -> [Interference; 2] {
    let (charger, radar) =
        (Noise::Supply { spacing_hz: 59e3, mains_hz: 50.0 }, Noise::Radar { width_hz: 40e3, rate_hz: 25.0 });
    [
        Interference::new(charger, 27_160e3, 12.0).during(start_s, 15.0),
        Interference::new(radar, 26_890e3, 22.0).during(start_s + 70.0, 20.0),
    ]
}

enum Sender {
    /// Takes the number of a voice.
    Plain(fn(usize) -> Signal),
    /// Takes a seed, and has a length of its own.
    Wild(fn(&Voices, u64) -> Over),
}

/// A frequency, and the kind of station that keeps coming back to it.
struct Haunt {
    frequency_khz: f64,
    sender: Sender,
    snr_db: Range<f64>,
    rest_s: Range<f64>,
}

const fn haunt(frequency_khz: f64, signal: fn(usize) -> Signal, snr_db: Range<f64>, rest_s: Range<f64>) -> Haunt {
    Haunt { frequency_khz, sender: Sender::Plain(signal), snr_db, rest_s }
}

const fn wild(frequency_khz: f64, over: fn(&Voices, u64) -> Over, snr_db: Range<f64>, rest_s: Range<f64>) -> Haunt {
    Haunt { frequency_khz, sender: Sender::Wild(over), snr_db, rest_s }
}

const HAUNTS: &[Haunt] = &[
    haunt(26_965.0, |voice| fm(voice, 1600.0, Squelch::Dcs(0o023)), 15.0..32.0, 2.0..25.0),
    haunt(27_005.0, |voice| Signal::am(Audio::speech(voice), 0.8), 15.0..36.0, 0.7..8.0),
    haunt(27_055.0, |_| Signal::Carrier, 12.0..25.0, 20.0..90.0),
    haunt(27_065.0, |voice| Signal::am(Audio::speech(voice), 0.7), 12.0..30.0, 5.0..40.0),
    haunt(27_095.0, |voice| fm(voice, 1700.0, Squelch::Open), 22.0..35.0, 25.0..80.0),
    haunt(27_120.0, |_| Signal::Sweep { span_hz: -12e3, period_s: 9.0 }, 10.0..16.0, 50.0..150.0),
    haunt(27_145.0, |_| Signal::ToyCar, 14.0..24.0, 10.0..60.0),
    haunt(27_185.0, |voice| fm(voice, 1800.0, Squelch::Open), 16.0..40.0, 0.6..2.5),
    haunt(27_215.0, |voice| fm(voice, 1700.0, Squelch::Ctcss(88.5)), 14.0..34.0, 1.0..15.0),
    haunt(27_235.0, |_| Signal::Fsk { shift_hz: 2000.0, baud: 1200.0 }, 15.0..28.0, 15.0..50.0),
    haunt(27_275.0, |voice| Signal::Usb(Audio::speech(voice)), 12.0..30.0, 1.5..8.0),
    haunt(27_305.0, |voice| fm(voice, 1500.0, Squelch::Open), 6.0..18.0, 2.0..20.0),
    haunt(27_325.0, |voice| fm(voice, 1800.0, Squelch::Open), 53.0..56.0, 25.0..80.0),
    haunt(27_385.0, |voice| Signal::Lsb(Audio::speech(voice)), 12.0..30.0, 1.5..8.0),
    haunt(27_455.0, |voice| Signal::Usb(Audio::speech(voice)), 16.0..26.0, 40.0..120.0),
    wild(
        27_025.0,
        |all, seed| Over::voice(Set::Am, Habit::Echo, all, seed).through(Path::Sky, seed),
        18.0..30.0,
        4.0..30.0,
    ),
    wild(27_245.0, |_, seed| Over::data(Data::Sstv, seed), 15.0..25.0, 30.0..90.0),
    wild(27_265.0, |_, seed| Over::data(Data::Ft8, seed), 8.0..20.0, 3.0..20.0),
    wild(27_355.0, |all, seed| Over::voice(Set::Usb, Habit::RogerBeep, all, seed), 15.0..30.0, 4.0..25.0),
    // It shares its channel with a plain station, so that the two talk at once now and then.
    wild(
        27_215.0,
        |all, seed| Over::voice(Set::Fm, Habit::RoadNoise, all, seed).through(Path::Mobile, seed),
        18.0..30.0,
        20.0..60.0,
    ),
];

impl Haunt {
    /// The next over after one that ended at `after_s`.
    fn over(&self, after_s: f64, voices: &Voices, random: &mut Rng) -> Station {
        let (signal, duration_s) = match self.sender {
            Sender::Plain(signal) => (signal(random.usize(..Audio::VOICES)), 2.0 + 6.0 * random.f64()),
            Sender::Wild(over) => {
                let over = over(voices, random.u64(..));
                (Signal::Sampled(over.baseband()), over.duration_s())
            }
        };
        let mut within = |range: &Range<f64>| range.start + random.f64() * (range.end - range.start);
        Station::new(self.frequency_khz * 1e3 + within(&(-150.0..150.0)), signal)
            .during(after_s + within(&self.rest_s), duration_s)
            .snr_db(within(&self.snr_db))
            .fading(within(&(0.2..1.5)), 0.03)
    }
}

struct Demo {
    renderer: Renderer,
    random: Rng,
    voices: Voices,
    /// One for each of `HAUNTS`.
    next_overs: Vec<Station>,
    next_interference_s: f64,
    block: Vec<Complex32>,
    now_s: f64,
    start_utc: Timestamp,
}

impl Source for Demo {
    fn info(&self) -> InputInfo {
        InputInfo {
            kind: InputKind::Demo,
            name: "simulated band".into(),
            format: "cf32".into(),
            tuning: Tuning { sample_rate_hz: SAMPLE_RATE_HZ, center_hz: CENTER_HZ, ..Tuning::default() },
            start_utc: Some(self.start_utc),
            start_s: 0.0,
            end_s: None,
            fingerprint: None,
            overloads: Default::default(),
            provenance: vec!["Every station is simulated, and so are the calibration and the distance.".into()],
        }
    }

    fn read(&mut self) -> anyhow::Result<Input<'_>> {
        for (haunt, next) in HAUNTS.iter().zip(&mut self.next_overs) {
            if next.start_s < self.now_s + LEAD_S {
                let following = haunt.over(next.end_s(), &self.voices, &mut self.random);
                self.renderer.add(std::mem::replace(next, following));
            }
        }
        if self.next_interference_s < self.now_s + LEAD_S {
            interference(self.next_interference_s)
                .into_iter()
                .for_each(|source| self.renderer.add_interference(source));
            self.next_interference_s += INTERFERENCE_EVERY_S;
        }
        self.renderer.fill(&mut self.block);
        self.now_s += BLOCK_SAMPLES as f64 / SAMPLE_RATE_HZ;
        Ok(Input::Samples(Samples::F32(&self.block)))
    }
}

#[cfg(test)]
mod tests {
    use cbmon_dsp::Mode;

    use crate::event::Event;
    use crate::pipeline::{Pipeline, Remote, Sink, View};
    use crate::rules::{Judge, Kind, RuleArgs, Transmission, Verdict};

    struct Collector {
        remote: Remote,
        until_s: f64,
        heard: crossbeam_channel::Sender<Transmission>,
    }

    impl Sink for Collector {
        fn frame(&mut self, view: &View<'_>) -> anyhow::Result<()> {
            if view.analyzer.now_s() >= self.until_s {
                self.remote.stop();
            }
            Ok(())
        }

        fn event(&mut self, event: &Event) -> anyhow::Result<()> {
            if let Event::Transmission(transmission) = event {
                self.heard.send((**transmission).clone())?;
            }
            Ok(())
        }
    }

    #[test]
    fn the_opening_shows_every_mode_and_both_breaches_and_the_band_goes_on() {
        let judge = Judge::new(&RuleArgs::default().with_demo_defaults()).unwrap();
        let mut pipeline = Pipeline::new(super::open(), judge, Default::default()).unwrap();
        let (sender, heard) = crossbeam_channel::unbounded();
        pipeline.add_sink(Box::new(Collector { remote: pipeline.remote(), until_s: 22.0, heard: sender }));
        pipeline.run().unwrap();

        let (opening, later): (Vec<_>, Vec<_>) = heard.try_iter().partition(|over| over.start_s < super::OPENING_S);
        for mode in [Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb, Mode::Carrier, Mode::Data] {
            assert!(opening.iter().any(|over| over.mode == mode && over.end_s < super::OPENING_S), "{mode:?}");
        }
        let alleged = opening.iter().flat_map(|over| &over.findings).filter(|found| found.verdict > Verdict::Info);
        assert_eq!(
            alleged.map(|found| (found.kind, found.verdict)).collect::<Vec<_>>(),
            [(Kind::ExcludedChannel, Verdict::Violation), (Kind::OverPower, Verdict::Violation)]
        );
        assert!(later.len() >= 3);
    }
}
