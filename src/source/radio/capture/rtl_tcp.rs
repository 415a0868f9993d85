//! A client of `rtl_tcp`: a greeting of 12 bytes, then unsigned 8-bit pairs; commands get no reply.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use cbmon_dsp::Samples;

use super::driver::{Abilities, Driver, Identity, Reading};
use super::layout::Layout;
use super::rtl::{self, Tuner};
use crate::source::radio::args::{Address, RadioArgs};
use crate::source::radio::protocol::{Fault, FaultKind};

const CONNECTING_LIMIT: Duration = Duration::from_secs(4);
/// A server greets only once it has noticed that its last client left, which takes it 5 s.
const GREETING_LIMIT: Duration = Duration::from_secs(8);
const READING_LIMIT: Duration = Duration::from_millis(200);
/// The server streams from the moment of the greeting, with whatever settings it had.
const STALE_S: f64 = 0.3;
/// 32 ms at 2.048 MS/s.
const BLOCK_BYTES: usize = 1 << 17;

#[derive(Clone, Copy)]
enum Command {
    Frequency = 0x01,
    Rate = 0x02,
    ManualGain = 0x03,
    GainTenths = 0x04,
    DigitalAgc = 0x08,
    DirectSampling = 0x09,
    OffsetTuning = 0x0a,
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
    manual_gain: bool,
    block: Vec<u8>,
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
    let tuner = greeting(&mut socket, server)?;
    let mut lines = vec![format!("Radio: an RTL-SDR with the {} tuner, through rtl_tcp at {server}.", tuner.name())];
    if tuner == Tuner::R828d {
        lines.push("If it is a Blog V4, the server needs librtlsdr 2.0.0 or later, or it tunes wrongly.".into());
    }
    let identity = Identity {
        address: Address::RtlTcp(server.into()),
        device: format!("rtl_tcp {server}"),
        lines,
        networked: true,
    };
    let abilities = tuner.abilities(&args.settings);
    let block = vec![0; BLOCK_BYTES];
    let mut client =
        Client { server: server.into(), socket, identity, abilities, manual_gain: false, block, filled: 0 };
    // The last client may have left it on.
    client.send(Command::DigitalAgc, 0)?;
    settings.into_iter().try_for_each(|(command, value)| client.send(command, value))?;
    Ok(Box::new(client))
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

fn greeting(socket: &mut TcpStream, server: &str) -> Result<Tuner, Fault> {
    let mut words = [[0; 4]; 3];
    let mut exchange = || {
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(GREETING_LIMIT))?;
        socket.read_exact(words.as_flattened_mut())?;
        socket.set_read_timeout(Some(READING_LIMIT))
    };
    exchange().map_err(|_| {
        FaultKind::Network.saying(format!(
            "{server} took the connection but sent no greeting. rtl_tcp serves one client at a time: close the other \
             one, or restart the server."
        ))
    })?;
    if words[0] != *b"RTL0" {
        return Err(FaultKind::Unsuitable.saying(format!("What answers at {server} is not rtl_tcp. Check the port.")));
    }
    let index = (u32::from_be_bytes(words[1]) as usize).checked_sub(1);
    Ok(index.and_then(|index| Tuner::KNOWN.get(index).copied()).unwrap_or(Tuner::Unknown))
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
        self.send(Command::Rate, sample_rate_hz as u32)?;
        self.send(Command::Frequency, center_hz as u32)?;
        Ok(Layout { sample_rate_hz, center_hz, ..layout })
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
        Ok(Reading::Samples(Samples::U8(bytemuck::cast_slice(&self.block))))
    }
}
