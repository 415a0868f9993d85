//! Megahertz and watts as results show them.

use std::fmt;

/// A frequency in hertz, shown in megahertz with no unit: to the nearest 10 Hz and with at least three decimals,
/// unless the format gives a precision.
#[derive(Clone, Copy)]
pub struct Megahertz(pub f64);

impl fmt::Display for Megahertz {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tens_of_hz = (self.0 / 10.0).round();
        let needed = 3 + usize::from(tens_of_hz % 100.0 != 0.0) + usize::from(tens_of_hz % 10.0 != 0.0);
        let digits = format!("{:.*}", formatter.precision().unwrap_or(needed), self.0.abs() / 1e6);
        formatter.pad_integral(self.0 >= 0.0, "", &digits)
    }
}

/// `27.185 MHz`.
pub fn megahertz(hz: f64) -> String {
    format!("{} MHz", Megahertz(hz))
}

pub fn three_figures(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// To three figures at most: `4 W`, `12.4 W`, `250 mW`.
pub fn watts(power_w: f64) -> String {
    let (scale, unit) = match three_figures(power_w) {
        1.0.. | ..=0.0 => (1.0, "W"),
        1e-3.. => (1e3, "mW"),
        _ => (1e6, "µW"),
    };
    format!("{} {unit}", three_figures(power_w * scale))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequency_has_the_decimals_that_it_needs_or_those_that_are_asked_for() {
        let shown = [27.2e6, 27_185_004.0, 27_185_100.0, 27_601_250.0].map(megahertz);
        assert_eq!(shown, ["27.200 MHz", "27.185 MHz", "27.1851 MHz", "27.60125 MHz"]);
        assert_eq!(format!("{0:9.5}|{0:9}|{0:<7}|", Megahertz(27_185e3)), " 27.18500|   27.185|27.185 |");
    }

    #[test]
    fn watts_take_the_prefix_that_suits_them_once_they_are_rounded() {
        let shown = [4.0, 12.44, 1234.0, 0.9996, 0.25, 2.5e-5, 0.0].map(watts);
        assert_eq!(shown, ["4 W", "12.4 W", "1230 W", "1 W", "250 mW", "25 µW", "0 W"]);
    }
}
