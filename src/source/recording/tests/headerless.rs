//! Bare samples, and the small headers and sidecars of SDRangel, PortaPack and GNU Radio.

use super::*;

const GIVEN: &str = "--rate 8k --center 27.2M";

#[test]
fn the_extension_gives_the_format() {
    let extensions = [
        ("cu8", "cu8 CU8 complex16u data"),
        ("ci8", "cs8 complex16s"),
        ("ci16", "cs16 complex32s sc16"),
        ("cu16", "cu16 complex32u"),
        ("cf32", "cf32 cfile complex fc32"),
    ];
    for (format, extensions) in extensions {
        for name in extensions.split(' ').map(|extension| format!("x.{extension}")) {
            Folder::with(&name, stored(format)).read(&name, GIVEN).is_whole(None);
        }
    }
}

#[test]
fn nothing_is_guessed_and_all_that_is_missing_is_asked_for_at_once() {
    let folder = Folder::with("x.bin", stored("cu8"));
    folder.refuses("x.bin", "", "sample format or sample rate or centre frequency");
    folder.refuses("x.bin", GIVEN, "--format");
    folder.refuses("x.bin", "--format cu8 --center 27.2M", "give --rate");
    folder.refuses("x.bin", "--format cu8 --rate 8k", "give --center");
    folder.refuses("y.bin", "", "y.bin: no such file");
    folder.refuses("", "", "folder");
    assert_eq!(folder.read("x.bin", &format!("{GIVEN} --format cu8")).is_whole(None).start(), None);
    Folder::with("x.cu8", b"").refuses("x.cu8", "", "empty");
    Folder::with("x.cf32", b"abc").refuses("x.cf32", GIVEN, "empty");
}

#[test]
fn a_piece_of_a_sample_at_the_end_is_dropped_aloud() {
    let folder = Folder::with("x.cf32", [stored("cf32"), vec![0; 5]].concat());
    folder.read("x.cf32", GIVEN).is_whole(Some("inside a sample"));
}

#[test]
fn the_fingerprint_follows_the_samples_and_not_the_name_or_the_part_that_is_read() {
    let mut altered = stored("cu8");
    altered[4321] ^= 1;
    let folder = Folder::with("a.cu8", stored("cu8")).and("b.cu8", stored("cu8")).and("c.cu8", altered);
    let of = |name, flags| folder.open(name, &format!("{GIVEN} {flags}")).info().fingerprint.unwrap();
    assert_eq!(of("a.cu8", ""), of("b.cu8", "--start 0.1"));
    assert_ne!(of("a.cu8", ""), of("c.cu8", ""));
    assert_eq!(of("a.cu8", ""), "637d057b6d362cd99efc5e9ae7aa9e3a", "logs keep it, so it must not change");
}

#[test]
fn portapack_captures_are_described_by_their_sidecar() {
    let sidecar = "center_frequency=27200000\r\nsample_rate=8000\r\nlatitude=1.5\r\n";
    Folder::with("B.C16", stored("ci16")).and("B.TXT", sidecar).read("B.C16", "").is_whole(None);
    let edited = "\u{feff}Sample_Rate = \"8k\" # slow\rcenter_frequency = 27,2 MHz";
    Folder::with("b.c8", stored("ci8")).and("b.txt", edited).read("b.c8", "").is_whole(None);
    let folder = Folder::with("B.C16", stored("ci16"));
    folder.refuses("B.C16", "", "B.TXT");
    let folder = folder.and("B.TXT", format!("{sidecar}sample_rate=9000"));
    folder.refuses("B.C16", "", "sample_rate is not used");
    assert_eq!(folder.listed(), ["B.C16"]);
}

pub fn sdriq(bits: u32, start: u64, samples: &[u8]) -> Vec<u8> {
    let center_hz = u64::from(CENTER_HZ).to_le_bytes();
    let fields = [&RATE_HZ.to_le_bytes()[..], &center_hz, &start.to_le_bytes(), &bits.to_le_bytes(), &[0; 4]].concat();
    [&fields[..], &crc32fast::hash(&fields).to_le_bytes(), samples].concat()
}

