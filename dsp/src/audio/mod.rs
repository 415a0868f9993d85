//! Demodulators: baseband in, audio out.
