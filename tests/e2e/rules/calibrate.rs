//! Calibrating on one recording, and measuring another.

use super::*;

const CENTER_HZ: f64 = 27_150e3;
const LEVEL: &str = "calibrate level known.sigmf-meta --frequency 27.185M --dbm -50";

/// A bench with `known.sigmf-meta`: a carrier on channel 19 at -30 dBFS.
fn with_known_carrier(read_hz: f64) -> (Bench, PathBuf) {
    let bench = Bench::new();
    let meta = bench.record("known", CENTER_HZ, [Station::new(read_hz, Signal::Carrier).snr_db(40.0)]);
    (bench, meta)
}

fn only_transmission(outcome: &Outcome, field: &str) -> f64 {
    let lines = outcome.lines("transmission");
    assert_eq!(lines.len(), 1, "{lines:?}");
    lines[0][field].as_f64().unwrap()
}

#[test]
fn another_recording_is_measured_within_a_third_of_a_decibel_and_a_fifth_of_a_ppm() {
    let as_read = |true_hz: f64| true_hz / (1.0 + 31.7e-6);
    let (bench, _) = with_known_carrier(as_read(27_185e3));
    bench.cbmon("calibrate frequency known.sigmf-meta --frequency 27.185M").succeeded();
    bench.cbmon(LEVEL).succeeded();

    bench.record("other", 27_300e3, [over(as_read(27_335_120.0), Signal::am(Audio::speech(3), 0.7)).snr_db(27.0)]);
    let outcome = bench.analyze("other.sigmf-meta --calibration station.toml");
    let error_db = only_transmission(&outcome, "power_dbm") + 63.0;
    let error_ppm = (only_transmission(&outcome, "frequency_hz") / 27_335_120.0 - 1.0) * 1e6;
    println!("off by {error_db:.2} dB and {error_ppm:.2} ppm");
    assert!(error_db.abs() < 0.3 && error_ppm.abs() < 0.2);
}

#[test]
fn a_reference_transmitter_is_enough_for_a_power_verdict() {
    let (bench, _) = with_known_carrier(27_185e3);
    bench.cbmon("calibrate reference known.sigmf-meta --frequency 27.185M --erp 4 --distance 500").succeeded();
    bench.record("other", CENTER_HZ, [fm(27_205e3).snr_db(44.0)]);
    let outcome = bench.analyze("other.sigmf-meta --calibration station.toml --distance 1km");
    assert!((10.0 * (only_transmission(&outcome, "erp_w") / 40.2).log10()).abs() < 0.3);
    assert_eq!(outline(&outcome), ["20 fm: violation over_power"]);
}

#[test]
fn comments_and_line_ends_survive_and_the_receiver_is_recorded() {
    let (bench, meta) = with_known_carrier(27_185e3);
    set_global(&meta, "cbmon:device", "rtlsdr 01");
    set_global(&meta, "cbmon:gain_db", 29.7);
    let own = b"# Ger\xe4t 2\r\nfull_scale_dbm = 1 # by generator\r\nantenna_factor_db = 3\r\n";
    std::fs::write(bench.path("station.toml"), own).unwrap();
    bench.cbmon(LEVEL).succeeded();

    let saved = std::fs::read(bench.path("station.toml")).unwrap();
    assert!(saved.starts_with(b"# Ger\xe4t 2\r\nfull_scale_dbm = -"));
    let rest = b" # by generator\r\nantenna_factor_db = 3\r\ndevice = \"rtlsdr 01\"\r\ngain_db = 29.7\r\n";
    assert!(saved.ends_with(rest), "{}", String::from_utf8_lossy(&saved));

    set_global(&meta, "cbmon:device", "rtlsdr 02");
    bench.cbmon(LEVEL).refused(1, &["is for rtlsdr 01"]);
    assert_eq!(std::fs::read(bench.path("station.toml")).unwrap(), saved);
}

#[test]
fn a_signal_that_would_calibrate_wrongly_is_refused_and_nothing_is_written() {
    let carrier = || Station::new(27_185e3, Signal::Carrier);
    let cases = [
        (vec![fm(27_205e3)], "no signal"),
        (vec![carrier().snr_db(10.0)], "20 dB are needed"),
        (vec![over(27_185e3, Signal::Usb(Audio::speech(0)))], "no steady carrier"),
        (vec![carrier().during(0.1, 1.0), carrier().during(1.7, 1.2).snr_db(36.0)], "two different signals"),
    ];
    let bench = Bench::new();
    for (stations, cause) in cases {
        bench.record("known", CENTER_HZ, stations);
        bench.cbmon(LEVEL).refused(1, &[cause]);
    }
    set_global(&bench.record("known", CENTER_HZ, [carrier()]), "cbmon:agc", true);
    bench.cbmon(LEVEL).refused(1, &["automatic gain control"]);
    bench.cbmon(&format!("{LEVEL} --gain 30")).refused(2, &["--gain"]);
    bench
        .cbmon("calibrate reference known.sigmf-meta --frequency 27.185M --erp 4 --distance 5")
        .refused(2, &["near field"]);
    assert!(!bench.path("station.toml").exists());
}

#[cfg(feature = "soapysdr")]
#[test]
fn a_radio_is_calibrated_live_and_one_that_is_lost_is_named() {
    use crate::radios::rig::{CARRIER_DBFS, Rig};

    let rig = Rig::new();
    let calibrate =
        |radio: &str, method: &str| run(&mut rig.cbmon(radio, &format!("calibrate {method} --frequency 27.185M")));
    calibrate("--unplug-at 1", "frequency --listen 60").refused(1, &["the radio was lost"]);
    calibrate("--ppm 31.7", "frequency --listen 2").succeeded();
    calibrate("--ppm 31.7", "level --dbm -60 --listen 2").succeeded();

    let station: toml::Table = std::fs::read_to_string(rig.path("station.toml")).unwrap().parse().unwrap();
    let number = |key: &str| station[key].as_float().unwrap();
    assert!(
        (number("ppm") - 31.7).abs() < 0.2 && (number("full_scale_dbm") + CARRIER_DBFS + 60.0).abs() < 0.3,
        "{station}"
    );
    assert_eq!((number("gain_db"), station["device"].as_str()), (29.7, Some("rtlsdr 00000001")));
}
