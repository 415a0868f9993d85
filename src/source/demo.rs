//! The simulated band as a source.
