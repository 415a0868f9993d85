//! Runs of samples that do not vary, such as the zeros of a recorder that got nothing. They are no quiet band.

/// A shorter run is a click, and no reason to end every over.
const SHORTEST_GAP_S: f64 = 0.016;
/// Faint noise in 8 bits repeats a value for a while, but not for this long.
const SHORTEST_GAP_FRAMES: u64 = 256;
/// A run that goes on is reported in pieces this long, so that a pipe's dead recorder is noticed.
const LONGEST_GAP_S: f64 = 600.0;
/// A run this long at the end of a block is held back until it is known how it goes on.
const HELD_FRAMES: usize = 64;

/// What to do with a block.
#[derive(Debug, PartialEq)]
pub enum Step {
    /// Hand on so many of its first frames, and come back with the rest.
    Pass(usize),
    /// So many of its first frames were taken, and are held back. Come back with the rest.
    Hold(usize),
    /// What is held has ended. Release it, and come back with the whole block.
    Release,
}

pub enum Released {
    Gap {
        frames: u64,
    },
    /// Too few for a gap. They are the bytes of so many frames.
    Samples(Vec<u8>),
}

#[derive(Default)]
pub struct Blanks {
    /// A frame, and how often it has come.
    held: Option<(Vec<u8>, u64)>,
}

fn shortest_gap(rate_hz: f64) -> u64 {
    SHORTEST_GAP_FRAMES.max((SHORTEST_GAP_S * rate_hz) as u64)
}

impl Blanks {
    /// `block` holds one frame or more.
    pub fn step(&mut self, block: &[u8], frame_bytes: usize, rate_hz: f64) -> Step {
        let frames = block.len() / frame_bytes;
        let frame = |index: usize| &block[index * frame_bytes..][..frame_bytes];
        let run_from = |first: usize| {
            let rest = &block[first * frame_bytes..];
            match rest[frame_bytes..] == rest[..rest.len() - frame_bytes] {
                true => frames - first,
                false => (first..frames).take_while(|index| frame(*index) == frame(first)).count(),
            }
        };
        let run_to = |last: usize| (0..last).rev().take_while(|index| frame(*index) == frame(last)).count();
        match &mut self.held {
            Some((held, count)) if held == frame(0) && (*count as f64) < LONGEST_GAP_S * rate_hz => {
                let length = run_from(0);
                *count += length as u64;
                return Step::Hold(length);
            }
            Some(_) => return Step::Release,
            None => {}
        }
        // A run that is long enough for a gap cannot lie between two of these.
        let shortest = shortest_gap(rate_hz) as usize;
        for probe in (0..frames).step_by(shortest).chain([frames - 1]) {
            let first = probe - run_to(probe);
            let length = run_from(first);
            if length >= shortest || (first + length == frames && length >= HELD_FRAMES) {
                self.held = (first == 0).then(|| (frame(0).to_vec(), length as u64));
                return if first == 0 { Step::Hold(length) } else { Step::Pass(first) };
            }
        }
        Step::Pass(frames)
    }

    pub fn release(&mut self, rate_hz: f64) -> Option<Released> {
        let (frame, frames) = self.held.take()?;
        Some(if frames >= shortest_gap(rate_hz) {
            Released::Gap { frames }
        } else {
            Released::Samples(frame.repeat(frames as usize))
        })
    }
}
