//! Recordings that are not what they claim accuse nobody, and sound ones are never taken for such.

use std::sync::LazyLock;

use num_complex::Complex32;
use serde_json::json;

use super::*;
use crate::support::number;

const RATE_HZ: f64 = 192e3;
const CENTER_HZ: f64 = 27.19e6;

/// Six lawful stations. The mirror image of channel 19 is the excluded 19A, and that of channel 24 is 15A.
static LAWFUL: LazyLock<Vec<Complex32>> = LazyLock::new(|| {
    let stations = [27_125e3, 27_165e3, 27_185e3, 27_225e3, 27_235e3, 27_265e3].into_iter().zip(0..);
    let fm = |(hz, voice)| Station::new(hz, Signal::fm(Audio::speech(voice), 1500.0)).during(0.3, 2.4).snr_db(36.0);
    stations.map(fm).fold(Scene::new(RATE_HZ, CENTER_HZ).noise_dbfs(-60.0), Scene::with).render(DURATION_S)
});

fn stored(samples: &[Complex32], format: &str) -> Vec<u8> {
    let bytes = |value: f32| match format {
        "cu8" => vec![(value * 128.0 + 128.0) as u8],
        "cs8" => vec![(value * 128.0).round() as i8 as u8],
        "cs16" => ((value * 32768.0).round() as i16).to_le_bytes().into(),
        _ => value.to_le_bytes().into(),
    };
    samples.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(bytes).collect()
}

fn analyzed(bytes: &[u8], format: &str, flags: &str) -> Outcome {
    let (folder, name) = (tempfile::tempdir().unwrap(), format!("band_27.19M_192k.{format}"));
    std::fs::write(folder.path().join(&name), bytes).unwrap();
    analyze(folder.path(), format!("{name} --json --ppm 0 {flags}").trim())
}

#[track_caller]
fn accuses_nobody(outcome: &Outcome, words: &str) {
    let summary = &outcome.lines("summary")[0];
    assert!(summary["notes"].to_string().contains(words), "'{words}' is not in {}", summary["notes"]);
    assert_eq!(summary["counts"]["violations"], 0, "{words}");
}

#[test]
fn text_is_refused_and_so_are_samples_that_were_taken_for_it() {
    let bytes = stored(&LAWFUL, "cu8");
    let page = format!("<!DOCTYPE html>\n{}", "<p>Please log in.</p>\n".repeat(9000)).into_bytes();
    let utf16 = [0xff, 0xfe].into_iter().chain(bytes.iter().flat_map(|byte| [*byte, 0])).collect();
    let utf8 = bytes.iter().map(|byte| char::from(*byte)).collect::<String>().into_bytes();
    let table = "0.0123,-0.0456\n".repeat(9000).into_bytes();
    for (content, words) in [(page, "web page"), (utf16, "PowerShell"), (utf8, "UTF-8"), (table, "0.0123,")] {
        analyzed(&content, "cu8", "").refused(1, &["this is not IQ", words]);
    }
}

#[test]
fn bytes_that_were_added_or_lost_are_named() {
    let (narrow, wide) = (stored(&LAWFUL, "cu8"), stored(&LAWFUL, "cs16"));
    let inserted = |bytes: &[u8], at: usize, more: &[u8]| [&bytes[..at], more, &bytes[at..]].concat();
    let line_ends = wide.iter().flat_map(|byte| if *byte == b'\n' { vec![b'\r', b'\n'] } else { vec![*byte] });
    let mut random = fastrand::Rng::with_seed(1);
    for (bytes, format, words) in [
        (inserted(&narrow, 0, b"[INFO] opening a device\n\n"), "cu8", "25 bytes of text"),
        (inserted(&narrow, 50_000, b"Lost at least some samples here\n\n"), "cu8", "text among the samples"),
        (wide[2..].to_vec(), "cs16", "out of step"),
        (inserted(&wide, 1_000_000, &[0, 0]), "cs16", "out of step"),
        (inserted(&wide, 1_000_000, &[0]), "cs16", "shifted bytes"),
        (inserted(&stored(&LAWFUL, "cf32"), 2_000_000, &[0]), "cf32", "no sensible numbers"),
        (line_ends.collect(), "cs16", "binary mode"),
        (narrow.iter().map(|_| random.u8(..)).collect(), "cu8", "compressed"),
    ] {
        accuses_nobody(&analyzed(&bytes, format, ""), words);
    }
}

