//! The native client, against the real server.

use std::io::Write;
use std::net::TcpListener;
use std::process::Command;

use super::rig::{CARRIER_DBFS, Rig, Running, gap, heard_carrier, input};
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
