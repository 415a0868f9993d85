//! A simulated radio with something on the air, and a cbmon that can be watched while it runs.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use num_complex::Complex32;
use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Outcome, number, project_file, wait_until};

pub const CARRIER_HZ: f64 = 27.185e6;
/// The carrier's level at the simulator's reference gain, which is cbmon's default.
pub const CARRIER_DBFS: f64 = -30.0;
const AIR_RATE_HZ: f64 = 100e3;
const AIR_CENTER_HZ: f64 = 27.2e6;
/// Simulated radios run in real time, and lose samples if too many share the processors.
const RADIOS_AT_ONCE: usize = 2;

static RADIOS: (Mutex<usize>, Condvar) = (Mutex::new(0), Condvar::new());

fn radios() -> MutexGuard<'static, usize> {
    RADIOS.0.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Rig {
    folder: TempDir,
    steady: bool,
}

impl Rig {
    pub fn new() -> Self {
        Self::steady(CARRIER_DBFS)
    }

    /// The carrier is always on the air.
    pub fn steady(dbfs: f64) -> Self {
        Self::with_air(dbfs, None)
    }

    /// The carrier is on the air for one second.
    #[cfg(feature = "soapysdr")]
    pub fn keyed_at(start_s: f64) -> Self {
        Self::with_air(CARRIER_DBFS, Some(start_s))
    }

    /// A second holds whole turns of the carrier, so it loops without a seam.
    fn with_air(dbfs: f64, start_s: Option<f64>) -> Self {
        *RADIOS.1.wait_while(radios(), |count| *count == RADIOS_AT_ONCE).unwrap() += 1;
        let rig = Self { folder: tempfile::tempdir().unwrap(), steady: start_s.is_none() };
        let mut air = vec![Complex32::ZERO; (start_s.unwrap_or(0.0) * AIR_RATE_HZ) as usize];
        air.extend((0..AIR_RATE_HZ as u32).map(|index| {
            let turns = (f64::from(index) * (CARRIER_HZ - AIR_CENTER_HZ) / AIR_RATE_HZ).fract();
            Complex32::from_polar(10f64.powf(dbfs / 20.0) as f32, (turns * std::f64::consts::TAU) as f32)
        }));
        std::fs::write(rig.path("air"), bytemuck::cast_slice(&air)).unwrap();
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs `program`, in the rig's folder, with a radio that radiosim's `options` describe.
    pub fn command(&self, options: &str, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(project_file("tests/radiosim/radiosim"));
        let air = format!("--log calls --air air --air-rate {AIR_RATE_HZ} --air-center {AIR_CENTER_HZ} {options}");
        command.current_dir(self.folder.path()).env("TMPDIR", env!("CARGO_TARGET_TMPDIR"));
        command.args(self.steady.then_some("--loop"));
        command.args(air.split_whitespace()).args(["--", program]).args(arguments.split_whitespace());
        command
    }

    #[cfg(feature = "soapysdr")]
    pub fn cbmon(&self, options: &str, arguments: &str) -> Command {
        self.command(options, crate::support::BINARY, arguments)
    }

    /// What the radio was told, a line each.
    pub fn calls(&self) -> String {
        std::fs::read_to_string(self.path("calls")).unwrap_or_default()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        *radios() -= 1;
        RADIOS.1.notify_one();
    }
}

/// A program in a process group of its own, as a shell would start it. It is killed when dropped.
pub struct Running {
    pub child: Child,
    /// Standard output and standard error so far.
    printed: [Arc<Mutex<String>>; 2],
    readers: Vec<JoinHandle<()>>,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        command.process_group(0).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let printed: [Arc<Mutex<String>>; 2] = Default::default();
        let pipes: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        let readers = pipes.into_iter().zip(printed.clone()).map(|(pipe, text)| {
            let lines = BufReader::new(pipe).lines().map_while(Result::ok);
            std::thread::spawn(move || lines.for_each(|line| *text.lock().unwrap() += &(line + "\n")))
        });
        Self { readers: readers.collect(), child, printed }
    }

    /// Waits until either output holds `words`.
    #[track_caller]
    pub fn wait_for(&mut self, words: &str) {
        wait_until(|| {
            let found = self.printed.iter().any(|text| text.lock().unwrap().contains(words));
            assert!(found || !self.readers.iter().all(JoinHandle::is_finished), "no '{words}' in {:?}", self.printed);
            found
        });
    }

    /// Signals the whole group, as a terminal does.
    pub fn signal(&self, signal: Signal) {
        kill_process_group(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Presses Ctrl-C.
    pub fn interrupt(mut self) -> Outcome {
        self.signal(Signal::INT);
        wait_until(|| self.child.try_wait().unwrap().is_some());
        self.readers.drain(..).for_each(|reader| reader.join().unwrap());
        let [stdout, stderr] = self.printed.each_ref().map(|text| text.lock().unwrap().clone());
        Outcome { status: self.child.wait().unwrap().code(), stdout, stderr }.succeeded()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What the summary says of the input.
pub fn input(outcome: &Outcome) -> Value {
    outcome.lines("summary")[0]["input"].clone()
}

/// The longest transmission, which must be the carrier at this level. On a starved machine gaps may cut it.
#[track_caller]
pub fn heard_carrier(outcome: &Outcome, dbfs: f64) -> Value {
    let length_s = |line: &Value| number(&line["end_s"]) - number(&line["start_s"]);
    let longest = outcome.lines("transmission").into_iter().max_by(|a, b| length_s(a).total_cmp(&length_s(b)));
    let line = longest.unwrap_or_else(|| panic!("nothing was heard: {}", outcome.stdout));
    assert!((number(&line["frequency_hz"]) - CARRIER_HZ).abs() < 10.0, "{line}");
    assert!((number(&line["power_dbfs"]) - dbfs).abs() < 0.5, "{line}");
    line
}

/// The start and end of the first gap that has this cause.
#[track_caller]
pub fn gap(outcome: &Outcome, cause: &str) -> (f64, f64) {
    let gaps = outcome.lines("gap");
    let gap = gaps.iter().find(|gap| gap["cause"] == cause).unwrap_or_else(|| panic!("no '{cause}' in {gaps:?}"));
    (number(&gap["start_s"]), number(&gap["end_s"]))
}

/// Builds `tests/radiosim/NAME.cpp`, and returns the folder that holds it as a SoapySDR module.
#[cfg(feature = "soapysdr")]
pub fn build_module(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("soapy-{name}"));
    std::fs::create_dir_all(&folder).unwrap();
    // Test processes that run side by side each build it, and none sees it half written.
    let draft = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
    let mut compiler = Command::new("c++");
    compiler.args(["-std=c++17", "-O1", "-shared", "-fPIC"]).arg(project_file(&format!("tests/radiosim/{name}.cpp")));
    crate::support::run(compiler.args(["-lSoapySDR", "-o"]).arg(&draft)).succeeded();
    draft.persist(folder.join(format!("lib{name}Support.so"))).unwrap();
    folder
}
