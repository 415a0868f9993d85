//! The front end's output. The blanker and the channelizer both work on it where it lies.

use num_complex::Complex32;

use crate::vector::{Aligned, zeroed};

const LINE_SAMPLES: usize = 8;

pub struct Queue {
    buffer: Aligned<Complex32>,
    first: usize,
    end: usize,
}

impl Queue {
    /// Begins with `silence` samples waiting.
    pub fn new(silence: usize) -> Self {
        Self { buffer: zeroed(silence + LINE_SAMPLES), first: 0, end: silence }
    }

    /// Adds `count` samples, which the caller must write.
    pub fn append(&mut self, count: usize) -> &mut [Complex32] {
        if self.end + count + LINE_SAMPLES > self.buffer.len() {
            let mut larger = zeroed(2 * (self.end + count) + LINE_SAMPLES);
            larger[..self.end].copy_from_slice(&self.buffer[..self.end]);
            self.buffer = larger;
        }
        self.end += count;
        &mut self.buffer[self.end - count..self.end]
    }

    pub fn waiting(&mut self) -> &mut [Complex32] {
        &mut self.buffer[self.first..self.end]
    }

    pub fn discard(&mut self, count: usize) {
        // The end goes to the start of a cache line, where whole vectors are written fastest.
        let kept = self.first + count..self.end;
        self.end = kept.len().next_multiple_of(LINE_SAMPLES);
        self.first = self.end - kept.len();
        self.buffer.copy_within(kept, self.first);
    }
}
