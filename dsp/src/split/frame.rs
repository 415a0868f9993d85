//! What the splitter hands to the analyzer.

use bytemuck::{Pod, Zeroable};
use num_complex::Complex32;

use super::Glance;
use super::pool::Lent;
use crate::config::InputKey;
use crate::grid::FRAME_TICKS;

/// One channel's samples. They are not shifted to zero: a signal at offset f appears at f modulo
/// the tick rate, with the same phase in every channel that holds it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Channel {
    pub samples: [Complex32; FRAME_TICKS],
    /// Keeps the channels from all falling into the same sets of the cache.
    stagger: [u64; 8],
}

/// A frame's power spectrum, over whole channels.
#[derive(Clone, Default)]
pub struct Powers {
    pub bins: Lent<f32>,
    pub cells: Lent<f32>,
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
    pub(crate) fn of(channels: Lent<Channel>) -> Self {
        Self {
            channels,
            powers: Powers::default(),
            glances: Vec::new(),
            peak: 0.0,
            clipped: false,
            input: InputKey::default(),
        }
    }
}
