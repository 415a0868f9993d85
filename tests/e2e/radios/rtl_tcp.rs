//! The native client, against the real server.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use super::rig::{CARRIER_DBFS, CARRIER_HZ, Rig, Running, gap, heard_carrier, input};
use crate::support::{cbmon, number, run, wait_until};

fn listener() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

fn live(port: u16, flags: &str) -> Command {
    let mut command = cbmon();
    command.args(["live", "--json", "--device", &format!("rtl_tcp://127.0.0.1:{port}")]).args(flags.split_whitespace());
    command
}

#[test]
fn a_server_that_goes_away_and_returns_is_set_up_again() {
    let (rig, (_, port)) = (Rig::new(), listener());
    let serve = || Running::start(&mut rig.command("--ppm -20", "rtl_tcp", &format!("-a 127.0.0.1 -p {port}")));
    let server = serve();
    let mut monitor = Running::start(&mut live(port, "--wait --gain 43.9 --ppm -20 --setting biastee=true"));
    monitor.wait_for("headroom");
    drop(server);
    monitor.wait_for("was lost");
    let _server = serve();
    monitor.wait_for("\"cause\":\"connection lost\"");
    wait_until(|| ["frequency 26780000", "applied=43.9", "bias_tee 1"].iter().all(|call| rig.calls().contains(call)));
    let outcome = monitor.interrupt();
    heard_carrier(&outcome, CARRIER_DBFS + 43.9 - 29.7);
    assert!(input(&outcome)["format"] == "cu8" && input(&outcome)["gain_db"] == 43.9);
    assert!(number(&outcome.lines("summary")[0]["duration_s"]) > gap(&outcome, "connection lost").1);
}

#[test]
fn what_answers_in_place_of_a_usable_server_is_named() {
    for (greeting, words) in [
        (&b"HTTP/1.1 400 Bad Request"[..], "is not rtl_tcp"),
        (b"", "one client at a time"),
        (b"RTL0\0\0\0\x01\0\0\0\x0e", "E4000"),
    ] {
        let (listener, port) = listener();
        let server = std::thread::spawn(move || {
            let (mut socket, _) = listener.accept().unwrap();
            socket.write_all(greeting).unwrap();
            (!greeting.is_empty()).then_some(socket)
        });
        run(&mut live(port, "")).refused(1, &[words]);
        server.join().unwrap();
    }
}

#[test]
fn a_server_that_is_not_there_is_named() {
    let (_, port) = listener();
    run(&mut live(port, "")).refused(1, &["Cannot connect to rtl_tcp", &port.to_string()]);
    run(&mut live(port, "--setting bias=1")).refused(1, &["biastee"]);
}

#[test]
fn what_the_last_client_left_in_the_server_is_undone() {
    let (rig, (_, port)) = (Rig::new(), listener());
    let _server = Running::start(&mut rig.command("", "rtl_tcp", &format!("-a 127.0.0.1 -p {port}")));
    let mut earlier = None;
    wait_until(|| {
        earlier = TcpStream::connect(("127.0.0.1", port)).ok();
        earlier.is_some()
    });
    let mut earlier = earlier.unwrap();
    earlier.read_exact(&mut [0; 12]).unwrap();
    // A ppm, direct sampling, and the test counter.
    earlier.write_all(b"\x05\0\0\0\x28\x09\0\0\0\x02\x07\0\0\0\x01").unwrap();
    wait_until(|| rig.calls().contains("test_mode 1"));
    drop(earlier);
    let mut monitor = Running::start(&mut live(port, "--wait"));
    monitor.wait_for("headroom");
    heard_carrier(&monitor.interrupt(), CARRIER_DBFS);
    let calls = rig.calls();
    assert!(
        calls.rfind("direct_sampling 0") < calls.rfind(" rate ") && calls.rfind("bias_tee") < calls.find(" start"),
        "{calls}"
    );
}

#[test]
fn rsp_tcps_longer_greeting_is_not_taken_for_samples_in_either_width() {
    for format in [1, 2] {
        let (listener, port) = listener();
        let server = std::thread::spawn(move || {
            let (mut socket, _) = listener.accept().unwrap();
            let mut greeting = [&b"RTL0\0\0\0\x05\0\0\0\x1cRSP0"[..], &[0; 41]].concat();
            greeting[12 + 23] = format;
            // An eighth of a second, in which the carrier makes whole turns.
            let scene = cbmon_sim::Scene::new(1.024e6, CARRIER_HZ - 200e3).noise_dbfs(CARRIER_DBFS - 30.0);
            let samples = scene
                .with(cbmon_sim::Station::new(CARRIER_HZ, cbmon_sim::Signal::Carrier).during(-1.0, 9.0))
                .render(0.125);
            let stored = |part: f32| match format {
                1 => vec![(part * 128.0 + 128.0) as u8],
                _ => ((part * 32768.0) as i16).to_le_bytes().into(),
            };
            let bytes: Vec<u8> = samples.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(stored).collect();
            let mut sent = socket.write_all(&greeting);
            while sent.is_ok() {
                sent = socket.write_all(&bytes);
                std::thread::sleep(std::time::Duration::from_millis(120));
            }
        });
        let outcome = run(&mut live(port, "--rate 1.024M --center 26.985M --duration 1.5")).succeeded();
        heard_carrier(&outcome, CARRIER_DBFS);
        assert!(
            outcome.stderr.contains("imitates an RTL-SDR") && outcome.stderr.contains("covers only"),
            "{}",
            outcome.stderr
        );
        server.join().unwrap();
    }
}
