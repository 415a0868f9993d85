//! Plays an input at the speed at which it happened, or a multiple of that.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cbmon_dsp::Samples;
use num_complex::Complex32;

use crate::source::{Control, Input, InputInfo, Source, Twin};
use crate::tui::Playback;

/// Input is handed on in pieces this long, however large the blocks that it is read in.
const PIECE_S: f64 = 0.016;
/// The longest wait between looks at the user's wishes.
const LONGEST_WAIT: Duration = Duration::from_millis(30);
/// A player that has fallen further behind than this goes on from where it is, and does not rush.
const MOST_BEHIND: Duration = Duration::from_millis(500);
/// A seek while paused plays this much, so that the screen shows the new place.
const GLIMPSE_S: f64 = 0.3;

/// A copy of the block that is being handed on.
enum Block {
    U8(Vec<[u8; 2]>),
    I8(Vec<[i8; 2]>),
    I16(Vec<[i16; 2]>),
    F32(Vec<Complex32>),
}

impl Block {
    fn copy_of(samples: Samples<'_>) -> Result<Self> {
        Ok(match samples {
            Samples::U8(pairs) => Self::U8(pairs.into()),
            Samples::I8(pairs) => Self::I8(pairs.into()),
            Samples::I16(pairs) => Self::I16(pairs.into()),
            Samples::F32(pairs) => Self::F32(pairs.into()),
            _ => bail!("samples of this kind cannot be played; `cbmon analyze` can read them"),
        })
    }

    fn piece(&self, range: Range<usize>) -> Samples<'_> {
        match self {
            Self::U8(pairs) => Samples::U8(&pairs[range]),
            Self::I8(pairs) => Samples::I8(&pairs[range]),
            Self::I16(pairs) => Samples::I16(&pairs[range]),
            Self::F32(pairs) => Samples::F32(&pairs[range]),
        }
    }
}

pub struct Paced {
    source: Box<dyn Source>,
    block: Block,
    /// The part of the block that is still to be handed on.
    unplayed: Range<usize>,
    rate_hz: f64,
    position_s: f64,
    stop_at_s: Option<f64>,
    speed: f64,
    glimpse_s: f64,
    /// When the next piece is to be handed on; `None` for at once.
    due: Option<Instant>,
    at_end: bool,
    playback: Option<Playback>,
}

impl Paced {
    pub fn new(source: Box<dyn Source>) -> Self {
        let info = source.info();
        Self {
            source,
            block: Block::F32(Vec::new()),
            unplayed: 0..0,
            rate_hz: info.tuning.sample_rate_hz,
            position_s: info.start_s,
            stop_at_s: None,
            speed: 1.0,
            glimpse_s: 0.0,
            due: None,
            at_end: false,
            playback: None,
        }
    }

    /// Ends after so many seconds of input, if any are given.
    pub fn lasting(self, duration_s: Option<f64>) -> Self {
        Self { stop_at_s: duration_s.map(|duration_s| self.position_s + duration_s), ..self }
    }

    /// Tells the screen where it has got to, and at the end waits for a seek instead of ending.
    pub fn steered_by(self, playback: Playback) -> Self {
        Self { playback: Some(playback), ..self }
    }

    fn move_to(&mut self, position_s: f64) {
        self.position_s = position_s;
        if let Some(playback) = &self.playback {
            let mut state = playback.state();
            (state.position_s, state.at_end) = (position_s, self.at_end);
        }
    }

    /// Waits a little, and returns whether the next piece is due.
    fn wait(&mut self) -> bool {
        if self.at_end || (self.speed == 0.0 && self.glimpse_s <= 0.0) {
            self.due = None;
            std::thread::sleep(LONGEST_WAIT);
            return false;
        }
        let left = self.due.map_or(Duration::ZERO, |due| due.saturating_duration_since(Instant::now()));
        std::thread::sleep(left.min(LONGEST_WAIT));
        left <= LONGEST_WAIT
    }

    /// Reads on. `None` means that there is a new block.
    fn fetch(&mut self) -> Result<Option<Input<'static>>> {
        Ok(Some(match self.source.read()? {
            Input::Samples(samples) => {
                (self.block, self.unplayed) = (Block::copy_of(samples)?, 0..samples.len());
                return Ok(None);
            }
            Input::Gap { seconds, cause } => {
                self.move_to(self.position_s + seconds);
                Input::Gap { seconds, cause }
            }
            Input::Retune(tuning) => {
                self.rate_hz = tuning.sample_rate_hz;
                Input::Retune(tuning)
            }
            Input::Jump { to_s } => {
                self.move_to(to_s);
                Input::Jump { to_s }
            }
            // A jump to the same place makes the pipeline report what is still on the air.
            Input::End if self.playback.is_some() => {
                self.at_end = true;
                self.move_to(self.position_s);
                Input::Jump { to_s: self.position_s }
            }
            Input::End => Input::End,
            Input::Trouble(cause) => Input::Trouble(cause),
            Input::Notice(text) => Input::Notice(text),
            Input::Damage(text) => Input::Damage(text),
            Input::Idle => Input::Idle,
        }))
    }
}

impl Source for Paced {
    fn info(&self) -> InputInfo {
        let info = self.source.info();
        InputInfo { end_s: self.stop_at_s.or(info.end_s), ..info }
    }

    fn stays(&self) -> Vec<crate::source::Stay> {
        self.source.stays()
    }

    fn twin(&self) -> Option<Twin> {
        self.source.twin()
    }

    fn read(&mut self) -> Result<Input<'_>> {
        if !self.wait() {
            return Ok(Input::Idle);
        }
        let allowed =
            self.stop_at_s.map_or(usize::MAX, |at_s| ((at_s - self.position_s) * self.rate_hz).round() as usize);
        if allowed == 0 {
            return Ok(Input::End);
        }
        if self.unplayed.is_empty()
            && let Some(input) = self.fetch()?
        {
            return Ok(input);
        }
        let count = self.unplayed.len().min((PIECE_S * self.rate_hz).ceil() as usize).min(allowed);
        let (first, piece_s) = (self.unplayed.start, count as f64 / self.rate_hz);
        self.unplayed.start += count;
        self.glimpse_s -= piece_s;
        self.move_to(self.position_s + piece_s);
        let from = self.due.filter(|due| due.elapsed() < MOST_BEHIND).unwrap_or_else(Instant::now);
        self.due = (self.speed > 0.0).then(|| from + Duration::from_secs_f64(piece_s / self.speed));
        Ok(Input::Samples(self.block.piece(first..first + count)))
    }

    fn control(&mut self, control: Control) {
        match control {
            Control::Speed(speed) => (self.speed, self.due) = (speed, None),
            Control::Seek { .. } => {
                (self.unplayed, self.due, self.at_end, self.glimpse_s) = (0..0, None, false, GLIMPSE_S);
                self.source.control(control);
            }
            Control::StepGain(_) => self.source.control(control),
        }
    }
}
