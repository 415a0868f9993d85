//! The hum of a mains supply, below the speech.

use serde::{Deserialize, Serialize};

use super::onset::{Onset, means, tone};
use crate::{Emission, Mode};

const LINES_HZ: [f64; 4] = [50.0, 60.0, 100.0, 120.0];
/// Between the lines, where only noise and a little of the voice are.
const PROBES_HZ: [f64; 6] = [40.0, 72.0, 85.0, 110.0, 133.0, 145.0];
const SETTLED_MS: usize = 80;
const SHORTEST_MS: usize = 300;
/// A line is hum if it stands this far above the probes.
const CLEAR: f64 = 6.0;
/// Weaker hum than this share of full modulation comes and goes with the room's noise.
const FAINTEST: f64 = 0.005;
const FULL_DEVIATION_HZ: f64 = 2000.0;
/// A set's hum stays within this factor from one over to the next.
const STEADY: f64 = 3.0;

/// The modulation at the frequencies of the mains, as shares of full modulation in ten-thousandths.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hum {
    lines: [u16; 4],
    floor: u16,
    on_fm: bool,
}

impl Hum {
    /// `None` if the over is too short, or has a tone or a code that would pass for hum.
    pub(super) fn measure(onset: &Onset, emission: &Emission) -> Option<Self> {
        let on_fm = emission.mode != Mode::Am;
        let (values, full) = if on_fm {
            (onset.frequency_hz(onset.samples_a_ms), FULL_DEVIATION_HZ)
        } else {
            let amplitude: Vec<_> = onset.power.iter().map(|power| power.sqrt()).collect();
            (means(&amplitude, onset.samples_a_ms), amplitude.iter().sum::<f64>() / amplitude.len() as f64)
        };
        let is_open = emission.ctcss_hz.is_none() && emission.dcs.is_none();
        let values = values.get(SETTLED_MS..).filter(|values| is_open && values.len() >= SHORTEST_MS)?;
        let strength = |hz: f64| tone(values, hz).norm() / full * 1e4;
        let floor = (PROBES_HZ.map(|hz| strength(hz).powi(2)).iter().sum::<f64>() / PROBES_HZ.len() as f64).sqrt();
        Some(Self { lines: LINES_HZ.map(|hz| strength(hz).round() as u16), floor: floor.ceil() as u16, on_fm })
    }

    /// The frequency of the strongest line, if there is any hum.
    pub fn frequency_hz(&self) -> Option<f64> {
        self.clearest().map(|line| LINES_HZ[line])
    }

    pub(super) fn deviation_hz(&self) -> f64 {
        self.clearest().filter(|_| self.on_fm).map_or(0.0, |line| f64::from(self.lines[line]) / 1e4 * FULL_DEVIATION_HZ)
    }

    /// Whether this has hum that `other` would have shown, and did not.
    pub(super) fn rules_out(&self, other: &Self) -> bool {
        let most = |line: usize| STEADY * (f64::from(other.lines[line]) + 2.0 * f64::from(other.floor));
        self.on_fm == other.on_fm && self.clearest().is_some_and(|line| f64::from(self.lines[line]) > most(line))
    }

    fn clearest(&self) -> Option<usize> {
        let least = (CLEAR * f64::from(self.floor)).max(FAINTEST * 1e4);
        (0..LINES_HZ.len()).max_by_key(|&line| self.lines[line]).filter(|&line| f64::from(self.lines[line]) >= least)
    }
}
