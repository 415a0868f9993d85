//! What the user wants to hear.

use std::collections::BTreeSet;

use cbmon_dsp::Mode;

use crate::rules::Transmission;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Nothing,
    Spot(usize),
    /// Whichever spot is active.
    Scan,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Squelch {
    /// Opens for whatever the detector calls a transmission.
    #[default]
    AnyStation,
    /// Opens for a transmission with at least this SNR.
    AboveDb(u8),
    Open,
}

#[derive(Clone, Debug)]
pub struct Listening {
    pub target: Target,
    /// `None` for the mode that was detected.
    pub mode: Option<Mode>,
    pub squelch: Squelch,
    pub volume_percent: u8,
    /// Set while a recording is played faster or slower than it was made.
    pub muted: bool,
    /// Spots that take the scan away from others.
    pub priority: BTreeSet<usize>,
    /// Spots that the scan passes over.
    pub locked_out: BTreeSet<usize>,
}

impl Default for Listening {
    fn default() -> Self {
        Self {
            target: Target::Nothing,
            mode: None,
            squelch: Squelch::AnyStation,
            volume_percent: 70,
            muted: false,
            priority: BTreeSet::new(),
            locked_out: BTreeSet::new(),
        }
    }
}

impl Listening {
    /// Returns whether the spot now has priority.
    pub fn toggle_priority(&mut self, spot: usize) -> bool {
        self.locked_out.remove(&spot);
        !self.priority.remove(&spot) && self.priority.insert(spot)
    }

    /// Returns whether the spot is now locked out.
    pub fn toggle_lock_out(&mut self, spot: usize) -> bool {
        self.priority.remove(&spot);
        !self.locked_out.remove(&spot) && self.locked_out.insert(spot)
    }

    /// The square makes the steps sound about even.
    pub fn gain(&self) -> f32 {
        (f32::from(self.volume_percent) / 100.0).powi(2)
    }

    /// Whether a station may be heard. The scan waits for speech, lest a carrier or a toy hold it for ever.
    pub(super) fn admits(&self, spot: usize, station: &Transmission) -> bool {
        let wanted = match self.target {
            Target::Nothing => false,
            Target::Spot(chosen) => spot == chosen,
            Target::Scan => station.mode.is_voice() && !self.locked_out.contains(&spot),
        };
        wanted && !matches!(self.squelch, Squelch::AboveDb(least_db) if station.snr_db < f64::from(least_db))
    }
}
