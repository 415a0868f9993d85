//! Uncertainty budgets.

use std::fmt;

/// Independent sources of error in a level, each expanded (95%) and in decibels.
///
/// It prints as `±5.0 dB (calibration ±3.0, path ±4.0)`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Budget {
    terms: Vec<(&'static str, f64)>,
}

impl Budget {
    /// Adds a source of error. One that would print as ±0.0 is left out.
    #[must_use]
    pub fn with(mut self, source: &'static str, uncertainty_db: f64) -> Self {
        if uncertainty_db >= 0.05 {
            self.terms.push((source, uncertainty_db));
        }
        self
    }

    /// The root of the sum of the squares.
    pub fn total_db(&self) -> f64 {
        self.terms.iter().fold(0.0, |total, (_, db)| f64::hypot(total, *db))
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "±{:.1} dB", self.total_db())?;
        if self.terms.is_empty() {
            return Ok(());
        }
        let terms: Vec<_> = self.terms.iter().map(|(source, db)| format!("{source} ±{db:.1}")).collect();
        write!(formatter, " ({})", terms.join(", "))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn terms_add_as_squares_and_all_that_count_are_shown() {
        let budget = super::Budget::default().with("calibration", 3.0).with("noise", 0.0).with("path", 4.0);
        assert_eq!(budget.to_string(), "±5.0 dB (calibration ±3.0, path ±4.0)");
    }
}
