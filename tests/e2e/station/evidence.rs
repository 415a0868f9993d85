//! Clips: what they hold, how they are checked, and when they go.

use sha2::{Digest, Sha512};

use super::*;

/// Analyses a clip by the command that it names, and returns the transmission on `frequency_hz`.
fn reproduce(site: &Site, clip: &Path, frequency_hz: f64) -> Value {
    let command = shlex::split(site.json(clip)["global"]["cbmon:reproduce"].as_str().unwrap()).unwrap();
    assert_eq!(Path::new(&command[2]), clip.file_name().unwrap());
    let found =
        run(site.command(&["analyze", "--json"]).arg(clip).args(&command[3..])).succeeded().lines("transmission");
    let mut near = found.iter().filter(|line| (number(&line["frequency_hz"]) - frequency_hz).abs() < 3e3);
    let (Some(line), None) = (near.next(), near.next()) else { panic!("not one transmission: {found:?}") };
    line.clone()
}

fn verdicts(transmission: &Value) -> Vec<String> {
    let findings = transmission["findings"].as_array().unwrap().iter();
    findings.map(|finding| format!("{} {}", finding["kind"], finding["verdict"])).collect()
}

fn length_s(data: &Path) -> f64 {
    data.metadata().unwrap().len() as f64 / 8.0 / 48e3
}

#[test]
fn a_violation_gets_a_hashed_clip_with_a_lead_in_and_its_speech() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let printed = site.analyze(&[]).lines("transmission");
    let [clip] = &site.clips("sigmf-meta")[..] else { panic!("not one clip") };
    let (meta, data) = (site.json(clip), std::fs::read(clip.with_extension("sigmf-data")).unwrap());
    let sha512: String = Sha512::digest(&data).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(meta["global"]["core:sha512"], sha512);
    assert_eq!(meta["global"]["cbmon:truncated"], false);
    let mark = &meta["annotations"][0];
    assert_eq!(mark["cbmon:transmission"]["findings"], printed[1]["findings"]);
    assert!((number(&mark["core:sample_start"]) / 48e3 - 1.0).abs() < 0.05, "{mark}");
    assert!((number(&mark["core:sample_count"]) / 48e3 - 2.5).abs() < 0.05, "{mark}");

    let wav = hound::WavReader::open(clip.with_extension("wav")).unwrap();
    let sent = Audio::speech(0).render(wav.spec().sample_rate.into(), 2.5);
    let heard: Vec<_> = wav.into_samples::<i16>().map(|sample| f32::from(sample.unwrap())).collect();
    let loudness =
        |audio: &[f32]| audio.chunks(400).map(|part| part.iter().map(|x| x * x).sum::<f32>().sqrt()).collect();
    let [sent, heard]: [Vec<f32>; 2] = [loudness(&sent), loudness(&heard)];
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let likeness = dot(&sent, &heard) / (dot(&sent, &sent) * dot(&heard, &heard)).sqrt();
    assert!(likeness > 0.9, "{likeness}");
}

#[test]
fn a_clip_reproduces_each_kind_of_finding_with_the_same_watts_and_frequency() {
    let over = |hz, signal, start_s, snr_db| Station::new(hz, signal).during(start_s, 3.0).snr_db(snr_db);
    let scene = Scene::new(256e3, 27_000e3)
        .noise_dbfs(-70.0)
        .with(over(26_995e3, Signal::Usb(Audio::speech(1)), 1.5, 25.0))
        .with(over(27_065e3, Signal::am(Audio::speech(2), 0.8), 2.0, 45.0))
        .with(over(26_925e3, Signal::fm(Audio::speech(3), 1700.0), 2.5, 25.0))
        .with(over(27_016.8e3, Signal::fm(Audio::speech(4), 1500.0), 5.0, 25.0))
        .with(over(26_965e3, Signal::fm(Audio::speech(5), 3500.0), 5.5, 30.0));
    let site = Site::with(&scene, 10.0);
    site.analyze(&[&site.calibrate("Hill")[..], &["--distance", "300", "--ppm", "4"]].concat());
    let mut kinds = Vec::new();
    for clip in site.clips("sigmf-meta") {
        let first = &site.json(&clip)["annotations"][0]["cbmon:transmission"];
        let again = reproduce(&site, &clip, number(&first["frequency_hz"]));
        let violations = |over| verdicts(over).into_iter().filter(|verdict| verdict.contains("violation"));
        assert!(violations(first).eq(violations(&again)) && first["mode"] == again["mode"], "{first}\n{again}");
        assert!((number(&again["erp_w"]) / number(&first["erp_w"]) - 1.0).abs() < 0.05, "{first}\n{again}");
        assert!((number(&again["frequency_hz"]) - number(&first["frequency_hz"])).abs() < 20.0, "{first}\n{again}");
        assert_eq!(again["start_utc"].as_str().unwrap()[..16], first["start_utc"].as_str().unwrap()[..16]);
        kinds.extend(violations(first));
    }
    for kind in ["excluded_channel", "over_power", "out_of_band", "off_frequency", "over_deviation"] {
        assert!(kinds.iter().any(|found| found.contains(kind)), "no {kind} in {kinds:?}");
    }
}

