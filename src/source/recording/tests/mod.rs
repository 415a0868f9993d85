//! Each kind of recording is written to disk, opened, and compared sample by sample.

mod exercise;
mod headerless;
mod hostile;
mod names;
mod pipes;
mod sigmf;
mod time;
mod wav;

use std::path::PathBuf;

use cbmon_dsp::Samples;
use clap::Parser;
use tempfile::TempDir;

use super::{RecordingArgs, formats};
use crate::source::{Input, InputInfo, Source};

const RATE_HZ: u32 = 8000;
const CENTER_HZ: u32 = 27_200_000;
const START_UTC: &str = "2026-03-14T09:26:53Z";
const PAIRS: usize = 4000;

/// Half a second of noise that every format holds exactly, in steps of 1/128.
fn pairs() -> Vec<[i8; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..PAIRS).map(|_| [random.i8(..), random.i8(..)]).collect()
}

/// `pairs()` in a format, which is named as in SigMF.
fn stored(format: &str) -> Vec<u8> {
    let bytes = |value: i8| {
        let (byte, float) = (value as u8, f64::from(value) / 128.0);
        let mut bytes = match format.trim_end_matches("_le").trim_end_matches("_be") {
            "cu8" => vec![byte ^ 0x80],
            "ci8" => vec![byte],
            "cu16" => vec![0, byte ^ 0x80],
            "ci16" => vec![0, byte],
            "ci24" => vec![0, 0, byte],
            "ci24in32" => (i32::from(value) << 16).to_le_bytes().into(),
            "cu32" => vec![0, 0, 0, byte ^ 0x80],
            "ci32" => vec![0, 0, 0, byte],
            "cf32" => (float as f32).to_le_bytes().into(),
            "cf64" => float.to_le_bytes().into(),
            other => panic!("no such format: {other}"),
        };
        if format.ends_with("_be") {
            bytes.reverse();
        }
        bytes
    };
    pairs().into_iter().flatten().flat_map(bytes).collect()
}

fn args(flags: &str) -> RecordingArgs {
    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        args: RecordingArgs,
    }
    Command::try_parse_from(["cbmon"].into_iter().chain(flags.split_whitespace())).unwrap().args
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        Self::new().and(name, content)
    }

    fn and(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    fn open(&self, name: &str, flags: &str) -> Box<dyn Source> {
        super::open(&self.path(name), &args(flags)).unwrap()
    }

    #[track_caller]
    fn read(&self, name: &str, flags: &str) -> Heard {
        Heard::from(self.open(name, flags).as_mut())
    }

    #[track_caller]
    fn refuses(&self, name: &str, flags: &str, words: &str) {
        let error = super::open(&self.path(name), &args(flags)).err().expect("it was opened");
        assert!(format!("{error:#}").contains(words), "'{words}' is not in: {error:#}");
    }

    /// The names of the recordings that `analyze` finds here.
    fn listed(&self) -> Vec<String> {
        let recordings = super::list(&[self.0.path().to_owned()], false).recordings;
        let folder = self.path("").display().to_string();
        recordings.iter().map(|recording| recording.name().replace(&folder, "")).collect()
    }
}

/// All that a source gave, up to its end.
struct Heard {
    info: InputInfo,
    pairs: Vec<[i8; 2]>,
    /// Gaps, retunes and jumps, each with the number of samples before it.
    events: Vec<String>,
    notices: Vec<String>,
}

impl Heard {
    fn from(source: &mut dyn Source) -> Self {
        let mut heard = Self { info: source.info(), pairs: Vec::new(), events: Vec::new(), notices: Vec::new() };
        loop {
            let at = heard.pairs.len();
            match source.read().unwrap() {
                Input::Samples(samples) => heard.pairs.extend(in_steps(samples)),
                Input::Gap { seconds, cause } => heard.events.push(format!("{at}: {seconds:.3} s {cause}")),
                Input::Retune(tuning) => heard.events.push(format!("{at}: to {}", tuning.center_hz)),
                Input::Jump { to_s } => heard.events.push(format!("{at}: jump to {to_s}")),
                Input::Notice(text) | Input::Damage(text) => heard.notices.push(text),
                Input::Idle | Input::Trouble(_) => {}
                Input::End => return heard,
            }
        }
    }

    /// It is all of `pairs()` at the usual rate and centre, and there was nothing to say but `notice`.
    #[track_caller]
    fn is_whole(&self, notice: Option<&str>) -> &Self {
        assert!(self.pairs == pairs(), "other samples, {} of them", self.pairs.len());
        let tuning = &self.info.tuning;
        assert_eq!([tuning.sample_rate_hz, tuning.center_hz], [RATE_HZ, CENTER_HZ].map(f64::from));
        assert_eq!(self.events, [""; 0]);
        assert_eq!(self.notices.len(), notice.iter().count(), "{:?}", self.notices);
        assert!(notice.is_none_or(|words| self.notices[0].contains(words)), "{:?}", self.notices);
        self
    }

    fn start(&self) -> Option<String> {
        self.info.start_utc.map(|utc| utc.to_string())
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        let lines = &self.info.provenance;
        assert!(lines.iter().any(|line| line.contains(words)), "'{words}' is not in {lines:?}");
        self
    }
}

fn in_steps(samples: Samples<'_>) -> Vec<[i8; 2]> {
    let exact = |steps: f32| {
        assert_eq!(steps, f32::from(steps as i8));
        steps as i8
    };
    match samples {
        Samples::U8(pairs) => pairs.iter().map(|pair| pair.map(|byte| (byte ^ 0x80) as i8)).collect(),
        Samples::I8(pairs) => pairs.to_vec(),
        Samples::I16(pairs) => pairs.iter().map(|pair| pair.map(|value| exact(f32::from(value) / 256.0))).collect(),
        Samples::F32(pairs) => pairs.iter().map(|pair| [pair.re, pair.im].map(|value| exact(value * 128.0))).collect(),
        _ => unreachable!("recordings give no other kind"),
    }
}
