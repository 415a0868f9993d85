//! NMEA 0183: the sentences RMC and GGA, from any talker.

use nmea::ParseResult;
use nmea::sentences::FixType;
use nmea::sentences::rmc::RmcStatusOfFix;

use super::{Report, Time, place};

/// Sentences may run together, or lie among binary messages or behind a logger's time stamp.
pub fn reports(line: &str) -> Vec<Report> {
    let sentence = |text: &str| {
        let (body, checksum) = text.split_once('*')?;
        let is_wanted = matches!(body.get(2..5), Some("RMC" | "GGA")) && body.is_ascii();
        report(&format!("${}*{}", is_wanted.then_some(body)?, checksum.get(..2)?))
    };
    line.split('$').skip(1).filter_map(sentence).collect()
}

fn report(sentence: &str) -> Option<Report> {
    // Coordinates are often sent without a fix too, and then mean nothing.
    let (has_fix, north, east, time, date) = match nmea::parse_str(sentence).ok()? {
        ParseResult::RMC(rmc) => {
            let is_measured = rmc.faa_mode.is_none_or(|mode| FixType::from(mode).is_valid());
            (rmc.status_of_fix != RmcStatusOfFix::Invalid && is_measured, rmc.lat, rmc.lon, rmc.fix_time, rmc.fix_date)
        }
        ParseResult::GGA(gga) => {
            (gga.fix_type.is_some_and(FixType::is_valid), gga.latitude, gga.longitude, gga.fix_time, None)
        }
        _ => return None,
    };
    let seconds = time.map(|time| date.unwrap_or_default().and_time(time).and_utc().timestamp_millis() as f64 / 1e3);
    Some(Report {
        position: north.zip(east).filter(|_| has_fix).and_then(|(north, east)| place(north, east)),
        time: seconds.map_or(Time::Unknown, if date.is_some() { Time::Unix } else { Time::OfDay }),
    })
}
