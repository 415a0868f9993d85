//! A track from files, and how it lies to the time that was observed.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use jiff::Timestamp;

use super::formats::{self, LARGEST_BYTES};
use super::{Fix, Track};
use crate::source::utc_at;
use crate::text::decode::read_data;
use crate::text::time::duration;

const HOUR_S: f64 = 3600.0;
const DAY_S: f64 = 24.0 * HOUR_S;
/// GPS counts weeks in ten bits.
const ROLLOVER_S: f64 = 1024.0 * 7.0 * DAY_S;
const FURTHEST_ZONE_HOURS: i32 = 14;
const HALF_HOUR_ZONES: [f64; 7] = [10.5, 9.5, 6.5, 5.5, 4.5, 3.5, 2.5];
/// GPS began in 1980; an earlier date is that of a clock that was never set.
const UNSET_BEFORE_S: f64 = 3700.0 * DAY_S;
/// With less of the time covered, the user is told.
const MOSTLY: f64 = 0.9;

#[derive(Debug)]
pub struct TrackFile {
    name: String,
    /// In Unix time; never empty.
    track: Track,
    shift_s: f64,
    /// Sentences on what was left out.
    pub notes: Vec<String>,
}

impl TrackFile {
    pub fn read(paths: &[PathBuf], shift_s: Option<f64>) -> Result<Self> {
        let (mut points, mut notes) = (Vec::new(), Vec::new());
        for (index, path) in paths.iter().enumerate() {
            let read = read_data(path, LARGEST_BYTES).and_then(|text| formats::parse(&text)).and_then(|log| {
                ensure!(
                    !log.lacks_zone || shift_s.is_some(),
                    "its times name no time zone. Give --track-shift 0 if they are UTC, or such as --track-shift -2h \
                     if they are local time at UTC+2"
                );
                Ok(log)
            });
            let log = read.with_context(|| format!("the track {} cannot be used", path.display()))?;
            notes.extend(log.notes.iter().map(|note| format!("In {}, {note}.", path.display())));
            points.extend(log.points.into_iter().map(|point| (index, point)));
        }
        points.sort_by(|a, b| a.1.unix_s.total_cmp(&b.1.unix_s));
        let (mut track, mut last_part, shift_s) = (Track::default(), None, shift_s.unwrap_or(0.0));
        for (file, point) in points {
            let part = Some((file, point.segment));
            track.push(point.unix_s + shift_s, point.position, std::mem::replace(&mut last_part, part) == part);
        }
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        Ok(Self { name: names.join(" and "), track, shift_s, notes })
    }

    /// The part for `time_s` of an input whose 0 s was at the Unix time `origin_s`, in that input's seconds.
    pub fn part(&self, origin_s: f64, time_s: &Range<f64>) -> Track {
        let fixes = self.track.around(&(origin_s + time_s.start..origin_s + time_s.end));
        Track(fixes.iter().map(|fix| Fix { time_s: fix.time_s - origin_s, ..*fix }).collect())
    }

    /// Refuses a track that has nothing for the Unix times `observed_s`; says so if it lacks much of them.
    pub fn check(&self, observed_s: &[Range<f64>], what: &str) -> Result<Option<String>> {
        let total_s: f64 = observed_s.iter().map(|time_s| time_s.end - time_s.start).sum();
        let known_s = self.known_s(observed_s, 0.0);
        let Self { name, track, .. } = self;
        let has_fix = |time_s: &Range<f64>| track.around(time_s).iter().any(|fix| time_s.contains(&fix.time_s));
        if known_s > 0.0 || observed_s.iter().any(has_fix) {
            return Ok((known_s < MOSTLY * total_s && total_s < Track::FOR_EVER_S).then(|| {
                let zone = self.better_zone(observed_s, MOSTLY * total_s);
                format!(
                    "The track gives a place for {} of the {} of {what}.{}",
                    duration(known_s),
                    duration(total_s),
                    zone.map(|cause| format!(" {cause}.")).unwrap_or_default()
                )
            }));
        }
        let start_s = observed_s.iter().map(|time_s| time_s.start).fold(f64::INFINITY, f64::min);
        let end_s = observed_s.iter().map(|time_s| time_s.end).fold(f64::NEG_INFINITY, f64::max);
        let [first_s, last_s] = [track.0.first(), track.0.last()].map(|fix| fix.map_or(0.0, |fix| fix.time_s));
        let difference = if last_s <= start_s {
            format!("it ends {} before {what} begins", duration(start_s - last_s))
        } else if first_s >= end_s {
            format!("it begins {} after {what} ends", duration(first_s - end_s))
        } else {
            format!("it has a break where {what} is")
        };
        bail!(
            "the track {name} does not overlap {what}: {difference}. The track runs from {} to {}, and {what} begins at \
             {}. {}",
            utc(first_s),
            utc(last_s),
            utc(start_s),
            self.likely_cause(observed_s, last_s.min(start_s))
        )
    }

    fn known_s(&self, observed_s: &[Range<f64>], shift_s: f64) -> f64 {
        observed_s.iter().map(|time_s| self.track.known_s(&(time_s.start - shift_s..time_s.end - shift_s))).sum()
    }

    fn likely_cause(&self, observed_s: &[Range<f64>], earliest_s: f64) -> String {
        let fits = |shift_s: &f64| {
            let slack = |time_s: &Range<f64>| time_s.start - shift_s - DAY_S..time_s.end - shift_s + DAY_S;
            observed_s
                .iter()
                .map(slack)
                .any(|near_s| self.track.around(&near_s).iter().any(|fix| near_s.contains(&fix.time_s)))
        };
        if let Some(shift_s) = [ROLLOVER_S, 2.0 * ROLLOVER_S].into_iter().find(fits) {
            let days = (self.shift_s + shift_s) / DAY_S;
            format!("That is the GPS week rollover of an old receiver: give --track-shift {days}d")
        } else if let Some(cause) = self.better_zone(observed_s, f64::MIN_POSITIVE) {
            cause
        } else if earliest_s < UNSET_BEFORE_S {
            "One of the two clocks was never set: correct the track with --track-shift".into()
        } else {
            "It may be the track of another day. If a clock was wrong, correct the track with --track-shift".into()
        }
    }

    /// The shift by whole or half hours that covers most, if that is at least `least_s`.
    fn better_zone(&self, observed_s: &[Range<f64>], least_s: f64) -> Option<String> {
        // Of several that cover as much, the last wins: a whole hour, and the smallest.
        let whole = (1..=FURTHEST_ZONE_HOURS).rev().map(f64::from);
        let hours = HALF_HOUR_ZONES.into_iter().chain(whole).flat_map(|hours| [hours, -hours]);
        let covers = hours.map(|hours| (self.known_s(observed_s, hours * HOUR_S), hours));
        let (_, hours) = covers.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 >= least_s)?;
        let hours = hours + self.shift_s / HOUR_S;
        Some(format!(
            "Local time may have been written as UTC, by the phone or the recorder: --track-shift {hours}h would fit"
        ))
    }
}

fn utc(unix_s: f64) -> String {
    utc_at(Some(Timestamp::UNIX_EPOCH), unix_s).map_or("no real date".into(), |time| format!("{time:.0}"))
}
