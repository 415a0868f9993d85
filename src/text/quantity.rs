//! Frequencies, durations and numbers as people type them.

/// A frequency or a sample rate, in hertz.
pub fn parse_hz(text: &str) -> Result<f64, String> {
    let (digits, scale) = match text.strip_suffix('M') {
        Some(digits) => (digits, 1e6),
        None => (text, 1.0),
    };
    parse_number(digits).map(|value| value * scale)
}

/// A duration, in seconds.
pub fn parse_seconds(text: &str) -> Result<f64, String> {
    parse_number(text)
}

/// A finite number.
pub fn parse_number(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| format!("'{text}' is not a number"))
}
