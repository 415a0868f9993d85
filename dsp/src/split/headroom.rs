//! Watches how near the input comes to the converter's limit.

use super::decode::{largest_part, parts_reaching};
use crate::Samples;

/// The last step of an 8-bit converter, however it was scaled on its way into a file.
const CLIP_LEVEL: f32 = 0.985;
/// Floats that go past this were never limited to full scale, so reaching 1 means nothing.
const UNLIMITED_LEVEL: f32 = 1.05;
/// Rarer clipping is a noise peak or a spark, and makes no products.
const CLIPPED_SHARE: f64 = 2e-4;

#[derive(Default)]
pub struct Headroom {
    peak: f32,
    parts: usize,
    clipped_parts: usize,
    unlimited: bool,
    last: (f32, bool),
}

impl Headroom {
    pub fn note(&mut self, samples: Samples<'_>) {
        let peak = largest_part(samples);
        self.peak = self.peak.max(peak);
        self.parts += 2 * samples.len();
        self.unlimited |= peak > UNLIMITED_LEVEL;
        if peak >= CLIP_LEVEL && !self.unlimited {
            self.clipped_parts += parts_reaching(samples, CLIP_LEVEL);
        }
    }

    /// The peak since the last call and whether it clipped; the same again if nothing came since.
    pub fn take(&mut self) -> (f32, bool) {
        if self.parts > 0 {
            self.last = (self.peak, self.clipped_parts as f64 > CLIPPED_SHARE * self.parts as f64);
            (self.peak, self.parts, self.clipped_parts) = (0.0, 0, 0);
        }
        self.last
    }
}