#[test]
fn sdriq_is_read_at_both_widths_with_either_clock_and_under_any_name() {
    for (name, bits, start, format) in
        [("x.sdriq", 16, 1_773_480_413, "ci16"), ("x", 24, 1_773_480_413_000, "ci24in32")]
    {
        let heard = Folder::with(name, sdriq(bits, start, &stored(format))).read(name, "");
        assert_eq!(heard.is_whole(None).start().unwrap(), START_UTC);
    }
}

#[test]
fn a_damaged_sdriq_header_is_not_believed_but_flags_save_the_samples() {
    let mut content = sdriq(16, 0, &stored("ci16"));
    content[1] ^= 1;
    let folder = Folder::with("x.sdriq", &content).and("short.sdriq", &content[..20]);
    folder.refuses("x.sdriq", "", "checksum");
    folder.read("x.sdriq", GIVEN).is_whole(Some("checksum"));
    folder.refuses("short.sdriq", "", "truncated");
}

fn gnuradio_header(bytes: u64, start_s: u64, fraction_s: f64) -> Vec<u8> {
    let entry = |key: &str, value: &[u8]| [&[9, 7, 2, 0, key.len() as u8], key.as_bytes(), value].concat();
    let count = |value: u64| [&[11], &value.to_be_bytes()[..]].concat();
    let real = |value: f64| [&[4], &value.to_be_bytes()[..]].concat();
    let extras = [entry("rx_freq", &real(CENTER_HZ.into())), vec![6]].concat();
    let entries = [
        entry("strt", &count(149 + extras.len() as u64)),
        entry("bytes", &count(bytes)),
        entry("rx_rate", &real(RATE_HZ.into())),
        entry("rx_time", &[vec![12, 0, 0, 0, 2], count(start_s), real(fraction_s)].concat()),
        entry("cplx", &[0]),
        entry("type", &[3, 0, 0, 0, 5]),
        entry("size", &[3, 0, 0, 0, 8]),
        entry("version", &[3, 0, 0, 0, 0]),
    ];
    [entries.concat(), vec![6], extras].concat()
}

#[test]
fn gnuradio_headers_are_read_among_the_samples_or_beside_them() {
    let samples = stored("cf32");
    let (early, late) = samples.split_at(16_000);
    let (first, unfinished) = (gnuradio_header(16_000, 1_773_480_413, 0.0), gnuradio_header(0, 1_773_480_413, 0.25));
    let inline = Folder::with("x.dat", [&first[..], early, &unfinished, late].concat());
    let detached = Folder::with("x.dat", &samples).and("x.dat.hdr", [first, unfinished].concat());
    for folder in [inline, detached] {
        assert_eq!(folder.read("x.dat", "").is_whole(None).start().unwrap(), START_UTC);
    }
    let overflowed = [&gnuradio_header(16_000, 5, 0.0)[..], early, &gnuradio_header(16_000, 6, 0.5), late].concat();
    let heard = Folder::with("x.dat", overflowed).read("x.dat", "");
    assert_eq!((heard.start(), heard.events), (None, vec!["2000: 1.250 s not recorded".to_owned()]));
}

#[test]
fn satdumps_older_extensions_open_and_a_folder_says_what_it_left_out() {
    let mut folder = Folder::with("notes.md", "hello");
    for (extension, format) in [("s8", "ci8"), ("s16", "ci16"), ("f32", "cf32")] {
        let name = format!("2026-03-14_09-26-53_{RATE_HZ}SPS_{CENTER_HZ}Hz.{extension}");
        folder = folder.and(&name, stored(format));
        folder.read(&name, "").is_whole(None);
    }
    let listing = crate::source::recording::list(&[folder.path("")], false);
    assert!(listing.recordings.len() == 3 && listing.left_out().unwrap().contains("1 file (notes.md)"));
}
