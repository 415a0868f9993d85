#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cbmon_fuzz::hunt::exercise::readings(bytes));
