//! How well plain signals are found and named, from weak to strong.

use std::path::Path;

use anyhow::Result;
use cbmon_dsp::Mode;
use cbmon_sim::wild::Voices;
use fastrand::Rng;
use rayon::prelude::*;

use super::table::{percent, print_head, print_row};
use super::trial::{Answer, Trial};
use crate::families::{Family, pick};
use crate::scenes::{Air, TEST_SEEDS};

const SNRS_DB: [i32; 7] = [-6, -3, 0, 3, 10, 20, 35];
const SCENES: u64 = 12;
const SENT: [Mode; 6] = [Mode::Fm, Mode::Am, Mode::Usb, Mode::Lsb, Mode::Carrier, Mode::Data];
const CONFIDENCES: [(f64, f64); 4] = [(0.99, 1.0), (0.9, 0.99), (0.75, 0.9), (0.6, 0.75)];

fn scene(voices: &Voices, snr_db: i32, seed: u64) -> Air {
    use Family::*;
    let rng = &mut Rng::with_seed(TEST_SEEDS + seed.wrapping_add_signed(100 * i64::from(snr_db)));
    let mut air = Air::new(27_302e3, rng);
    for channel in 0..10 {
        air.fill(27_215e3 + 20e3 * f64::from(channel), 450.0, voices, rng, |rng| {
            let data = pick(&[SlowTones, Teletype, Morse, Packet, Pictures, Modems, Telemetry, Toys], rng);
            (pick(&[PlainVoice, PlainVoice, PlainVoice, PlainVoice, Carriers, data], rng), snr_db.into())
        });
    }
    air
}

pub fn print_modes(cbmon: &Path, voices: &Voices) -> Result<()> {
    let at = |snr_db: i32| -> Result<Trial> {
        let trials =
            (0..SCENES).into_par_iter().map(|seed| Trial::run(cbmon, None, &scene(voices, snr_db, seed + 1_000)));
        Ok(Trial::sum(trials.collect::<Result<_>>()?))
    };
    let trials = SNRS_DB.into_iter().map(at).collect::<Result<Vec<_>>>()?;
    let row = |name: &str, among: &dyn Fn(Mode) -> bool, test: &dyn Fn(&Answer) -> bool| {
        let cell = |trial: &Trial| percent(trial.answers.iter().filter(|answer| among(answer.sent)), test);
        print_row(name, &trials.iter().map(cell).collect::<Vec<_>>());
    };
    print_head("%, at an SNR in dB of", &SNRS_DB.map(|snr_db| snr_db.to_string()));
    row("found", &|_| true, &|answer| answer.named().is_some());
    row("split in two or more", &|_| true, &|answer| answer.listed.len() > 1);
    for mode in SENT {
        row(&format!("{} named rightly", mode.name()), &|sent| sent == mode, &Answer::is_right);
    }
    row("speech heard in a voice", &Mode::is_voice, &|answer| answer.listed.first().is_some_and(|best| best.speech));
    row("SSB carrier within 25 Hz", &Mode::is_ssb, &|answer| {
        answer.listed.first().is_some_and(|best| (best.frequency_hz - answer.frequency_hz).abs() < 25.0)
    });
    let counts = |count: fn(&Trial) -> usize| trials.iter().map(|trial| count(trial).to_string()).collect::<Vec<_>>();
    print_row("overs sent (a count)", &counts(|trial| trial.answers.len()));
    print_row("stray detections (a count)", &counts(|trial| trial.strays.len()));

    print_head("confidence", &["overs", "right, %"]);
    for (least, most) in CONFIDENCES {
        let within = |answer: &&Answer| {
            answer.listed.first().is_some_and(|best| (least..most).contains(&best.confidence.min(0.999)))
        };
        let answers: Vec<_> = trials.iter().flat_map(|trial| &trial.answers).filter(within).collect();
        print_row(&format!("{least} to {most}"), &[answers.len().to_string(), percent(answers, Answer::is_right)]);
    }
    Ok(())
}
