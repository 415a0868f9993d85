//! Verdicts on emissions that are written by hand.
