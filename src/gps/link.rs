//! The line to a GPS receiver: a TCP connection or a serial port.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::OFlags;
use rustix::termios::{ControlModes, OptionalActions, isatty, tcgetattr, tcsetattr};

const GPSD_PORT: u16 = 2947;
const WATCH: &[u8] = b"?WATCH={\"enable\":true,\"json\":true}\n";
const CONNECTING_LIMIT: Duration = Duration::from_secs(4);
const WAIT: Timespec = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };
/// The commonest first.
const BAUDS: [u32; 6] = [9600, 4800, 38_400, 115_200, 57_600, 19_200];

#[derive(Clone, Debug, PartialEq)]
pub enum Address {
    /// `HOST:PORT`.
    Network(String),
    /// With no baud rate, each usual one is tried.
    Serial(PathBuf, Option<u32>),
}

impl std::str::FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbered = text.rsplit_once(':').and_then(|(name, number)| Some((name, number.parse::<u32>().ok()?)));
        let host = text.strip_prefix("gpsd://").or(text.strip_prefix("tcp://"));
        match (host, numbered) {
            _ if text == "gpsd" => Ok(Self::Network(format!("localhost:{GPSD_PORT}"))),
            (Some(host), Some(_)) => Ok(Self::Network(host.into())),
            (Some(host), None) => Ok(Self::Network(format!("{host}:{GPSD_PORT}"))),
            (None, Some((path, baud))) if path.contains('/') => Ok(Self::Serial(path.into(), Some(baud))),
            (None, Some(_)) => Ok(Self::Network(text.into())),
            (None, None) if text.contains('/') => Ok(Self::Serial(text.into(), None)),
            (None, None) => {
                Err("give `gpsd`, HOST:PORT or a serial port such as /dev/ttyACM0; a file goes with --track".into())
            }
        }
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Network(host) => formatter.write_str(host),
            Self::Serial(path, _) => path.display().fmt(formatter),
        }
    }
}

pub struct Link {
    file: File,
    /// The index of the baud rate that is being tried, if none was given.
    trial: Option<usize>,
}

impl Link {
    pub fn open(address: &Address) -> Result<Self> {
        match address {
            Address::Network(host) => {
                let stream = connect(host).map_err(|error| anyhow!("{error}. Is gpsd running there?"))?;
                Ok(Self { file: OwnedFd::from(stream).into(), trial: None })
            }
            Address::Serial(path, baud) => {
                let file = open_port(path)?;
                set_baud(&file, baud.unwrap_or(BAUDS[0])).context("the port does not take that baud rate")?;
                Ok(Self { file, trial: baud.is_none().then_some(0) })
            }
        }
    }

    /// Waits a moment for bytes, and returns how many came.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let ready = poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&WAIT)).map_err(io::Error::from);
        match ready.and_then(|ready| (ready > 0).then(|| self.file.read(buffer)).transpose()) {
            Ok(Some(0)) => Err(io::Error::new(ErrorKind::UnexpectedEof, "it closed the line")),
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => Ok(0),
            read => read.map(Option::unwrap_or_default),
        }
    }

    /// Nothing that made sense has come for a while.
    pub fn try_next_baud(&mut self) -> io::Result<()> {
        self.trial = self.trial.map(|trial| (trial + 1) % BAUDS.len());
        self.trial.map_or(Ok(()), |trial| set_baud(&self.file, BAUDS[trial]))
    }
}

fn connect(host: &str) -> io::Result<TcpStream> {
    let mut stream = Err(ErrorKind::NotFound.into());
    for address in host.to_socket_addrs()? {
        stream = stream.or_else(|_: io::Error| TcpStream::connect_timeout(&address, CONNECTING_LIMIT));
    }
    // A phone that streams NMEA ignores this.
    stream.and_then(|mut stream| stream.write_all(WATCH).map(|()| stream))
}

fn open_port(path: &Path) -> Result<File> {
    let flags = OFlags::NONBLOCK | OFlags::NOCTTY;
    let file = File::options().read(true).custom_flags(flags.bits() as i32).open(path).map_err(|error| match error
        .kind()
    {
        ErrorKind::NotFound => anyhow!("there is no such port. Plug the receiver in, and look in /dev/serial/by-id"),
        ErrorKind::PermissionDenied => anyhow!("you may not read it. Join the group `dialout`, and log in again"),
        ErrorKind::ResourceBusy => anyhow!("another program has it. If that is gpsd, give --gps gpsd"),
        _ => error.into(),
    })?;
    ensure!(isatty(&file), "it is no serial port. A file goes with --track");
    Ok(file)
}

fn set_baud(port: &File, baud: u32) -> io::Result<()> {
    let mut settings = tcgetattr(port)?;
    settings.make_raw();
    settings.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
    settings.set_speed(baud)?;
    Ok(tcsetattr(port, OptionalActions::Now, &settings)?)
}
