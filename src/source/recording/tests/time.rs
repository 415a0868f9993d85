//! `--start`, `--duration` and seeking.

use proptest::prelude::*;
use serde_json::json;

use super::sigmf::{changed, with_second};
use super::wav::{chunk, data, fmt, kiwi, riff};
use super::*;
use crate::source::Control;
use crate::source::recording::dataset::{Dataset, Piece};

const META: &str = "x.sigmf-meta";

/// 0.25 s of samples, a gap of 1 s, and 0.25 s on another frequency.
fn broken() -> Folder {
    with_second(json!({"core:global_index": 10_000, "core:frequency": 27_000_000}))
}

#[test]
fn a_window_keeps_the_recordings_own_times() {
    let heard = changed(|_| {}).read(META, "--start 0.1 --duration 250ms");
    assert_eq!(heard.pairs, pairs()[800..2800]);
    assert_eq!((heard.info.start_s, heard.info.end_s, heard.start().unwrap()), (0.1, Some(0.35), START_UTC.into()));
    assert_eq!(changed(|_| {}).read(META, "--duration 1h").is_whole(None).info.end_s, Some(0.5));
    changed(|_| {}).refuses(META, "--start 0.5", "lasts 0.5 s");
}

#[test]
fn a_window_may_begin_or_end_in_a_gap() {
    let from_the_gap = broken().read(META, "--start 1");
    assert!(from_the_gap.pairs == pairs()[2000..] && from_the_gap.events == ["0: 0.250 s samples lost"]);
    let into_the_gap = broken().read(META, "--duration 1");
    assert!(into_the_gap.pairs == pairs()[..2000] && into_the_gap.events == ["2000: 0.750 s samples lost"]);
}

#[test]
fn a_seek_after_the_end_jumps_first_and_restores_the_tuning() {
    let folder = broken();
    let mut source = folder.open(META, "");
    Heard::from(source.as_mut());
    source.control(Control::Seek { to_s: -3.0 });
    let again = Heard::from(source.as_mut());
    assert_eq!(again.events, ["0: jump to 0", "0: to 27200000", "2000: 1.000 s samples lost", "2000: to 27000000"]);
    assert_eq!(again.pairs, pairs());
    source.control(Control::Seek { to_s: 99.0 });
    assert_eq!(Heard::from(source.as_mut()).events, ["0: jump to 1.5"]);
}

#[test]
fn a_file_that_shrinks_while_it_is_read_is_an_error() {
    let folder = changed(|_| {});
    let mut source = folder.open(META, "");
    std::fs::write(folder.path("x.sigmf-data"), b"").unwrap();
    assert!(format!("{:#}", source.read().err().unwrap()).contains("became shorter"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn two_windows_that_meet_hold_every_sample_once(cut_s in 0.001..1.499f64) {
        let folder = broken();
        let before = folder.read(META, &format!("--duration {cut_s}")).pairs;
        let after = folder.read(META, &format!("--start {cut_s}")).pairs;
        prop_assert!([before, after].concat() == pairs());
    }
}

#[test]
fn a_dataset_locates_the_whole_recording_as_it_was_read() {
    let folder = broken();
    let dataset = Dataset::of(&folder.open(META, "--start 1.3 --center 27.3M").info()).unwrap();
    let piece = |start_s, center_hz| Piece { start_s, center_hz, header_bytes: 0, samples: 2000 };
    assert_eq!(
        (dataset.path, dataset.pieces),
        (folder.path("x.sigmf-data"), vec![piece(0.0, 27.3e6), piece(1.25, 27.1e6)])
    );

    let folder = Folder::with("x.wav", riff(&[fmt(), data(), chunk("LIST", b"INFO")])).and("kiwi.wav", kiwi());
    let of = |name| Dataset::of(&folder.open(name, "--center 27.2M").info());
    let wav = of("x.wav").unwrap();
    assert_eq!((wav.datatype.as_str(), wav.pieces[0].header_bytes, wav.trailing_bytes), ("ci16_le", 44, 12));
    assert!(of("kiwi.wav").is_none());
}
