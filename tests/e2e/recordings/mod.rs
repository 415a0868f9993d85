//! End-to-end tests of recordings.
