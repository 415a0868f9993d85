//! Levels at the antenna socket, and the field that causes them.

/// 1 mW in 50 Ω, in dBµV.
const DBUV_AT_0_DBM: f64 = 106.99;
/// The amateur convention below 30 MHz.
const S9_DBM: f64 = -73.0;
const S_UNIT_DB: f64 = 6.0;

/// A level as a signal meter shows it: `S0` to `S9`, then such as `S9+20`.
pub fn s_units(dbm: f64) -> String {
    let over_db = (dbm - S9_DBM).round();
    if over_db > 0.0 { format!("S9+{over_db}") } else { format!("S{}", (9.0 + over_db / S_UNIT_DB).round() as u8) }
}

/// The field that gives one volt at the receiver, in dB/m, against frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct AntennaFactor {
    /// Hertz and dB/m, by rising frequency; never empty.
    points: Vec<(f64, f64)>,
}

impl AntennaFactor {
    /// The same factor at every frequency.
    pub fn flat(factor_db: f64) -> Self {
        Self { points: vec![(0.0, factor_db), (f64::MAX, factor_db)] }
    }

    /// Straight lines between points of hertz and dB/m, in any order; beyond the ends the nearest point holds.
    /// `None` if there are no points, or two share a frequency.
    pub fn table(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let mut points: Vec<_> = points.into_iter().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        (!points.is_empty() && points.is_sorted_by(|a, b| a.0 < b.0)).then_some(Self { points })
    }

    /// Whether the factor at this frequency lies between known ones.
    pub fn covers(&self, frequency_hz: f64) -> bool {
        (self.points[0].0..=self.points[self.points.len() - 1].0).contains(&frequency_hz)
    }

    /// The field strength that delivers `dbm` into 50 Ω.
    pub fn field_dbuv_m(&self, dbm: f64, frequency_hz: f64) -> f64 {
        let above = self.points.partition_point(|point| point.0 < frequency_hz);
        let (low_hz, low_db) = self.points[above.saturating_sub(1)];
        let (high_hz, high_db) = self.points[above.min(self.points.len() - 1)];
        let share = if high_hz > low_hz { (frequency_hz - low_hz) / (high_hz - low_hz) } else { 0.0 };
        dbm + DBUV_AT_0_DBM + low_db + share * (high_db - low_db)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn s_units_follow_the_convention() {
        assert_eq!([-200.0, -121.0, -85.0, -73.0, -53.0].map(s_units), ["S0", "S1", "S7", "S9", "S9+20"]);
    }

    #[test]
    fn a_table_is_interpolated_and_held_beyond_its_ends() {
        let antenna = AntennaFactor::table([(28e6, 6.0), (26e6, 2.0)]).unwrap();
        for (frequency_hz, factor_db, covered) in [(25e6, 2.0, false), (26.5e6, 3.0, true), (29e6, 6.0, false)] {
            assert!((antenna.field_dbuv_m(-DBUV_AT_0_DBM, frequency_hz) - factor_db).abs() < 1e-9);
            assert_eq!(antenna.covers(frequency_hz), covered);
        }
        assert_eq!(AntennaFactor::table([(27e6, 1.0), (27e6, 2.0)]), None);
        assert_eq!(AntennaFactor::table([]), None);
    }
}
