//! The signal path from outside, on simulated scenes.

mod ghosts;
mod invariance;
mod marks;
mod meters;
mod mirror;
mod modes;
mod overs;
mod reading;
mod support;
mod wild;
