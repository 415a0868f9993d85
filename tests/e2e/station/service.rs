//! Running unattended: signals, metrics and the hook.

use std::io::{Read, Write};
use std::net::TcpStream;

use rustix::process::{Pid, Signal as Kill, kill_process};

use super::*;

#[test]
fn sigterm_ends_a_headless_run_with_its_open_transmissions_in_the_log() {
    let site = Site::new();
    let mut child =
        site.command(&["demo", "--json", "--out", "log"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let output = Lines::of(child.stdout.take());
    output.with("\"transmission\"");
    kill_process(Pid::from_child(&child), Kill::TERM).unwrap();
    let summary: Value = serde_json::from_str(&output.with("\"summary\"")).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(site.logged("run")[0]["ended_cleanly"], true);
    assert_eq!(summary["counts"]["transmissions"], site.logged("transmission").len());
    assert!(!site.clips("wav").is_empty());
    site.run(&["verify", "log"]).succeeded();
}

#[test]
fn metrics_are_served_on_loopback_and_count_what_was_heard() {
    let site = Site::new();
    let mut child = site.listen(&[&site.calibrate("A \"hill\"\\")[..], &["--metrics", "0"]].concat());
    child.stdin.as_mut().unwrap().write_all(bytemuck::cast_slice(&lawful_then_violation().render(10.0))).unwrap();
    let messages = Lines::of(child.stderr.take());
    let announced = messages.with("http://127.0.0.1:");
    let address = announced.split('/').nth(2).unwrap();
    let get = |path: &str| {
        let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
        write!(stream, "GET {path} HTTP/1.0\r\n\r\n").unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    };
    let _silent_client = TcpStream::connect(address).unwrap();
    wait_until(|| {
        get("/metrics").contains("cbmon_findings_total{kind=\"excluded_channel\",verdict=\"violation\"} 1\n")
    });
    let text = get("/metrics");
    let value = |name: &str| text.lines().find_map(|line| line.strip_prefix(name)?.trim().parse::<f64>().ok()).unwrap();
    assert_eq!((value("cbmon_transmissions_total{mode=\"fm\"}"), value("cbmon_receiving")), (2.0, 1.0));
    assert!((value("cbmon_channel_busy_seconds_total{channel=\"19A\",frequency_hz=\"27195000\"}") - 2.5).abs() < 0.1);
    assert!(text.contains(r#"station="A \"hill\"\\""#) && !text.contains("channel=\"1\""), "{text}");
    assert!(get("/other").contains(" 404 "));

    write_cf32(&quiet_band(), 0.5, &site.path("raw.bin"));
    run(site.command(&["analyze", "raw.bin", "--metrics", address]).args(RAW)).refused(1, &["cannot serve metrics"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_hook_gets_each_finding_as_json_and_its_output_stays_out_of_ours() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let outcome =
        site.analyze(&["--hook-timeout", "100", "--on-finding", "tee -a findings.jsonl; echo oops >&2; exit 3"]);
    let finding = site.json("findings.jsonl");
    assert_eq!([&finding["type"], &finding["kind"], &finding["verdict"]], ["finding", "excluded_channel", "violation"]);
    assert_eq!(finding["transmission"]["start_utc"], outcome.lines("transmission")[1]["start_utc"]);
    assert!(outcome.lines("finding").is_empty() && outcome.stderr.contains("oops"), "{}", outcome.stderr);
}

#[test]
fn a_hook_that_hangs_holds_up_nothing() {
    let (scene, length_s) = overs([EXCLUDED_HZ; 3]);
    let site = Site::with(&scene, length_s);
    let hook = "until [ -e released ] || [ ! -e band.sigmf-meta ]; do sleep 0.05; done; cat >> findings.jsonl";
    let mut command =
        site.command(&["analyze", "band.sigmf-meta", "--json", "--hook-timeout", "1000", "--on-finding", hook]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let output = Lines::of(child.stdout.take());
    output.with("\"summary\"");
    site.write("released", "");
    assert!(child.wait().unwrap().success());
    assert_eq!(site.read("findings.jsonl").lines().count(), 3);

    let ended =
        site.run(&["analyze", "band.sigmf-meta", "--hook-timeout", "0.2", "--on-finding", "sleep 1000"]).succeeded();
    assert!(ended.stderr.contains("was ended"), "{}", ended.stderr);
}
