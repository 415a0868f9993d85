//! Samples that wait for the blanker and the channelizer, which both work on them where they lie.

use num_complex::Complex32;

/// The room is this many times what must wait, so that little time goes on moving samples down.
const ROOM: usize = 4;

#[derive(Default)]
pub struct Queue {
    buffer: Vec<Complex32>,
    first: usize,
    end: usize,
}

impl Queue {
    pub fn push(&mut self, samples: &[Complex32]) {
        if self.end + samples.len() > self.buffer.len() {
            self.buffer.copy_within(self.first..self.end, 0);
            (self.first, self.end) = (0, self.end - self.first);
            self.buffer.resize(self.buffer.len().max(ROOM * self.end + samples.len()), Complex32::ZERO);
        }
        self.buffer[self.end..][..samples.len()].copy_from_slice(samples);
        self.end += samples.len();
    }

    pub fn waiting(&mut self) -> &mut [Complex32] {
        &mut self.buffer[self.first..self.end]
    }

    pub fn discard(&mut self, count: usize) {
        self.first += count;
    }
}
