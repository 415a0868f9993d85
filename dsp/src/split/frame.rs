//! What the splitter hands to the analyzer.

use bytemuck::{Pod, Zeroable};
use num_complex::Complex32;

use super::Glance;
use super::pool::Lent;
use crate::config::InputKey;
use crate::grid::FRAME_TICKS;
use crate::vector::{prefetch, vectorised};

/// One channel's samples as the bank makes them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Planes {
    pub re: [f32; FRAME_TICKS],
    pub im: [f32; FRAME_TICKS],
    /// Keeps the channels from all falling into the same sets of the cache.
    stagger: [u64; 8],
}

/// One channel's samples as they are kept: in 16 bits, which puts the rounding 98 dB under the frame's peak.
///
/// They are not shifted to zero. A signal appears at its distance from the grid's middle channel, modulo the tick
/// rate, with the same phase in every channel that holds it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Channel {
    pub steps: [[i16; 2]; FRAME_TICKS],
    pub step_size: f32,
    padding: [f32; 15],
}

vectorised! {
    fn scaled(_: S, steps: &[i16], size: f32, output: &mut [f32]) {
        output.iter_mut().zip(steps).for_each(|(part, &step)| *part = f32::from(step) * size);
    }
}

impl Channel {
    #[inline(always)]
    pub fn fetch(&self) {
        prefetch(bytemuck::cast_slice::<_, f32>(std::slice::from_ref(self)));
    }

    /// Fills `output` with the samples from `first` on.
    pub fn read(&self, first: usize, output: &mut [Complex32]) {
        scaled(self.steps[first..].as_flattened(), self.step_size, bytemuck::cast_slice_mut(output));
    }

    pub fn samples(&self) -> [Complex32; FRAME_TICKS] {
        let mut samples = [Complex32::ZERO; FRAME_TICKS];
        self.read(0, &mut samples);
        samples
    }
}

/// A frame's power spectrum, over whole channels.
#[derive(Clone, Default)]
pub struct Powers {
    pub bins: Lent<f32>,
    pub cells: Lent<f32>,
    /// What was added to each cell, so that none is emptier than can be believed.
    pub pedestal: f32,
}

/// 16 ms of every channel. It means something only to an [`Analyzer`](crate::Analyzer) with the
/// same [`Config`](crate::Config).
#[derive(Clone)]
pub struct Frame {
    pub(crate) channels: Lent<Channel>,
    pub(crate) powers: Powers,
    pub(crate) glances: Vec<Glance>,
    pub(crate) peak: f32,
    pub(crate) clipped: bool,
    pub(crate) input: InputKey,
}

impl Frame {
    pub(crate) fn of(channels: Lent<Channel>, powers: Powers) -> Self {
        Self { channels, powers, glances: Vec::new(), peak: 0.0, clipped: false, input: InputKey::default() }
    }
}
