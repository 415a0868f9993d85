//! A client of `rtl_tcp`: a greeting of 12 bytes, then unsigned 8-bit pairs; commands get no reply.

mod greeting;

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use cbmon_dsp::Samples;
use num_complex::Complex32;

use super::abilities::{Abilities, Design};
use super::driver::{Driver, Identity, Reading};
use super::layout::{FLAT_SHARE, Layout};
use super::rtl::{self, Tuner};
use crate::source::radio::args::{Address, RadioArgs};
use crate::source::radio::protocol::{Fault, FaultKind};
use greeting::Greeting;

const CONNECTING_LIMIT: Duration = Duration::from_secs(4);
const READING_LIMIT: Duration = Duration::from_millis(200);
/// The server streams from the moment of the greeting, with whatever settings it had.
const STALE_S: f64 = 0.5;
/// 32 ms at 2.048 MS/s.
const BLOCK_BYTES: usize = 1 << 17;
const CRYSTAL_HZ: u32 = 28_800_000;
/// An E4000's six IF stages as librtlsdr starts them, in tenths of a decibel.
const E4000_IF_GAINS: [u32; 6] = [60, 0, 0, 0, 90, 90];
/// `rsp_tcp` takes the widest of an SDRplay's filters that the rate holds.
const SDRPLAY_FILTERS_HZ: [f64; 4] = [200e3, 300e3, 600e3, 1_536e3];

#[derive(Clone, Copy)]
enum Command {
    Frequency = 0x01,
    Rate = 0x02,
    ManualGain = 0x03,
    GainTenths = 0x04,
    Ppm = 0x05,
    IfGain = 0x06,
    TestCounter = 0x07,
    DigitalAgc = 0x08,
    DirectSampling = 0x09,
    OffsetTuning = 0x0a,
    Crystal = 0x0b,
    BiasTee = 0x0e,
}

/// Under the names that they have in SoapySDR.
const SETTINGS: [(&str, Command); 4] = [
    ("biastee", Command::BiasTee),
    ("digital_agc", Command::DigitalAgc),
    ("direct_samp", Command::DirectSampling),
    ("offset_tune", Command::OffsetTuning),
];

struct Client {
    server: String,
    socket: TcpStream,
    identity: Identity,
    abilities: Abilities,
    greeting: Greeting,
    manual_gain: bool,
    block: Vec<u8>,
    floats: Vec<Complex32>,
    filled: usize,
}

pub fn open(server: &str, args: &RadioArgs) -> Result<Box<dyn Driver>, Fault> {
    let settings = args.settings.iter().map(|(key, value)| setting(key, value)).collect::<Result<Vec<_>, _>>()?;
    if args.antenna.is_some() {
        return Err(FaultKind::Unsuitable.saying("An RTL-SDR has one antenna socket. Leave out --antenna."));
    }
    let mut socket = connect(server).map_err(|error| {
        FaultKind::Network.saying(format!(
            "Cannot connect to rtl_tcp at {server}: {error}. Check that it is running there, and that it listens on \
             an address that can be reached from here (its option -a)."
        ))
    })?;
    let greeting = Greeting::read(&mut socket, server)?;
    let identity = Identity {
        address: Address::RtlTcp(server.into()),
        device: format!("rtl_tcp {server}"),
        lines: greeting.describe(server),
        networked: true,
    };
    let mut abilities = greeting.tuner.abilities(&args.settings);
    if !greeting.is_dongle {
        abilities.design = Design { gain_in_own_units: true, ..Design::default() };
    }
    let (server, block, floats) = (server.into(), vec![0; BLOCK_BYTES], Vec::new());
    let mut client =
        Client { server, socket, identity, abilities, greeting, manual_gain: false, block, floats, filled: 0 };
    client.socket.set_read_timeout(Some(READING_LIMIT)).map_err(|error| client.lost(&error))?;
    fresh_state(greeting).into_iter().chain(settings).try_for_each(|(command, value)| client.send(command, value))?;
    Ok(Box::new(client))
}

