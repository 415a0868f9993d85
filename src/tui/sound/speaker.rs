//! The sound card, on a thread of its own because opening one can take seconds.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};
use crossbeam_channel::{Receiver, Sender, bounded};

use super::playout::Playout;

const CLOSING_TIME: Duration = Duration::from_secs(1);
/// ALSA's null and file devices have no clock, and would take samples as fast as a core can make
/// them. A device is held back once it is further ahead than any real card's buffer and crystal explain.
const MOST_AHEAD_S: f64 = 2.0;
const FASTEST_CLOCK: f64 = 1.01;

/// Plays until it is dropped.
pub struct Speaker {
    playing: Sender<()>,
    failures: Receiver<anyhow::Error>,
}

impl Speaker {
    pub fn open(audio: Receiver<Vec<f32>>) -> Self {
        let (playing, dropped) = bounded::<()>(0);
        let (report, failures) = bounded(1);
        std::thread::spawn(move || match start(audio, report.clone()) {
            Ok(_stream) => dropped.iter().for_each(drop),
            Err(error) => drop(
                report
                    .try_send(anyhow!("the default output cannot be opened, and `aplay -l` lists the cards ({error})")),
            ),
        });
        Self { playing, failures }
    }

    pub fn health(&self) -> Result<()> {
        self.failures.try_recv().map_or(Ok(()), Err)
    }

    /// Waits a little for the card to be closed.
    pub fn close(self) {
        drop(self.playing);
        let _ = self.failures.recv_timeout(CLOSING_TIME);
    }
}

fn start(audio: Receiver<Vec<f32>>, report: Sender<anyhow::Error>) -> Result<Stream> {
    let device = cpal::default_host().default_output_device().context("there is no default output")?;
    let config = device.default_output_config()?;
    let build = match config.sample_format() {
        SampleFormat::F32 => build::<f32>,
        SampleFormat::F64 => build::<f64>,
        SampleFormat::I16 => build::<i16>,
        SampleFormat::I24 => build::<cpal::I24>,
        SampleFormat::I32 => build::<i32>,
        SampleFormat::U8 => build::<u8>,
        SampleFormat::U16 => build::<u16>,
        other => bail!("its {other} samples are not supported"),
    };
    let playout = Playout::new(audio, config.sample_rate());
    let stream = build(&device, config.into(), playout, report)?;
    stream.play()?;
    Ok(stream)
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut playout: Playout,
    report: Sender<anyhow::Error>,
) -> Result<Stream> {
    let (channels, rate_hz) = (usize::from(config.channels).max(1), f64::from(config.sample_rate));
    let (opened, mut played_s) = (Instant::now(), 0.0);
    let fill = move |output: &mut [T], _: &_| {
        for (frame, sample) in output.chunks_mut(channels).zip(playout.samples()) {
            frame.fill(T::from_sample(sample));
        }
        played_s += (output.len() / channels) as f64 / rate_hz;
        let due = Duration::from_secs_f64((played_s - MOST_AHEAD_S).max(0.0) / FASTEST_CLOCK);
        std::thread::sleep(due.saturating_sub(opened.elapsed()));
    };
    let fail = move |error: cpal::Error| {
        if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied) {
            let _ = report.try_send(anyhow!("the sound card failed: {error}"));
        }
    };
    Ok(device.build_output_stream(config, fill, fail, None)?)
}
