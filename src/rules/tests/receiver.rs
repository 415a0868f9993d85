//! What is wrong with the receiver is not held against the stations.

use super::*;
use crate::source::FrontEnd;

const CHANNELS_HZ: [f64; 6] = [26_965e3, 27_065e3, 27_185e3, 27_265e3, 27_335e3, 27_405e3];

fn after_hearing(mut judge: Judge, frequencies_hz: impl IntoIterator<Item = f64>) -> Judge {
    frequencies_hz.into_iter().for_each(|hz| judge.remember(&clean(hz, Mode::Fm)));
    judge
}

#[test]
fn an_off_frequency_voice_is_at_most_suspect_while_the_others_are_off_too() {
    let voice = clean(27_025e3 - 1500.0, Mode::Fm);
    let among = |count, by_hz| after_hearing(judge("--ppm 0"), CHANNELS_HZ[..count].iter().map(|hz| hz + by_hz));
    assert_eq!(verdicts(&among(6, 50.0), &voice), "violation off_frequency");
    assert_eq!(verdicts(&among(6, 2500.0), &voice), "suspect off_frequency");
    assert_eq!(verdicts(&among(2, -1500.0), &voice), "suspect off_frequency");
    assert_eq!(verdicts(&among(6, -1500.0), &voice), "");
}

#[test]
fn stations_on_their_channels_vouch_for_an_uncorrected_crystal() {
    let voice = clean(27_025e3 + 2500.0, Mode::Fm);
    assert_eq!(verdicts(&judge(""), &voice), "");
    assert_eq!(verdicts(&after_hearing(judge(""), CHANNELS_HZ), &voice), "violation off_frequency");
}

#[test]
fn behind_an_upconverter_the_advice_is_for_the_converted_frequency() {
    let judge = try_judge("", None, &Tuning { upconverter_hz: 125e6, ..Tuning::default() }).unwrap();
    let judge = after_hearing(judge, CHANNELS_HZ.map(|hz| hz - (hz + 125e6) * 14e-6));
    assert_says(&Account(&judge).scale_note(false).unwrap(), "try --ppm 14.0,");
}

#[test]
fn a_station_file_does_not_fit_a_dongle_by_its_stock_serial() {
    let on = |device: &str| {
        let station = format!("device = '{device}'\nppm = 30\nfull_scale_dbm = 10\nantenna_factor_db = 3");
        try_judge("--distance 300", Some(&station), &Tuning { device: Some(device.into()), ..Tuning::default() })
    };
    let (own, stock) = (on("rtlsdr 7").unwrap(), on("rtlsdr 00000001").unwrap());
    let voice = clean(27_025e3 + 1500.0, Mode::Fm);
    assert_eq!([verdicts(&own, &voice), verdicts(&stock, &voice)], ["violation off_frequency", ""]);
    assert_eq!([&own, &stock].map(|judge| judge.judge(&voice, None).erp_uncertainty_db), [Some(3.0), Some(6.7)]);
    assert_says(&Account(&stock).notes().concat(), "rtl_eeprom");
    assert_eq!(verdicts(&after_hearing(stock, CHANNELS_HZ), &voice), "violation off_frequency");
}

#[test]
fn a_dongles_droop_is_corrected_and_is_in_the_budget() {
    let front_end = FrontEnd { oscillator_hz: Some(26_485e3), rtl2832: true, ..FrontEnd::default() };
    let station = Some("full_scale_dbm = 10\nantenna_factor_db = 3");
    let judge = try_judge("--distance 300", station, &Tuning { front_end, ..Tuning::default() }).unwrap();
    let loud = emission(27_405e3, Mode::Fm, |fm| fm.power_dbfs = -10.0);
    assert_eq!(judge.judge(&loud, None).power_dbm, Some(1.1));
    assert_says(&message(&judge, &loud), "filter droop");
}
