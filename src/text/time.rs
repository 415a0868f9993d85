//! Lengths of time: in a sentence, in a column, on a crowded screen, and as a stopwatch shows them.

use super::quantity::rounded;

/// The two largest units, with no zeros: `0.06 s`, `12.3 s`, `1 h 2 min`.
pub fn duration(seconds: f64) -> String {
    let whole_s = seconds.round() as u64;
    for (large_s, large, small_s, small) in [(86_400, "d", 3600, "h"), (3600, "h", 60, "min"), (60, "min", 1, "s")] {
        if whole_s >= large_s {
            let rounded_s = (whole_s + small_s / 2) / small_s * small_s;
            return match rounded_s % large_s / small_s {
                0 => format!("{} {large}", rounded_s / large_s),
                rest => format!("{} {large} {rest} {small}", rounded_s / large_s),
            };
        }
    }
    format!("{} s", rounded(seconds, if seconds < 1.0 { 2 } else { 1 }))
}

/// At most seven characters, in one unit: `2.40 s`, `125 s`, `90 min`.
pub fn in_column(seconds: f64) -> String {
    match seconds {
        ..9.995 => format!("{seconds:.2} s"),
        ..59.95 => format!("{seconds:.1} s"),
        ..999.5 => format!("{seconds:.0} s"),
        ..59_970.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.0} h", seconds / 3600.0),
    }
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

/// `1:05`, or `2:01:05` from an hour on.
pub fn elapsed(seconds: f64) -> String {
    let whole = seconds as u64;
    match (whole / 3600, whole / 60 % 60, whole % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_form_rounds_up_to_sixty_or_outgrows_its_room() {
        let durations = [0.061, 12.34, 59.8, 3725.0, 7199.0, 2_592_000.0].map(duration);
        assert_eq!(durations, ["0.06 s", "12.3 s", "1 min", "1 h 2 min", "2 h", "30 d"]);
        assert_eq!([2.4, 59.97, 999.6, 60_000.0].map(in_column), ["2.40 s", "60 s", "17 min", "17 h"]);
        assert_eq!([0.44, 59.6, 90.0, 7500.0].map(brief), ["0.4s", "1m", "1m30", "2h05"]);
        assert_eq!([59.9, 7265.0].map(elapsed), ["0:59", "2:01:05"]);
    }
}
