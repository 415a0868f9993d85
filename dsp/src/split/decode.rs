//! Turns samples into floats, and watches how near they come to the converter's limit.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;

use crate::Samples;
use crate::vector::{peak, vectorised};

/// No recorder scales this far; larger values are damage, and would overflow when squared.
const LARGEST_SANE: f32 = 1e12;
/// The last step of an 8-bit converter, however it was scaled on its way into a file.
const CLIP_LEVEL: f32 = 0.985;
/// Floats that go past this were never limited to full scale, so reaching 1 means nothing.
const UNLIMITED_LEVEL: f32 = 1.05;
/// Rarer clipping is a noise peak or a spark, and makes no products.
const CLIPPED_SHARE: f64 = 2e-4;

vectorised! {
    /// Fills `output` from `samples[first..]`.
    pub fn decode(samples: Samples<'_>, first: usize, output: &mut [Complex32]) {
        #[inline(always)]
        fn convert<T: Copy>(parts: &[T], output: &mut [f32], value: impl Fn(T) -> f32) {
            for (output, &part) in output.iter_mut().zip(parts) {
                *output = value(part);
            }
        }
        let output = cast_slice_mut(output);
        match samples {
            Samples::U8(pairs) => convert(pairs[first..].as_flattened(), output, |v| (f32::from(v) - 127.5) / 128.0),
            Samples::I8(pairs) => convert(pairs[first..].as_flattened(), output, |v| f32::from(v) / 128.0),
            Samples::I16(pairs) => convert(pairs[first..].as_flattened(), output, |v| f32::from(v) / 32768.0),
            Samples::F32(pairs) => {
                convert(cast_slice(&pairs[first..]), output, |v: f32| if v.abs() < LARGEST_SANE { v } else { 0.0 });
            }
        }
    }
}

#[derive(Default)]
pub struct Headroom {
    peak: f32,
    parts: usize,
    clipped_parts: usize,
    unlimited: bool,
    last: (f32, bool),
}

impl Headroom {
    pub fn note(&mut self, samples: &[Complex32]) {
        let parts: &[f32] = cast_slice(samples);
        let peak = peak(parts);
        self.peak = self.peak.max(peak);
        self.parts += parts.len();
        self.unlimited |= peak > UNLIMITED_LEVEL;
        if peak >= CLIP_LEVEL && !self.unlimited {
            self.clipped_parts += parts.iter().filter(|part| part.abs() >= CLIP_LEVEL).count();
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