#[test]
fn what_was_heard_during_a_stated_overload_is_only_suspect_and_so_is_its_clip() {
    let (scene, length_s) = overs([EXCLUDED_HZ; 2]);
    let site = Site::with(&scene, length_s);
    let mut meta = site.json("band.sigmf-meta");
    meta["global"]["cbmon:overloads_s"] = serde_json::json!([[4, 5]]);
    site.write("band.sigmf-meta", &meta.to_string());
    let printed = site.analyze(&["--clips", "suspects"]).lines("transmission");
    let found: Vec<_> = printed.iter().map(|line| &line["findings"][0]["verdict"]).collect();
    assert_eq!(found, ["violation", "suspect"]);
    let again = run(site.command(&["analyze", "--json"]).arg(&site.clips("sigmf-meta")[1])).succeeded();
    assert_eq!(again.lines("transmission").last().unwrap()["findings"][0]["verdict"], "suspect");
}

#[test]
fn a_long_transmission_is_cut_and_says_so() {
    let site = Site::with(&quiet_band().with(fm(EXCLUDED_HZ, 2.0, 12.0)), 15.0);
    site.analyze(&["--clip-length", "6"]);
    let [clip] = &site.clips("sigmf-meta")[..] else { panic!("not one clip") };
    assert!((length_s(&clip.with_extension("sigmf-data")) - 6.0).abs() < 0.05);
    assert_eq!(site.json(clip)["global"]["cbmon:truncated"], true);
    assert_eq!(reproduce(&site, clip, EXCLUDED_HZ)["findings"][0]["verdict"], "violation");
}

#[test]
fn every_transmission_can_have_a_clip_even_a_tap_and_audio_can_be_left_out() {
    let scene = lawful_then_violation().with(Station::new(27_135e3, Signal::Carrier).during(1.3, 0.1).snr_db(25.0));
    let site = Site::with(&scene, 7.0);
    let printed = site.analyze(&["--clips", "all", "--no-audio"]).lines("transmission");
    assert_eq!((printed.len(), site.clips("sigmf-data").len(), site.clips("wav").len()), (3, 3, 0));
    site.run(&["analyze", "band.sigmf-meta", "--clips", "all"]).refused(2, &["--out"]);
}

#[test]
fn verify_names_each_file_that_was_changed_or_is_missing() {
    let (scene, length_s) = overs([EXCLUDED_HZ; 3]);
    let site = Site::with(&scene, length_s);
    site.analyze(&[]);
    assert!(site.run(&["verify", "log"]).succeeded().stdout.contains("9 files in 3 clips"));
    assert_eq!(site.run(&["verify", "log", "--checksums"]).succeeded().stdout.lines().count(), 9);

    let (data, meta, audio) = (&site.clips("sigmf-data")[0], &site.clips("sigmf-meta")[1], &site.clips("wav")[2]);
    let mut samples = std::fs::read(data).unwrap();
    samples[100_000] ^= 1;
    std::fs::write(data, samples).unwrap();
    std::fs::write(meta, site.read(meta).replace("violation", "info")).unwrap();
    std::fs::remove_file(audio).unwrap();
    let outcome = site.run(&["verify", "log"]);
    outcome.refused(1, &["3 changed or missing"]);
    let named = [("changed", data), ("changed", meta), ("missing", audio)];
    let named = named.map(|(fault, path)| format!("{fault}: {}", path.strip_prefix(site.path("")).unwrap().display()));
    assert_eq!(outcome.stdout.lines().collect::<Vec<_>>(), named);

    site.run(&["report", "log", "--output", "report.html"]).succeeded();
    assert!(site.read("report.html").contains(".sigmf-data file is changed"));
}

#[test]
fn the_quota_takes_the_oldest_lawful_clips_first_and_evidence_only_aloud() {
    let lawful_hz = 27_155e3;
    let kept = |frequencies_hz: &[f64]| {
        let (scene, length_s) = overs(frequencies_hz.iter().copied());
        let site = Site::with(&scene, length_s + 1.0);
        // Room for two clips.
        let stderr = site.analyze(&["--clips", "all", "--quota", "2.6M"]).stderr;
        let id = |clip| number(&site.json(clip)["annotations"][0]["cbmon:transmission"]["start_s"]) as usize / 2;
        let kept: Vec<_> = site.clips("sigmf-meta").into_iter().map(id).collect();
        (kept, stderr.matches("Evidence was removed").count(), site.run(&["verify", "log"]).succeeded().stdout)
    };
    let (overs, removals, _) = kept(&[EXCLUDED_HZ, lawful_hz, lawful_hz, lawful_hz]);
    assert_eq!((overs, removals), (vec![0, 3], 0));
    let (overs, removals, verified) = kept(&[EXCLUDED_HZ, lawful_hz, EXCLUDED_HZ, EXCLUDED_HZ, lawful_hz]);
    assert_eq!((overs, removals), (vec![2, 3], 1));
    assert!(verified.contains("to keep within the quota of 2.6 MB"), "{verified}");
}
