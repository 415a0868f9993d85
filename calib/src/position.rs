//! Places on the earth.

const EARTH_RADIUS_M: f64 = 6_371_008.8;
const METRES_A_DEGREE: f64 = EARTH_RADIUS_M * std::f64::consts::PI / 180.0;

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

    /// Metres north and east of `origin`, on a flat map that is good for some tens of kilometres.
    pub fn metres_from(self, origin: Self) -> [f64; 2] {
        let east_deg = wrapped(self.east_deg - origin.east_deg);
        [(self.north_deg - origin.north_deg) * METRES_A_DEGREE, east_deg * origin.metres_a_degree_east()]
    }

    /// The place so many metres north and east, on the map of [`Position::metres_from`].
    #[must_use]
    pub fn moved(self, [north_m, east_m]: [f64; 2]) -> Self {
        Self {
            north_deg: (self.north_deg + north_m / METRES_A_DEGREE).clamp(-90.0, 90.0),
            east_deg: wrapped(self.east_deg + east_m / self.metres_a_degree_east()),
        }
    }

    fn metres_a_degree_east(self) -> f64 {
        METRES_A_DEGREE * self.north_deg.to_radians().cos()
    }
}

fn wrapped(east_deg: f64) -> f64 {
    east_deg - 360.0 * (east_deg / 360.0).round()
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

    #[test]
    fn the_flat_map_agrees_with_the_sphere_also_across_the_date_line() {
        let origin = Position::new(-40.0, 179.99).unwrap();
        let there = origin.moved([3000.0, 4000.0]);
        assert!(there.degrees()[1] < -179.9 && (origin.distance_m(there) - 5000.0).abs() < 2.0);
        let [north_m, east_m] = there.metres_from(origin);
        assert!((north_m - 3000.0).abs() < 1e-3 && (east_m - 4000.0).abs() < 1e-3);
    }
}
