//! What the page and its visitors cost. A benchmark, which prints its figures:
//!
//!     cargo test --release --test e2e page_cost -- --ignored --nocapture

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use super::cost::{MEASURED, busy_radio, threads};
use crate::support::project_file;
use crate::visitor::Served;

/// Returns the kilobytes a second of rows, audio and text that a visitor got, and its rows a second.
fn visit(served: &Served, index: u32, columns: u32) -> [f64; 4] {
    let window =
        json!({"type": "window", "serial": 0, "low_hz": 26.945e6, "high_hz": 27.425e6, "columns": columns, "rows": 0});
    let mut socket = served.visit(&[window, json!({"type": "listen", "frequency_hz": 26_985_000 + 40_000 * index})]);
    let (began, mut bytes) = (Instant::now(), [0; 3]);
    while began.elapsed() < MEASURED {
        let data = socket.read().unwrap().into_data();
        bytes[usize::from(data[0] - 1).min(2)] += data.len();
    }
    let [rows, audio, text] = bytes.map(|bytes| bytes as f64 / 1e3 / MEASURED.as_secs_f64());
    [rows, audio, text, rows * 1e3 / f64::from(columns + 10)]
}

#[test]
#[ignore = "a benchmark"]
fn ten_visitors_listen_to_a_radio() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(project_file("tests/radiosim/radiosim"));
    let served =
        Served::start(command.args(busy_radio(folder.path())).args(["--rate", "2.048M", "--json", "--web", "0"]));
    let spent_s = || threads(&served.child.id().to_string()).iter().map(|thread| thread.1).sum::<f64>();
    let measure = |what: &str, work: &dyn Fn()| {
        let (began, before_s) = (Instant::now(), spent_s());
        work();
        let share = 100.0 * (spent_s() - before_s) / began.elapsed().as_secs_f64();
        println!("{what}: {share:.1}% of a core, {} gaps", served.get("/api/station").json()["health"]["gaps"]);
    };
    std::thread::sleep(Duration::from_secs(10));
    measure("no visitor", &|| std::thread::sleep(MEASURED));
    measure("ten visitors", &|| {
        let served = &served;
        std::thread::scope(|scope| {
            let visitors: Vec<_> = (0..10)
                .map(|index| scope.spawn(move || visit(served, index, [1920, 1170][index as usize % 2])))
                .collect();
            for [rows, audio, text, rate] in visitors.into_iter().map(|visitor| visitor.join().unwrap()) {
                println!("kB/s: rows {rows:.1}, audio {audio:.1}, text {text:.1}; {rate:.1} rows a second");
            }
        });
    });
    let window =
        json!({"type": "window", "serial": 0, "low_hz": 26.9e6, "high_hz": 27.4e6, "columns": 3840, "rows": 900});
    let _stalled: Vec<_> =
        (0..10).map(|_| served.visit(&[window.clone(), json!({"type": "listen", "scan": true})])).collect();
    measure("ten that read nothing", &|| std::thread::sleep(MEASURED));
}
