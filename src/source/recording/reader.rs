//! The `Source` that walks a recording's timeline.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};

use super::decoder::Decoder;
use super::feed::Parts;
use super::formats::{ENDLESS, Framing, wav};
use super::sense::{Blanks, Released, Sense, Step};
use super::timeline::Timeline;
use crate::source::{Control, Input, InputInfo, Source, Stay, Tuning, Twin};

/// Large enough that system calls cost nothing, small enough to stay in the cache.
const BLOCK_BYTES: usize = 256 << 10;
/// A slow recording comes in smaller blocks, so that a live pipe or `play` does not lag.
const LONGEST_BLOCK_S: f64 = 0.064;
const BLANK: &str = "Samples that do not vary at all count as a gap: the recorder got nothing from its radio.";

pub struct Reader {
    info: InputInfo,
    timeline: Timeline,
    parts: Parts,
    framing: Framing,
    decoder: Decoder,
    sense: Sense,
    blanks: Blanks,
    told_of_blanks: bool,
    pub twin: Option<Twin>,
    /// Of floats, for their alignment.
    buffer: Vec<f32>,
    /// The stretch that is being read, and its next frame.
    index: usize,
    frame: u64,
    /// What the consumer last heard.
    tuning: Tuning,
    /// To be said before any more samples.
    pending: VecDeque<Input<'static>>,
}

enum Block {
    /// So many bytes of whole frames are in the buffer.
    Bytes(usize),
    Waiting,
    /// There is nothing to hand on yet, or something else comes first.
    Again,
    StretchEnded,
}

impl Reader {
    pub fn new(
        info: InputInfo,
        timeline: Timeline,
        parts: Parts,
        framing: Framing,
        decoder: Decoder,
        warnings: Vec<Input<'static>>,
    ) -> Self {
        let mut reader = Self {
            tuning: info.tuning.clone(),
            sense: Sense::new(decoder.format(), info.tuning.sample_rate_hz),
            blanks: Blanks::default(),
            told_of_blanks: false,
            twin: None,
            buffer: vec![0.0; BLOCK_BYTES / size_of::<f32>()],
            index: 0,
            frame: 0,
            pending: warnings.into(),
            info,
            timeline,
            parts,
            framing,
            decoder,
        };
        let start_s = reader.info.start_s;
        reader.enter(reader.timeline.index_at(start_s), start_s);
        reader
    }

    /// Goes on with a stretch when the consumer's time is `now_s`.
    fn enter(&mut self, index: usize, now_s: f64) {
        self.index = index;
        self.sense.interrupt();
        let Some(stretch) = self.timeline.stretches.get(index) else { return };
        let end_s = self.timeline.window_s.end;
        self.frame = self.timeline.frames_before(stretch, now_s);
        let seconds = stretch.start_s.min(end_s) - now_s;
        if seconds > 0.0 {
            let usual = if stretch.segment.lost_samples > 0 { "samples lost" } else { "not recorded" };
            let cause = stretch.segment.gap_cause.clone().unwrap_or_else(|| usual.to_owned());
            self.pending.push_back(Input::Gap { seconds, cause });
        }
        let tuning = self.timeline.tuning_of(stretch);
        if stretch.start_s >= end_s {
            self.index = self.timeline.stretches.len();
        } else if tuning != self.tuning {
            self.tuning = tuning.clone();
            self.pending.push_back(Input::Retune(tuning));
        }
    }

