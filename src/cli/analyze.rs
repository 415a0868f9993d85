//! `cbmon analyze`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Error, Result, bail};

use super::session::{MonitorArgs, stop_on_signals};
use super::{print_error, reader_left};
use crate::output::{self, Batch};
use crate::pipeline::Pipeline;
use crate::rules::Judge;
use crate::source::recording::{self, Audio, FileArgs, Listing, Recording};
use crate::station::{ProductArgs, Station};
use crate::text::page::tell;
use crate::usage::BadUsage;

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
    let mut run = Run {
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

struct Run<'a> {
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
        for recording in recordings {
            match self.pipeline(recording) {
                Ok(pipeline) => self.analyse(pipeline)?,
                Err(_) if self.stopped() => {}
                Err(error) if recording.found && error.is::<Audio>() && !self.alone => {
                    tell(&format!("{} is audio, and is left out.", recording.name()));
                }
                Err(error) => self.fail(error)?,
            }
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

    fn pipeline(&self, recording: &Recording) -> Result<Pipeline> {
        let source = recording.open(&self.args.recording.recording(), &self.stop)?;
        let input = source.info();
        // A refusal makes no sense without knowing where the centre and the rate came from.
        Pipeline::new(source, self.judge.clone(), Arc::clone(&self.stop)).inspect_err(|_| output::introduce(&input))
    }

    fn analyse(&mut self, mut pipeline: Pipeline) -> Result<()> {
        let station = match &mut self.station {
            Some(station) => station,
            none => none.insert(Station::open(&self.args.monitor.station, &self.args.products)?),
        };
        if let Err(error) = station.equip(&mut pipeline) {
            return self.fail(error);
        }
        pipeline.add_sink(self.batch.printer());
        match pipeline.run() {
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
