//! Frequencies, durations and numbers as people type and read them.

use std::ops::RangeInclusive;

const HERTZ_UNITS: [&str; 5] = ["hz", "sps", "s/s", "sa/s", "s"];
/// `27,185 kHz` could be 27.185 kHz, but nobody who watches this band means that.
const AROUND_THE_BAND_KHZ: RangeInclusive<f64> = 25e3..=30e3;

/// A frequency or a sample rate, in hertz: `27.185M`, `27185k`, `27,185 MHz`, `27.185e6`, `2.4 MS/s`.
pub fn parse_hz(text: &str) -> Result<f64, String> {
    let unclear = || format!("'{text}' is not a frequency or a rate: write it like 27.185M, 27185k or 27185000");
    let lower = text.trim().to_lowercase();
    let bare = HERTZ_UNITS.iter().find_map(|unit| lower.strip_suffix(unit)).unwrap_or(&lower).trim_end();
    let prefixes = [('k', 3), ('m', 6), ('g', 9)];
    let prefixed = prefixes.into_iter().find_map(|(prefix, power)| Some((bare.strip_suffix(prefix)?, power)));
    let (digits, power) = prefixed.unwrap_or((bare, 0));
    match readings(digits, power).ok_or_else(unclear)? {
        Readings::One(hz) => Ok(hz),
        Readings::Two { decimal, .. } if power >= 6 => Ok(decimal),
        Readings::Two { grouped, .. } if power == 0 || AROUND_THE_BAND_KHZ.contains(&(grouped / 1e3)) => Ok(grouped),
        Readings::Two { decimal, grouped } => Err(ambiguous(text, decimal / 1e3, grouped / 1e3, "k")),
    }
}

/// A duration, in seconds: `90`, `1.5s`, `250ms`, `10min`, `1h30m`, `7d`, `1:30`, `01:02:03.5`.
pub fn parse_seconds(text: &str) -> Result<f64, String> {
    let lower = text.trim().to_lowercase();
    let seconds = match readings(&lower, 0) {
        Some(Readings::One(seconds)) => Some(seconds),
        Some(Readings::Two { decimal, grouped }) => return Err(ambiguous(text, decimal, grouped, "")),
        None if lower.contains(':') => clock_seconds(&lower),
        None => unit_seconds(&lower),
    };
    let seconds = seconds.filter(|seconds| seconds.is_finite() && *seconds >= 0.0);
    seconds.ok_or_else(|| format!("'{text}' is not a length of time: write it like 90, 1.5s, 10min, 1h30m or 1:30"))
}

/// A finite number, with a decimal point or a decimal comma.
pub fn parse_number(text: &str) -> Result<f64, String> {
    match readings(text, 0) {
        Some(Readings::One(value)) => Ok(value),
        Some(Readings::Two { decimal, grouped }) => Err(ambiguous(text, decimal, grouped, "")),
        None => Err(format!("'{text}' is not a number")),
    }
}

/// Drops the digits that mean nothing.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}

/// `27.185 MHz`, to the hertz.
pub fn frequency_text(hz: f64) -> String {
    format!("{} MHz", hz.round() / 1e6)
}

/// `2.4 MS/s`, `250 kS/s`.
pub fn rate_text(hz: f64) -> String {
    match hz.round() {
        whole if whole >= 1e6 => format!("{} MS/s", whole / 1e6),
        whole if whole >= 1e3 => format!("{} kS/s", whole / 1e3),
        _ => format!("{hz} S/s"),
    }
}

/// `1,500` is one and a half in Lisbon and fifteen hundred in London.
enum Readings {
    One(f64),
    Two { decimal: f64, grouped: f64 },
}

fn ambiguous(text: &str, decimal: f64, grouped: f64, unit: &str) -> String {
    format!("'{text}' can be read in two ways: write {decimal}{unit} or {grouped}{unit}")
}

/// What a number can mean, times ten to the `power`.
fn readings(text: &str, power: i32) -> Option<Readings> {
    let text = text.trim().replace('\u{2212}', "-");
    // Shifting the exponent keeps 27.185M exact, which multiplying would not.
    let value = |plain: &str| {
        let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((plain, "0"));
        let exponent = exponent.parse::<i32>().ok()?.checked_add(power)?;
        format!("{digits}e{exponent}").parse().ok().filter(|value: &f64| value.is_finite())
    };
    if let Some(value) = value(&text) {
        return Some(Readings::One(value));
    }
    let decimal = value(&text.replacen(',', ".", 1));
    match (decimal, without_grouping(&text).and_then(|plain| value(&plain))) {
        (Some(decimal), Some(grouped)) => Some(Readings::Two { decimal, grouped }),
        (decimal, grouped) => decimal.or(grouped).map(Readings::One),
    }
}

