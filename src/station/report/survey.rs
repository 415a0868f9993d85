//! What one station observed: the figures of its part of the report.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;

use super::chart::round_step_s;
use super::phrases::Clock;
use crate::event::Gap;
use crate::occupancy::{Cell, Grid, Spans};
use crate::station::log::{Log, LoggedSlot, Run, Span};
use crate::station::period::{Period, joined, unix_s};

/// The integration time of ITU-R SM.1880.
pub const QUARTER_S: f64 = 900.0;
const HOUR_S: f64 = 3600.0;
/// With less of an hour observed, its occupancy says too little to make it the busy hour.
const LEAST_OF_AN_HOUR_S: f64 = 2700.0;
/// A heat map's columns are no narrower than a pixel.
const MOST_COLUMNS: f64 = 800.0;
/// Less between two spans is rounding, not a gap.
const SEAM_S: f64 = 0.05;

/// The share of a run that lies in the report.
pub struct Part<'a> {
    pub log: &'a Log,
    pub run: Run<'a>,
    /// In the run's own seconds, as are `spans` and `gaps`.
    pub time_s: Range<f64>,
    /// What to add to the run's seconds for the survey's.
    pub offset_s: f64,
    spans: Vec<Span>,
    gaps: Vec<Gap>,
}

impl<'a> Part<'a> {
    /// `None` if the run has nothing in `time_s`.
    pub fn new(log: &'a Log, run: Run<'a>, time_s: Range<f64>) -> Result<Option<Self>> {
        let (spans, gaps, offset_s) = (run.spans(&time_s)?, run.gaps(&time_s)?, run.origin_s.unwrap_or(0.0));
        let part = Self { log, run, time_s, offset_s, spans, gaps };
        Ok(Some(part).filter(|part| !part.extent_s().is_empty()))
    }

    fn shifted(&self, time_s: &Range<f64>) -> Range<f64> {
        time_s.start + self.offset_s..time_s.end + self.offset_s
    }

    /// From its first span or gap to its last, in the survey's seconds.
    pub fn extent_s(&self) -> Range<f64> {
        let spans = self.spans.iter().map(|span| span.time_s.clone());
        self.shifted(&hull(spans.chain(self.gaps.iter().map(|gap| gap.start_s..gap.end_s))))
    }
}

pub fn hull(ranges: impl Iterator<Item = Range<f64>>) -> Range<f64> {
    ranges.fold(f64::INFINITY..f64::NEG_INFINITY, |a, b| a.start.min(b.start)..a.end.max(b.end))
}

#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub transmissions: u64,
    pub seconds: f64,
}

pub struct Channel {
    pub slot: LoggedSlot,
    /// By the mode's name.
    pub traffic: BTreeMap<String, Traffic>,
    /// The sum of the minutes' noise floors in dBFS, and their number.
    noise: (f64, f64),
}

impl Channel {
    pub fn noise_dbfs(&self) -> Option<f64> {
        (self.noise.1 > 0.0).then(|| self.noise.0 / self.noise.1)
    }
}

pub struct BusyHour {
    pub start_s: f64,
    pub occupancy: f64,
}

pub struct Survey<'a> {
    pub name: String,
    pub clock: Clock,
    pub parts: Vec<Part<'a>>,
    pub time_s: Range<f64>,
    /// Those of all plans that the station used, in order of frequency.
    pub channels: Vec<Channel>,
    /// By the mode's name, with what lay outside the plan.
    pub traffic: BTreeMap<String, Traffic>,
    pub quarters: Grid,
    /// In the steps of the heat map.
    pub columns: Grid,
    pub observed_s: Vec<Range<f64>>,
    pub gaps: Vec<Gap>,
}

