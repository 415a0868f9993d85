//! Feeds any bytes to the parser of readings and checks what must hold of the answer. `fuzz/` and the property tests
//! both call this.

pub fn readings(bytes: &[u8]) {
    if let Ok(sheet) = super::columns::parse(&String::from_utf8_lossy(bytes)) {
        assert!(!sheet.readings.is_empty() && sheet.readings.len() < bytes.len());
        assert!(sheet.readings.iter().all(|(_, reading)| reading.level_db.is_finite()));
    }
}
