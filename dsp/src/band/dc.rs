//! Takes the receiver's DC offset out of the channels that hold it.
//!
//! A notch would eat the carrier of a station tuned to the centre. The offset is instead learnt
//! once, and then followed in small steps, or at once when a new value has stood quite still for
//! seconds; and not at all while a voice is there.

use bytemuck::cast_slice;
use num_complex::{Complex32, Complex64};

use crate::Frame;
use crate::fir::hann;
use crate::grid::{FRAME_TICKS, Grid, SPACING_HZ, TICK_HZ, first_tick, frames_in};
use crate::split::{Framer, channel_gain};
use crate::vector::{Mixer, dot, single, sum_of_squares, turned, vectorised};

/// Errors up to this much power over the noise are followed, over about a second.
const DRIFT_OVER_NOISE: f32 = 9.0;
const FOLLOWING_RATE: f32 = 0.015;
/// A reading that stands still for this long is the receiver's, whatever it is.
const SETTLE_FRAMES: usize = frames_in(2.0) as usize;
/// A channel with less than this share of the offset's power does not hold it.
const SILENT: f32 = 0.01;

pub struct DcRemover {
    /// Of DC in the channels.
    turns_per_tick: f64,
    /// The channels that hold DC and their gains there, the nearest first.
    channels: Vec<(usize, f32)>,
    tone: Vec<Complex32>,
    /// The tone, windowed, and the same a quarter turn on.
    probes: [Vec<Complex32>; 2],
    framer: Framer,
    offset: Complex32,
    readings: Vec<Complex32>,
}

vectorised! {
    fn take_away(_: S, samples: &mut [Complex32], tone: &[Complex32], phasor: Complex32) {
        samples.iter_mut().zip(tone).for_each(|(sample, tone)| *sample -= phasor * tone);
    }
}

fn mean(readings: &[Complex32]) -> Complex32 {
    readings.iter().sum::<Complex32>() / readings.len().max(1) as f32
}

impl DcRemover {
    /// Learns the offset from the first frames of an input.
    pub fn new(grid: &Grid, first_frames: &[Frame]) -> Self {
        let distance_hz = |channel: usize| (grid.dc_hz - channel as f64 * SPACING_HZ).abs();
        let near = (0..grid.channels).filter(|&channel| distance_hz(channel) < 0.9 * SPACING_HZ);
        let mut channels: Vec<_> = near.map(|channel| (channel, channel_gain(distance_hz(channel)) as f32)).collect();
        channels.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut tone = vec![Complex32::ZERO; FRAME_TICKS];
        let turns_per_tick = (grid.dc_hz - grid.middle_hz()) / TICK_HZ;
        Mixer::new(turns_per_tick).mix(&[Complex32::ONE; FRAME_TICKS], Complex64::ONE, &mut tone);
        let windowed = |turn| tone.iter().zip(hann(FRAME_TICKS)).map(|(tone, weight)| tone * turn * weight).collect();
        let probes = [Complex32::ONE, Complex32::I].map(windowed);
        let (framer, offset) = (Framer::new(grid), Complex32::ZERO);
        let mut remover = Self { turns_per_tick, channels, tone, probes, framer, offset, readings: Vec::new() };
        // Windowed, so that a carrier a few hertz away stays out.
        let weights = hann(first_frames.len() + 1);
        let readings = first_frames.iter().zip(0..).filter_map(|(frame, index)| remover.reading(frame, index));
        let sum: Complex32 = readings.zip(&weights[1..]).map(|(reading, weight)| reading * weight).sum();
        remover.offset = sum / weights.iter().sum::<f32>().max(1.0);
        remover
    }

    fn phasor(&self, index: u64) -> Complex32 {
        single(turned(self.turns_per_tick * first_tick(index) as f64))
    }

    fn reading(&self, frame: &Frame, index: u64) -> Option<Complex32> {
        let &(channel, gain) = self.channels.first()?;
        let samples = frame.channels[channel].samples();
        let [re, im] = self.probes.each_ref().map(|probe| dot(cast_slice(&samples), cast_slice(probe)));
        Some(Complex32::new(re, im) * self.phasor(index).conj() / (gain * FRAME_TICKS as f32 / 2.0))
    }

    /// Follows the offset through a frame in which no station is on the centre. `noise` is the noise
    /// power in one frame's reading.
    pub fn learn(&mut self, frame: &Frame, index: u64, noise: f32) {
        let Some(reading) = self.reading(frame, index) else { return };
        let error = reading - self.offset;
        // A large error may be a station that has only just come on.
        if error.norm_sqr() < DRIFT_OVER_NOISE * noise {
            self.offset += error * FOLLOWING_RATE;
        }
        self.readings.push(reading);
        if self.readings.len() == SETTLE_FRAMES {
            let mean = mean(&self.readings);
            let spread =
                self.readings.iter().map(|reading| (reading - mean).norm_sqr()).sum::<f32>() / SETTLE_FRAMES as f32;
            if spread < 2.0 * noise {
                self.offset = mean;
            }
            self.readings.clear();
        }
    }

    pub fn remove(&mut self, frame: &mut Frame, index: u64) {
        let offset = self.offset * self.phasor(index);
        for &(channel, gain) in &self.channels {
            // Silence, as in the zeros that fill a hole in a recording, must not be given an offset.
            let mut samples = frame.channels[channel].samples();
            if sum_of_squares(cast_slice(&samples)) / FRAME_TICKS as f32 >= SILENT * (offset * gain).norm_sqr() {
                take_away(&mut samples, &self.tone, offset * gain);
                self.framer.rewrite(frame, channel, &samples);
            }
        }
    }
}
