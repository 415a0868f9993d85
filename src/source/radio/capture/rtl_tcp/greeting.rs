//! What a server says of itself before its first sample.

use std::io::{self, Read};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use super::super::rtl::Tuner;
use crate::source::radio::protocol::{Fault, FaultKind};

/// A server greets only once it has noticed that its last client left, which takes it 5 s.
const GREETING_LIMIT: Duration = Duration::from_secs(8);
/// `rsp_tcp -E` follows the greeting at once with a block of its own, where others send samples.
const EXTENSION_LIMIT: Duration = Duration::from_secs(1);
const EXTENSION_MAGIC: [u8; 4] = *b"RSP0";
const EXTENSION_BYTES: usize = 45;
/// Where that block has its sample format, and the value for 16 bits.
const SIXTEEN_BITS: (usize, [u8; 4]) = (20, [0, 0, 0, 2]);

#[derive(Clone, Copy)]
pub struct Greeting {
    pub tuner: Tuner,
    /// False for a server that only speaks the protocol, as `rsp_tcp` does for an SDRplay.
    pub is_dongle: bool,
    pub sixteen_bits: bool,
}

impl Greeting {
    pub fn read(socket: &mut TcpStream, server: &str) -> Result<Self, Fault> {
        let silent = |_| {
            FaultKind::Network.saying(format!(
                "{server} took the connection but sent no greeting. rtl_tcp serves one client at a time: close the \
                 other one, or restart the server."
            ))
        };
        let mut words = [[0; 4]; 3];
        socket.set_nodelay(true).and_then(|()| socket.set_read_timeout(Some(GREETING_LIMIT))).map_err(silent)?;
        socket.read_exact(words.as_flattened_mut()).map_err(silent)?;
        if words[0] != *b"RTL0" {
            let message = format!("What answers at {server} is not rtl_tcp. Check the port.");
            return Err(FaultKind::Unsuitable.saying(message));
        }
        let [_, kind, steps] = words.map(|word| u32::from_be_bytes(word) as usize);
        let tuner = kind.checked_sub(1).and_then(|index| Tuner::KNOWN.get(index).copied()).unwrap_or(Tuner::Unknown);
        let extension = extension(socket).map_err(silent)?;
        // Imitations claim this tuner, and most give themselves away by the number of its gain steps.
        let odd_steps = tuner == Tuner::R820t && steps != tuner.abilities(&[]).gain_steps_db.len();
        Ok(Self {
            tuner,
            is_dongle: extension.is_none() && !odd_steps,
            sixteen_bits: extension.is_some_and(|block| block[SIXTEEN_BITS.0..].starts_with(&SIXTEEN_BITS.1)),
        })
    }

    pub fn describe(self, server: &str) -> Vec<String> {
        let radio = match self.is_dongle {
            true => format!("an RTL-SDR with the {} tuner", self.tuner.name()),
            false => "one that imitates an RTL-SDR, and is taken to have an SDRplay's filter".into(),
        };
        let mut lines = vec![
            format!("Radio: {radio}, through rtl_tcp at {server}."),
            "Any crystal correction in the server (its -P) is switched off; --ppm takes its place.".into(),
        ];
        if self.tuner == Tuner::R828d {
            lines.push("If it is a Blog V4, the server needs librtlsdr 2.0.0 or later, or it tunes wrongly.".into());
        }
        lines
    }
}

fn extension(socket: &mut TcpStream) -> io::Result<Option<[u8; EXTENSION_BYTES]>> {
    socket.set_read_timeout(Some(EXTENSION_LIMIT))?;
    let (began, mut next) = (Instant::now(), [0; EXTENSION_MAGIC.len()]);
    while socket.peek(&mut next).is_ok_and(|count| (1..next.len()).contains(&count))
        && began.elapsed() < EXTENSION_LIMIT
    {
        std::thread::sleep(Duration::from_millis(5));
    }
    if next != EXTENSION_MAGIC {
        return Ok(None);
    }
    let mut block = [0; EXTENSION_BYTES];
    socket.read_exact(&mut block).map(|()| Some(block))
}
