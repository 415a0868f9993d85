//! Prints the accuracy tables of the manual: `make accuracy`.
//!
//! Mono 16-bit WAV files named on the command line speak in place of the built-in voices.

use std::collections::BTreeMap;
use std::error::Error;

use cbmon_dsp::{Analyzer, Config, Emission, Mode, Observation, Samples, Splitter};
use cbmon_sim::{Audio, Scene, Signal, Squelch, Station};
use fastrand::Rng;

const RATE_HZ: f64 = 192e3;
const CENTER_HZ: f64 = 27_200e3;
const SNRS_DB: [i32; 7] = [-6, -3, 0, 3, 10, 20, 35];
const SENT: [Mode; 6] = [Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb, Mode::Carrier, Mode::Data];
const TRIALS: usize = 60;
const PHRASE_S: usize = 4;

struct Trial {
    sent: Mode,
    snr_db: i32,
    frequency_hz: f64,
    found: Vec<Emission>,
}

impl Trial {
    /// The longest of what was found.
    fn best(&self) -> Option<&Emission> {
        self.found.iter().max_by(|a, b| (a.end_s - a.start_s).total_cmp(&(b.end_s - b.start_s)))
    }

    fn named(&self) -> Option<Mode> {
        self.best().map(|emission| emission.mode)
    }
}

fn voices() -> Result<Vec<Audio>, Box<dyn Error>> {
    let mut voices = Vec::new();
    for path in std::env::args().skip(1) {
        let mut wav = hound::WavReader::open(&path).map_err(|error| format!("{path}: {error}"))?;
        let rate_hz = wav.spec().sample_rate;
        let samples = wav.samples::<i16>().map(|sample| sample.map(f32::from)).collect::<Result<Vec<_>, _>>()?;
        let phrases = samples.chunks_exact(PHRASE_S * rate_hz as usize).take(10);
        voices.extend(phrases.map(|phrase| Audio::from_samples(phrase, rate_hz.into())));
    }
    Ok(if voices.is_empty() { (0..10).map(Audio::speech).collect() } else { voices })
}

fn signal(mode: Mode, voices: &[Audio], rng: &mut Rng) -> Signal {
    let audio = voices[rng.usize(..voices.len())].clone();
    match (mode, rng.u8(..5)) {
        (Mode::Fm, kind) => {
            let squelch =
                [Squelch::Ctcss(88.5), Squelch::Dcs(0o023)].get(usize::from(kind)).copied().unwrap_or(Squelch::Open);
            Signal::Fm { audio, deviation_hz: 1_200.0 + 800.0 * rng.f64(), pre_emphasis: rng.bool(), squelch }
        }
        (Mode::Am, _) => Signal::am(audio, 0.6 + 0.4 * rng.f64()),
        (Mode::Usb, _) => Signal::Usb(audio),
        (Mode::Lsb, _) => Signal::Lsb(audio),
        (Mode::Carrier, _) => Signal::Carrier,
        (_, 0) => Signal::Fsk { shift_hz: 3_000.0, baud: 1_200.0 },
        (_, 1) => Signal::Morse { words_per_minute: 12.0 + 16.0 * rng.f64() },
        (_, 2) => Signal::FourFsk,
        (_, 3) => Signal::Ofdm,
        _ => Signal::ToyCar,
    }
}

/// One station of each mode, side by side.
fn trials(snr_db: i32, voices: &[Audio], rng: &mut Rng) -> Result<Vec<Trial>, Box<dyn Error>> {
    let mut scene = Scene::new(RATE_HZ, CENTER_HZ).noise_dbfs(-70.0).seed(rng.u64(..));
    let mut modes = SENT;
    rng.shuffle(&mut modes);
    let mut trials = Vec::new();
    for (index, sent) in modes.into_iter().enumerate() {
        let frequency_hz = CENTER_HZ - 70e3 + 27e3 * index as f64 + 4e3 * rng.f64();
        let station = Station::new(frequency_hz, signal(sent, voices, rng))
            .during(0.5, 1.5 + 1.5 * rng.f64())
            .snr_db(snr_db.into());
        scene = scene.with(if rng.u8(..3) == 0 { station.fading(2.0, 0.2) } else { station });
        trials.push(Trial { sent, snr_db, frequency_hz, found: Vec::new() });
    }
    let config = Config::new(RATE_HZ, CENTER_HZ, 26_960e3..=27_410e3);
    let (mut splitter, mut analyzer) = (Splitter::new(&config)?, Analyzer::new(&config)?);
    let mut note = |observation| {
        if let Observation::Emission(emission) = observation
            && let Some(trial) =
                trials.iter_mut().find(|trial| (trial.frequency_hz - emission.frequency_hz).abs() < 5e3)
        {
            trial.found.push(emission);
        }
    };
    splitter.push(Samples::F32(&scene.render(4.0)), |frame| analyzer.push(frame, &mut note));
    analyzer.finish(note);
    Ok(trials)
}

