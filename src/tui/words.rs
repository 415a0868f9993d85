//! Times, modes and settings as the screen words them.

use cbmon_dsp::Mode;

use crate::audio::{Listening, Squelch};
use crate::rules::{Transmission, Verdict};
use crate::source::{InputInfo, utc_at};
use crate::text::time::elapsed;

/// The UTC time of day, or for an input with no clock the time into it.
pub fn clock(input: &InputInfo, time_s: f64) -> String {
    utc_at(input.start_utc, time_s).map_or_else(|| elapsed(time_s), |utc| utc.strftime("%H:%M:%S").to_string())
}

/// At most four characters.
pub fn mode(mode: Mode) -> &'static str {
    match mode {
        Mode::Fm => "FM",
        Mode::Am => "AM",
        Mode::Usb => "USB",
        Mode::Lsb => "LSB",
        Mode::Carrier => "carr",
        Mode::Data => "data",
        _ => "?",
    }
}

/// Tells a verdict without colour, in one character.
pub fn sign(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        Some(Verdict::Violation) => "!",
        Some(Verdict::Suspect) => "?",
        Some(Verdict::Info) => "i",
        None => " ",
    }
}

pub fn tone(transmission: &Transmission) -> Option<String> {
    let ctcss = transmission.ctcss_hz.map(|tone_hz| format!("CTCSS {tone_hz:.1} Hz"));
    ctcss.or_else(|| transmission.dcs.as_ref().map(|code| format!("DCS {code}")))
}

pub fn sound_settings(listening: &Listening) -> String {
    let squelch = match listening.squelch {
        Squelch::AnyStation => "opens for any station".into(),
        Squelch::AboveDb(least_db) => format!("opens at {least_db} dB SNR"),
        Squelch::Open => "always open".into(),
    };
    let mode = listening.mode.map_or("as detected", mode);
    format!("volume {}%, mode {mode}, squelch {squelch}", listening.volume_percent)
}
