//! Records one over while it goes on.
//!
//! Its mode and its carrier are known well only after some seconds. So its baseband is held back for that long, and
//! is then demodulated as the over looks by then; a short over wholly as its final report has it.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use cbmon_dsp::{Demodulator, History, Mode, Tuner};
use num_complex::{Complex32, Complex64};

use super::pcm::{pcm, samples_in};
use super::shelf::is_talk;
use crate::rules::Transmission;

/// 96 ms: two of the tuner's transforms, with nothing left over.
const BLOCK_TICKS: u64 = 1536;
/// Six seconds: 0.8 MB.
const BLOCKS_HELD: usize = 64;
/// The start may yet prove to be a little earlier.
const LEAD_IN_S: f64 = 0.2;
/// All of an FM signal, and none of its neighbours.
const HALF_WIDTH_HZ: f64 = 5e3;
/// The middle of a voice lies this far from its suppressed carrier.
const SIDEBAND_MIDDLE_HZ: f64 = 1.5e3;
/// A station whose middle proves to be further off is tuned to anew.
const RETUNE_HZ: f64 = 500.0;
/// Of a carrier or of data, the first minute says it all.
const LONGEST_OTHER: usize = samples_in(60);

struct Block {
    first_tick: u64,
    start_s: f64,
    center_hz: f64,
    samples: Vec<Complex32>,
}

pub struct Take {
    tick_rate_hz: f64,
    next_tick: u64,
    center_hz: f64,
    held: VecDeque<Block>,
    demodulator: Option<(Mode, Demodulator)>,
    /// Of the mixer that brings the carrier to 0 Hz, in turns, and the centre for which it holds.
    phase: (f64, f64),
    audio: VecDeque<i16>,
}

fn middle_hz(transmission: &Transmission) -> f64 {
    match transmission.mode {
        Mode::Usb => transmission.frequency_hz + SIDEBAND_MIDDLE_HZ,
        Mode::Lsb => transmission.frequency_hz - SIDEBAND_MIDDLE_HZ,
        _ => transmission.frequency_hz,
    }
}

impl Take {
    pub fn new(transmission: &Transmission, history: &History) -> Self {
        let center_hz = middle_hz(transmission);
        Self {
            tick_rate_hz: history.tick_rate_hz(),
            next_tick: history.tick_at(transmission.start_s - LEAD_IN_S),
            center_hz,
            held: VecDeque::new(),
            demodulator: None,
            phase: (0.0, center_hz),
            audio: VecDeque::new(),
        }
    }

    /// Takes in the whole blocks that are new in `history`, and with `to_the_end` the rest too.
    pub fn follow(&mut self, transmission: &Transmission, history: &History, tuner: &mut Tuner, to_the_end: bool) {
        if !is_talk(transmission) && self.audio.len() >= LONGEST_OTHER {
            return self.held.clear();
        }
        if (middle_hz(transmission) - self.center_hz).abs() > RETUNE_HZ {
            self.center_hz = middle_hz(transmission);
        }
        let kept = history.kept();
        self.next_tick = self.next_tick.max(kept.start);
        while self.next_tick + if to_the_end { 1 } else { BLOCK_TICKS } <= kept.end {
            let (first_tick, mut samples) = (self.next_tick, Vec::with_capacity(BLOCK_TICKS as usize));
            self.next_tick = kept.end.min(first_tick + BLOCK_TICKS);
            tuner.read(history, self.center_hz, HALF_WIDTH_HZ, first_tick..self.next_tick, &mut samples);
            let start_s = history.seconds_at(first_tick);
            self.held.push_back(Block { first_tick, start_s, center_hz: self.center_hz, samples });
        }
        self.demodulate(self.held.len().saturating_sub(BLOCKS_HELD), transmission, f64::INFINITY);
    }

    /// Forgets all but the latest so many samples of audio.
    pub fn shorten(&mut self, most: usize) {
        self.audio.drain(..self.audio.len().saturating_sub(most));
        if self.audio.capacity() > 2 * most {
            self.audio.shrink_to(most);
        }
    }

    pub fn finish(mut self, transmission: &Transmission) -> Vec<i16> {
        self.demodulate(self.held.len(), transmission, transmission.end_s);
        self.audio.shrink_to_fit();
        self.audio.into()
    }

    fn demodulate(&mut self, blocks: usize, transmission: &Transmission, end_s: f64) {
        let mut audio = Vec::new();
        for Block { first_tick, start_s, center_hz, mut samples } in self.held.drain(..blocks) {
            self.demodulator.take_if(|(mode, _)| *mode != transmission.mode);
            let (_, demodulator) =
                self.demodulator.get_or_insert_with(|| (transmission.mode, Demodulator::new(transmission.mode)));
            // The tuner's phase follows from the tick alone, so a retune makes a step that is known.
            let turns = self.phase.0 + (center_hz - self.phase.1) * first_tick as f64 / self.tick_rate_hz;
            let turns_a_tick = (center_hz - transmission.frequency_hz) / self.tick_rate_hz;
            self.phase = ((turns + turns_a_tick * samples.len() as f64).fract(), center_hz);
            let [mut phasor, step] = [turns, turns_a_tick].map(|turns| narrowed(Complex64::cis(TAU * turns)));
            for sample in &mut samples {
                *sample *= phasor;
                phasor *= step;
            }
            // Before and after the over there is only noise, or somebody else.
            let index = |time_s: f64| (((time_s - start_s) * self.tick_rate_hz) as usize).min(samples.len()) & !1;
            let from = index(transmission.start_s);
            demodulator.push(&samples[from..index(end_s).max(from)], &mut audio);
        }
        self.audio.extend(pcm(&audio));
    }
}

pub fn narrowed(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
