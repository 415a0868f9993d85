//! A few samples of a block as floats, for those who only take a look at it.

use cbmon_dsp::Samples;
use num_complex::Complex32;

/// The samples at `indices`, with full scale 1.
pub fn picked(samples: Samples<'_>, indices: impl Iterator<Item = usize>) -> Vec<Complex32> {
    let scaled = |[i, q]: [f32; 2], zero: f32, full_scale: f32| Complex32::new(i - zero, q - zero) / full_scale;
    match samples {
        Samples::U8(pairs) => indices.map(|index| scaled(pairs[index].map(f32::from), 127.5, 128.0)).collect(),
        Samples::I8(pairs) => indices.map(|index| scaled(pairs[index].map(f32::from), 0.0, 128.0)).collect(),
        Samples::I16(pairs) => indices.map(|index| scaled(pairs[index].map(f32::from), 0.0, 32_768.0)).collect(),
        Samples::F32(pairs) => indices.map(|index| pairs[index]).collect(),
        _ => Vec::new(),
    }
}
