//! A client of the page's routes and of its WebSocket.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tungstenite::{Message, WebSocket};

use crate::support::PATIENCE;

/// A cbmon that serves its page. It is ended when dropped.
pub struct Served {
    pub child: Child,
    /// On loopback, whatever it is bound to.
    pub address: String,
    pub token: Option<String>,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Reply {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

impl Served {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let line = lines.find(|line| line.contains("The page is at")).expect("no page was announced");
        std::thread::spawn(move || lines.for_each(drop));
        let link = line.split(' ').find(|word| word.starts_with("http://")).unwrap();
        let port = link.split('/').nth(2).unwrap().rsplit(':').next().unwrap();
        let token = link.split_once("?token=").map(|(_, token)| token.into());
        Self { child, address: format!("127.0.0.1:{port}"), token }
    }

    /// `request` is a method and a path. The `Host` is ours unless `headers` have one.
    pub fn send(&self, request: &str, headers: &[&str], body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut head = format!("{request} HTTP/1.0\r\nContent-Length: {}\r\n", body.len());
        if !headers.iter().any(|header| header.starts_with("Host:")) {
            head += &format!("Host: {}\r\n", self.address);
        }
        head.extend(headers.iter().flat_map(|header| [header, "\r\n"]));
        stream.write_all(format!("{head}\r\n{body}").as_bytes()).unwrap();
        stream
    }

    pub fn ask(&self, request: &str, headers: &[&str], body: &str) -> Reply {
        let mut all = Vec::new();
        self.send(request, headers, body).read_to_end(&mut all).unwrap();
        let body = all.split_off(all.windows(4).position(|four| four == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(all).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.ask(&format!("GET {path}"), &[], "")
    }

    pub fn overs(&self, query: &str) -> Vec<Value> {
        serde_json::from_value(self.get(&format!("/api/transmissions?{query}")).json()).unwrap()
    }

    /// A visitor that has been told of the band, and has made these wishes.
    pub fn visit(&self, wishes: &[Value]) -> WebSocket<TcpStream> {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let (mut socket, _) = tungstenite::client(format!("ws://{}/api/live", self.address), stream).unwrap();
        while !socket.read().unwrap().to_text().is_ok_and(|text| text.contains("\"spots\"")) {}
        wishes.iter().for_each(|wish| socket.send(Message::text(wish.to_string())).unwrap());
        socket
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            let _ = rustix::process::kill_process(
                rustix::process::Pid::from_child(&self.child),
                rustix::process::Signal::TERM,
            );
            let _ = self.child.wait();
        }
    }
}

/// The seconds of a WAV file of 16 bits.
pub fn seconds_of(wav: &[u8]) -> f64 {
    let reader = hound::WavReader::new(wav).unwrap();
    assert_eq!(reader.spec().bits_per_sample, 16);
    f64::from(reader.duration()) / f64::from(reader.spec().sample_rate)
}
