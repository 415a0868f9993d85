//! Pausing, speed and seeking, for inputs that are not a radio.

use crate::rules::Verdict;
use crate::source::{Control, InputInfo};
use crate::tui::keys::stepped;
use crate::tui::playback::{Mark, Playback};

const SPEEDS: [f64; 8] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0];
const REAL_TIME: usize = 2;
/// A finding is played from a little before its start, so that the key-up is seen and heard.
const LEAD_IN_S: f64 = 1.0;
/// "Previous" skips a finding that began this recently, as a music player does.
const JUST_BEGUN_S: f64 = 2.0;

pub struct Transport {
    pub paused: bool,
    speed: usize,
    /// `None` if the input cannot seek.
    pub playback: Option<Playback>,
    /// The start of the finding that was last jumped to, which may still lie ahead.
    aimed_at_s: Option<f64>,
}

impl Transport {
    pub fn new(playback: Option<Playback>) -> Self {
        Self { paused: false, speed: REAL_TIME, playback, aimed_at_s: None }
    }

    pub fn speed(&self) -> f64 {
        SPEEDS[self.speed]
    }

    pub fn is_real_time(&self) -> bool {
        self.speed == REAL_TIME
    }

    pub fn step_speed(&mut self, steps: isize) -> Control {
        self.speed = stepped(self.speed, steps, SPEEDS.len());
        self.set_paused(false)
    }

    pub fn set_paused(&mut self, paused: bool) -> Control {
        self.paused = paused;
        Control::Speed(if paused { 0.0 } else { self.speed() })
    }

    pub fn position_s(&self) -> f64 {
        self.playback.as_ref().map_or(0.0, |playback| playback.state().position_s)
    }

    pub fn at_end(&self) -> bool {
        self.playback.as_ref().is_some_and(|playback| playback.state().at_end)
    }

    pub fn is_scanning(&self) -> bool {
        self.playback.as_ref().is_some_and(|playback| !playback.state().scanned)
    }

    pub fn seek(&mut self, to_s: f64, input: &InputInfo) -> Option<Control> {
        // A little is left to play, so that the screen shows the end and not what was on it before.
        let to_s = to_s.min(input.end_s? - LEAD_IN_S).max(input.start_s);
        // Noted at once, so that quick presses add up.
        self.playback.as_ref()?.state().position_s = to_s;
        self.aimed_at_s = None;
        Some(Control::Seek { to_s })
    }

    pub fn seek_start_of(&mut self, start_s: f64, input: &InputInfo) -> Option<Control> {
        let control = self.seek(start_s - LEAD_IN_S, input);
        self.aimed_at_s = Some(start_s);
        control
    }

    pub fn next_mark(&self, least: Option<Verdict>) -> Option<Mark> {
        let after_s = self.aimed_at_s.unwrap_or(f64::MIN).max(self.position_s());
        let state = self.playback.as_ref()?.state();
        state.marks.iter().find(|mark| mark.start_s > after_s && Some(mark.verdict) >= least).copied()
    }

    pub fn previous_mark(&self, least: Option<Verdict>) -> Option<Mark> {
        let before_s = self.aimed_at_s.unwrap_or(f64::MIN).max(self.position_s() - JUST_BEGUN_S);
        let state = self.playback.as_ref()?.state();
        state.marks.iter().rfind(|mark| mark.start_s < before_s && Some(mark.verdict) >= least).copied()
    }
}
