//! `cbmon analyze`.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Error, Result, bail};

use super::session::{MonitorArgs, stop_on_signals};
use super::{print_error, reader_left};
use crate::output::{self, Batch};
use crate::pipeline::{Ahead, Lanes, Pipeline};
use crate::rules::Judge;
use crate::source::InputInfo;
use crate::source::recording::{self, Audio, FileArgs, Listing, Recording};
use crate::station::{ProductArgs, Station};
use crate::text::page::tell;
use crate::usage::BadUsage;

/// So that short recordings keep the other lanes busy while one is on a long recording.
const OPEN_FOR_EACH_LANE: usize = 4;
/// With those, within the usual limit of 1,024 open files.
const MOST_JOBS: u16 = 128;

const EXAMPLES: &str = "\
Examples:
  cbmon analyze band.sigmf-meta
  cbmon analyze SDRSharp_20260314_092653Z_27185000Hz_IQ.wav --start 1:30 --duration 10min
  cbmon analyze capture.bin --format cu8 --rate 2.4M --center 27.185M
  cbmon analyze recordings/ --json > results.jsonl
  rtl_sdr -f 27.7M -s 2.4M - | cbmon analyze - --format cu8 --rate 2.4M --center 27.7M

SigMF, WAV, .sdriq and the files of most SDR programs need no flags. What the format, rate and centre \
were taken to be is printed on standard error. The exit status is 1 if any recording could not be read.";

/// List the transmissions, findings and occupancy in recordings
#[derive(Debug, clap::Args)]
#[command(alias = "analyse", after_help = EXAMPLES)]
pub struct Args {
    /// Recordings, folders of them, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Look in the folders within a folder too
    #[arg(long, short)]
    recursive: bool,
    /// How many recordings to analyse at once, if the results are only printed [default: one for each core]
    #[arg(long, short, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=i64::from(MOST_JOBS)))]
    jobs: Option<u16>,
    #[command(flatten)]
    monitor: MonitorArgs,
    #[command(flatten)]
    products: ProductArgs,
    #[command(flatten)]
    recording: FileArgs,
}

pub fn run(args: Args) -> Result<()> {
    let judge = Judge::new(&args.monitor.rules)?;
    let listing = recording::list(&args.files, args.recursive);
    listing.left_out().iter().for_each(|sentence| tell(sentence));
    let Listing { recordings, errors, folders_left_out, .. } = listing;
    if args.recording.recording().recorded_at.is_some() && recordings.len() > 1 {
        bail!(BadUsage(format!("--recorded-at is the start of one recording, and there are {}", recordings.len())));
    }
    if folders_left_out > 0 && !args.recursive {
        tell(&format!("Folders within were left out ({folders_left_out}); --recursive takes them too."));
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_JOBS.into());
    let jobs = args.jobs.map_or(cores, usize::from).min(recordings.len());
    let mut run = Run {
        jobs,
        lanes: (jobs > 1 && recordings.iter().all(Recording::is_file)).then(|| Lanes::new(jobs)),
        batch: Batch::new(args.monitor.json, recordings.len()),
        alone: recordings.len() + errors.len() == 1,
        args: &args,
        judge,
        stop: stop_on_signals()?,
        station: None,
        analysed: 0,
        failed: 0,
    };
    let done = run.all(errors, &recordings);
    done.and(run.station.map_or(Ok(()), Station::close))
}

/// A recording that waits for its turn.
enum Opened {
    Ready(Box<Pipeline>),
    Begun(Ahead),
    /// Some refusals make no sense without knowing where the centre and the rate came from.
    Refused(Error, Option<Box<InputInfo>>),
}

struct Run<'a> {
    jobs: usize,
    lanes: Option<Lanes>,
    args: &'a Args,
    judge: Judge,
    stop: Arc<AtomicBool>,
    /// Opened with the first recording that can be read, so that a mistyped name leaves no log or report.
    station: Option<Station>,
    batch: Batch,
    /// There is one input, whose error is the program's.
    alone: bool,
    analysed: usize,
    failed: usize,
}

