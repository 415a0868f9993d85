//! Input samples in the forms that radios deliver.

use std::ops::Range;

use num_complex::Complex32;

/// A block of I/Q pairs. Integers are passed as they are, because the front end decodes them
/// while they are in the cache and can tell from them when the converter clipped.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Samples<'a> {
    /// Unsigned bytes, with zero at 127.5 and full scale 128.
    U8(&'a [[u8; 2]]),
    /// Signed bytes, full scale 128.
    I8(&'a [[i8; 2]]),
    /// Signed 16 bits, full scale 32,768.
    I16(&'a [[i16; 2]]),
    /// Floats, full scale 1. A sample that is not finite counts as zero.
    F32(&'a [Complex32]),
}

impl Samples<'_> {
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::U8(pairs) => Self::U8(&pairs[range]),
            Self::I8(pairs) => Self::I8(&pairs[range]),
            Self::I16(pairs) => Self::I16(&pairs[range]),
            Self::F32(pairs) => Self::F32(&pairs[range]),
        }
    }

    /// The number of I/Q pairs.
    pub fn len(&self) -> usize {
        match self {
            Self::U8(pairs) => pairs.len(),
            Self::I8(pairs) => pairs.len(),
            Self::I16(pairs) => pairs.len(),
            Self::F32(pairs) => pairs.len(),
        }
    }

    /// Whether there are no samples.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}