impl<'a> Survey<'a> {
    pub fn new(name: String, clock: Clock, mut parts: Vec<Part<'a>>, period: &Period) -> Result<Self> {
        if clock == Clock::Elapsed {
            lay_end_to_end(&mut parts);
        }
        let time_s = widened(hull(parts.iter().map(Part::extent_s)), period);
        let slots = parts.iter().flat_map(|part| &part.run.slots).map(|slot| (slot.frequency_hz as i64, slot.clone()));
        let slots: BTreeMap<_, _> = slots.collect();
        let channel = |slot| Channel { slot, traffic: BTreeMap::new(), noise: (0.0, 0.0) };
        let spans = parts.iter().flat_map(|part| part.spans.iter().map(|span| part.shifted(&span.time_s)));
        let mut survey = Self {
            name,
            clock,
            quarters: Grid::new(QUARTER_S, slots.len()),
            columns: Grid::new(round_step_s((time_s.end - time_s.start) / MOST_COLUMNS), slots.len()),
            time_s,
            channels: slots.into_values().map(channel).collect(),
            traffic: BTreeMap::new(),
            observed_s: joined(spans.collect(), SEAM_S),
            gaps: Vec::new(),
            parts: Vec::new(),
        };
        parts.iter().try_for_each(|part| survey.add(part))?;
        survey.add_time_off();
        Ok(Self { parts, ..survey })
    }

    /// The index among `channels` of one of a run's slots.
    pub fn channel_of(&self, slot: &LoggedSlot) -> usize {
        self.channels.partition_point(|channel| (channel.slot.frequency_hz as i64) < slot.frequency_hz as i64)
    }

    fn add(&mut self, part: &Part<'_>) -> Result<()> {
        let channel_of: Vec<_> = part.run.slots.iter().map(|slot| self.channel_of(slot)).collect();
        for span in &part.spans {
            let (channels, time_s): (Vec<_>, _) =
                (span.slots.iter().map(|&slot| channel_of[slot]).collect(), part.shifted(&span.time_s));
            self.quarters.observe(&channels, &time_s);
            self.columns.observe(&channels, &time_s);
        }
        self.gaps.extend(part.gaps.iter().map(|gap| Gap {
            start_s: gap.start_s + part.offset_s,
            end_s: gap.end_s + part.offset_s,
            cause: gap.cause.clone(),
        }));
        let mut busy = vec![Spans::default(); self.channels.len()];
        part.run.each_over(&part.time_s, |over| {
            let count = |traffic: &mut BTreeMap<String, Traffic>| {
                let traffic = traffic.entry(over.mode.into()).or_default();
                traffic.transmissions += 1;
                traffic.seconds += over.time_s.end - over.time_s.start;
            };
            count(&mut self.traffic);
            let Some(channel) = over.slot.map(|slot| channel_of[slot]) else { return };
            count(&mut self.channels[channel].traffic);
            for fresh_s in busy[channel].add(part.shifted(&over.time_s)) {
                self.quarters.occupy(channel, &fresh_s);
                self.columns.occupy(channel, &fresh_s);
            }
        })?;
        let sql = "SELECT slot, noise_dbfs FROM minutes
            WHERE run = ?1 AND minute >= ?2 AND minute < ?3 AND noise_dbfs IS NOT NULL";
        part.run.query(sql, &part.run.minutes(&part.time_s), |row| {
            if let Some(&channel) = channel_of.get(row.get::<_, u32>(0)? as usize) {
                let (sum, count) = self.channels[channel].noise;
                self.channels[channel].noise = (sum + row.get::<_, f64>(1)?, count + 1.0);
            }
            Ok(())
        })
    }

    /// Time that no run accounts for is a gap too.
    fn add_time_off(&mut self) {
        let Range { start, end } = self.time_s;
        let known = self.gaps.iter().map(|gap| gap.start_s..gap.end_s).chain(self.observed_s.iter().cloned());
        let known = joined(known.chain([start..start, end..end]).collect(), SEAM_S);
        let cause = if self.clock == Clock::Utc { "not monitoring" } else { "not analysed" };
        self.gaps.extend(known.windows(2).map(|pair| Gap {
            start_s: pair[0].end,
            end_s: pair[1].start,
            cause: cause.into(),
        }));
    }

