//! Times, modes and settings as the screen words them.

use cbmon_dsp::Mode;
use unicode_width::UnicodeWidthStr;

use crate::audio::{Listening, Squelch};
use crate::rules::{Transmission, Verdict};
use crate::source::{InputInfo, utc_at};

/// Breaks text between words into lines of at most `width`, and a longer word anywhere.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => *line += &format!(" {word}"),
            _ => lines.extend(word.chars().collect::<Vec<_>>().chunks(width.max(1)).map(String::from_iter)),
        }
    }
    lines
}

/// `1:05`, or `2:01:05` from an hour on.
pub fn elapsed(seconds: f64) -> String {
    let whole = seconds as u64;
    match (whole / 3600, whole / 60 % 60, whole % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// The UTC time of day, or for an input with no clock the time into it.
pub fn clock(input: &InputInfo, time_s: f64) -> String {
    utc_at(input.start_utc, time_s).map_or_else(|| elapsed(time_s), |utc| utc.strftime("%H:%M:%S").to_string())
}

/// At most five characters: `0.4s`, `12s`, `1m30`, `15m`, `2h05`, `3d`.
pub fn brief(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    let two_units = |large: u64, unit: char, small: u64| match small {
        0 => format!("{large}{unit}"),
        _ => format!("{large}{unit}{small:02}"),
    };
    match whole {
        0..10 => format!("{}s", (seconds.max(0.0) * 10.0).round() / 10.0),
        10..60 => format!("{whole}s"),
        60..3600 => two_units(whole / 60, 'm', whole % 60),
        3600..172_800 => two_units(whole / 3600, 'h', whole / 60 % 60),
        _ => format!("{}d", whole / 86_400),
    }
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

/// To two or three figures.
pub fn watts(power_w: f64) -> String {
    match power_w {
        ..1e-3 => format!("{:.0} µW", power_w * 1e6),
        ..1.0 => format!("{:.0} mW", power_w * 1e3),
        ..10.0 => format!("{power_w:.1} W"),
        _ => format!("{power_w:.0} W"),
    }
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
