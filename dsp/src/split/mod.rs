//! Samples in, 10 kHz channels out: decode, shift and resample, blank impulses, channelize.

mod blanker;
mod channelizer;
mod commutator;
mod decode;
mod downconverter;
mod frame;
mod framer;
mod front;
mod halfband;
mod headroom;
mod mirror;
mod overlap_save;
mod polyphase;
mod pool;
mod rows;

pub use channelizer::channel_gain;
pub use downconverter::Downconverter;
pub use frame::{Frame, Powers};
pub use framer::Framer;
pub use mirror::{Glance, MirrorAxis};

use num_complex::Complex32;

use crate::config::InputKey;
use crate::grid::{FRAME_TICKS, Grid, SPACING_HZ, TICK_HZ, hop};
use crate::route::Resampling;
use crate::vector::Aligned;
use crate::{Config, ConfigError, Samples};
use blanker::Blanker;
use channelizer::Channelizer;
use commutator::Commutator;
use front::Front;
use headroom::Headroom;
use mirror::Glancer;
use rows::Rows;

/// What is pushed to bring out what the filters still hold.
const SILENCE: Samples<'_> = Samples::F32(&[Complex32::ZERO; 128]);

/// Splits an input into channels 10 kHz apart.
///
/// The observed range is shifted and resampled to a multiple of 10 kHz, ignition pulses are
/// blanked, and a polyphase FFT bank makes the channels: over 80 dB down from the neighbour's
/// centre on, and flat within 0.1 dB as a [`Tuner`](crate::Tuner) reads them. Filter delays are taken out of the time axis; a frame
/// comes out a few milliseconds after its last sample went in.
pub struct Splitter {
    /// `None` if the commutator can take the input as it is.
    front: Option<Front>,
    bank: Bank,
    frames_per_sample: f64,
    samples: u64,
}

struct Bank {
    headroom: Headroom,
    glancer: Option<Glancer>,
    /// For the next frame.
    glances: Vec<Glance>,
    commutator: Commutator,
    rows: Rows,
    scratch: Aligned<f32>,
    blanker: Blanker,
    channelizer: Channelizer,
    /// For each channel, what undoes the droop of the commutator's filter.
    gains: Vec<f32>,
    framer: Framer,
    frames: u64,
    input: InputKey,
}

impl Bank {
    /// Takes note of the input as it came.
    fn watch(&mut self, samples: Samples<'_>) {
        self.headroom.note(samples);
        self.glancer.iter_mut().for_each(|glancer| glancer.push(samples, &mut self.glances));
    }

    /// `is_input` says that no front end has had the samples.
    fn take(&mut self, samples: Samples<'_>, is_input: bool, emit: &mut dyn FnMut(Frame)) {
        let mut taken = 0;
        while taken < samples.len() {
            let before = taken;
            let has_run = self.commutator.deal(samples, &mut taken, &mut self.scratch, &mut self.rows);
            if is_input {
                self.watch(samples.slice(before..taken));
            }
            if has_run {
                self.split(emit);
            }
        }
    }

    fn split(&mut self, emit: &mut dyn FnMut(Frame)) {
        let clean_until = self.blanker.clean(&mut self.rows);
        let Some(channels) = self.channelizer.advance(&self.rows, clean_until, &mut self.scratch) else { return };
        let mut frame = self.framer.frame(channels, &self.gains);
        (frame.peak, frame.clipped) = self.headroom.take();
        frame.glances = std::mem::take(&mut self.glances);
        frame.input = self.input;
        self.frames += 1;
        emit(frame);
    }
}

impl Splitter {
    /// Plans the filters, which takes some milliseconds.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let grid = Grid::new(config)?;
        let from_center = |hz: &f64| hz - config.center_hz;
        let pass_hz = from_center(grid.observed_hz.start())..=from_center(grid.observed_hz.end());
        let (route, middle_hz) = (grid.route, from_center(&grid.true_hz(grid.middle_hz())));
        let needs_front = route.halvings > 0 || matches!(route.resampling, Resampling::OverlapSave(_));
        let front = needs_front.then(|| Front::new(route, config.sample_rate_hz, pass_hz, middle_hz));
        let shift = front.as_ref().map_or(middle_hz / config.sample_rate_hz, |front| front.shift_left);
        let fraction = if let Resampling::Polyphase(fraction) = route.resampling { Some(fraction) } else { None };

        let (hop, channelizer) =
            (hop(grid.branches), Channelizer::new(grid.branches, grid.channels, grid.middle_channel));
        let commutator = Commutator::new(hop, fraction, shift, channelizer.lead_in());
        let rate_hz = TICK_HZ * fraction.map_or(hop, |by| by.down) as f64;
        let gain = |channel: usize| commutator.gain((channel as f64 * SPACING_HZ - grid.middle_hz()) / rate_hz);
        let bank = Bank {
            headroom: Headroom::default(),
            glancer: MirrorAxis::new(config, &grid.observed_hz).map(|axis| Glancer::new(axis, config)),
            glances: Vec::new(),
            rows: Rows::new(hop),
            scratch: commutator.scratch(grid.branches),
            gains: (0..grid.channels).map(|channel| gain(channel).recip() as f32).collect(),
            commutator,
            blanker: Blanker::new(),
            channelizer,
            framer: Framer::new(&grid),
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
        let Some(front) = &mut self.front else { return self.bank.take(samples, true, emit) };
        front.push(samples, |block, made| {
            self.bank.watch(block);
            self.bank.take(Samples::F32(made), false, emit);
        });
    }

    /// Hands over the whole frames that the filters still hold.
    pub fn finish(mut self, mut emit: impl FnMut(Frame)) {
        let whole_frames = (self.samples as f64 * self.frames_per_sample + 1e-6) as u64;
        let mut missing = whole_frames.saturating_sub(self.bank.frames);
        while missing > 0 {
            self.take(SILENCE, &mut |frame| {
                if missing > 0 {
                    missing -= 1;
                    emit(frame);
                }
            });
        }
    }
}