    pub fn total_observed_s(&self) -> f64 {
        self.observed_s.iter().map(|time_s| time_s.end - time_s.start).sum()
    }

    pub fn transmissions(&self) -> u64 {
        self.traffic.values().map(|traffic| traffic.transmissions).sum()
    }

    /// The sum of one step's cells: of one channel, or with `None` of all that may be used.
    pub fn pick(&self, cells: &[Cell], channel: Option<usize>) -> Cell {
        let Some(channel) = channel else {
            let usable = cells.iter().zip(&self.channels).filter(|(_, channel)| channel.slot.channel.is_some());
            // A station at the edge of the input may be heard on a channel that does not count as observed.
            return usable.map(|(cell, _)| *cell).filter(|cell| cell.observed_s > 0.0).sum();
        };
        cells[channel]
    }

    /// Over the whole time, of one channel or with `None` of the band.
    pub fn occupancy(&self, channel: Option<usize>) -> Option<f64> {
        self.quarters.steps.values().map(|cells| self.pick(cells, channel)).sum::<Cell>().occupancy()
    }

    /// The four quarters in a row with the highest occupancy; the earliest, if several tie.
    pub fn busy_hour(&self, channel: Option<usize>) -> Option<BusyHour> {
        let quarters = self.quarters.steps.iter().map(|(&step, cells)| {
            let heard = channel.map_or(&cells[..], |channel| &cells[channel..=channel]);
            (step, self.pick(cells, channel), heard.iter().map(|cell| cell.observed_s).fold(0.0, f64::max))
        });
        let quarters: Vec<_> = quarters.collect();
        let hours = quarters.iter().enumerate().filter_map(|(index, &(first, ..))| {
            let hour = quarters[index..].iter().take_while(|quarter| (quarter.0 - first) as f64 * QUARTER_S < HOUR_S);
            let occupancy = hour.clone().map(|quarter| quarter.1).sum::<Cell>().occupancy()?;
            let is_observed = hour.map(|quarter| quarter.2).sum::<f64>() >= LEAST_OF_AN_HOUR_S;
            is_observed.then_some(BusyHour { start_s: first as f64 * QUARTER_S, occupancy })
        });
        hours.rev().max_by(|a, b| a.occupancy.total_cmp(&b.occupancy)).filter(|hour| hour.occupancy > 0.0)
    }
}

/// Time that was asked for and not observed is worth showing, unless it is yet to come.
fn widened(logged_s: Range<f64>, period: &Period) -> Range<f64> {
    let start_s = Some(period.0.start).filter(|start_s| start_s.is_finite()).unwrap_or(logged_s.start);
    let end_s = Some(period.0.end).filter(|end_s| end_s.is_finite()).unwrap_or(logged_s.end);
    start_s..end_s.min(unix_s(jiff::Timestamp::now())).max(logged_s.end)
}

/// Gives each recording with no clock its own place in time. Runs on one recording share theirs.
fn lay_end_to_end(parts: &mut [Part<'_>]) {
    let mut recordings: Vec<Vec<&mut Part<'_>>> = Vec::new();
    for part in parts {
        let fingerprint = &part.run.fingerprint;
        match recordings.iter_mut().find(|runs| fingerprint.is_some() && runs[0].run.fingerprint == *fingerprint) {
            Some(runs) => runs.push(part),
            None => recordings.push(vec![part]),
        }
    }
    let mut end_s = None;
    for runs in recordings {
        let extent_s = hull(runs.iter().map(|part| part.extent_s()));
        let offset_s = end_s.map_or(0.0, |end_s| end_s - extent_s.start);
        runs.into_iter().for_each(|part| part.offset_s = offset_s);
        end_s = Some(extent_s.end + offset_s);
    }
}
