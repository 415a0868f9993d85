//! Feeds any bytes to the parsers of tracks and checks what must hold of the answer. `fuzz/` and the property tests
//! both call this.

use super::formats::{parse, reports};

pub fn track(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(log) = parse(&text) {
        assert!(!log.points.is_empty() && log.points.len() < bytes.len());
        assert!(log.points.iter().all(|point| point.unix_s.is_finite() && point.position.degrees() != [0.0; 2]));
    }
    // Damage seldom keeps a checksum right, and what lies behind it must be reached too.
    for body in text.split('$').filter_map(|sentence| sentence.split('*').next()) {
        let checksum = body.bytes().fold(0, |sum, byte| sum ^ byte);
        assert!(reports(&format!("${body}*{checksum:02X}")).len() <= 1);
    }
}
