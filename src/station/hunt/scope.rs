//! The part of some logs that a hunt looks at, with the receiver's route in each run.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use cbmon_calib::Position;

use crate::gps::{Track, TrackFile};
use crate::station::log::{Choice, Log, LoggedOver, LoggedTransmitter, Run};
use crate::station::period::Period;

pub struct Scope<'a> {
    pub logs: &'a [Log],
    /// By the index of the log and the id of the run.
    pub(super) legs: BTreeMap<(usize, i64), Leg<'a>>,
    /// Sentences for the user.
    pub notes: Vec<String>,
}

/// A run, as far as it is in the period.
pub(super) struct Leg<'a> {
    pub run: Run<'a>,
    /// In the run's seconds, as is the route.
    pub time_s: Range<f64>,
    pub observed_s: Range<f64>,
    pub route: Track,
}

impl<'a> Scope<'a> {
    /// `runs` narrows it to some runs of the only log.
    pub fn new(logs: &'a [Log], period: &Period, runs: Option<&[i64]>) -> Result<Self> {
        let mut legs = BTreeMap::new();
        for (index, log) in logs.iter().enumerate() {
            for run in log.runs()?.into_iter().filter(|run| runs.is_none_or(|runs| runs.contains(&run.id))) {
                let Some(time_s) = period.in_run(run.origin_s) else { continue };
                let spans = run.spans(&time_s)?.into_iter().map(|span| span.time_s);
                if let Some(observed_s) = spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) {
                    legs.insert(
                        (index, run.id),
                        Leg { route: run.route(&(observed_s.start..time_s.end))?, run, time_s, observed_s },
                    );
                }
            }
        }
        Ok(Self { logs, legs, notes: Vec::new() })
    }

    /// Lays a track that was given afterwards on the first log's runs, in place of their own routes.
    pub fn follow(&mut self, track: Option<&TrackFile>) -> Result<()> {
        let Some(file) = track else { return Ok(()) };
        let dated = self
            .legs
            .iter_mut()
            .filter(|((log, _), _)| *log == 0)
            .filter_map(|(_, leg)| Some((leg.run.origin_s?, leg)));
        let dated: Vec<_> = dated.collect();
        ensure!(
            !dated.is_empty(),
            "the log has no run with a clock to lay the track on: analyse again with --recorded-at"
        );
        let observed_s: Vec<_> = dated
            .iter()
            .map(|(origin_s, leg)| origin_s + leg.observed_s.start..origin_s + leg.observed_s.end)
            .collect();
        self.notes.extend(file.notes.iter().cloned());
        self.notes.extend(file.check(&observed_s, "the log")?);
        for (origin_s, leg) in dated {
            let route = file.part(origin_s, &leg.observed_s);
            if route.known_s(&leg.observed_s) > 0.0 {
                leg.route = route;
            }
        }
        Ok(())
    }

    /// Whether the receiver was in more than one place.
    pub fn has_several_places(&self) -> bool {
        let mut places = self.legs.values().flat_map(|leg| &leg.route.0).map(|fix| fix.position);
        places.next().is_some_and(|first| places.any(|place| place.distance_m(first) > super::located::ELSEWHERE_M))
    }

    /// Where the receiver was last in a run of the first log.
    pub fn last_place(&self, run: i64) -> Option<Position> {
        Some(self.legs.get(&(0, run))?.route.0.last()?.position)
    }

    pub(super) fn overs(&self, log: usize, choice: &Choice<'_>) -> Result<Vec<LoggedOver>> {
        self.logs[log]
            .overs(choice, |run, start_s| self.legs.get(&(log, run)).is_some_and(|leg| leg.time_s.contains(&start_s)))
    }

    pub(super) fn transmitter(&self, log: usize, id: u64) -> Result<LoggedTransmitter> {
        let folder = self.logs[log].folder.display();
        let found = self.logs[log].transmitter(id)?;
        match found
            .with_context(|| format!("{folder} has no transmitter {id}: `cbmon transmitters {folder}` lists them"))?
        {
            LoggedTransmitter { merged_into: Some(other), .. } => bail!("transmitter {id} was merged into {other}"),
            transmitter => Ok(transmitter),
        }
    }
}
