//! The samples of the last few ticks, as the commutator lays them out for the bank.
//!
//! A tick is a `hop` of samples. Each lane of a vector is one tick, so a vector holds the same sample of some
//! ticks in a row, and a filter across the samples needs no shuffles. A block is a planar vector for each sample.
//! Those that go to one set of the bank's branches, evenly spaced in the tick, lie together.

use std::ops::Range;

use num_complex::Complex32;
use pulp::Simd;

use crate::grid::{SET, hop};
use crate::vector::{Aligned, MOST_LANES, Parts, lanes, larger, store, vectors, vectors_mut, zeroed};

/// The ticks that are worked on at a time.
pub const RUN_TICKS: usize = MOST_LANES;
/// The samples of a tick that go to one set of branches.
pub const SET_SAMPLES: usize = hop(SET);
/// Enough for the blanker's delay, the bank's window, and a run.
const KEPT_TICKS: usize = 4 * RUN_TICKS;

pub struct Rows {
    pub hop: usize,
    /// The ticks that have been written.
    pub ticks: u64,
    values: Aligned<f32>,
    /// Where in a block each sample of a tick lies.
    places: Vec<usize>,
    energies: [f32; KEPT_TICKS],
    /// The largest I or Q.
    peaks: [f32; KEPT_TICKS],
}

fn place(tick: u64) -> usize {
    (tick % KEPT_TICKS as u64) as usize
}

impl Rows {
    pub fn new(hop: usize) -> Self {
        let values = zeroed(2 * hop * KEPT_TICKS);
        let sets = hop / SET_SAMPLES;
        let places = (0..hop).map(|sample| sample % sets * SET_SAMPLES + sample / sets).collect();
        Self { hop, ticks: 0, values, places, energies: [0.0; KEPT_TICKS], peaks: [0.0; KEPT_TICKS] }
    }

    /// The block that holds a tick.
    #[inline(always)]
    pub fn block<S: Simd>(&self, tick: u64) -> &[[Parts<S>; SET_SAMPLES]] {
        vectors(&self.values)[place(tick) / S::F32_LANES * self.hop..][..self.hop].as_chunks().0
    }

    /// With the place of each sample. The caller writes them all, and then calls [`Self::add_block`].
    #[inline(always)]
    pub fn next_block<S: Simd>(&mut self) -> (&mut [Parts<S>], &[usize]) {
        (&mut vectors_mut(&mut self.values)[place(self.ticks) / S::F32_LANES * self.hop..][..self.hop], &self.places)
    }

    #[inline(always)]
    pub fn add_block<S: Simd>(&mut self, energies: S::f32s, peaks: S::f32s) {
        store(&mut self.energies, place(self.ticks), energies);
        store(&mut self.peaks, place(self.ticks), peaks);
        self.ticks += S::F32_LANES as u64;
    }

    /// The mean power of some ticks as they were written, and their largest I or Q.
    pub fn level(&self, ticks: Range<u64>) -> (f32, f32) {
        let samples = (ticks.end - ticks.start) as usize * self.hop;
        let (energy, peak) = ticks
            .map(place)
            .fold((0.0, 0.0), |(energy, peak), tick| (energy + self.energies[tick], larger(peak, self.peaks[tick])));
        (energy / samples as f32, peak)
    }

    /// Silences the samples of some ticks whose power is over a limit.
    pub fn blank(&mut self, ticks: Range<u64>, limit: f32) {
        let lanes = lanes();
        for tick in ticks.map(place) {
            let (block, lane) = (&mut self.values[2 * (tick - tick % lanes) * self.hop..], tick % lanes);
            for parts in block.chunks_exact_mut(2 * lanes).take(self.hop) {
                if Complex32::new(parts[lane], parts[lanes + lane]).norm_sqr() > limit {
                    (parts[lane], parts[lanes + lane]) = (0.0, 0.0);
                }
            }
        }
    }

    #[cfg(test)]
    pub fn samples(&self, tick: u64) -> impl Iterator<Item = Complex32> {
        let (lanes, tick) = (lanes(), place(tick));
        let block = &self.values[2 * (tick - tick % lanes) * self.hop + tick % lanes..];
        self.places.iter().map(move |place| Complex32::new(block[2 * place * lanes], block[(2 * place + 1) * lanes]))
    }
}
