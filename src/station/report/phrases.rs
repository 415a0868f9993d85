//! How the report names things.

use crate::rules::{Kind, Verdict};
use crate::station::period::format_utc;
use crate::text::time::elapsed;

pub fn kind_title(kind: Kind) -> &'static str {
    match kind {
        Kind::ExcludedChannel => "Use of an excluded channel",
        Kind::OverPower => "Too much power",
        Kind::OutOfBand => "Outside the band",
        Kind::OffFrequency => "Off the channel frequency",
        Kind::OverDeviation => "Too much FM deviation",
        Kind::OverModulation => "Overmodulated AM",
        Kind::Splatter => "Spill into the adjacent channel",
        Kind::ModeNotAllowed => "Mode not allowed on the channel",
    }
}

pub fn verdict_title(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Violation => "Violation",
        Verdict::Suspect => "Suspect",
        Verdict::Info => "For information",
    }
}

/// From its name in JSON.
pub fn mode_title(name: &str) -> String {
    match name {
        "carrier" => "Bare carrier".into(),
        "data" => "Data".into(),
        "unknown" => "Not identified".into(),
        abbreviation => abbreviation.to_uppercase(),
    }
}

/// What is not quite nothing or not quite all is never rounded to it.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        percent if 0.0 < percent && percent < 0.05 => "<0.1%".into(),
        percent if 99.95 < percent && percent < 99.9999 => ">99.9%".into(),
        percent if percent >= 99.9999 => "100%".into(),
        percent => format!("{percent:.1}%"),
    }
}

/// To three significant digits, or to the unit.
pub fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0 } else { (2 - value.abs().log10().floor() as i32).max(0) };
    crate::text::quantity::rounded(value, decimals).to_string().replace('-', "−")
}

pub fn decibels(value: f64, unit: &str) -> String {
    format!("{value:.1} {unit}").replace('-', "−")
}

/// `a, b and c`, or `a, b, c and 4 more`.
pub fn list(mut names: Vec<String>, most: usize) -> String {
    let last = if names.len() > most { Some(format!("{} more", names.drain(most..).len())) } else { names.pop() };
    let last = last.unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// How the times of a survey are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Clock {
    Utc,
    /// Seconds into recordings that have no clock.
    Elapsed,
}

impl Clock {
    pub fn second(self, time_s: f64) -> String {
        match self {
            Self::Utc => format_utc(time_s, "%-d %b %Y %T"),
            Self::Elapsed => elapsed(time_s),
        }
    }

    pub fn minute(self, time_s: f64) -> String {
        match self {
            Self::Utc => format_utc(time_s, "%a %-d %b %R"),
            Self::Elapsed => self.second(time_s),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_hides_neither_a_little_nor_a_small_lack() {
        assert_eq!([0.0, 1e-5, 0.1234, 0.9999, 1.0].map(percent), ["0.0%", "<0.1%", "12.3%", ">99.9%", "100%"]);
        assert_eq!([0.012_345, -4.0, 2345.6].map(figure), ["0.0123", "−4", "2346"]);
    }

    #[test]
    fn a_long_list_says_how_much_is_left_out() {
        let names = |count: u8| (1..=count).map(|name| name.to_string()).collect();
        assert_eq!([1, 3, 5].map(|count| list(names(count), 3)), ["1", "1, 2 and 3", "1, 2, 3 and 2 more"]);
    }
}
