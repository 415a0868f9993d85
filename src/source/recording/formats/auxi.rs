//! The WAV chunks in which SDR programs keep the centre frequency and the time.

use jiff::civil::DateTime;

use super::fields::{bare_name, known, text, u16_at, u32_at};
use super::{Claims, Clock, Description, Links, Zone};

pub const ORIGIN: &str = "the WAV header's auxi chunk";
/// SDR Console writes two elements. The limit also keeps the parser's recursion shallow.
const MOST_XML_NODES: u32 = 100;

pub fn describe(body: &[u8], description: &mut Description) {
    let as_text = text(body);
    // A binary chunk begins with the year, which is never `<` followed by a letter or `?`.
    let is_xml =
        as_text.trim_start().strip_prefix('<').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_graphic()));
    match if is_xml { xml(as_text.trim()) } else { Ok(binary(body)) } {
        Ok((claims, links)) => {
            description.claims.push(claims);
            description.links = links;
        }
        Err(error) => description.warnings.push(format!("The XML in the WAV header is damaged ({error}).")),
    }
}

/// HDSDR, SDRuno, SDRangel and others.
fn binary(body: &[u8]) -> (Claims, Links) {
    // SDRangel writes local time, and can be told from the others by its empty stop time.
    let zone = if u16_at(body, 16) == Some(0) { Zone::Local } else { Zone::Utc };
    let start = system_time(body).and_then(|shown| Clock::civil(shown, zone));
    let claims = Claims { center_hz: u32_at(body, 32).and_then(known), start, ..Claims::of(ORIGIN) };
    let next = body.get(68..164).and_then(|name| bare_name(&text(name)));
    (claims, Links { next, ..Links::default() })
}

/// Windows' SYSTEMTIME, whose third field is the day of the week.
fn system_time(body: &[u8]) -> Option<DateTime> {
    let field = |index: usize| i16::try_from(u16_at(body, 2 * index)?).ok();
    let small = |index| i8::try_from(field(index)?).ok();
    let nanoseconds = i32::from(field(7)?).checked_mul(1_000_000)?;
    DateTime::new(field(0)?, small(1)?, small(3)?, small(4)?, small(5)?, small(6)?, nanoseconds).ok()
}

/// SDR Console.
fn xml(text: &str) -> Result<(Claims, Links), roxmltree::Error> {
    let options = roxmltree::ParsingOptions { nodes_limit: MOST_XML_NODES, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(text, options)?;
    let attribute = |name| document.descendants().find_map(|node| node.attribute(name)).map(str::trim);
    let hertz = |name| attribute(name)?.parse::<f64>().ok().and_then(known);
    let unix = || Clock::unix(attribute("UTCSeconds")?.parse().ok()?, 0);
    let written = |name| Clock::civil(DateTime::strptime("%d-%m-%Y %H:%M:%S", attribute(name)?).ok()?, Zone::Utc);
    let claims = Claims {
        rate_hz: hertz("SampleRate"),
        center_hz: hertz("RadioCenterFreq"),
        start: unix().or_else(|| written("UTC")).or_else(|| written("CurrentTimeUTC")),
        ..Claims::of(ORIGIN)
    };
    let name = |name| attribute(name).and_then(bare_name);
    // An empty name still marks the file as one that a later part may point back to.
    let own = Some(name("Filename").unwrap_or_default());
    Ok((claims, Links { next: None, previous: name("PreviousFile"), own }))
}

/// The `rcvr` chunk of the Perseus.
pub fn perseus(body: &[u8]) -> Claims {
    Claims {
        center_hz: u32_at(body, 0).and_then(known),
        start: u32_at(body, 8).and_then(|seconds| Clock::unix(seconds.into(), 0)),
        ..Claims::of("the WAV header's rcvr chunk")
    }
}
