//! What GPS receivers and phones write. Nothing here does I/O.

mod gpsd;
mod gpx;
mod sentences;

use anyhow::{Result, bail, ensure};
use cbmon_calib::Position;

/// Some four days of GPX at a point a second, or two of NMEA.
pub const LARGEST_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub unix_s: f64,
    pub position: Position,
    /// The fix was lost, or the logger stopped, between points whose segments differ.
    pub segment: usize,
}

#[derive(Debug, Default)]
pub struct Log {
    /// Never empty.
    pub points: Vec<Point>,
    /// Some times were taken as UTC although they do not say so.
    pub lacks_zone: bool,
    /// Clauses on what was left out.
    pub notes: Vec<String>,
}

/// What a receiver says of one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    /// `None` if it has no fix.
    pub position: Option<Position>,
    pub time: Time,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    Unknown,
    /// Seconds since midnight, UTC.
    OfDay(f64),
    Unix(f64),
}

const DAY_S: f64 = 86_400.0;

/// The reports in a line of NMEA or of gpsd's JSON.
pub fn reports(line: &str) -> Vec<Report> {
    if line.starts_with('{') { Vec::from_iter(gpsd::report(line)) } else { sentences::reports(line) }
}

/// Reads GPX, NMEA or gpsd's JSON, whichever it is.
pub fn parse(text: &str) -> Result<Log> {
    ensure!(!text.trim().is_empty(), "it is empty");
    if text.trim_start().starts_with('<') { gpx::parse(text) } else { parse_lines(text) }
}

fn parse_lines(text: &str) -> Result<Log> {
    let (mut log, mut segment, mut heard, mut undated) = (Log::default(), 0, false, false);
    for Report { position, time } in text.split(['\n', '\r']).flat_map(reports) {
        heard = true;
        let Some(position) = position else {
            segment += 1;
            continue;
        };
        let unix_s = match (time, log.points.last()) {
            (Time::Unix(unix_s), _) => unix_s,
            // The nearest such moment to the last fix, which may be across midnight.
            (Time::OfDay(seconds), Some(last)) => seconds + ((last.unix_s - seconds) / DAY_S).round() * DAY_S,
            _ => {
                undated = true;
                continue;
            }
        };
        log.points.push(Point { unix_s, position, segment });
    }
    match (log.points.is_empty(), heard, undated) {
        (false, ..) => Ok(log),
        (_, false, _) => {
            bail!("it is not GPX, and has no NMEA sentence RMC or GGA with a good checksum; export the track as GPX")
        }
        (.., true) => bail!("its fixes have no date; have the receiver send RMC sentences too"),
        _ => bail!("the receiver never had a fix"),
    }
}

/// Receivers with no fix write zeros.
fn place(north_deg: f64, east_deg: f64) -> Option<Position> {
    Position::new(north_deg, east_deg).filter(|place| place.degrees() != [0.0; 2])
}

fn unix_s(time: jiff::Timestamp) -> f64 {
    time.as_duration().as_secs_f64()
}