/// Undoes what the server kept from its last client. The bias tee may power an amplifier, and is left alone.
fn fresh_state(Greeting { tuner, is_dongle, .. }: Greeting) -> Vec<(Command, u32)> {
    // This one starts the tuner afresh, so it comes first.
    let mut commands = vec![(Command::DirectSampling, 0), (Command::Ppm, 0), (Command::DigitalAgc, 0)];
    if !is_dongle {
        return commands;
    }
    commands.push((Command::TestCounter, 0));
    // The tuner's crystal is set along with the chip's, and an R828D may have one of its own.
    commands.extend((tuner != Tuner::R828d).then_some((Command::Crystal, CRYSTAL_HZ)));
    // An R82xx has no offset tuning, and the RTL-SDR Blog's driver works the bias tee with this command.
    commands.extend((!tuner.is_r82xx()).then_some((Command::OffsetTuning, 0)));
    if tuner == Tuner::E4000 {
        commands.extend((1..).zip(E4000_IF_GAINS).map(|(stage, tenths)| (Command::IfGain, stage << 16 | tenths)));
    }
    commands
}

fn setting(key: &str, value: &str) -> Result<(Command, u32), Fault> {
    let command = SETTINGS.iter().find(|(name, _)| *name == key).map(|(_, command)| *command);
    command.zip(rtl::switch(value)).ok_or_else(|| {
        let names = SETTINGS.map(|(name, _)| name).join(", ");
        let message = format!("rtl_tcp cannot set {key}={value}. It takes {names}, each true, false or a number.");
        FaultKind::Unsuitable.saying(message)
    })
}

fn connect(server: &str) -> io::Result<TcpStream> {
    let mut socket = Err(io::Error::other("the name has no address"));
    for address in server.to_socket_addrs()? {
        socket = socket.or_else(|_| TcpStream::connect_timeout(&address, CONNECTING_LIMIT));
    }
    socket
}

impl Client {
    fn send(&mut self, command: Command, value: u32) -> Result<(), Fault> {
        let [a, b, c, d] = value.to_be_bytes();
        self.socket.write_all(&[command as u8, a, b, c, d]).map_err(|error| self.lost(&error))
    }

    fn lost(&self, why: &dyn std::fmt::Display) -> Fault {
        FaultKind::Network.saying(format!("The connection to rtl_tcp at {} was lost: {why}.", self.server))
    }
}

impl Driver for Client {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    fn tune(&mut self, layout: Layout) -> Result<Layout, Fault> {
        let (sample_rate_hz, center_hz) = (layout.sample_rate_hz.round(), layout.center_hz.round());
        // Setting the rate tunes again to the last frequency, and fits the filter only if that succeeds.
        self.send(Command::Frequency, center_hz as u32)?;
        self.send(Command::Rate, sample_rate_hz as u32)?;
        self.send(Command::Frequency, center_hz as u32)?;
        let filter_hz = SDRPLAY_FILTERS_HZ.into_iter().rfind(|filter_hz| *filter_hz <= sample_rate_hz);
        let passband_hz = filter_hz.filter(|_| !self.greeting.is_dongle).map(|filter_hz| filter_hz * FLAT_SHARE);
        Ok(Layout { sample_rate_hz, center_hz, passband_hz, ..layout })
    }

    fn set_gain(&mut self, gain_db: f64) -> Result<f64, Fault> {
        // Choosing manual gain drops it to 0 dB, so that comes first, and only once.
        if !std::mem::replace(&mut self.manual_gain, true) {
            self.send(Command::ManualGain, 1)?;
        }
        self.send(Command::GainTenths, ((gain_db * 10.0).round() as i32).cast_unsigned()).map(|()| gain_db)
    }

    fn set_stages(&mut self, _stages: &[(String, f64)]) -> Result<f64, Fault> {
        Err(rtl::has_no_stages())
    }

    fn set_agc(&mut self) -> Result<(), Fault> {
        self.manual_gain = false;
        self.send(Command::ManualGain, 0)
    }

    fn start(&mut self) -> Result<f64, Fault> {
        Ok(STALE_S)
    }

    fn read(&mut self) -> Result<Reading<'_>, Fault> {
        match self.socket.read(&mut self.block[self.filled..]) {
            Ok(0) => return Err(self.lost(&"the server closed it")),
            Ok(length) => self.filled += length,
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            Err(error) => return Err(self.lost(&error)),
        }
        if self.filled < BLOCK_BYTES {
            return Ok(Reading::Nothing);
        }
        self.filled = 0;
        if !self.greeting.sixteen_bits {
            return Ok(Reading::Samples(Samples::U8(bytemuck::cast_slice(&self.block))));
        }
        let part = |bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0;
        self.floats.clear();
        let pairs = self.block.as_chunks().0.iter();
        self.floats.extend(pairs.map(|&[a, b, c, d]| Complex32::new(part([a, b]), part([c, d]))));
        Ok(Reading::Samples(Samples::F32(&self.floats)))
    }
}
