//! The monitor's hold on one capture process.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, never};

use super::protocol::{self, Block, Frame, Order, Report};

/// Some radios load firmware first, and an rtl_tcp server takes 5 s to notice that its last client left.
pub const OPENING_LIMIT: Duration = Duration::from_secs(20);
/// How long a driver gets to close its radio before it is killed.
pub const CLOSING_LIMIT: Duration = Duration::from_secs(1);
/// At most 32 MB: two seconds of a HackRF, four of an RTL-SDR.
const FRAMES_IN_FLIGHT: usize = 128;
const LOG_LINES_KEPT: usize = 40;
const LONGEST_LOG_LINE: u64 = 300;

pub enum Heard {
    Report(Report),
    Block(Block),
    Nothing,
    /// The process has ended.
    Gone,
}

/// What is left of a process.
#[derive(Default)]
pub struct Remains {
    status: Option<ExitStatus>,
    /// The last lines that its drivers printed.
    pub log: Vec<String>,
}

impl Remains {
    pub fn how_it_ended(&self) -> String {
        match self.status.and_then(|status| status.signal()) {
            Some(signal) => format!("The radio's driver crashed or was killed (signal {signal})."),
            None => "The radio's driver ended without a word.".into(),
        }
    }
}

pub struct Process {
    child: Child,
    frames: Receiver<Frame>,
    log: Receiver<Vec<String>>,
}

impl Process {
    /// The process ends when its standard input closes, so it cannot outlive us.
    pub fn spawn(order: &Order) -> Result<Self> {
        let mut child = Command::new(own_program())
            .arg("capture")
            // In a group of its own, the terminal's Ctrl-C does not reach it before we have wound down.
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .context("cannot start the capture process")?;
        let (stdout, stderr) = child.stdout.take().zip(child.stderr.take()).context("no pipes to the driver")?;
        // With room for a whole block, each costs one switch between the processes. It works without.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&stdout, 1 << 20);
        let (frame_sender, frames) = bounded(FRAMES_IN_FLIGHT);
        let (log_sender, log) = bounded(1);
        std::thread::spawn(move || collect_frames(stdout, &frame_sender));
        std::thread::spawn(move || log_sender.send(last_lines(stderr)));
        let mut process = Self { child, frames, log };
        process.order(order);
        Ok(process)
    }

    pub fn order(&mut self, order: &Order) {
        if let (Some(stdin), Ok(line)) = (&mut self.child.stdin, serde_json::to_string(order)) {
            // If the process has gone, `listen` tells.
            let _ = stdin.write_all((line + "\n").as_bytes());
        }
    }

    pub fn listen(&mut self, patience: Duration) -> Heard {
        match self.frames.recv_timeout(patience) {
            Ok(Frame::Report(report)) => Heard::Report(report),
            Ok(Frame::Block(block)) => Heard::Block(block),
            Err(RecvTimeoutError::Timeout) => Heard::Nothing,
            Err(RecvTimeoutError::Disconnected) => Heard::Gone,
        }
    }

    /// The number of frames that `listen` would return at once.
    pub fn backlog(&self) -> usize {
        self.frames.len()
    }

    pub fn stop(mut self) -> Remains {
        let status = self.end();
        Remains { status, log: self.log.recv_timeout(CLOSING_LIMIT).unwrap_or_default() }
    }

    fn end(&mut self) -> Option<ExitStatus> {
        self.child.stdin = None;
        self.frames = never();
        self.wait().or_else(|| self.child.kill().ok().and_then(|()| self.wait()))
    }

    /// Bounded even after a kill, which a process stuck in the kernel's USB code outlasts.
    fn wait(&mut self) -> Option<ExitStatus> {
        let began = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if began.elapsed() < CLOSING_LIMIT => std::thread::sleep(Duration::from_millis(5)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// After an upgrade the path may hold another version, so the running one is started where it can be.
fn own_program() -> PathBuf {
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into())
}

/// A radio never waits: what finds the queue full is dropped, and reported as an overflow.
fn collect_frames(mut pipe: impl Read, frames: &Sender<Frame>) {
    let mut dropping = false;
    while let Ok(mut frame) = protocol::read_frame(&mut pipe) {
        if matches!(frame, Frame::Block(_)) {
            // Going on only once the queue is half empty makes one gap of what would be dozens.
            if dropping && frames.len() > FRAMES_IN_FLIGHT / 2 {
                continue;
            }
            dropping = frames.len() + 1 >= FRAMES_IN_FLIGHT;
            if dropping {
                frame = Frame::Report(Report::Overflow);
            }
        }
        if frames.send(frame).is_err() {
            return;
        }
    }
}

fn last_lines(pipe: impl Read) -> Vec<String> {
    let mut pipe = BufReader::new(pipe);
    let (mut lines, mut line) = (VecDeque::new(), Vec::new());
    while pipe.by_ref().take(LONGEST_LOG_LINE).read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
        if lines.len() == LOG_LINES_KEPT {
            lines.pop_front();
        }
        lines.push_back(String::from_utf8_lossy(&line).trim().to_owned());
        line.clear();
    }
    lines.into()
}

#[cfg(test)]
mod tests {
    use cbmon_dsp::Samples;

    use super::*;

    #[test]
    fn a_slow_reader_loses_samples_and_is_told_once() {
        let mut pipe = Vec::new();
        for _ in 0..3 * FRAMES_IN_FLIGHT {
            protocol::write_samples(&mut pipe, Samples::U8(&[[0, 0]])).unwrap();
        }
        let (sender, frames) = bounded(FRAMES_IN_FLIGHT);
        collect_frames(&pipe[..], &sender);
        let overflows: Vec<_> =
            frames.try_iter().map(|frame| matches!(frame, Frame::Report(Report::Overflow))).collect();
        assert_eq!(overflows.iter().position(|overflow| *overflow), Some(overflows.len() - 1));
    }

    #[test]
    fn a_driver_that_never_stops_printing_fills_no_memory() {
        let lines = last_lines(std::io::repeat(b'O').take(1 << 20).chain(&b"\nlast\n"[..]));
        assert_eq!((lines.len(), lines[LOG_LINES_KEPT - 1].as_str()), (LOG_LINES_KEPT, "last"));
        assert!(lines.iter().all(|line| line.len() as u64 <= LONGEST_LOG_LINE));
    }
}
