//! The page over a large log and a long input. Benchmarks, which print their figures:
//!
//!     cargo test --release --bin cbmon web::benchmarks -- --ignored --nocapture --test-threads 1

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Instant;

use cbmon_dsp::{Mode, Samples};
use cbmon_sim::{Audio, Scene, Signal};
use clap::Parser;
use num_complex::Complex32;
use serde_json::json;

use super::*;
use crate::pipeline::Pipeline;
use crate::rules::{Finding, Judge, RuleArgs, Transmission};
use crate::source::{Input, InputInfo, Source, Tuning};
use crate::station::log::simulated::{SimulatedRun, over};
use crate::station::{Audience, ProductArgs, Station, StationArgs};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    station: StationArgs,
    #[command(flatten)]
    web: WebArgs,
}

fn serve(archive: Archive) -> (Page, SocketAddr) {
    let site = Site::bind(&Flags::parse_from(["cbmon", "--web", "0"]).web).unwrap().unwrap();
    let address = site.server.address;
    (site.serve(archive), address)
}

fn get(address: SocketAddr, path: &str) -> String {
    let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(format!("GET {path} HTTP/1.0\r\nHost: localhost\r\n\r\n").as_bytes()).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.0 200"), "{answer}");
    answer
}

#[test]
#[ignore = "a benchmark"]
fn a_page_of_the_timeline_over_half_a_million_transmissions() {
    let folder = tempfile::tempdir().unwrap();
    let (mut run, mut random) = (SimulatedRun::begin(folder.path(), |_| {}), fastrand::Rng::with_seed(1));
    let slots = Judge::new(&RuleArgs::default()).unwrap().plan().slots.clone();
    let breach = json!({"kind": "excluded_channel", "verdict": "violation", "rule": "decides 2", "message": "FM voice on an excluded channel."});
    let breach: Finding = serde_json::from_value(breach).unwrap();
    run.stretch(0.0);
    for index in 0..500_000 {
        let (slot, start_s) = (&slots[random.usize(..slots.len())], f64::from(index) * 5.0);
        let findings = slot.channel.is_none().then(|| breach.clone()).into_iter().collect();
        let (frequency_hz, label, mode) = (slot.frequency_hz, Some(slot.label.clone()), Mode::ALL[random.usize(..4)]);
        run.hear(Transmission { frequency_hz, label, mode, findings, ..over(start_s, start_s + 4.0) });
        if index % 1000 == 999 {
            run.checkpoint(start_s + 5.0);
        }
    }
    run.end(2_500_000.0);
    let (_page, address) = serve(Archive::stored(folder.path(), true).unwrap());
    for query in [
        "",
        "before=1000",
        "channel=19&mode=usb",
        "review=pending",
        "until=2026-03-02T00:00:00Z",
        "q=nowhere",
        "q=27.5551",
        "review=confirmed",
    ] {
        let (began, mut slowest_ms, mut pages, mut cursor) = (Instant::now(), 0, 0, String::new());
        let found = loop {
            let asked = Instant::now();
            let answer = get(address, &format!("/api/transmissions?{query}{cursor}"));
            (slowest_ms, pages) = (slowest_ms.max(asked.elapsed().as_millis()), pages + 1);
            match (
                answer.matches("\"cursor\"").count(),
                answer.lines().find_map(|line| line.strip_prefix("cbmon-next: ")),
            ) {
                (0, Some(next)) => cursor = format!("&before={next}"),
                (found, _) => break found,
            }
        };
        println!("'{query}': {found} found, slowest of {pages} pages {slowest_ms} ms, {:.0?} in all", began.elapsed());
    }
    for path in ["/api/station", "/api/occupancy?span=day", "/api/occupancy?span=month"] {
        let began = Instant::now();
        println!("{path}: {} bytes in {:.0?}", get(address, path).len(), began.elapsed());
    }
}

/// Twenty seconds of a narrow band, over and over for a day, as fast as they are taken.
struct Day {
    samples: Vec<Complex32>,
    seconds: usize,
}

const RATE_HZ: usize = 48_000;

impl Source for Day {
    fn info(&self) -> InputInfo {
        let tuning = Tuning { sample_rate_hz: RATE_HZ as f64, center_hz: 27_180e3, ..Tuning::default() };
        InputInfo { tuning, ..crate::source::demo::open().info() }
    }

    fn read(&mut self) -> Result<Input<'_>> {
        self.seconds += 1;
        if [1, 3, 6, 12, 18, 24].map(|hours| hours * 3600).contains(&self.seconds) {
            let status = std::fs::read_to_string("/proc/self/status")?;
            println!("{} h: {}", self.seconds / 3600, status.lines().find(|line| line.starts_with("VmRSS")).unwrap());
        }
        let second = &self.samples[self.seconds % 20 * RATE_HZ..][..RATE_HZ];
        Ok(if self.seconds > 86_400 { Input::End } else { Input::Samples(Samples::F32(second)) })
    }
}

#[test]
#[ignore = "a benchmark"]
fn a_day_of_input_with_a_visitor() {
    let talker = cbmon_sim::Station::new(27_185e3, Signal::fm(Audio::speech(0), 1700.0)).during(3.0, 5.0).snr_db(30.0);
    let day = Day { samples: Scene::new(RATE_HZ as f64, 27_180e3).seed(1).with(talker).render(20.0), seconds: 0 };
    let folder = tempfile::tempdir().unwrap();
    let flags =
        Flags::parse_from(["cbmon", "--keep-audio", "--quota", "50M", "--out", folder.path().to_str().unwrap()]);
    let audience = Audience { replays: true, browses: true };
    let mut station = Station::open_for(audience, &flags.station, &ProductArgs::default()).unwrap();
    let mut pipeline = Pipeline::new(Box::new(day), Judge::new(&RuleArgs::default()).unwrap(), Arc::default()).unwrap();
    let (page, address) = serve(station.archive().unwrap());
    station.equip(&mut pipeline).unwrap();
    pipeline.add_sink(page.sink());
    let (mut socket, _) =
        tungstenite::client(format!("ws://{address}/api/live"), TcpStream::connect(address).unwrap()).unwrap();
    let window =
        json!({"type": "window", "serial": 0, "low_hz": 27.16e6, "high_hz": 27.2e6, "columns": 100, "rows": 0});
    socket.send(window.to_string().into()).unwrap();
    std::thread::spawn(move || while socket.read().is_ok() {});
    println!("{} overs", pipeline.run().unwrap().counts.transmissions);
    station.close().unwrap();
}
