//! End-to-end tests of rules.
