//! Scenes of a narrow stretch of the band, and what the signal path makes of them.

use cbmon_dsp::{Analyzer, Artefact, Config, Emission, Mode, Observation, Samples, Splitter};
use cbmon_sim::{Audio, Scene, Signal, Station};
use num_complex::Complex32;

pub const RATE_HZ: f64 = 192e3;
pub const CENTER_HZ: f64 = 27_200e3;
pub const NOISE_DBFS: f64 = -75.0;
pub const VOICE_MODES: [Mode; 4] = [Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb];

pub fn scene(seed: u64) -> Scene {
    Scene::new(RATE_HZ, CENTER_HZ).noise_dbfs(NOISE_DBFS).seed(seed)
}

/// Places for up to eight stations, 20 kHz apart and clear of the centre.
pub fn place(index: usize) -> f64 {
    27_125e3 + 20e3 * index as f64
}

pub fn voice(mode: Mode, speaker: usize) -> Signal {
    let audio = Audio::speech(speaker);
    match mode {
        Mode::Fm => Signal::fm(audio, 1_800.0),
        Mode::Am => Signal::am(audio, 0.85),
        Mode::Usb => Signal::Usb(audio),
        _ => Signal::Lsb(audio),
    }
}

pub fn station(frequency_hz: f64, signal: Signal, start_s: f64, duration_s: f64, snr_db: f64) -> Station {
    Station::new(frequency_hz, signal).during(start_s, duration_s).snr_db(snr_db)
}

pub fn config(rate_hz: f64, center_hz: f64) -> Config {
    Config::new(rate_hz, center_hz, 26_805e3..=27_565e3)
}

#[derive(Debug, Default, PartialEq)]
pub struct Found {
    /// In order of frequency, then of time.
    pub emissions: Vec<Emission>,
    pub artefacts: Vec<Artefact>,
}

/// Calls `watch` after every frame.
pub fn run<'a>(
    config: &Config,
    blocks: impl IntoIterator<Item = Samples<'a>>,
    mut watch: impl FnMut(&Analyzer),
) -> Found {
    let (mut splitter, mut analyzer) = (Splitter::new(config).unwrap(), Analyzer::new(config).unwrap());
    let mut observations = Vec::new();
    let mut take = |frame| {
        analyzer.push(frame, |observation| observations.push(observation));
        watch(&analyzer);
    };
    blocks.into_iter().for_each(|block| splitter.push(block, &mut take));
    splitter.finish(&mut take);
    analyzer.finish(|observation| observations.push(observation));
    let mut found = Found::default();
    for observation in observations {
        match observation {
            Observation::Emission(emission) => found.emissions.push(emission),
            Observation::Artefact(artefact) => found.artefacts.push(artefact),
        }
    }
    found.emissions.sort_by_key(|emission| ((emission.frequency_hz / 10e3) as i64, (emission.start_s * 1e3) as i64));
    found
}

pub fn analyze(samples: &[Complex32]) -> Found {
    run(&config(RATE_HZ, CENTER_HZ), [Samples::F32(samples)], |_| ())
}

/// One signal at each `place`, from 0.5 s to 3.5 s.
pub fn side_by_side(seed: u64, snr_db: f64, signals: impl IntoIterator<Item = Signal>) -> Found {
    let stations =
        signals.into_iter().enumerate().map(|(index, signal)| station(place(index), signal, 0.5, 3.0, snr_db));
    analyze(&stations.fold(scene(seed), Scene::with).render(4.0))
}

impl Found {
    pub fn modes(&self) -> Vec<Mode> {
        self.emissions.iter().map(|emission| emission.mode).collect()
    }

    pub fn brief(&self) -> String {
        let line = |e: &Emission| {
            let Emission { start_s, end_s, frequency_hz, snr_db, mode, confidence, speech, .. } = e;
            format!(
                "\n{start_s:.2}-{end_s:.2} s, {frequency_hz:.0} Hz, {snr_db:.1} dB: {mode:?} {confidence:.2} {speech}"
            )
        };
        self.emissions.iter().map(line).collect()
    }

    #[track_caller]
    pub fn expect(&self, modes: &[Mode]) -> &[Emission] {
        assert_eq!(self.modes(), modes, "{}", self.brief());
        &self.emissions
    }
}

#[track_caller]
pub fn assert_near(value: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let value = value.into().expect("a reading");
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
