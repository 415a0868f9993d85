//! Radios through SoapySDR.

mod discovery;
mod filter;
mod ladder;
mod model;
mod stated;

use num_complex::{Complex, Complex32};
use soapysdr::Direction::Rx;
use soapysdr::{Device, ErrorCode, RxStream, StreamSample};

use cbmon_dsp::Samples;
pub use discovery::list;

use super::abilities::Abilities;
use super::driver::{Driver, Identity, Reading};
use super::layout::Layout;
use crate::source::radio::args::RadioArgs;
use crate::source::radio::protocol::{Fault, FaultKind};
use model::Model;

const READING_LIMIT_US: i64 = 200_000;
/// Smaller buffers are gathered up to this, so that each block is worth a trip through the pipe.
const SHORTEST_BLOCK_S: f64 = 0.016;

struct Radio {
    /// Before `device`, so that it is closed first.
    stream: Option<Stream>,
    device: Device,
    model: Model,
    identity: Identity,
    abilities: Abilities,
    sample_rate_hz: f64,
}

/// `wanted` is what `--device` gave.
pub fn open(wanted: &[(String, String)], args: &RadioArgs) -> Result<Box<dyn Driver>, Fault> {
    let (device, mut identity) = discovery::open(wanted)?;
    if let Some(antenna) = &args.antenna {
        set_antenna(&device, antenna)?;
    }
    let model = Model::of(&device, args)?;
    for (key, value) in &args.settings {
        identity.lines.push(write_setting(&device, model, key, value)?);
    }
    let abilities = model.abilities(&device, &args.settings)?;
    Ok(Box::new(Radio { stream: None, device, model, identity, abilities, sample_rate_hz: 0.0 }))
}

impl From<soapysdr::Error> for Fault {
    fn from(error: soapysdr::Error) -> Self {
        FaultKind::Driver.saying(format!("The radio's driver failed ({error})."))
    }
}

fn set_antenna(device: &Device, antenna: &str) -> Result<(), Fault> {
    let antennas = device.antennas(Rx, 0)?;
    if !antennas.iter().any(|name| name == antenna) {
        let message = format!("This radio has no antenna '{antenna}'. It has: {}.", antennas.join(", "));
        return Err(FaultKind::Unsuitable.saying(message));
    }
    Ok(device.set_antenna(Rx, 0, antenna)?)
}

/// Drivers pass over a key or value that they do not know, so it is read back. Returns a line for the user.
fn write_setting(device: &Device, model: Model, key: &str, value: &str) -> Result<String, Fault> {
    device.write_setting(key, value)?;
    let taken = device.read_setting(key).unwrap_or_default();
    let outcome = if taken.is_empty() { "does not know it".into() } else { format!("took it as {taken}") };
    match model {
        _ if taken == value => Ok(format!("Setting: {key}={value}.")),
        // Other drivers need not answer, or may answer in other words.
        Model::Known(_) | Model::Other => Ok(format!("Setting: {key}={value}, but perhaps the driver {outcome}.")),
        _ => Err(FaultKind::Unsuitable.saying(format!(
            "--setting {key}={value} failed: the driver {outcome}. `SoapySDRUtil --probe` lists its settings."
        ))),
    }
}

impl Driver for Radio {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    fn tune(&mut self, layout: Layout) -> Result<Layout, Fault> {
        if matches!(self.model, Model::Rtl(_)) {
            // Setting the rate tunes again to the last frequency, and fits the filter only if that succeeds.
            self.device.set_frequency(Rx, 0, layout.center_hz, ())?;
        }
        self.device.set_sample_rate(Rx, 0, layout.sample_rate_hz)?;
        self.device.set_frequency(Rx, 0, layout.center_hz, ())?;
        self.sample_rate_hz = self.device.sample_rate(Rx, 0)?;
        let taken = Layout { sample_rate_hz: self.sample_rate_hz, center_hz: self.device.frequency(Rx, 0)?, ..layout };
        Ok(Layout { passband_hz: filter::set(&self.device, self.model, &taken)?, ..taken })
    }

    fn set_gain(&mut self, gain_db: f64) -> Result<f64, Fault> {
        if self.abilities.has_agc {
            self.device.set_gain_mode(Rx, 0, false)?;
        }
        self.model.set_gain(&self.device, gain_db)
    }

    fn set_stages(&mut self, stages: &[(String, f64)]) -> Result<f64, Fault> {
        self.model.set_stages(&self.device, stages)
    }

    fn set_agc(&mut self) -> Result<(), Fault> {
        Ok(self.device.set_gain_mode(Rx, 0, true)?)
    }

    fn gain_setting(&self) -> Result<Option<String>, Fault> {
        self.model.gain_setting(&self.device)
    }

    fn start(&mut self) -> Result<f64, Fault> {
        let (arguments, shortest) = (self.model.stream_arguments(), (self.sample_rate_hz * SHORTEST_BLOCK_S) as usize);
        self.stream = Some(match self.model {
            Model::Known(_) | Model::Other => Stream::Floats(Buffered::start(&self.device, arguments, shortest)?),
            _ => Stream::Bytes(Buffered::start(&self.device, arguments, shortest)?),
        });
        self.model.after_start(&self.device)
    }

    fn read(&mut self) -> Result<Reading<'_>, Fault> {
        let samples = match &mut self.stream {
            Some(Stream::Bytes(stream)) => stream.read().map(|pairs| Samples::I8(bytemuck::cast_slice(pairs))),
            Some(Stream::Floats(stream)) => stream.read().map(Samples::F32),
            None => return Ok(Reading::Nothing),
        };
        match samples {
            Ok(samples) => Ok(Reading::Samples(samples)),
            Err(error) if error.code == ErrorCode::Timeout => Ok(Reading::Nothing),
            Err(error) if error.code == ErrorCode::Overflow => Ok(Reading::Overflow),
            Err(error) => Err(error.into()),
        }
    }
}

enum Stream {
    Bytes(Buffered<Complex<i8>>),
    Floats(Buffered<Complex32>),
}

struct Buffered<T: StreamSample> {
    stream: RxStream<T>,
    /// Always asked for whole: a HackRF scrambles a buffer that is read in parts.
    mtu: usize,
    buffer: Vec<T>,
    filled: usize,
}

impl<T: StreamSample + Clone + Default> Buffered<T> {
    fn start(device: &Device, arguments: &str, shortest: usize) -> Result<Self, soapysdr::Error> {
        let mut stream = device.rx_stream_args(&[0], arguments)?;
        let mtu = stream.mtu()?;
        stream.activate(None)?;
        Ok(Self { stream, mtu, buffer: vec![T::default(); shortest + mtu], filled: 0 })
    }

    fn read(&mut self) -> Result<&[T], soapysdr::Error> {
        while let Some(room) = self.buffer.get_mut(self.filled..self.filled + self.mtu) {
            match self.stream.read(&mut [room], READING_LIMIT_US) {
                Ok(length) => self.filled += length,
                Err(error) => {
                    if error.code == ErrorCode::Overflow {
                        self.filled = 0;
                    }
                    return Err(error);
                }
            }
        }
        Ok(&self.buffer[..std::mem::take(&mut self.filled)])
    }
}
