//! SigMF annotations for other viewers.

use serde_json::json;

use super::*;

#[test]
fn annotations_mark_the_right_samples_after_a_gap_and_keep_the_users_own() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let mut meta = site.json("band.sigmf-meta");
    let after_gap = json!({"core:sample_start": 240_000, "core:global_index": 1_200_000, "core:frequency": 27_170e3});
    meta["captures"][0]["core:global_index"] = json!(0);
    meta["captures"].as_array_mut().unwrap().push(after_gap);
    meta["annotations"] = json!([{"core:sample_start": 100_000, "core:comment": "mine"}]);
    site.write("band.sigmf-meta", &meta.to_string());

    for _ in 0..2 {
        site.run(&["analyze", "band.sigmf-meta", "--annotations", "marked"]).succeeded();
    }
    let marks = &site.json("marked/band-annotated.sigmf-meta")["annotations"];
    assert_eq!((marks.as_array().unwrap().len(), &marks[1]["core:comment"]), (3, &json!("mine")));
    assert!((number(&marks[2]["core:sample_start"]) / 96e3 - 3.0).abs() < 0.05, "{marks}");
    assert!(
        (number(&marks[2]["core:freq_lower_edge"])..number(&marks[2]["core:freq_upper_edge"])).contains(&EXCLUDED_HZ)
    );
    let again = site.run(&["analyze", "marked/band-annotated.sigmf-meta", "--json"]).succeeded();
    assert_eq!((again.lines("transmission").len(), again.lines("gap").len()), (2, 1));

    site.run(&["analyze", "band.sigmf-meta", "--annotations", "band.sigmf-meta"])
        .refused(1, &["not ours to overwrite"]);
    assert_eq!(site.json("band.sigmf-meta"), meta);
}

#[test]
fn a_wav_file_is_annotated_past_its_header() {
    let site = Site::new();
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 96_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create(site.path("band.wav"), spec).unwrap();
    let samples = lawful_then_violation().render(7.0);
    bytemuck::cast_slice::<_, f32>(&samples).iter().for_each(|&part| wav.write_sample(part).unwrap());
    wav.finalize().unwrap();
    let direct =
        site.run(&["analyze", "band.wav", "--center", "27.17M", "--json", "--annotations", "marked.sigmf-meta"]);
    let linked = site.run(&["analyze", "marked.sigmf-meta", "--json"]).succeeded();
    assert_eq!(linked.lines("transmission"), direct.succeeded().lines("transmission"));
    assert_eq!(site.json("marked.sigmf-meta")["annotations"].as_array().unwrap().len(), 2);
}