#[test]
fn a_channel_that_is_dead_or_a_copy_of_the_other_is_named() {
    let mut random = fastrand::Rng::with_seed(1);
    for (share_of_i, noise) in [(0.0, 0.0), (0.0, 0.01), (1.0, 0.0), (-0.7, 0.002)] {
        let spoilt = |it: &Complex32| Complex32::new(it.re, share_of_i * it.re + noise * (random.f32() - 0.5));
        let samples: Vec<_> = LAWFUL.iter().map(spoilt).collect();
        accuses_nobody(&analyzed(&stored(&samples, "cs16"), "cs16", ""), "mirror pairs");
    }
}

#[test]
fn a_wrong_rate_or_centre_is_worked_out_from_the_stations() {
    let bytes = stored(&LAWFUL, "cs16");
    accuses_nobody(&analyzed(&bytes, "cs16", "--rate 250k"), "about 192 kS/s");
    accuses_nobody(&analyzed(&bytes, "cs16", "--center 27.193M"), "--center 27.19M");
    accuses_nobody(&analyzed(&bytes, "cs16", "--center 27.69M"), "--center");
}

#[test]
fn exchanged_i_and_q_are_suggested_where_that_would_clear_everybody() {
    let notes = |flags| analyzed(&stored(&LAWFUL, "cs16"), "cs16", flags).lines("summary")[0]["notes"].to_string();
    assert!(notes("--swap-iq").contains("did not exchange I and Q") && !notes("").contains("--swap-iq"));
}

#[test]
fn zeros_are_a_gap_and_no_quiet_band() {
    let silence = vec![Complex32::ZERO; 2 * RATE_HZ as usize];
    let outcome = analyzed(&stored(&[&silence[..], &LAWFUL, &silence].concat(), "cu8"), "cu8", "").succeeded();
    let gap = |start_s, end_s| json!({"type": "gap", "start_s": start_s, "end_s": end_s, "cause": "blank samples"});
    assert_eq!(outcome.lines("gap"), [gap(0.0, 2.0), gap(5.0, 7.0)]);
    assert_eq!(number(&outcome.lines("summary")[0]["observed_s"]), DURATION_S);
}

#[test]
fn sound_recordings_are_not_doubted_however_odd() {
    let band = || Scene::new(RATE_HZ, CENTER_HZ).noise_dbfs(-70.0);
    let fm = |hz, voice| Station::new(hz, Signal::fm(Audio::speech(voice), 1800.0)).snr_db(45.0);
    let changed = |change: &dyn Fn(f32, Complex32) -> Complex32, samples: &[Complex32]| {
        samples.iter().zip(0u32..).map(|(sample, index)| change(index as f32, *sample)).collect::<Vec<_>>()
    };
    let hum = |index: f32, sample| sample + 0.01 * (std::f32::consts::TAU * (index % 8.0) / 8.0).cos();
    let twins = band().with(fm(27_165e3, 0).during(0.3, 2.4)).with(fm(27_215e3, 1).during(0.3, 2.4));
    let wide = Station::new(CENTER_HZ, Signal::fm(Audio::speech(0), 6000.0)).during(0.3, 2.4).snr_db(69.9);
    for (what, samples, formats) in [
        ("as it is", LAWFUL.clone(), "cu8 cs8 cs16 cf32"),
        ("clipped", changed(&|_, sample| 12.0 * sample, &LAWFUL), "cu8 cs8 cs16"),
        ("faint", changed(&|_, sample| 0.03 * sample, &LAWFUL), "cu8 cs8 cs16"),
        ("with poor image rejection", changed(&|_, sample| sample + 0.1 * sample.conj(), &LAWFUL), "cs16"),
        ("with hum in I", changed(&hum, &band().render(DURATION_S)), "cs16"),
        ("two stations on each other's mirror", twins.render(DURATION_S), "cs16"),
        ("a wide station at full scale on the centre", band().with(wide).render(DURATION_S), "cs16 cf32"),
    ] {
        for format in formats.split(' ') {
            let notes =
                analyzed(&stored(&samples, format), format, "").succeeded().lines("summary")[0]["notes"].clone();
            assert!(!notes.to_string().contains("at most suspect"), "{what}, in {format}: {notes}");
        }
    }
}
