//! A station on a radio that runs faster than time, for what only a long transmission brings about.

use std::path::Path;
use std::time::{Duration, Instant};

use cbmon_dsp::Samples;
use cbmon_sim::{Audio, Renderer, Scene, Signal};
use clap::Parser;
use num_complex::Complex32;
use serde_json::Value;

use super::*;
use crate::pipeline::Pipeline;
use crate::rules::{Judge, RuleArgs};
use crate::source::{Input, InputInfo, InputKind, Source, Tuning, demo};

const RATE_HZ: f64 = 64e3;
const CENTER_HZ: f64 = 27_180e3;
const BLOCKS_A_SECOND: usize = 10;
/// The breach lasts from 2 s to 68 s. In the course of it the radio waits, until the test lets it go on.
const PAUSE_S: usize = 65;
const END_S: usize = 70;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    station: StationArgs,
}

struct FastRadio {
    renderer: Renderer,
    block: Vec<Complex32>,
    blocks: usize,
    resume: crossbeam_channel::Receiver<()>,
}

impl Source for FastRadio {
    fn info(&self) -> InputInfo {
        let tuning = Tuning { sample_rate_hz: RATE_HZ, center_hz: CENTER_HZ, ..Tuning::default() };
        InputInfo { kind: InputKind::Radio, tuning, ..demo::open().info() }
    }

    fn read(&mut self) -> Result<Input<'_>> {
        if self.blocks == PAUSE_S * BLOCKS_A_SECOND {
            self.resume.recv()?;
        }
        self.blocks += 1;
        self.renderer.fill(&mut self.block);
        Ok(if self.blocks > END_S * BLOCKS_A_SECOND { Input::End } else { Input::Samples(Samples::F32(&self.block)) })
    }
}

/// The paths of the files of clips, as the log has them.
fn clip_files(log: &Path) -> Vec<String> {
    let mut listed = Vec::new();
    checksums(log, &mut listed).unwrap();
    String::from_utf8(listed).unwrap().lines().filter_map(|line| Some(line.split_once("  ")?.1.into())).collect()
}

#[test]
fn a_long_breach_gets_its_clip_and_its_hook_while_it_lasts_and_neither_twice() {
    let folder = tempfile::tempdir().unwrap();
    let (log, told) = (folder.path().join("log"), folder.path().join("told"));
    let hook = format!("cat >> '{}'", told.display());
    let flags = ["", "--out", log.to_str().unwrap(), "--on-finding", &hook, "--hook-timeout", "90"];
    let mut station = Station::open(&Flags::parse_from(flags).station, &ProductArgs::default()).unwrap();

    let talker = cbmon_sim::Station::new(27_195e3, Signal::fm(Audio::speech(0), 1700.0)).during(2.0, 66.0).snr_db(30.0);
    let renderer = Scene::new(RATE_HZ, CENTER_HZ).with(talker).renderer();
    let (go_on, resume) = crossbeam_channel::bounded(1);
    let block = vec![Complex32::ZERO; RATE_HZ as usize / BLOCKS_A_SECOND];
    let radio = Box::new(FastRadio { renderer, block, blocks: 0, resume });
    let mut pipeline = Pipeline::new(radio, Judge::new(&RuleArgs::default()).unwrap(), Arc::default()).unwrap();
    station.sinks().unwrap().into_iter().for_each(|sink| pipeline.add_sink(sink));
    let running = std::thread::spawn(|| pipeline.run());

    let findings = || std::fs::read_to_string(&told).unwrap_or_default();
    let deadline = Instant::now() + Duration::from_secs(90);
    while clip_files(&log).is_empty() || !findings().ends_with('\n') {
        assert!(Instant::now() < deadline, "{:?} {}", clip_files(&log), findings());
        std::thread::sleep(Duration::from_millis(50));
    }
    let (early, finding) = (clip_files(&log), serde_json::from_str::<Value>(&findings()).unwrap());
    assert!(early.len() == 3 && early.iter().all(|path| path.contains("_so-far")), "{early:?}");
    assert!(finding["unfinished"] == true && finding["kind"] == "excluded_channel", "{finding}");

    go_on.send(()).unwrap();
    assert_eq!(running.join().unwrap().unwrap().counts.violations, 1);
    station.close().unwrap();
    let last = clip_files(&log);
    assert!(last.len() == 3 && last.iter().all(|path| !path.contains("_so-far")), "{last:?}");
    assert!(early.iter().all(|path| !log.join(path).exists()));
    assert_eq!(findings().lines().count(), 1, "{}", findings());
    verify(&log, &mut Vec::new()).unwrap();
}
