//! Rows of the waterfall: kept at the analyzer's resolution, and sent at that of each visitor's display.

use std::sync::LazyLock;

use serde::Deserialize;

/// A level of `n` is `LOWEST_DBFS + n * STEP_DB` in one bin; 0 is not observed.
pub const LOWEST_DBFS: f32 = -153.0;
pub const STEP_DB: f32 = 0.6;
/// Wider than any display.
const MOST_COLUMNS: u16 = 8192;

static POWERS: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| 10f32.powf((LOWEST_DBFS + level as f32 * STEP_DB) / 10.0)));

/// A float's bits are nearly its logarithm: within 0.13 dB of this, which is all that a picture needs.
fn level(power: f32) -> u8 {
    let decibels = (power.to_bits() as f32 / (1 << 23) as f32 - 126.957) * 3.0103;
    (((decibels - LOWEST_DBFS) / STEP_DB + 0.5) as u8).max(1)
}

pub struct Row {
    pub time_s: f64,
    /// The lower edge of the first bin.
    low_hz: f64,
    bin_hz: f64,
    levels: Vec<u8>,
}

/// The part of the band that a visitor looks at.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Window {
    /// The visitor's own, by which it knows the rows that answer this window.
    pub serial: u8,
    pub low_hz: f64,
    pub high_hz: f64,
    /// 0 while it shows no waterfall.
    pub columns: u16,
    /// How many of the past rows it wants.
    pub rows: u16,
}

impl Window {
    pub fn is_sound(&self) -> bool {
        self.columns <= MOST_COLUMNS && (self.columns == 0 || (1.0..1e9).contains(&(self.high_hz - self.low_hz)))
    }
}

impl Row {
    /// `sums` are the powers of so many `frames`, added up.
    pub fn new(time_s: f64, first_hz: f64, bin_hz: f64, sums: &[f32], frames: usize) -> Self {
        let share = (frames as f32).recip();
        Self {
            time_s,
            low_hz: first_hz - bin_hz / 2.0,
            bin_hz,
            levels: sums.iter().map(|sum| level(sum * share)).collect(),
        }
    }

    /// Appends the time, and for each column the mean power of the bins that it covers.
    pub fn write(&self, window: &Window, message: &mut Vec<u8>) {
        message.extend(self.time_s.to_le_bytes());
        let (powers, bins) = (&*POWERS, self.levels.len() as f64);
        let first = (window.low_hz - self.low_hz) / self.bin_hz;
        let width = (window.high_hz - window.low_hz) / self.bin_hz / f64::from(window.columns);
        message.extend((0..window.columns).map(|column| {
            // A column that is narrower than a bin takes a bin's width around it, which interpolates.
            let (middle, reach) = (first + (f64::from(column) + 0.5) * width, width.max(1.0) / 2.0);
            if !(0.0..bins).contains(&middle) {
                return 0;
            }
            let (from, to) = ((middle - reach).max(0.0), (middle + reach).min(bins));
            let covered = &self.levels[from as usize..(to as usize + 1).min(self.levels.len())];
            let power = |level: u8| f64::from(powers[usize::from(level)]);
            let whole: f64 = covered.iter().map(|&level| power(level)).sum();
            let (before, after) = (from - (from as usize) as f64, (from as usize + covered.len()) as f64 - to);
            let outside = before * power(covered[0]) + after * power(covered[covered.len() - 1]);
            level(((whole - outside).max(0.0) / (to - from)) as f32)
        }));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn columns(row: &Row, low_hz: f64, high_hz: f64, columns: u16) -> Vec<f32> {
        let mut message = Vec::new();
        row.write(&Window { low_hz, high_hz, columns, ..Window::default() }, &mut message);
        message[8..].iter().map(|&level| LOWEST_DBFS + f32::from(level) * STEP_DB).collect()
    }

    proptest! {
        #[test]
        fn a_carrier_stands_in_its_column_with_its_power_at_any_width(count in 10..1000u16, bin in 0..1000usize) {
            let mut powers = [1e-12; 1000];
            powers[bin] = 1e-3;
            let dbfs = columns(&Row::new(0.0, 0.5, 1.0, &powers, 1), 0.0, 1000.0, count);
            let width = 1000.0 / f32::from(count);
            let power: f32 = dbfs.iter().map(|dbfs| 10f32.powf(dbfs / 10.0) * width).sum();
            prop_assert!((10.0 * power.log10() + 30.0).abs() < 0.9, "{power}");
            prop_assert!(dbfs[((bin as f32 + 0.5) / width) as usize] > -55.0);
        }
    }

    #[test]
    fn what_the_input_does_not_reach_is_marked_so() {
        let dbfs = columns(&Row::new(0.0, 0.5, 1.0, &[0.0; 10], 1), -10.0, 20.0, 3);
        assert_eq!(dbfs, [LOWEST_DBFS, LOWEST_DBFS + STEP_DB, LOWEST_DBFS]);
    }
}
