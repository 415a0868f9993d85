//! A radio that cannot be used, and what the user is told.

use super::rig::{Rig, Running};
use crate::support::run;

#[test]
fn each_obstacle_is_named_with_its_cure_by_live_and_by_devices() {
    let rig = Rig::new();
    for (options, words) in [
        ("--unplug-at 0", &["No radio was found", "plugged in", "cbmon demo"][..]),
        ("--obstacle permissions", &["permission", "plugdev"]),
        ("--obstacle dvb", &["blacklist dvb_usb_rtl28xxu"]),
        ("--tuner e4000", &["E4000", "--upconverter"]),
        ("--blog-v4", &["Blog V4", "librtlsdr 2.0.0"]),
        ("--blog-v4l", &["would hear nothing", "rtl-sdr-blog"]),
    ] {
        run(&mut rig.cbmon(options, "live")).refused(1, words);
        run(&mut rig.cbmon(options, "devices")).refused(0, words);
    }
}

#[test]
fn what_a_radio_cannot_do_is_refused_before_its_driver_sees_it_and_is_not_waited_for() {
    let rig = Rig::new();
    for (options, flags, words) in [
        ("", "--rate 500k", "900.001 kS/s to 3.2 MS/s"),
        ("", "--gain 80", "0 to 49.6 dB"),
        ("", "--center 100M", "Leave out --center"),
        ("", "--setting bias=true", "does not know it"),
        ("--device hackrf", "--gain LNA=48", "0 to 40 dB"),
        ("--device hackrf", "--gain agc", "no AGC"),
    ] {
        run(&mut rig.cbmon(options, &format!("live --wait {flags}"))).refused(1, &[words]);
        assert!(!rig.calls().contains("failed"), "{}", rig.calls());
    }
}

#[test]
fn a_missing_module_and_a_wrong_serial_are_named() {
    let rig = Rig::new();
    run(&mut rig.cbmon("", "live --device driver=nonesuch")).refused(1, &["for nonesuch", "SoapySDRUtil --info"]);
    let mut bare = rig.cbmon("", "live --device airspyhf");
    run(bare.env("SOAPY_SDR_ROOT", rig.path("nowhere"))).refused(1, &["No airspyhf radio", "build SoapyAirspyHF"]);
    run(&mut rig.cbmon("", "live --device 42")).refused(1, &["serial 42", "driver=rtlsdr,serial=00000001"]);
}

#[test]
fn a_radio_in_use_is_called_busy() {
    let rig = Rig::new();
    // Both run under one simulator, so that they share its radio.
    let script = "\"$0\" live & until grep -q start calls; do sleep 0.1; done; \"$0\" live; echo status $?; kill $!";
    let mut shell = Running::start(rig.command("", "sh", "-c").args([script, crate::support::BINARY]));
    shell.wait_for("another program is using it. Close");
    shell.wait_for("status 1");
    shell.child.wait().unwrap();
}
