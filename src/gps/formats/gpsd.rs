//! gpsd's JSON, of which only the class TPV says where the receiver is.

use serde::Deserialize;

use super::{Report, Time, place, unix_s};

/// Dead reckoning, and a simulation.
const MADE_UP: [u8; 2] = [5, 8];

#[derive(Deserialize)]
struct Message {
    class: String,
    #[serde(default)]
    mode: u8,
    #[serde(default)]
    status: u8,
    time: Option<String>,
    lat: Option<f64>,
    lon: Option<f64>,
}

pub fn report(line: &str) -> Option<Report> {
    let message = serde_json::from_str::<Message>(line).ok().filter(|message| message.class == "TPV")?;
    let has_fix = message.mode >= 2 && !MADE_UP.contains(&message.status);
    // One of the several reports of a moment may have a fix and yet no coordinates.
    let position = if has_fix { place(message.lat?, message.lon?) } else { None };
    let time = message.time.and_then(|time| time.parse().ok());
    Some(Report { position, time: time.map_or(Time::Unknown, |time| Time::Unix(unix_s(time))) })
}
