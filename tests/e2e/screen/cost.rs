//! What the open screen costs. A benchmark, which prints its figures:
//!
//!     cargo test --release --test e2e screen::cost -- --ignored --nocapture

use std::path::Path;
use std::time::{Duration, Instant};

use cbmon_sim::{Audio, Scene, Signal, Station};

use super::PseudoTerminal;
use crate::scene::write_cf32;
use crate::support::{BINARY, project_file};

pub const MEASURED: Duration = Duration::from_secs(30);

fn read(path: String) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The name and processor seconds of each thread of a process.
pub fn threads(process: &str) -> Vec<(String, f64)> {
    let thread = |entry: std::io::Result<std::fs::DirEntry>| {
        let folder = entry.unwrap().path();
        let nanoseconds: f64 = read(format!("{}/schedstat", folder.display())).split(' ').next()?.parse().ok()?;
        Some((read(format!("{}/comm", folder.display())).trim().to_owned(), nanoseconds / 1e9))
    };
    std::fs::read_dir(format!("/proc/{process}/task")).unwrap().filter_map(thread).collect()
}

fn capture_process(monitor: &str) -> String {
    let mut processes =
        std::fs::read_dir("/proc").unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let parent_line = format!("\nPPid:\t{monitor}\n");
    processes.find(|process| read(format!("/proc/{process}/status")).contains(&parent_line)).unwrap()
}

/// The arguments with which radiosim runs `cbmon live` on ten stations, 40 kHz apart from 26.985 MHz.
pub fn busy_radio(folder: &Path) -> Vec<String> {
    let air = folder.join("air.cf32");
    let station = |index: usize| {
        let speech = Audio::speech(index);
        let signal = match index % 4 {
            0 => Signal::fm(speech, 1800.0),
            1 => Signal::am(speech, 0.8),
            2 => Signal::Usb(speech),
            _ => Signal::Lsb(speech),
        };
        Station::new(26_985e3 + 40e3 * index as f64, signal).during(0.2 * index as f64, 6.0).snr_db(30.0)
    };
    write_cf32(&(0..10).map(station).fold(Scene::new(600e3, 27_190e3).noise_dbfs(-65.0), Scene::with), 8.0, &air);

    let air = ["--air", air.to_str().unwrap(), "--air-rate", "600000", "--air-center", "27190000", "--loop"];
    air.into_iter().chain(["--", BINARY, "live"]).map(String::from).collect()
}

#[test]
#[ignore = "a benchmark"]
fn the_screen_at_200_by_55_on_a_radio() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = PseudoTerminal::command(project_file("tests/radiosim/radiosim")).unwrap();
    command.args(busy_radio(folder.path()));
    command.args(["--rate", "2.4M"]);
    let mut terminal = PseudoTerminal::start(command, 200, 55).unwrap();
    terminal.wait_for("2.4 MS/s").wait_for("USB").wait_for("2 violations");
    let monitor = terminal.child.process_id().unwrap().to_string();
    let processes = [("monitor", monitor.clone()), ("capture", capture_process(&monitor))];

    let before = processes.each_ref().map(|(_, process)| threads(process));
    let (started, pictures) = (Instant::now(), terminal.display().pictures);
    std::thread::sleep(MEASURED);
    let elapsed_s = started.elapsed().as_secs_f64();
    println!("{:.1} frames a second", (terminal.display().pictures - pictures) as f64 / elapsed_s);
    for ((role, process), before) in processes.iter().zip(before) {
        let share = |((name, end_s), (_, start_s)): ((_, f64), (_, f64))| (name, 100.0 * (end_s - start_s) / elapsed_s);
        let shares: Vec<(String, f64)> = threads(process).into_iter().zip(before).map(share).collect();
        println!("{role}: {:.1}% of a core; threads {shares:.1?}", shares.iter().map(|thread| thread.1).sum::<f64>());
    }
    assert!(terminal.keys("q").ended().success());
    println!("{}", terminal.wait_for("Watched").contents().lines().nth(1).unwrap());
}
