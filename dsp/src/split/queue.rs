//! The front end's output. The blanker and the channelizer both work on it where it lies.

use num_complex::Complex32;

use crate::vector::{Aligned, zeroed};

/// The buffer is this many times what must wait, so that little time goes on moving samples down.
const SPARE: usize = 4;
const LINE_SAMPLES: usize = 8;

pub struct Queue {
    buffer: Aligned<Complex32>,
    first: usize,
    end: usize,
}

impl Queue {
    /// Begins with `silence` samples waiting.
    pub fn new(silence: usize) -> Self {
        Self { buffer: zeroed(silence), first: 0, end: silence }
    }

    /// Adds `count` samples, which the caller must write.
    pub fn append(&mut self, count: usize) -> &mut [Complex32] {
        if self.end + count > self.buffer.len() {
            // The end goes to the start of a cache line, where whole vectors are written fastest.
            let waiting = self.first..self.end;
            self.end = waiting.len().next_multiple_of(LINE_SAMPLES);
            self.first = self.end - waiting.len();
            if SPARE * self.end + count > self.buffer.len() {
                let mut larger = zeroed((SPARE + 1) * self.end + count);
                larger[self.first..self.end].copy_from_slice(&self.buffer[waiting]);
                self.buffer = larger;
            } else {
                self.buffer.copy_within(waiting, self.first);
            }
        }
        self.end += count;
        &mut self.buffer[self.end - count..self.end]
    }

    pub fn waiting(&mut self) -> &mut [Complex32] {
        &mut self.buffer[self.first..self.end]
    }

    pub fn discard(&mut self, count: usize) {
        self.first += count;
    }
}