impl Run<'_> {
    fn all(&mut self, errors: Vec<Error>, recordings: &[Recording]) -> Result<()> {
        errors.into_iter().try_for_each(|error| self.fail(error))?;
        let (mut upcoming, mut waiting) = (recordings.iter(), VecDeque::new());
        loop {
            while waiting.len() < if self.lanes_are_usable() { OPEN_FOR_EACH_LANE * self.jobs } else { 1 }
                && let Some(recording) = upcoming.next()
            {
                waiting.push_back((recording, self.open(recording)?));
            }
            let Some((recording, opened)) = waiting.pop_front() else { break };
            self.take_turn(recording, opened)?;
            if self.stopped() {
                tell("Stopped. The results cover what had been read.");
                break;
            }
        }
        self.batch.finish()?;
        match (self.failed, self.analysed) {
            (0, 0) if !self.stopped() => bail!("there is no IQ recording among these files"),
            (0, _) => Ok(()),
            (failed, analysed) => bail!("{failed} of {} recordings could not be analysed", failed + analysed),
        }
    }

    fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn lanes_are_usable(&self) -> bool {
        self.lanes.is_some() && self.station.as_ref().is_some_and(Station::is_idle)
    }

    fn station(&mut self) -> Result<&mut Station> {
        Ok(match &mut self.station {
            Some(station) => station,
            none => none.insert(Station::open(&self.args.monitor.station, &self.args.products)?),
        })
    }

    /// Opens a recording, and begins on it if that may be done before its turn.
    fn open(&mut self, recording: &Recording) -> Result<Opened> {
        let source = match recording.open(&self.args.recording.recording(), &self.stop) {
            Ok(source) => source,
            Err(error) => return Ok(Opened::Refused(error, None)),
        };
        let input = source.info();
        let mut pipeline = match Pipeline::new(source, self.judge.clone(), Arc::clone(&self.stop)) {
            Ok(pipeline) => pipeline,
            Err(error) => return Ok(Opened::Refused(error, Some(Box::new(input)))),
        };
        if recording.is_file() {
            pipeline.let_input_wait();
        }
        self.station()?;
        let in_a_lane = self.lanes_are_usable();
        let station = self.station()?;
        let ready = if in_a_lane { station.locate(&mut pipeline) } else { station.equip(&mut pipeline) };
        Ok(match (ready, self.lanes.as_ref().filter(|_| in_a_lane)) {
            (Err(error), _) => Opened::Refused(error, None),
            (Ok(()), Some(lanes)) => Opened::Begun(lanes.begin(pipeline)),
            (Ok(()), None) => Opened::Ready(Box::new(pipeline)),
        })
    }

    fn take_turn(&mut self, recording: &Recording, opened: Opened) -> Result<()> {
        let summary = match opened {
            Opened::Ready(mut pipeline) => {
                pipeline.add_sink(self.batch.printer());
                pipeline.run()
            }
            Opened::Begun(ahead) => {
                let roster = self.station()?.roster(ahead.device.clone());
                ahead.replay(&roster, self.batch.printer().as_mut())
            }
            Opened::Refused(..) if self.stopped() => return Ok(()),
            Opened::Refused(error, _) if recording.found && error.is::<Audio>() && !self.alone => {
                tell(&format!("{} is audio, and is left out.", recording.name()));
                return Ok(());
            }
            Opened::Refused(error, input) => {
                input.iter().for_each(|input| output::introduce(input));
                Err(error)
            }
        };
        match summary {
            Ok(summary) => {
                self.batch.count(&summary);
                self.analysed += 1;
                Ok(())
            }
            Err(error) => self.fail(error),
        }
    }

    /// Reports the error of one input, and goes on if there is any point in that.
    fn fail(&mut self, error: Error) -> Result<()> {
        if self.alone || reader_left(&error) {
            return Err(error);
        }
        print_error(&error);
        self.failed += 1;
        Ok(())
    }
}
