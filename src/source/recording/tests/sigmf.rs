use serde_json::{Value, json};

use super::*;
use crate::source::Tuning;
use crate::source::recording::{SigmfWriter, list};

const META: &str = "x.sigmf-meta";
const DATA: &str = "x.sigmf-data";

fn metadata(datatype: &str) -> Value {
    json!({
        "global": {"core:datatype": datatype, "core:sample_rate": f64::from(RATE_HZ), "core:version": "1.0.0"},
        "captures": [{"core:sample_start": 0, "core:frequency": CENTER_HZ, "core:datetime": START_UTC}],
        "annotations": [{"core:sample_start": 1, "other:key": [1, 2]}],
    })
}

/// A recording of `pairs()` whose metadata was changed by `change`.
pub fn changed(change: impl FnOnce(&mut Value)) -> Folder {
    let mut metadata = metadata("ci16_le");
    change(&mut metadata);
    Folder::with(META, metadata.to_string()).and(DATA, stored("ci16"))
}

/// The same, with a second capture from 0.25 s on.
pub fn with_second(mut capture: Value) -> Folder {
    capture["core:sample_start"] = json!(2000);
    capture.as_object_mut().unwrap().entry("core:frequency").or_insert(json!(CENTER_HZ));
    changed(|metadata| metadata["captures"].as_array_mut().unwrap().push(capture))
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (path, content) in files {
        let mut header = tar::Header::new_ustar();
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, path, *content).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn every_complex_datatype_is_read_and_can_be_mirrored() {
    let wide =
        ["cu16", "ci16", "cu32", "ci32", "cf32", "cf64"].map(|name| [format!("{name}_le"), format!("{name}_be")]);
    let mirrored: Vec<_> = pairs().into_iter().map(|[i, q]| [q, i]).collect();
    for datatype in wide.iter().flatten().map(String::as_str).chain(["cu8", "ci8"]) {
        let folder = Folder::with(META, metadata(datatype).to_string()).and(DATA, stored(datatype));
        let heard = folder.read(META, "");
        assert_eq!(heard.is_whole(None).start().unwrap(), START_UTC);
        assert_eq!(heard.info.format.parse::<formats::SampleFormat>().unwrap().sigmf_name().unwrap(), datatype);
        assert_eq!(folder.read(META, "--swap-iq").pairs, mirrored);
    }
}

#[test]
fn a_pair_opens_by_either_file_or_their_stem_and_is_listed_once() {
    let folder = changed(|_| {});
    for name in [DATA, "x", "x.sigmf-", "x.sigmf"] {
        folder.read(name, "").is_whole(None);
    }
    assert_eq!(folder.listed(), [META]);
}

#[test]
fn metadata_is_read_however_an_editor_saved_it() {
    let text = format!("{:#}", metadata("ci16_le")).replace('\n', "\r\n").replace("1.0.0", "é");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    let latin = text.chars().map(|c| c as u8).collect();
    let quoted = text.replace("27200000", "\"27.2e6\"").into_bytes();
    for content in [utf16(&marked, u16::to_be_bytes), utf16(&text, u16::to_le_bytes), marked.into(), latin, quoted] {
        changed(|_| {}).and(META, content).read(META, "").is_whole(None);
    }
}

#[test]
fn header_bytes_accumulate_and_trailing_bytes_are_cut() {
    let samples = stored("ci16");
    let folder = changed(|metadata| {
        metadata["global"]["core:dataset"] = json!("x.bin");
        metadata["global"]["core:trailing_bytes"] = json!(7);
        let capture = |start| json!({"core:sample_start": start, "core:frequency": CENTER_HZ, "core:header_bytes": 6});
        metadata["captures"] = json!([capture(1000), capture(0)]);
    });
    std::fs::remove_file(folder.path(DATA)).unwrap();
    let folder = folder.and("x.bin", [b"header", &samples[..4000], b"header", &samples[4000..], b"trailer"].concat());
    folder.read(META, "").is_whole(None);
    folder.read("x.bin", "").is_whole(None);
    assert_eq!(folder.listed(), [META]);
}

#[test]
fn lost_samples_and_pauses_become_gaps_but_a_rough_clock_does_not() {
    let cases = [
        (json!({"core:global_index": 10_000}), Some("2000: 1.000 s samples lost")),
        (json!({"core:global_index": 2008, "cbmon:gap_cause": "overflow"}), Some("2000: 0.001 s overflow")),
        (json!({"core:datetime": "2026-03-14T09:27:53.250000000001Z"}), Some("2000: 60.000 s not recorded")),
        (json!({"core:datetime": "2026-03-14T09:26:53.27Z", "core:global_index": 2000}), None),
        (json!({"core:datetime": "2026-03-14T09:26:54Z"}), None),
    ];
    for (capture, gap) in cases {
        let heard = with_second(capture).read(META, "");
        assert!(heard.pairs == pairs() && heard.notices.is_empty());
        assert_eq!(heard.events, Vec::from_iter(gap));
    }
    with_second(json!({"core:datetime": "2026-03-14T09:00:00Z"})).read(META, "").is_whole(Some("jumps back"));
}

#[test]
fn a_retune_is_passed_on_and_moves_with_the_given_centre() {
    let folder = with_second(json!({"core:frequency": 27_000_000}));
    assert_eq!(folder.read(META, "").events, ["2000: to 27000000"]);
    assert_eq!(folder.read(META, "--center 27.3M").events, ["2000: to 27100000"]);
    assert_eq!(folder.read(META, "--start 0.3").info.tuning.center_hz, 27e6);
    with_second(json!({"core:frequency": null})).read(META, "").is_whole(Some("states no frequency"));
}

#[test]
fn a_recording_that_begins_on_another_band_is_known_by_this_one() {
    let capture = |start, hz| json!({"core:sample_start": start, "core:frequency": hz});
    let folder = changed(|metadata| metadata["captures"] = json!([capture(0, 145_000_000), capture(2000, CENTER_HZ)]));
    let heard = folder.read(META, "");
    assert_eq!(heard.info.tuning.center_hz, 27.2e6);
    assert_eq!(heard.events, ["0: to 145000000", "2000: to 27200000"]);
}

#[test]
fn captures_may_be_missing_late_offset_or_past_the_end() {
    changed(|metadata| metadata["captures"] = json!([])).read(META, "--center 27.2M").is_whole(None);
    let late = changed(|metadata| metadata["captures"][0]["core:sample_start"] = json!(2000.0));
    assert_eq!(late.read(META, "").is_whole(None).start().unwrap(), "2026-03-14T09:26:52.75Z");
    for first_start in [0, 9000] {
        let part = changed(|metadata| {
            metadata["global"]["core:offset"] = json!(9000);
            metadata["captures"][0]["core:sample_start"] = json!(first_start);
        });
        assert_eq!(part.read(META, "").is_whole(None).start().unwrap(), START_UTC);
    }
    let beyond = json!({"core:sample_start": 5000, "core:frequency": 1e9});
    let truncated = changed(|metadata| metadata["captures"].as_array_mut().unwrap().push(beyond));
    truncated.read(META, "").is_whole(Some("truncated"));
}

#[test]
fn a_time_that_is_not_utc_is_not_used_as_such() {
    let at = |time: &str| changed(|metadata| metadata["captures"][0]["core:datetime"] = json!(time)).read(META, "");
    assert_eq!(at("2026-03-14T10:26:53+01:00").start().unwrap(), START_UTC);
    assert_eq!(at("2026-03-14 10:26:53").says("--time-zone").start(), None);
    assert_eq!(at("03/04/2026").is_whole(Some("core:datetime")).start(), None);
}

#[test]
fn archives_are_read_in_place_and_each_recording_in_them_is_listed() {
    let (meta, samples) = (metadata("ci16_le").to_string(), stored("ci16"));
    let one = [("a/x.sigmf-data", &samples[..]), ("a/._x.sigmf-meta", b"?"), ("a/x.sigmf-meta", meta.as_bytes())];
    Folder::with("x.sigmf", tar(&one)).read("x.sigmf", "").is_whole(None);
    let second = [("y.sigmf-meta", meta.as_bytes()), ("y.sigmf-data", &samples[..400])];
    let folder = Folder::with("x.sigmf", tar(&[&one[..], &second].concat()));
    folder.read("x.sigmf", "").is_whole(Some("first of 2"));
    assert_eq!(folder.listed(), ["x.sigmf (a/x.sigmf-meta)", "x.sigmf (y.sigmf-meta)"]);
    let listed = list(&[folder.path("x.sigmf")], false).recordings;
    assert_eq!(Heard::from(listed[1].open(&args(""), &Default::default()).unwrap().as_mut()).pairs, pairs()[..100]);

    Folder::with("x.sigmf", tar(&one[2..])).refuses("x.sigmf", "", "a/x.sigmf-data is not in the archive");
    Folder::with("x.sigmf", &tar(&one)[..5000]).refuses("x.sigmf", "", "truncated");
    Folder::with("x.sigmf", &samples).refuses("x.sigmf", "", "no SigMF archive");
    Folder::with("x.sigmf.gz", b"\x1f\x8b\x08").refuses("x.sigmf.gz", "", "gunzip");
}

#[test]
fn an_archive_that_was_cut_short_is_read_as_far_as_it_goes_and_says_so() {
    let whole = tar(&[(META, metadata("ci16_le").to_string().as_bytes()), (DATA, &stored("ci16"))]);
    let heard = Folder::with("x.sigmf", &whole[..1536 + 8000]).read("x.sigmf", "");
    assert!(heard.pairs == pairs()[..2000] && heard.notices[0].contains("truncated"));
}

#[test]
fn metadata_that_cannot_be_used_is_refused_with_the_cause() {
    let cases = [
        ("core:datatype", json!("rf32_le"), "real samples"),
        ("core:datatype", json!("cq15"), "cq15"),
        ("core:datatype", json!(null), "--format"),
        ("core:sample_rate", json!(null), "--rate"),
        ("core:sample_rate", json!(-1), "--rate"),
        ("core:sample_rate", json!("2,4"), "line 1"),
        ("core:sample_rate", json!(1e12), "200 MS/s"),
        ("core:num_channels", json!(0), "core:num_channels"),
        ("core:trailing_bytes", json!(0.5), "core:trailing_bytes"),
        ("core:trailing_bytes", json!(u64::MAX), "empty"),
        ("core:metadata_only", json!(true), "metadata only"),
        ("core:dataset", json!("../y.bin"), "y.bin: no such file"),
    ];
    for (key, value, words) in cases {
        changed(|metadata| metadata["global"][key] = value).refuses(META, "", words);
    }
    Folder::with(META, "{\"global\": {").refuses(META, "", "not valid");
    Folder::with(DATA, stored("ci16")).refuses(DATA, "", "x.sigmf-meta, which should describe it");
    let huge = changed(|_| {});
    std::fs::File::create(huge.path(META)).unwrap().set_len(1 << 40).unwrap();
    huge.refuses(META, "", "limit of 64 MiB");
}

#[test]
fn what_the_writer_saves_is_read_back() {
    let tuning = Tuning {
        sample_rate_hz: RATE_HZ.into(),
        center_hz: CENTER_HZ.into(),
        device: Some("rtlsdr 1".into()),
        gain_db: Some(20.7),
        agc: true,
        ppm_applied: Some(-3.5),
        ..Tuning::default()
    };
    let mut writer = SigmfWriter::new("ci16_le", &tuning);
    writer.set("cbmon:ppm_applied", tuning.ppm_applied);
    writer.capture(0, tuning.center_hz, START_UTC.parse().ok());
    writer.annotate(500..600, 27.1e6..=27.2e6, "later");
    writer.annotate(100..900, 27.1e6..=27.2e6, "earlier");
    let folder = Folder::with(DATA, stored("ci16"));
    writer.save(&folder.path(META)).unwrap();
    assert_eq!(folder.read(META, "").is_whole(None).info.tuning, tuning);
    assert!(writer.to_json().find("earlier") < writer.to_json().find("later"));
}

#[test]
fn a_captures_geolocation_comes_before_the_global_one_and_a_bad_one_is_named() {
    let folder = changed(|metadata| {
        metadata["global"]["core:geolocation"] = json!({"type": "Point", "coordinates": [-9.2, 38.75]});
        let point = |coordinates| json!({"type": "Point", "coordinates": coordinates});
        metadata["captures"].as_array_mut().unwrap().extend([
            json!({"core:sample_start": 1000, "core:geolocation": point(json!([-9.3, 38.8, 120]))}),
            json!({"core:sample_start": 2000, "core:geolocation": point(json!([38.8, -109.3]))}),
        ]);
    });
    let mut source = folder.open(META, "");
    let stays: Vec<_> = source.stays().into_iter().map(|stay| (stay.time_s, stay.degrees)).collect();
    assert_eq!(stays, [(0.0..0.125, [38.75, -9.2]), (0.125..0.25, [38.8, -9.3])]);
    assert!(matches!(source.read().unwrap(), Input::Notice(text) if text.contains("core:geolocation")));
}

#[test]
fn sdrangels_24_bits_and_its_own_rate_and_clock_are_read() {
    let metadata = json!({
        "global": {"core:datatype": "ci32_le", "core:sample_rate": 48000, "sdrangel:rx_bits": 24},
        "captures": [{"core:frequency": CENTER_HZ, "sdrangel:sample_rate": RATE_HZ, "sdrangel:tsms": 1773480413000u64}],
    });
    let heard = Folder::with(META, metadata.to_string()).and(DATA, stored("ci24in32")).read(META, "");
    assert_eq!(heard.is_whole(None).start().unwrap(), START_UTC);
}

#[test]
fn only_a_required_extension_that_is_unknown_is_warned_of() {
    let with = |name, optional| {
        let extensions = json!([{"name": name, "version": "1.0.0", "optional": optional}]);
        changed(|metadata| metadata["global"]["core:extensions"] = extensions).read(META, "")
    };
    with("sdrangel", false).is_whole(None);
    with("packing", true).is_whole(None);
    with("packing", false).is_whole(Some("requires the SigMF extension 'packing'"));
}

#[test]
fn what_is_no_json_in_a_field_that_is_ignored_refuses_nothing() {
    let text = metadata("ci16_le").to_string();
    let (before, after) = text.split_once("[1,2]").unwrap();
    for odd in [&b"NaN"[..], b"[-Infinity]", br#""C:\data\x""#, b"\"a\tb\"", b"\"\xe4\xff\"", br#""\udce4""#, b"1e999"]
    {
        let content = [before.as_bytes(), odd, after.as_bytes()].concat();
        Folder::with(META, content).and(DATA, stored("ci16")).read(META, "").is_whole(None);
    }
}
