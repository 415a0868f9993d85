//! Measures a station a chunk at a time. All that is kept of a chunk is sums, which add up over an
//! over of any length in constant memory.

mod carrier;
mod chunk;
mod comb;
mod envelope;
mod fm;
mod motion;
mod opening;
mod peaks;
mod profile;
mod purity;
mod squelch;

pub use carrier::Carrier;
pub use chunk::Chunk;
pub use comb::{Comb, Sideband};
pub use envelope::Envelope;
pub use fm::Fm;
pub use motion::Motion;
pub use opening::opening;
pub use profile::Profile;

use crate::band::Band;
use crate::fft::Fft;
use crate::fir::hann;
use crate::vector::{Aligned, paired};

/// How well the noise floor is known.
const FLOOR_ERROR: f64 = 0.03;

/// A measurement and its standard deviation.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub sigma: f64,
}

impl Estimate {
    /// Of a noisy sum over a sure one; as good as unknown if there is nothing to divide by.
    fn ratio(sum: f64, variance: f64, scale: f64) -> Self {
        if scale > 0.0 {
            Self { value: sum / scale, sigma: variance.max(0.0).sqrt() / scale }
        } else {
            Self { value: 0.0, sigma: 10.0 }
        }
    }

    /// How many standard deviations the value lies above `threshold`, where the threshold itself
    /// is only good to `slack`.
    pub fn above(self, threshold: f64, slack: f64) -> f64 {
        (self.value - threshold) / self.sigma.hypot(slack)
    }
}

/// The chance that an answer so many standard deviations on the right side is right.
pub fn chance(sigmas: f64) -> f64 {
    1.0 / (1.0 + (-1.7 * sigmas).exp())
}

/// `a / b`, and 0 where there is nothing to divide by.
fn share(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}

/// Implements `+=` for a struct whose listed fields all have it.
macro_rules! additive {
    ($name:ident { $($field:ident),* }) => {
        impl std::ops::AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                let Self { $($field),* } = other;
                $(self.$field += $field;)*
            }
        }
    };
}
pub(crate) use additive;

/// All that is known of a station.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub envelope: Envelope,
    pub profile: Profile,
    pub motion: Motion,
    pub carrier: Carrier,
    pub fm: Fm,
    pub comb: Comb,
}

additive!(Evidence { envelope, profile, motion, carrier, fm, comb });

/// Which of the costly measurements can still matter, given what is known already.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    pub carrier: bool,
    pub fm: bool,
    pub comb: bool,
}

/// The transforms and filters that the measurements share.
pub struct Meters {
    fft_256: Fft,
    fft_512: Fft,
    fft_1024: Fft,
    fft_2048: Fft,
    hann_1024: Vec<f32>,
    speech_window: Aligned<f32>,
    filters: fm::Filters,
}

impl Meters {
    pub fn new() -> Self {
        Self {
            fft_256: Fft::forward(256),
            fft_512: Fft::forward(512),
            fft_1024: Fft::forward(1024),
            fft_2048: Fft::forward(2048),
            hann_1024: hann(1024),
            speech_window: paired(hann(comb::WINDOW)),
            filters: fm::Filters::new(),
        }
    }

    pub fn measure(&mut self, band: &Band, chunk: &Chunk, wanted: Wanted) -> Evidence {
        Evidence {
            envelope: Envelope::measure(chunk),
            profile: Profile::measure(band, chunk),
            motion: Motion::measure(band, chunk),
            carrier: if wanted.carrier { Carrier::measure(chunk, self) } else { Carrier::default() },
            fm: if wanted.fm { Fm::measure(chunk, self) } else { Fm::default() },
            comb: if wanted.comb { Comb::measure(chunk, self) } else { Comb::default() },
        }
    }
}

/// Where a peak really lies, from -0.5 to 0.5 steps from the middle of three values.
fn vertex(before: f32, at: f32, after: f32) -> f64 {
    let curvature = before - 2.0 * at + after;
    if curvature < 0.0 { f64::from(0.5 * (before - after) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The index of the first of the greatest values, which must not be negative.
pub fn strongest(powers: &[f32]) -> usize {
    const STRIDE: usize = 16;
    let peak = crate::vector::peak(powers);
    // `contains` looks at many values at once, and `position` at one.
    let first = STRIDE * powers.chunks(STRIDE).position(|run| run.contains(&peak)).unwrap_or(0);
    first + powers[first..].iter().position(|&power| power == peak).unwrap_or(0)
}
