//! GPX 1.0 and 1.1. It is read as a stream, so that a file that a dying phone cut off gives what it holds.

use anyhow::{Result, bail, ensure};
use cbmon_calib::Position;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Log, Point, place, unix_s};

#[derive(Default)]
struct Parser {
    log: Log,
    depth: usize,
    segment: usize,
    open: Option<OpenPoint>,
    /// The text of the innermost element.
    text: String,
    /// Track points that cannot be used: with no time, with no place, with no satellite fix.
    left_out: [u64; 3],
}

struct OpenPoint {
    depth: usize,
    position: Option<Position>,
    unix_s: Option<f64>,
    has_fix: bool,
}

pub fn parse(text: &str) -> Result<Log> {
    let (mut reader, mut parser) = (Reader::from_str(text), Parser::default());
    let fault = loop {
        match reader.read_event() {
            Ok(Event::Start(element)) => parser.start(&element)?,
            Ok(Event::Empty(element)) => {
                parser.start(&element)?;
                parser.end(element.local_name().as_ref());
            }
            Ok(Event::End(element)) => parser.end(element.local_name().as_ref()),
            Ok(Event::Text(text)) => parser.text.push_str(&text.into_inner()),
            Ok(Event::Eof) => break (parser.depth > 0).then(|| "the file is cut off".to_owned()),
            Ok(_) => {}
            Err(error) => {
                let before = text.bytes().take(reader.error_position() as usize);
                break Some(format!("line {} is damaged ({error})", 1 + before.filter(|&byte| byte == b'\n').count()));
            }
        }
    };
    parser.finish(fault)
}

impl Parser {
    fn start(&mut self, element: &BytesStart<'_>) -> Result<()> {
        self.depth += 1;
        self.text.clear();
        match element.local_name().as_ref() {
            root if self.depth == 1 => ensure!(root == "gpx", "it is XML but not GPX; export the track as GPX"),
            "trkseg" => self.segment += 1,
            "trkpt" => {
                let degrees = |name| element.try_get_attribute(name).ok()??.value.trim().replace(',', ".").parse().ok();
                let position = degrees("lat").zip(degrees("lon")).and_then(|(north, east)| place(north, east));
                self.open = Some(OpenPoint { depth: self.depth, position, unix_s: None, has_fix: true });
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, name: &str) {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        if let Some(point) = self.open.take_if(|point| point.depth == depth) {
            return self.close(&point);
        }
        let Some(point) = self.open.as_mut().filter(|point| point.depth == self.depth) else { return };
        match (name, self.text.trim()) {
            ("time", text) => {
                let zoned = text.parse::<Timestamp>().ok();
                let as_utc = || Some(text.parse::<DateTime>().ok()?.to_zoned_datetime(TimeZone::UTC).ok()?.timestamp());
                point.unix_s = zoned.or_else(|| as_utc().filter(|_| text.contains(':'))).map(unix_s);
                self.log.lacks_zone |= zoned.is_none() && point.unix_s.is_some();
            }
            // A place from cell towers is hundreds of metres out.
            ("fix", "none") | ("src", "network") => point.has_fix = false,
            _ => {}
        }
    }

    fn close(&mut self, point: &OpenPoint) {
        match (point.unix_s, point.position, point.has_fix) {
            (None, ..) => self.left_out[0] += 1,
            (_, None, _) => self.left_out[1] += 1,
            (.., false) => self.left_out[2] += 1,
            (Some(unix_s), Some(position), true) => {
                self.log.points.push(Point { unix_s, position, segment: self.segment })
            }
        }
    }

    fn finish(mut self, fault: Option<String>) -> Result<Log> {
        let all = self.left_out.iter().sum::<u64>() + self.log.points.len() as u64;
        let lacks = self.left_out.into_iter().zip(["no time", "no valid lat and lon", "no satellite fix"]);
        let lacks = lacks
            .filter(|(count, _)| *count > 0)
            .map(|(count, lack)| format!("{count} of the {all} track points have {lack}"));
        let mut lacks: Vec<_> = lacks.collect();
        if self.log.points.is_empty() {
            lacks.extend(fault);
            ensure!(!lacks.is_empty(), "it has no track points, as with a planned route or waypoints; record a track");
            bail!("{}; export the track as it was recorded, with its times", lacks.join(", and "));
        }
        self.log.notes.extend(lacks.into_iter().map(|lack| format!("{lack}, and are left out")));
        self.log.notes.extend(fault.map(|fault| format!("{fault}; the points before that are used")));
        Ok(self.log)
    }
}
