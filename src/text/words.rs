//! Sizes, counts and modes as they stand in sentences.

use cbmon_dsp::Mode;

use super::quantity::parse_number;

const SIZE_UNITS: [(&str, f64); 5] = [("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0)];
/// Less holds no clip at all, and more likely is a number whose unit was forgotten.
const SMALLEST_SIZE_BYTES: f64 = 100e3;

/// `500M`, `1.5 GB` or `2GiB`, in bytes.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.trim().trim_end_matches(['B', 'b']);
    let (prefix, binary) = unit.strip_suffix('i').map_or((unit, false), |prefix| (prefix, true));
    let scale = SIZE_UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(prefix)).map(|&(_, scale)| scale);
    let scale = scale.map(|scale| if binary { 1024f64.powf((scale.log10() / 3.0).round()) } else { scale });
    match scale.zip(parse_number(digits.trim()).ok()) {
        Some((scale, number)) if number * scale >= SMALLEST_SIZE_BYTES => Ok((number * scale) as u64),
        _ => Err("give a size of at least 100k, such as 500M or 4G".into()),
    }
}

pub fn size(bytes: u64) -> String {
    match SIZE_UNITS.iter().find(|(_, scale)| *scale > 1.0 && bytes as f64 >= *scale) {
        Some((prefix, scale)) => format!("{:.1} {prefix}B", bytes as f64 / scale),
        None => format!("{bytes} B"),
    }
}

/// `1,234,567`.
pub fn thousands(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        rest => format!("{},{:03}", thousands(rest), count % 1000),
    }
}

/// `no clips`, `1 clip`, `2,000 clips`.
pub fn counted(count: u64, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{} {noun}s", thousands(count)),
    }
}

/// `FM`, `carrier`.
pub fn mode_name(mode: Mode) -> String {
    if mode.is_voice() { mode.name().to_uppercase() } else { mode.name().to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_typed() {
        for (text, bytes) in [("500M", 500e6), ("1.5 GB", 1.5e9), ("2MiB", 2_097_152.0), ("4g", 4e9), ("200000", 2e5)] {
            assert_eq!(parse_size(text), Ok(bytes as u64), "{text}");
        }
        for text in ["", "500", "-1G", "G", "4 furlongs"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn numbers_are_written_for_people() {
        assert_eq!([0, 1, 1_002_030].map(|count| counted(count, "clip")), ["no clips", "1 clip", "1,002,030 clips"]);
        assert_eq!(size(1_250_000_000), "1.2 GB");
    }
}
