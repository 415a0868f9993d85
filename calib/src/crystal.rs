//! The receiver's frequency scale.

/// The error of a receiver that reads a carrier of `true_hz` as `read_hz`. Positive is a fast
/// crystal, with which signals read low. Behind an upconverter, add its offset to both.
///
/// ```
/// let ppm = cbmon_calib::crystal_error_ppm(27_185_000.0, 27_184_184.5);
/// assert!((ppm - 30.0).abs() < 0.01);
/// ```
pub fn crystal_error_ppm(true_hz: f64, read_hz: f64) -> f64 {
    (true_hz / read_hz - 1.0) * 1e6
}
