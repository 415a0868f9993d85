//! End-to-end tests of radios.
