//! Bytes by their offset, from a file or from a pipe that may stay silent for ever.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::OFlags;

use super::formats::{Bytes, Description};

pub const STANDARD_INPUT: &str = "-";
/// How long a pipe is waited for before the caller gets the chance to stop.
const PATIENCE: Duration = Duration::from_millis(100);
/// What a Linux pipe holds.
const PIPE_READ_BYTES: usize = 64 << 10;

pub enum Feed {
    File { file: File, length: u64 },
    Pipe(Pipe),
}

pub struct Filled {
    pub bytes: usize,
    /// Nothing more will come after them.
    pub ended: bool,
}

impl Feed {
    pub fn open(path: &Path, stop: &Arc<AtomicBool>) -> Result<Self> {
        let mut file = if path == Path::new(STANDARD_INPUT) {
            ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe samples into cbmon, or name a file");
            File::from(io::stdin().as_fd().try_clone_to_owned()?)
        } else {
            // Opening a named pipe would otherwise wait for its writer, deaf to Ctrl-C.
            let opened = File::options().read(true).custom_flags(OFlags::NONBLOCK.bits() as i32).open(path);
            match opened {
                Err(error) if error.kind() == io::ErrorKind::NotFound => bail!("no such file"),
                opened => opened.context("cannot open it")?,
            }
        };
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "it is a folder; name one recording in it");
        Ok(if metadata.is_file() && file.stream_position()? == 0 {
            Self::File { file, length: metadata.len() }
        } else {
            Self::Pipe(Pipe { file, kept: Vec::new(), kept_from: 0, ended: false, stop: Arc::clone(stop) })
        })
    }

    /// Fills `buffer` as far as can be done soon. A pipe forgets what lies before `offset`.
    pub fn fill(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<Filled> {
        match self {
            Self::File { file, .. } => {
                let mut bytes = 0;
                while bytes < buffer.len() {
                    match file.read_at(&mut buffer[bytes..], offset + bytes as u64)? {
                        0 => return Ok(Filled { bytes, ended: true }),
                        more => bytes += more,
                    }
                }
                Ok(Filled { bytes, ended: false })
            }
            Self::Pipe(pipe) => {
                pipe.gather(offset, offset.saturating_add(buffer.len() as u64))?;
                let kept = pipe.kept(offset, buffer.len());
                buffer[..kept.len()].copy_from_slice(kept);
                Ok(Filled { bytes: kept.len(), ended: pipe.ended })
            }
        }
    }
}

impl Bytes for Feed {
    fn length(&self) -> Option<u64> {
        match self {
            Self::File { length, .. } => Some(*length),
            Self::Pipe(_) => None,
        }
    }

    fn at(&mut self, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        match self {
            Self::File { length, .. } => {
                let mut bytes = vec![0; length.saturating_sub(offset).min(count as u64) as usize];
                let filled = self.fill(offset, &mut bytes)?;
                bytes.truncate(filled.bytes);
                Ok(bytes)
            }
            Self::Pipe(pipe) => {
                let end = offset + count as u64;
                while pipe.wants(end) && !pipe.stop.load(Ordering::Relaxed) {
                    pipe.gather(0, end)?;
                }
                Ok(pipe.kept(offset, count).to_vec())
            }
        }
    }
}

pub struct Pipe {
    file: File,
    /// What has been read and may still be asked for, such as half a sample.
    kept: Vec<u8>,
    kept_from: u64,
    ended: bool,
    stop: Arc<AtomicBool>,
}

impl Pipe {
    fn wants(&self, end: u64) -> bool {
        !self.ended && self.kept_from + (self.kept.len() as u64) < end
    }

    fn kept(&self, offset: u64, count: usize) -> &[u8] {
        let skip = offset.saturating_sub(self.kept_from).min(self.kept.len() as u64) as usize;
        &self.kept[skip..self.kept.len().min(skip + count)]
    }

    /// Reads until bytes `start..end` are kept, the pipe ends, or patience does.
    fn gather(&mut self, start: u64, end: u64) -> io::Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while self.wants(end) {
            let stale = start.saturating_sub(self.kept_from).min(self.kept.len() as u64);
            self.kept.drain(..stale as usize);
            self.kept_from += stale;
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { break };
            match self.read_within(left) {
                Err(error) if matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock) => {}
                read => read?,
            }
        }
        Ok(())
    }

    fn read_within(&mut self, time: Duration) -> io::Result<()> {
        let timeout = Timespec { tv_sec: 0, tv_nsec: time.subsec_nanos() as _ };
        if poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&timeout))? > 0 {
            let mut piece = [0; PIPE_READ_BYTES];
            let bytes = self.file.read(&mut piece)?;
            self.kept.extend_from_slice(&piece[..bytes]);
            self.ended = bytes == 0;
        }
        Ok(())
    }
}

/// The files that hold a recording's samples, of which one is open at a time.
pub struct Parts {
    paths: Vec<PathBuf>,
    open: (usize, Feed),
}

impl Parts {
    /// `first` is the open file of the first path.
    pub fn new(paths: Vec<PathBuf>, first: Feed) -> Self {
        Self { paths, open: (0, first) }
    }

    pub fn count(&self) -> usize {
        self.paths.len()
    }

    pub fn first_path(&self) -> &Path {
        &self.paths[0]
    }

    pub fn feed(&mut self, part: usize) -> Result<&mut Feed> {
        if self.open.0 != part {
            let path = &self.paths[part];
            self.open = (part, Feed::open(path, &Arc::default()).with_context(|| path.display().to_string())?);
        }
        Ok(&mut self.open.1)
    }

    /// Whether there is a sample to read, which on a pipe only trying can tell.
    pub fn hold_a_frame(&mut self, description: &Description, frame_bytes: usize) -> Result<bool> {
        match (&mut self.open.1, description.segments.first()) {
            (feed @ Feed::Pipe(_), Some(first)) => Ok(feed.at(first.offset, frame_bytes)?.len() == frame_bytes),
            _ => Ok(true),
        }
    }
}
