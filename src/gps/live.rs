//! A thread that follows a GPS receiver, and finds it again when it is lost.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cbmon_calib::Position;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::formats;
use super::link::{Address, Link};

/// gpsd's longest message has 10 kB. The rest of a longer line is dropped.
const LONGEST_LINE_BYTES: usize = 16 << 10;
const MOST_NEWS: usize = 64;
/// Some receivers send ten fixes a second, and each fix in several sentences.
const BETWEEN_FIXES: Duration = Duration::from_millis(700);
const BAUD_TRIAL: Duration = Duration::from_millis(2500);
/// A shorter lack of a fix, as under a bridge, is not worth a word.
const PATIENCE: Duration = Duration::from_secs(15);
/// A connection that stays silent so long may have died unnoticed.
const DEAD_AFTER: Duration = Duration::from_secs(30);
const RETRY_AFTER: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub enum News {
    /// The place, when it came, and whether the receiver has kept its fix since the last.
    Fix(Position, Instant, bool),
    Notice(String),
}

/// The thread ends when the last clone is dropped.
#[derive(Clone)]
pub struct Live(Arc<Receiver<News>>);

impl Live {
    /// Fails if the receiver cannot be reached now.
    pub fn open(address: &Address) -> Result<Self> {
        let link = Link::open(address).with_context(|| format!("cannot read a GPS receiver at {address}"))?;
        let (sender, news) = bounded(MOST_NEWS);
        let news = Arc::new(news);
        let follower = Follower {
            address: address.clone(),
            sender,
            news: Arc::downgrade(&news),
            fixed_at: Instant::now(),
            unbroken: false,
            told: Told::Nothing,
        };
        std::thread::spawn(move || follower.run(link));
        Ok(Self(news))
    }

    pub fn news(&self) -> impl Iterator<Item = News> {
        self.0.try_iter()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Told {
    Nothing,
    Fix,
    NoFix,
    Lost,
}

struct Follower {
    address: Address,
    sender: Sender<News>,
    news: Weak<Receiver<News>>,
    fixed_at: Instant,
    unbroken: bool,
    told: Told,
}

impl Follower {
    fn run(mut self, link: Link) {
        let mut link = Some(link);
        while self.is_wanted() {
            if let Some(Err(error)) = link.map(|link| self.follow(link)) {
                self.unbroken = false;
                self.tell(Told::Lost, &format!("is lost: {error}. Until it is back, nothing gets a position"));
            }
            std::thread::sleep(RETRY_AFTER);
            link = self.is_wanted().then(|| Link::open(&self.address).ok()).flatten();
        }
    }

    fn is_wanted(&self) -> bool {
        self.news.strong_count() > 0
    }

    fn follow(&mut self, mut link: Link) -> std::io::Result<()> {
        let (mut buffer, mut line) = ([0; 4096], Vec::new());
        let [mut understood_at, mut tried_at] = [Instant::now(); 2];
        while self.is_wanted() && understood_at.elapsed() < DEAD_AFTER {
            let count = link.read(&mut buffer)?;
            for &byte in &buffer[..count] {
                if matches!(byte, b'\n' | b'\r') {
                    for report in formats::reports(&String::from_utf8_lossy(&std::mem::take(&mut line))) {
                        [understood_at, tried_at] = [Instant::now(); 2];
                        self.take(report.position);
                    }
                } else if line.len() < LONGEST_LINE_BYTES {
                    line.push(byte);
                }
            }
            if tried_at.elapsed() > BAUD_TRIAL {
                tried_at = Instant::now();
                link.try_next_baud()?;
            }
            if understood_at.elapsed() > PATIENCE {
                self.tell(Told::NoFix, "sends no positions. See that one is connected, and set to NMEA");
            } else if self.fixed_at.elapsed() > PATIENCE && understood_at.elapsed() < BETWEEN_FIXES {
                self.tell(Told::NoFix, "has no fix, so nothing gets a position. It needs a view of the sky");
            }
        }
        Ok(())
    }

    fn take(&mut self, position: Option<Position>) {
        match position {
            None => self.unbroken = false,
            Some(_) if self.unbroken && self.fixed_at.elapsed() < BETWEEN_FIXES => {}
            Some(position) => {
                self.tell(Told::Fix, "has a fix");
                self.fixed_at = Instant::now();
                self.unbroken = self.sender.try_send(News::Fix(position, self.fixed_at, self.unbroken)).is_ok();
            }
        }
    }

    fn tell(&mut self, state: Told, clause: &str) {
        let sentence = || News::Notice(format!("The GPS receiver at {} {clause}.", self.address));
        if state != self.told && self.sender.try_send(sentence()).is_ok() {
            self.told = state;
        }
    }
}
