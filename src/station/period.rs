//! The time range that a report or an export covers.

use std::ops::Range;

use anyhow::Result;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::text::quantity::parse_seconds;
use crate::usage::BadUsage;

pub const DAY_S: f64 = 86_400.0;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct PeriodArgs {
    /// Begin at this date or time, such as 2026-03-01 or 2026-03-01T18:00; UTC unless it has an offset
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_time(text, 0.0))]
    from: Option<f64>,
    /// End at this time, or with the end of this date
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_time(text, DAY_S))]
    to: Option<f64>,
    /// Begin so long ago, such as 24h or 7d
    #[arg(long, value_name = "SPAN", value_parser = parse_time_ago, conflicts_with_all = ["from", "to"])]
    last: Option<f64>,
}

/// Unix seconds; an open end is infinite.
#[derive(Clone, Debug)]
pub struct Period(pub Range<f64>);

impl PeriodArgs {
    pub fn period(&self) -> Result<Period> {
        let range = self.from.or(self.last).unwrap_or(f64::NEG_INFINITY)..self.to.unwrap_or(f64::INFINITY);
        if range.is_empty() {
            return Err(BadUsage("--from must be earlier than --to".into()).into());
        }
        Ok(Period(range))
    }
}

impl Period {
    pub const ALL: Self = Self(f64::NEG_INFINITY..f64::INFINITY);

    /// Between two dates or times as `--from` and `--to` take them.
    pub fn between(from: Option<&str>, to: Option<&str>) -> Result<Self> {
        let read = |text: Option<&str>, into_day_s| {
            text.map(|text| parse_time(text, into_day_s).map_err(BadUsage)).transpose()
        };
        PeriodArgs { from: read(from, 0.0)?, to: read(to, DAY_S)?, last: None }.period()
    }

    pub fn is_limited(&self) -> bool {
        self.0 != Self::ALL.0
    }

    /// The period in seconds of a run that began at `origin_s`. A run with no clock is in no limited period.
    pub fn in_run(&self, origin_s: Option<f64>) -> Option<Range<f64>> {
        let origin_s = origin_s.or((!self.is_limited()).then_some(0.0))?;
        Some(self.0.start - origin_s..self.0.end - origin_s)
    }
}

pub fn unix_s(time: Timestamp) -> f64 {
    time.as_millisecond() as f64 / 1e3
}

/// Writes Unix seconds as UTC, by a `strftime` pattern.
pub fn format_utc(unix_s: f64, pattern: &str) -> String {
    let time = crate::source::utc_at(Some(Timestamp::UNIX_EPOCH), unix_s);
    time.map(|time| time.strftime(pattern).to_string()).unwrap_or_default()
}

/// The part of `a` that lies in `b`; it may be empty.
pub fn overlap(a: &Range<f64>, b: &Range<f64>) -> Range<f64> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// Sorts ranges and joins those that overlap or are less than `slack` apart.
pub fn joined(mut ranges: Vec<Range<f64>>, slack: f64) -> Vec<Range<f64>> {
    ranges.sort_by(|a, b| a.start.total_cmp(&b.start));
    ranges.dedup_by(|next, kept| {
        let joins = next.start <= kept.end + slack;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
    ranges
}

/// A bare date stands for `into_day_s` after its midnight.
fn parse_time(text: &str, into_day_s: f64) -> Result<f64, String> {
    let as_utc = || Some(text.parse::<DateTime>().ok()?.to_zoned_datetime(TimeZone::UTC).ok()?.timestamp());
    let time = text.parse().ok().or_else(as_utc).ok_or("write it like 2026-03-01 or 2026-03-01T18:00")?;
    Ok(unix_s(time) + if text.contains(['T', 't', ' ']) { 0.0 } else { into_day_s })
}

fn parse_time_ago(text: &str) -> Result<f64, String> {
    Ok(unix_s(Timestamp::now()) - parse_seconds(text)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_last_date_is_included_and_an_offset_is_obeyed() {
        let read = |text| format_utc(parse_time(text, DAY_S).unwrap(), "%F %T");
        assert_eq!(read("2026-03-31"), "2026-04-01 00:00:00");
        assert_eq!(read("2026-03-31 18:00"), "2026-03-31 18:00:00");
        assert_eq!(read("2026-03-31T18:00+02:00"), "2026-03-31 16:00:00");
        assert!(parse_time("31/03/2026", 0.0).is_err());
    }

    #[test]
    fn ranges_that_touch_are_joined() {
        assert_eq!(joined(vec![5.0..6.0, 0.0..3.0, 1.0..2.0, 3.05..4.0], 0.1), [0.0..4.0, 5.0..6.0]);
    }
}
