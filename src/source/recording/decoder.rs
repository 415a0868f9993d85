//! From stored bytes to samples. What radios deliver goes on as it is; the rest becomes floats.

use anyhow::{Result, ensure};
use bytemuck::cast_slice;
use cbmon_dsp::Samples;

use super::RecordingArgs;
use super::formats::SampleFormat;

pub struct Decoder {
    format: SampleFormat,
    tuners: usize,
    /// Counted from 0.
    tuner: usize,
    swap_iq: bool,
    floats: Vec<f32>,
}

impl Decoder {
    pub fn new(format: SampleFormat, tuners: usize, args: &RecordingArgs) -> Result<Self> {
        let tuner = args.tuner.map_or(0, |number| number.get() - 1);
        ensure!(tuner < tuners, "there is no --tuner {} in a recording of {tuners}", tuner + 1);
        Ok(Self { format, tuners, tuner, swap_iq: args.swap_iq, floats: Vec::new() })
    }

    pub fn format(&self) -> SampleFormat {
        self.format
    }

    /// The bytes of one sample of each tuner.
    pub fn frame_bytes(&self) -> usize {
        self.format.pair_bytes() * self.tuners
    }

    pub fn provenance(&self) -> impl Iterator<Item = String> {
        let tuner = (self.tuners > 1).then(|| format!("tuner: {} of {}; --tuner chooses", self.tuner + 1, self.tuners));
        tuner.into_iter().chain(self.swap_iq.then(|| "I and Q: exchanged, by --swap-iq".to_owned()))
    }

    /// Moves the chosen tuner's pairs to the front of `frames`, and returns them.
    pub fn select<'a>(&self, frames: &'a mut [u8]) -> &'a mut [u8] {
        let (pair_bytes, count) = (self.format.pair_bytes(), frames.len() / self.frame_bytes());
        if self.tuners > 1 {
            for index in 0..count {
                let from = (index * self.tuners + self.tuner) * pair_bytes;
                frames.copy_within(from..from + pair_bytes, index * pair_bytes);
            }
        }
        &mut frames[..count * pair_bytes]
    }

    /// `pairs` must be aligned as an `f32` is.
    pub fn decode<'a>(&'a mut self, pairs: &'a mut [u8]) -> Samples<'a> {
        if self.swap_iq {
            match self.format.pair_bytes() / 2 {
                1 => swap::<1>(pairs),
                2 => swap::<2>(pairs),
                3 => swap::<3>(pairs),
                4 => swap::<4>(pairs),
                _ => swap::<8>(pairs),
            }
        }
        match self.format {
            SampleFormat::CU8 => Samples::U8(cast_slice(pairs)),
            SampleFormat::CS8 => Samples::I8(cast_slice(pairs)),
            SampleFormat::CS16 if cfg!(target_endian = "little") => Samples::I16(cast_slice(pairs)),
            SampleFormat::CF32 if cfg!(target_endian = "little") => Samples::F32(cast_slice(pairs)),
            format => {
                self.floats.clear();
                format.convert(pairs, &mut self.floats);
                Samples::F32(cast_slice(&self.floats))
            }
        }
    }
}

fn swap<const COMPONENT_BYTES: usize>(pairs: &mut [u8]) {
    for [i, q] in pairs.as_chunks_mut::<COMPONENT_BYTES>().0.as_chunks_mut().0 {
        std::mem::swap(i, q);
    }
}
