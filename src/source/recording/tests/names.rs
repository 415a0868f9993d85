use super::formats::{Zone, name};
use super::*;

/// The centre, rate and time that a name gives, with `-` for what it does not.
fn said(file_name: &str) -> String {
    let claims = name::claims(file_name);
    let number = |hz: Option<f64>| hz.map_or("-".to_owned(), |hz| hz.to_string());
    let time = claims.start.map_or("-".to_owned(), |clock| {
        assert_eq!(clock.reading.strftime("%F %H:%M").to_string(), "2026-03-14 09:26");
        format!("{}{}", clock.reading.strftime("%S%.f"), if clock.zone == Zone::Utc { "Z" } else { " local" })
    });
    format!("{} {} {time}", number(claims.center_hz), number(claims.rate_hz))
}

#[test]
fn each_recorder_is_understood() {
    let names = [
        ("SDRSharp_20260314_092653Z_27185kHz_IQ.wav", "27185000 - 53Z"),
        ("SDRSharp_20260314_092653Z_27185000Hz_IQ.wav", "27185000 - 53Z"),
        ("SDRSharp_20260314_092653Z_0Hz_IQ.wav", "- - 53Z"),
        ("HDSDR_20260314_092653Z_27185kHz_RF.wav", "27185000 - 53Z"),
        ("SDRuno_20260314_092653Z_27185kHz.wav", "27185000 - 53Z"),
        ("SDRuno_20260314_092653_27185000HZ.wav", "27185000 - 53 local"),
        ("SDRconnect_IQ_20260314_092653_27185000HZ.wav", "27185000 - 53 local"),
        ("14-Mar-2026 092653.012 27.185MHz 000.wav", "27185000 - 53.012 local"),
        ("baseband_27185000Hz_09-26-53_14-03-2026.wav", "27185000 - 53 local"),
        ("gqrx_20260314_092653_27185000_1800000_fc.raw", "27185000 1800000 53Z"),
        ("rec.2026-03-14T09_26_53_120.sdriq", "- - 53.12Z"),
        ("20260314T092653Z_27185000_iq.wav", "27185000 - 53Z"),
        ("20260314T092653Z_27185000_QTR_iq.wav", "27185000 - 53Z"),
        ("kiwi.example_2026-03-14T09_26_53Z_27185.00_iq.wav", "27185000 - 53Z"),
        ("g001_27.185M_250k.cu8", "27185000 250000 -"),
        ("g001_27M_1024k.cu8", "27000000 1024000 -"),
        ("HackRF_20260314_092653Z_27185kHz_IQ.wav", "27185000 - 53 local"),
        ("2026-03-14_09-26-53_2400000SPS_27185000Hz.cs16", "27185000 2400000 53 local"),
        ("RTL-SDR-20260314_092653-27_185MHz-2_4MSps-2MHz.complex16s", "27185000 2400000 53 local"),
        ("HackRF-20260314_092653-27MHz-250KSps-2MHz.complex16s", "27000000 250000 53 local"),
        ("BBD_20260314T9265_27185000Hz.C16", "27185000 - -"),
    ];
    for (name, expected) in names {
        assert_eq!(said(name), expected, "{name}");
    }
}

#[test]
fn a_name_made_by_hand_gives_only_what_is_beyond_doubt() {
    let names = [
        ("cb 27,185 MHz 2.4Msps (copy).cs8", "27185000 2400000 -"),
        ("cb_11m_27.2M_250k.cu8", "27200000 250000 -"),
        ("27.185MHz_50m_away.cu8", "27185000 - -"),
        ("ch19_27185k.cu8", "- - -"),
        ("27.2M_2.4M.cu8", "- - -"),
        ("27_185MHz_2_4Msps.cu8", "- - -"),
        ("250ksps_or_500ksps.cu8", "- - -"),
        ("fm4k_test1m.cu8", "- - -"),
        ("SDRSharp_20261399_092653Z_IQ.wav", "- - -"),
        ("gfile001.data", "- - -"),
    ];
    for (name, expected) in names {
        assert_eq!(said(name), expected, "{name}");
    }
}

#[test]
fn gqrx_needs_no_flags() {
    let name = "gqrx_20260314_092653_27200000_8000_fc.raw";
    assert_eq!(Folder::with(name, stored("cf32")).read(name, "").is_whole(None).start().unwrap(), START_UTC);
}

#[test]
fn local_time_counts_only_once_its_zone_is_given() {
    let start = |stamp: &str, flags| {
        let name = format!("{stamp}_27.2M_8k.cu8");
        Folder::with(&name, stored("cu8")).read(&name, flags)
    };
    let central_europe = "--time-zone CET-1CEST,M3.5.0,M10.5.0/3";
    assert_eq!(start("20260314_102653", "").says("2026-03-14 10:26:53 in local time").start(), None);
    assert_eq!(start("20260314_102653", central_europe).start().unwrap(), START_UTC);
    assert_eq!(start("20260314_042653", "--time-zone -05:00").start().unwrap(), START_UTC);
    assert_eq!(start("20260314_092653Z", central_europe).start().unwrap(), START_UTC);
    assert_eq!(start("20261025_023000", central_europe).says("clocks changed").start(), None);
    assert_eq!(start("20200101_000000Z", "--recorded-at 2026-03-14T10:26:53+01:00").start().unwrap(), START_UTC);
}