    fn next_block(&mut self) -> Result<Block> {
        let stretch = &self.timeline.stretches[self.index];
        let frame_bytes = self.decoder.frame_bytes();
        let position = self.frame * frame_bytes as u64;
        let (within, unbroken_bytes) = self.framing.locate(position);
        let frames = self.timeline.frames_before(stretch, self.timeline.window_s.end).saturating_sub(self.frame);
        let frames = frames.min((self.tuning.sample_rate_hz * LONGEST_BLOCK_S) as u64);
        let frames = frames.min((unbroken_bytes.min(BLOCK_BYTES as u64) / frame_bytes as u64).max(1));
        if frames == 0 {
            return Ok(self.release().unwrap_or(Block::StretchEnded));
        }
        let buffer = &mut bytemuck::cast_slice_mut(&mut self.buffer)[..frames as usize * frame_bytes];
        let feed = self.parts.feed(stretch.segment.part)?;
        let filled = feed.fill(stretch.segment.offset.saturating_add(within), buffer).context("cannot read it")?;
        let may_end = self.framing == Framing::MayEndAfter(position);
        if may_end && wav::is_trailer(&buffer[..filled.bytes]) {
            return Ok(self.release().unwrap_or(Block::StretchEnded));
        }
        Ok(match filled.bytes / frame_bytes {
            0 if filled.ended => {
                ensure!(stretch.segment.bytes == ENDLESS, "the file became shorter while it was read");
                if self.frame > 0 && self.frame == self.timeline.frames_before(stretch, self.info.start_s) {
                    self.pending.push_back(Input::Notice("The input ended before --start.".into()));
                }
                self.release().unwrap_or(Block::StretchEnded)
            }
            0 => Block::Waiting,
            frames => {
                match self.blanks.step(&buffer[..frames * frame_bytes], frame_bytes, self.tuning.sample_rate_hz) {
                    Step::Pass(frames) => {
                        self.frame += frames as u64;
                        Block::Bytes(frames * frame_bytes)
                    }
                    Step::Hold(frames) => {
                        self.frame += frames as u64;
                        Block::Waiting
                    }
                    Step::Release => self.release().unwrap_or(Block::Again),
                }
            }
        })
    }

    /// Hands on the samples that were held back because they did not vary, or the gap that they make.
    fn release(&mut self) -> Option<Block> {
        match self.blanks.release(self.tuning.sample_rate_hz)? {
            Released::Gap { frames } => {
                self.sense.interrupt();
                let first = !std::mem::replace(&mut self.told_of_blanks, true);
                self.pending.extend(first.then(|| Input::Notice(BLANK.into())));
                let seconds = frames as f64 / self.tuning.sample_rate_hz;
                self.pending.push_back(Input::Gap { seconds, cause: "blank samples".into() });
                Some(Block::Again)
            }
            Released::Samples(bytes) => {
                self.buffer.resize(self.buffer.len().max(bytes.len().div_ceil(size_of::<f32>())), 0.0);
                bytemuck::cast_slice_mut(&mut self.buffer)[..bytes.len()].copy_from_slice(&bytes);
                Some(Block::Bytes(bytes.len()))
            }
        }
    }
}

impl Source for Reader {
    fn info(&self) -> InputInfo {
        self.info.clone()
    }

    fn stays(&self) -> Vec<Stay> {
        let stretches = self.timeline.stretches.iter();
        stretches.filter_map(|it| Some(Stay { time_s: it.start_s..it.end_s, degrees: it.segment.degrees? })).collect()
    }

    fn twin(&self) -> Option<Twin> {
        self.twin.clone()
    }

    fn read(&mut self) -> Result<Input<'_>> {
        loop {
            if let Some(input) = self.pending.pop_front() {
                return Ok(input);
            }
            let Some(stretch) = self.timeline.stretches.get(self.index) else { return Ok(Input::End) };
            let end_s = stretch.end_s;
            match self.next_block().with_context(|| self.info.name.clone())? {
                Block::Waiting => return Ok(Input::Idle),
                Block::Again => {}
                Block::StretchEnded => self.enter(self.index + 1, end_s),
                Block::Bytes(bytes) => {
                    let pairs = self.decoder.select(&mut bytemuck::cast_slice_mut(&mut self.buffer)[..bytes]);
                    self.pending.extend(self.sense.check_bytes(pairs));
                    let samples = self.decoder.decode(pairs);
                    self.pending.extend(self.sense.check_samples(samples));
                    return Ok(Input::Samples(samples));
                }
            }
        }
    }

    fn control(&mut self, control: Control) {
        // A pipe has no end that is known, and no way back.
        if let (Control::Seek { to_s }, Some(end_s)) = (control, self.info.end_s) {
            let to_s = to_s.max(self.info.start_s).min(end_s);
            self.pending.retain(|input| matches!(input, Input::Notice(_) | Input::Damage(_)));
            self.blanks = Blanks::default();
            self.pending.push_front(Input::Jump { to_s });
            // A retune may just have been dropped, so the next one is announced whatever it is.
            self.tuning.center_hz = f64::NAN;
            self.enter(self.timeline.index_at(to_s), to_s);
        }
    }
}