fn percent<'a>(trials: impl Iterator<Item = &'a Trial>, test: impl Fn(&Trial) -> bool) -> String {
    let (passed, all) = trials.fold((0, 0), |(passed, all), trial| (passed + u32::from(test(trial)), all + 1));
    format!("{:.0}", 100.0 * f64::from(passed) / f64::from(all))
}

fn table(corner: &str, columns: &[String], rows: impl IntoIterator<Item = (String, Vec<String>)>) {
    println!("| {corner} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
    rows.into_iter().for_each(|(name, cells)| println!("| {name} | {} |", cells.join(" | ")));
    println!();
}

fn against_snr(trials: &[Trial]) {
    let row = |name: &str, among: &dyn Fn(Mode) -> bool, test: &dyn Fn(&Trial) -> bool| {
        let cell = |snr_db| percent(trials.iter().filter(|trial| trial.snr_db == snr_db && among(trial.sent)), test);
        (name.to_string(), SNRS_DB.map(cell).to_vec())
    };
    let mut rows = vec![
        row("found", &|_| true, &|trial| trial.best().is_some()),
        row("split in two or more", &|_| true, &|trial| trial.found.len() > 1),
    ];
    rows.extend(SENT.map(|mode| {
        row(&format!("{} named rightly", mode.name()), &|sent| sent == mode, &|trial| trial.named() == Some(mode))
    }));
    rows.push(row("SSB carrier within 25 Hz", &Mode::is_ssb, &|trial| {
        trial.best().is_some_and(|best| (best.frequency_hz - trial.frequency_hz).abs() < 25.0)
    }));
    let within = |trial: &Trial| {
        trial.best().is_none_or(|best| (best.frequency_hz - trial.frequency_hz).abs() <= best.frequency_uncertainty_hz)
    };
    rows.push(row("voice's frequency within its uncertainty", &Mode::is_voice, &within));
    table("%, at an SNR in dB of", &SNRS_DB.map(|snr_db| snr_db.to_string()), rows);
}

fn confusion(trials: &[Trial]) {
    let answers: Vec<Option<Mode>> = Mode::ALL.iter().copied().map(Some).chain([None]).collect();
    let count =
        |sent, named| trials.iter().filter(|trial| trial.sent == sent && trial.named() == named).count().to_string();
    let columns: Vec<String> = answers.iter().map(|named| named.map_or("missed", Mode::name).to_string()).collect();
    table(
        "sent \\ named",
        &columns,
        SENT.map(|sent| (sent.name().to_string(), answers.iter().map(|&named| count(sent, named)).collect())),
    );
}

fn reliability(trials: &[Trial]) {
    const BANDS: [(f64, &str); 4] =
        [(0.99, "0.99 and more"), (0.9, "0.9 to 0.99"), (0.75, "0.75 to 0.9"), (0.6, "0.6 to 0.75")];
    let mut by_band: BTreeMap<usize, Vec<&Trial>> = BTreeMap::new();
    for trial in trials {
        if let Some(band) = trial.best().and_then(|best| BANDS.iter().position(|band| best.confidence >= band.0)) {
            by_band.entry(band).or_default().push(trial);
        }
    }
    let row = |(band, trials): (usize, Vec<&Trial>)| {
        (
            BANDS[band].1.to_string(),
            vec![trials.len().to_string(), percent(trials.into_iter(), |trial| trial.named() == Some(trial.sent))],
        )
    };
    table("confidence", &["overs".into(), "right, %".into()], by_band.into_iter().map(row));
}

fn main() -> Result<(), Box<dyn Error>> {
    let (voices, mut rng) = (voices()?, Rng::with_seed(1));
    let mut all = Vec::new();
    for snr_db in SNRS_DB {
        for _ in 0..TRIALS {
            all.extend(trials(snr_db, &voices, &mut rng)?);
        }
    }
    against_snr(&all);
    confusion(&all);
    reliability(&all);
    Ok(())
}
