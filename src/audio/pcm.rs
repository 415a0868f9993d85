//! Audio as it is kept and sent: 16 bits at 8 kHz.

use std::io::Cursor;

use anyhow::Result;
use cbmon_dsp::Demodulator;

/// The demodulator passes nothing above 3 kHz or so, so every second sample of it will do.
pub const AUDIO_RATE_HZ: u32 = Demodulator::SAMPLE_RATE_HZ / 2;

/// Takes a demodulator's output. Blocks of an even length join without a seam.
pub fn pcm(demodulated: &[f32]) -> impl Iterator<Item = i16> {
    demodulated.iter().step_by(2).map(|sample| (sample * f32::from(i16::MAX)) as i16)
}

/// The number of samples in so many seconds.
pub const fn samples_in(seconds: usize) -> usize {
    seconds * AUDIO_RATE_HZ as usize
}

/// The content of a WAV file.
pub fn wav(audio: &[i16]) -> Result<Vec<u8>> {
    let (sample_rate, sample_format) = (AUDIO_RATE_HZ, hound::SampleFormat::Int);
    let mut file = Cursor::new(Vec::new());
    let spec = hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format };
    let mut writer = hound::WavWriter::new(&mut file, spec)?;
    audio.iter().try_for_each(|&sample| writer.write_sample(sample))?;
    writer.finalize()?;
    Ok(file.into_inner())
}
