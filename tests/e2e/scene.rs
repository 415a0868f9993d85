//! Simulated scenes, saved as recordings.
