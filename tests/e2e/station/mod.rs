//! End-to-end tests of station.