/// `27 185 000,5` as `27185000.5`, if the digits are in proper groups of three.
fn without_grouping(text: &str) -> Option<String> {
    let separator = text.chars().find(|c| matches!(c, ',' | '.' | '_' | '\'' | '\u{2019}') || c.is_whitespace())?;
    let (whole, fraction) = text.split_once(|c| c != separator && matches!(c, ',' | '.')).unwrap_or((text, "0"));
    let mut groups = whole.trim_start_matches(['-', '+']).split(separator);
    let leads = groups.next().is_some_and(|group| (1..=3).contains(&group.len()) && !group.starts_with('0'));
    let follows = groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    (leads && follows).then(|| format!("{}.{fraction}", whole.replace(separator, "")))
}

fn unsigned(text: &str) -> Option<f64> {
    parse_number(text).ok().filter(|value| value.is_sign_positive())
}

fn clock_seconds(text: &str) -> Option<f64> {
    let fields: Vec<f64> = text.split(':').map(unsigned).collect::<Option<_>>()?;
    let proper = fields.len() <= 3 && fields[1..].iter().all(|field| *field < 60.0);
    proper.then(|| fields.iter().fold(0.0, |total, field| total * 60.0 + field))
}

fn unit_seconds(mut text: &str) -> Option<f64> {
    let mut total = None;
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let (unit, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let unit_s = match unit {
            "ms" => 1e-3,
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
            "h" | "hr" | "hour" | "hours" => 3600.0,
            "d" | "day" | "days" => 86_400.0,
            _ => return None,
        };
        total = Some(total.unwrap_or(0.0) + unsigned(number)? * unit_s);
        text = rest;
    }
    total
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn channel_19_is_the_same_however_it_is_typed() {
        let spellings = "27.185M|27185k|27,185 MHz|27.185e6|27185000| 27.185mhz |27185 kHz|27,185 kHz|0.027185GHz|\
                         27 185 000 Hz|27,185,000|27.185.000|27_185_000|27'185'000|27\u{a0}185 kHz|2,7185E7|27.185,0k";
        for text in spellings.split('|') {
            assert_eq!(parse_hz(text), Ok(27_185_000.0), "{text}");
        }
    }

    #[test]
    fn rates_take_their_own_units() {
        for text in ["2.4M", "2.4 MS/s", "2,4Msps", "2400ksps", "2400000 S/s", "2.4MS", "2,400,000"] {
            assert_eq!(parse_hz(text), Ok(2_400_000.0), "{text}");
        }
        assert_eq!(parse_hz("250,000"), Ok(250_000.0));
    }

    #[test]
    fn what_is_no_frequency_is_refused() {
        for text in ["", "M", "nan", "inf", "1e999", "27..1M", "27 18 5", "27.1MM", "27,1,85", "27 dB", "1e"] {
            assert!(parse_hz(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_comma_that_can_mean_two_things_is_refused_with_both() {
        assert!(parse_hz("11,025k").unwrap_err().contains("11.025k or 11025k"));
        assert!(parse_number("1,500").unwrap_err().contains("1.5 or 1500"));
        assert!(parse_seconds("3,600").unwrap_err().contains("3.6 or 3600"));
        assert_eq!(parse_number("0,500"), Ok(0.5));
        assert_eq!(parse_number("\u{2212}1,5"), Ok(-1.5));
    }

    #[test]
    fn durations_take_units_and_clock_notation() {
        for text in ["5400", "5400s", "90min", "90 m", "1h30m", "1 h 30 min", "1,5h", "1:30:00", "90:00", "5.4e3"] {
            assert_eq!(parse_seconds(text), Ok(5400.0), "{text}");
        }
        assert_eq!(parse_seconds("250ms"), Ok(0.25));
        for text in ["", "-1", "1h-5m", "1:75", "1:2:3:4", "1h30", "soon", "1:", "1e308d"] {
            assert!(parse_seconds(text).is_err(), "{text}");
        }
    }

    proptest! {
        #[test]
        fn what_is_printed_reads_back(hz in 1u32..) {
            let hz = f64::from(hz);
            prop_assert_eq!(parse_hz(&frequency_text(hz)), Ok(hz));
            prop_assert_eq!(parse_hz(&rate_text(hz)), Ok(hz));
        }

        #[test]
        fn any_text_gives_a_finite_number_or_an_error(text in "[-+0-9.,:_ eEkKmMhHzZsé\u{a0}]{0,12}") {
            for parse in [parse_hz, parse_seconds, parse_number] {
                prop_assert!(parse(&text).ok().is_none_or(f64::is_finite));
            }
        }
    }
}
