//! The receiver's place from Debian's gpsd on loopback, from a serial port, from a track and from SigMF.

use std::io::Write;
use std::net::{TcpListener, TcpStream};

use portable_pty::{PtySize, native_pty_system};
use serde_json::json;

use super::*;

const PLACE: [f64; 2] = [38.75, -9.2];

fn place(line: &Value) -> Option<[f64; 2]> {
    Some([line["latitude"].as_f64()?, line["longitude"].as_f64()?])
}

/// What a receiver at `PLACE` sends in one second. It gives the coordinates even with no fix.
fn sentences(second: u32, has_fix: bool) -> String {
    let (time, place) =
        (format!("{:02}{:02}{:02}.00", 12 + second / 3600, second / 60 % 60, second % 60), "3845.0000,N,00912.0000,W");
    let (status, quality, mode) = if has_fix { ('A', 1, 'A') } else { ('V', 0, 'N') };
    let bodies = [
        format!("GPGGA,{time},{place},{quality},08,1.0,50.0,M,50.0,M,,"),
        format!("GPRMC,{time},{status},{place},0.0,0.0,010326,,,{mode}"),
    ];
    bodies.map(|body| format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))).concat()
}

/// Feeds cbmon overs and the receiver's sentences until one over is reported at `PLACE`, and then, once the fix
/// is lost, one at none.
fn follows(source: &str, mut receiver: impl Write) {
    let site = Site::new();
    let mut child = site.listen(&["--gps", source]);
    let (mut input, output) = (child.stdin.take().unwrap(), Lines::of(child.stdout.take()));
    let samples = quiet_band().with(fm(CHANNEL_19_HZ, 1.0, 1.5)).render(4.0);
    let mut pieces = samples.chunks(samples.len() / 8).cycle().zip(0..);
    for expected in [Some(PLACE), None] {
        wait_until(|| {
            let (piece, second) = pieces.next().unwrap();
            receiver.write_all(sentences(second, expected.is_some()).as_bytes()).unwrap();
            input.write_all(bytemuck::cast_slice(piece)).unwrap();
            std::thread::sleep(Duration::from_millis(60));
            let mut lines = output.0.try_iter().map(|line| serde_json::from_str::<Value>(&line).unwrap());
            lines.any(|line| line["type"] == "transmission" && place(&line) == expected)
        });
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

/// Ends with the test, also with one that fails.
struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn gpsd_gives_the_place_and_takes_it_away() {
    let listen = || TcpListener::bind("127.0.0.1:0").unwrap();
    let (receiver, address) = (listen(), listen().local_addr().unwrap());
    let program = ["/usr/sbin/gpsd"].into_iter().find(|path| Path::new(path).exists()).unwrap_or("gpsd");
    let mut gpsd = Command::new(program);
    gpsd.args([
        "-N",
        "-n",
        "-b",
        "-S",
        &address.port().to_string(),
        &format!("tcp://{}", receiver.local_addr().unwrap()),
    ]);
    let _gpsd = Daemon(gpsd.stderr(Stdio::null()).spawn().expect("gpsd is not installed"));
    wait_until(|| TcpStream::connect(address).is_ok());
    follows(&address.to_string(), receiver.accept().unwrap().0);
}

#[test]
fn a_serial_receiver_gives_the_place_and_takes_it_away() {
    let port = native_pty_system().openpty(PtySize::default()).unwrap();
    follows(port.master.tty_name().unwrap().to_str().unwrap(), port.master.take_writer().unwrap());
}

#[test]
fn a_receiver_that_is_not_there_is_refused_with_the_cure() {
    let site = Site::with(&quiet_band(), 0.5);
    let analyze = |source| site.run(&["analyze", "band.sigmf-meta", "--out", "log", "--gps", source]);
    analyze("./no-port").refused(1, &["no such port"]);
    analyze("./band.sigmf-meta").refused(1, &["no serial port", "--track"]);
    assert!(!site.path("log").exists());
}

#[test]
fn a_track_comes_before_the_recordings_own_place_and_must_overlap_it() {
    let site = Site::with(&lawful_then_violation(), 7.0);
    let mut meta = site.json("band.sigmf-meta");
    meta["global"]["core:geolocation"] = json!({"type": "Point", "coordinates": [5.1, 52.1]});
    site.write("band.sigmf-meta", &meta.to_string());
    let places = |more| Vec::from_iter(site.analyze(more).lines("transmission").iter().map(place));
    assert_eq!(places(&[]), [Some([52.1, 5.1]); 2]);

    site.write("drive.nmea", &(0..8).map(|second| sentences(second, second < 2)).collect::<String>());
    assert_eq!(places(&["--track", "drive.nmea"]), [Some(PLACE), None]);
    site.write("late.nmea", &(3600..3610).map(|second| sentences(second, true)).collect::<String>());
    for command in
        [&["analyze", "band.sigmf-meta"][..], &["locate", "log"], &["report", "log", "--output", "report.html"]]
    {
        run(site.command(command).args(["--track", "late.nmea"]))
            .refused(1, &["does not overlap", "59 min", "--track-shift -1h"]);
    }
}
