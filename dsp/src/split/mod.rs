//! Samples in, 10 kHz channels out: decode, shift and resample, blank impulses, channelize.

mod batch_fft;
mod blanker;
mod channelizer;
mod decode;
mod downconverter;
mod frame;
mod front;
mod halfband;
mod headroom;
mod mirror;
mod overlap_save;
mod periodogram;
mod polyphase;
mod pool;
mod queue;

pub use channelizer::channel_gain;
pub use downconverter::Downconverter;
pub use frame::{Frame, Powers};
pub use mirror::{Glance, MirrorAxis};
pub use periodogram::Periodogram;

use crate::config::InputKey;
use crate::grid::{FRAME_TICKS, Grid};
use crate::{Config, ConfigError, Samples};
use blanker::Blanker;
use channelizer::Channelizer;
use front::Front;
use headroom::Headroom;
use mirror::Glancer;
use queue::Queue;

/// Splits an input into channels 10 kHz apart.
///
/// The observed range is shifted and resampled to a multiple of 10 kHz, ignition pulses are
/// blanked, and a polyphase FFT bank makes the channels: flat within 0.1 dB to ±4 kHz, and over
/// 80 dB down from the neighbour's centre on. Filter delays are taken out of the time axis; a frame
/// comes out a few milliseconds after its last sample went in.
pub struct Splitter {
    front: Front,
    bank: Bank,
    frames_per_sample: f64,
    samples: u64,
}

struct Bank {
    headroom: Headroom,
    glancer: Option<Glancer>,
    /// For the next frame.
    glances: Vec<Glance>,
    /// How many of the queue's samples the blanker is done with.
    clean: usize,
    blanker: Blanker,
    channelizer: Channelizer,
    periodogram: Periodogram,
    frames: u64,
    input: InputKey,
}

impl Bank {
    fn take(&mut self, block: Samples<'_>, queue: &mut Queue, emit: &mut dyn FnMut(Frame)) {
        self.headroom.note(block);
        self.glancer.iter_mut().for_each(|glancer| glancer.push(block, &mut self.glances));
        self.clean += self.blanker.clean(&mut queue.waiting()[self.clean..]);
        while let Some(mut frame) = self.channelizer.frame(&queue.waiting()[..self.clean]) {
            queue.discard(self.channelizer.frame_step());
            self.clean -= self.channelizer.frame_step();
            // Here, while the samples are still in this core's cache.
            self.periodogram.fill(&mut frame);
            (frame.peak, frame.clipped) = self.headroom.take();
            frame.glances = std::mem::take(&mut self.glances);
            frame.input = self.input;
            self.frames += 1;
            emit(frame);
        }
    }
}

impl Splitter {
    /// Plans the filters, which takes some milliseconds.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let grid = Grid::new(config)?;
        let from_center = |hz: &f64| hz - config.center_hz;
        let pass_hz = from_center(grid.observed_hz.start())..=from_center(grid.observed_hz.end());
        let channelizer = Channelizer::new(grid.branches, grid.channels);
        let queue = Queue::new(channelizer.lead_in());
        let front = Front::new(grid.route, config.sample_rate_hz, pass_hz, from_center(&grid.origin_hz), queue);
        let bank = Bank {
            headroom: Headroom::default(),
            glancer: MirrorAxis::new(config, &grid.observed_hz).map(|axis| Glancer::new(axis, config)),
            glances: Vec::new(),
            clean: channelizer.lead_in(),
            blanker: Blanker::new(grid.branches),
            channelizer,
            periodogram: Periodogram::new(),
            frames: 0,
            input: config.input_key(),
        };
        let frames_per_sample = grid.tick_rate_hz() / FRAME_TICKS as f64 / config.sample_rate_hz;
        Ok(Self { front, bank, frames_per_sample, samples: 0 })
    }

    /// Hands each frame that `samples` complete to `emit`.
    pub fn push(&mut self, samples: Samples<'_>, mut emit: impl FnMut(Frame)) {
        self.take(samples, &mut emit);
    }

    /// Not generic, so that it is compiled here, with this crate's optimisation, whoever calls it.
    fn take(&mut self, samples: Samples<'_>, emit: &mut dyn FnMut(Frame)) {
        self.samples += samples.len() as u64;
        self.front.push(samples, |block, queue| self.bank.take(block, queue, emit));
    }

    /// Hands over the whole frames that the filters still hold.
    pub fn finish(mut self, mut emit: impl FnMut(Frame)) {
        let whole_frames = (self.samples as f64 * self.frames_per_sample + 1e-6) as u64;
        let mut missing = whole_frames.saturating_sub(self.bank.frames);
        while missing > 0 {
            self.front.flush(|block, queue| {
                self.bank.take(block, queue, &mut |frame| {
                    if missing > 0 {
                        missing -= 1;
                        emit(frame);
                    }
                });
            });
        }
    }
}
