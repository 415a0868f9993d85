//! Places on the earth.

const EARTH_RADIUS_M: f64 = 6_371_008.8;

/// A latitude and a longitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    north_deg: f64,
    east_deg: f64,
}

impl Position {
    /// From decimal degrees, south and west negative. `None` if there is no such place.
    pub fn new(north_deg: f64, east_deg: f64) -> Option<Self> {
        (north_deg.abs() <= 90.0 && east_deg.abs() <= 180.0).then_some(Self { north_deg, east_deg })
    }

    /// Degrees north and east.
    pub fn degrees(self) -> [f64; 2] {
        [self.north_deg, self.east_deg]
    }

    /// The distance on a sphere, which is within 0.6% (0.05 dB in free space) of that on the ellipsoid.
    pub fn distance_m(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = self.north_deg.to_radians().cos() * other.north_deg.to_radians().cos();
        let sum = haversine(other.north_deg - self.north_deg) + narrowing * haversine(other.east_deg - self.east_deg);
        2.0 * EARTH_RADIUS_M * sum.sqrt().min(1.0).asin()
    }
}

#[cfg(test)]
mod tests {
    use super::Position;

    #[test]
    fn a_minute_of_arc_is_a_nautical_mile_also_across_the_date_line() {
        let at = |north, east| Position::new(north, east).unwrap();
        assert!((at(52.0, 5.0).distance_m(at(52.0 + 1.0 / 60.0, 5.0)) - 1853.2).abs() < 0.1);
        assert!((at(60.0, 180.0).distance_m(at(60.0, -180.0 + 2.0 / 60.0)) - 1853.2).abs() < 0.1);
        assert_eq!(Position::new(91.0, 0.0), None);
        assert_eq!(Position::new(0.0, f64::NAN), None);
    }
}
