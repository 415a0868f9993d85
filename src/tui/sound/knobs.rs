//! The steps in which keys change what is heard.

use cbmon_dsp::Mode;

use crate::audio::{Listening, Squelch};
use crate::tui::keys::cycled;

const VOLUME_STEP_PERCENT: isize = 10;
const MANUAL_MODES: [Option<Mode>; 5] = [None, Some(Mode::Fm), Some(Mode::Am), Some(Mode::Usb), Some(Mode::Lsb)];
const SQUELCHES: [Squelch; 5] =
    [Squelch::AnyStation, Squelch::AboveDb(10), Squelch::AboveDb(20), Squelch::AboveDb(30), Squelch::Open];

impl Listening {
    pub fn next_mode(&mut self) {
        self.mode = cycled(&MANUAL_MODES, self.mode, 1);
    }

    pub fn next_squelch(&mut self) {
        self.squelch = cycled(&SQUELCHES, self.squelch, 1);
    }

    pub fn step_volume(&mut self, steps: isize) {
        self.volume_percent = (isize::from(self.volume_percent) + steps * VOLUME_STEP_PERCENT).clamp(0, 100) as u8;
    }
}
