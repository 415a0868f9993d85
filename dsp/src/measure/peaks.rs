//! The peak of a noisy waveform: deviation or depth.

use super::estimate::{Estimate, share};

const KEPT: usize = 32;
/// In a long over the highest block in this many is passed over, since it may be a click.
const BLOCKS_PER_OUTLIER: f64 = 400.0;
/// For the same reason a lone peak counts only so far above the next.
const LONE_PEAK: f64 = 1.1;
/// The highest of thousands of noisy peaks is this much less sure than any one of them.
const TAIL: f64 = 1.6;
/// Fewer blocks than this (a tenth of a second) say nothing about a voice's peaks.
const FEWEST_BLOCKS: f64 = 6.0;
/// Nor do the blocks of an over that was mostly unfit: they may be its pauses.
const LEAST_FIT_SHARE: f64 = 0.3;

/// The highest few of the peaks of 16 ms blocks, each with the noise that rode on it.
#[derive(Clone, Debug, Default)]
pub struct Peaks {
    highest: Vec<Estimate>,
    blocks: f64,
    unfit_blocks: f64,
}

impl std::ops::AddAssign for Peaks {
    fn add_assign(&mut self, other: Self) {
        self.blocks += other.blocks;
        self.unfit_blocks += other.unfit_blocks;
        other.highest.into_iter().for_each(|peak| self.keep(peak));
    }
}

impl Peaks {
    pub fn note(&mut self, peak: f32, sigma: f64) {
        self.blocks += 1.0;
        self.keep(Estimate { value: peak.into(), sigma });
    }

    /// Takes note of blocks that were not fit to be read.
    pub fn pass_over(&mut self, blocks: usize) {
        self.unfit_blocks += blocks as f64;
    }

    pub fn fit_share(&self) -> f64 {
        share(self.blocks, self.blocks + self.unfit_blocks)
    }

    fn keep(&mut self, peak: Estimate) {
        // Ranked by what is surely there, so that the noise in a fade does not come first.
        let sure = |peak: &Estimate| peak.value - 2.0 * peak.sigma;
        let rank = self.highest.partition_point(|higher| sure(higher) > sure(&peak));
        if rank < KEPT {
            self.highest.truncate(KEPT - 1);
            self.highest.insert(rank, peak);
        }
    }

    /// Noise lifts the highest of many equal peaks further than it lifts a lone one, so the
    /// correction grows with the number of peaks near the top.
    pub fn peak(&self) -> Option<Estimate> {
        let rank = ((self.blocks / BLOCKS_PER_OUTLIER) as usize).min(KEPT - 2);
        let next = self
            .highest
            .get(rank + 1)
            .filter(|_| self.blocks >= FEWEST_BLOCKS && self.fit_share() >= LEAST_FIT_SHARE)?;
        let top = Estimate { value: self.highest[rank].value.min(LONE_PEAK * next.value), ..self.highest[rank] };
        let near = self.highest.iter().filter(|peak| peak.value > top.value - 1.2 * top.sigma).count();
        let lift = 0.4 + 0.8 * (near.max(1) as f64).ln();
        Some(Estimate { value: (top.value - lift * top.sigma).max(0.0), sigma: TAIL * top.sigma })
    }
}
