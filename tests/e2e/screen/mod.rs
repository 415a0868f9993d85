//! End-to-end tests of screen.
