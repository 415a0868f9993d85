//! An FFT with its scratch space.

use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{FftDirection, FftPlanner};

use crate::vector::{Aligned, zeroed};

pub struct Fft {
    plan: Arc<dyn rustfft::Fft<f32>>,
    scratch: Aligned<Complex32>,
}

impl Fft {
    pub fn forward(length: usize) -> Self {
        Self::new(length, FftDirection::Forward)
    }

    pub fn inverse(length: usize) -> Self {
        Self::new(length, FftDirection::Inverse)
    }

    fn new(length: usize, direction: FftDirection) -> Self {
        let plan = FftPlanner::new().plan_fft(length, direction);
        Self { scratch: zeroed(plan.get_inplace_scratch_len()), plan }
    }

    /// Transforms each run of the FFT's length in place, without scaling.
    pub fn run(&mut self, samples: &mut [Complex32]) {
        self.plan.process_with_scratch(samples, &mut self.scratch);
    }
}
