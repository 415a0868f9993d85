//! `--on-transmission`, and `--mqtt` against mosquitto on loopback.

use std::io::Write;
use std::net::{TcpListener, TcpStream};

use super::*;
use crate::visitor::seconds_of;

#[test]
fn the_command_gets_each_over_with_its_audio() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let handed = |more: &[&str]| -> Vec<Value> {
        site.write("overs.jsonl", "");
        let command = r#"cat >> overs.jsonl; [ -z "$CBMON_AUDIO" ] || cp "$CBMON_AUDIO" last.wav"#;
        site.analyze(&[&["--hook-timeout", "100", "--on-transmission", command], more].concat());
        site.read("overs.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let is_there = |over: &Value| Path::new(over["audio_path"].as_str().unwrap()).exists();
    let silent = handed(&["--no-audio"]);
    assert!(silent.len() == 2 && silent[0]["audio_path"].is_null() && !site.path("last.wav").exists());
    let lent = handed(&[]);
    assert_eq!([&lent[0]["label"], &lent[1]["label"]], ["16", "19A"]);
    assert!((seconds_of(&std::fs::read(site.path("last.wav")).unwrap()) - 2.5).abs() < 0.1 && !is_there(&lent[1]));
    assert!(handed(&["--keep-audio"]).iter().all(is_there));
    let slow = site.analyze(&["--hook-timeout", "0.1", "--on-transmission", "sleep 1000"]);
    assert!(slow.stderr.contains("The --on-transmission command was ended"), "{}", slow.stderr);
}

/// Killed when dropped.
struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A broker that wants a password.
fn mosquitto(site: &Site, port: u16) -> Daemon {
    site.write("passwords", "ana:p@ss\n");
    assert!(Command::new("mosquitto_passwd").arg("-U").arg(site.path("passwords")).output().unwrap().status.success());
    // Started by root it would become another user, who cannot read the folder.
    site.write("mosquitto.conf", &format!("user root\npassword_file passwords\nlistener {port} 127.0.0.1\n"));
    let mut command = Command::new("mosquitto");
    command.env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin").current_dir(site.0.path());
    let broker = Daemon(command.args(["-c", "mosquitto.conf"]).stderr(Stdio::null()).spawn().unwrap());
    wait_until(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
    broker
}

/// Returns once it has subscribed.
fn subscriber(port: u16) -> (Daemon, Lines) {
    let account = ["-h", "127.0.0.1", "-p", &port.to_string(), "-u", "ana", "-P", "p@ss"].map(String::from);
    let ready = Command::new("mosquitto_pub").args(&account).args(["-t", "ready", "-m", "1", "-r", "-q", "1"]).status();
    assert!(ready.unwrap().success());
    let mut child =
        Command::new("mosquitto_sub").args(&account).args(["-v", "-t", "#"]).stdout(Stdio::piped()).spawn().unwrap();
    let lines = Lines::of(child.stdout.take());
    lines.with("ready 1");
    (Daemon(child), lines)
}

fn payload(line: &str) -> Value {
    serde_json::from_str(line.split_once(' ').unwrap().1).unwrap()
}

#[test]
fn mqtt_tells_overs_findings_and_health_and_what_was_heard_while_the_broker_was_away() {
    let (site, port) = (Site::new(), free_port());
    let broker = mosquitto(&site, port);
    let (watcher, heard) = subscriber(port);
    let mut child = site.listen(&["--mqtt", &format!("mqtt://ana:p%40ss@127.0.0.1:{port}/cb/hill")]);
    let (printed, messages) = (Lines::of(child.stdout.take()), Lines::of(child.stderr.take()));
    let mut transmit = || {
        child.stdin.as_mut().unwrap().write_all(bytemuck::cast_slice(&lawful_then_violation().render(10.0))).unwrap();
        serde_json::from_str::<Value>(&printed.with("excluded_channel")).unwrap()
    };
    let first = transmit();
    heard.with("cb/hill/status online");
    assert_eq!(payload(&heard.with("cb/hill/transmission"))["label"], "16");
    let finding = payload(&heard.with("cb/hill/finding"));
    assert_eq!([&finding["kind"], &finding["transmission"]["id"]], [&"excluded_channel".into(), &first["id"]]);

    drop((broker, watcher));
    let second = transmit();
    // Held still, so that somebody is listening by the time that it finds the new broker.
    let signal = |signal| rustix::process::kill_process(rustix::process::Pid::from_child(&child), signal).unwrap();
    signal(rustix::process::Signal::STOP);
    let _broker = mosquitto(&site, port);
    let (_watcher, heard) = subscriber(port);
    signal(rustix::process::Signal::CONT);
    while payload(&heard.with("cb/hill/finding"))["transmission"]["id"] != second["id"] {}
    assert!(child.wait().unwrap().success());
    assert!(!messages.with("cannot be reached").contains("p%40ss"));
    messages.with("is back");
    while payload(&heard.with("cb/hill/health"))["receiving"] != false {}
    heard.with("cb/hill/status offline");
    assert_eq!(payload(&retained_health(port))["violations"], 2);
}

/// The message that the broker has retained.
fn retained_health(port: u16) -> String {
    let mut command = Command::new("mosquitto_sub");
    command.args([
        "-v",
        "-C",
        "1",
        "-W",
        "60",
        "-L",
        &format!("mqtt://127.0.0.1:{port}/cb/hill/health"),
        "-u",
        "ana",
        "-P",
        "p@ss",
    ]);
    run(&mut command).succeeded().stdout
}

#[test]
fn a_broker_that_refuses_or_says_nothing_holds_up_nothing() {
    let (site, port) = (Site::with(&lawful_then_violation(), 7.0), free_port());
    let _broker = mosquitto(&site, port);
    let refused = site.analyze(&["--mqtt", &format!("mqtt://ana:wrong@127.0.0.1:{port}")]);
    assert!(refused.stderr.contains("password") && !refused.stderr.contains("wrong@"), "{}", refused.stderr);
    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    let outcome = site.analyze(&["--mqtt", &mute.local_addr().unwrap().to_string()]);
    assert!(outcome.lines("transmission").len() == 2 && outcome.stderr.contains("missed"), "{}", outcome.stderr);
    site.run(&["analyze", "band.sigmf-meta", "--mqtt", "mqtts://127.0.0.1"]).refused(2, &["no TLS"]);
}
