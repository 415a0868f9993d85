//! The last seconds of the band's spectrum, from which an over's level is read second by second once its
//! frequency and its ends are known.

use std::collections::VecDeque;
use std::ops::Range;

use cbmon_dsp::{Mode, Spectrum};

const STEP_S: f64 = 0.25;
const STEPS_A_LEVEL: usize = 4;
/// Long enough for an over that is reported late.
const KEPT_S: f64 = 30.0;
/// Some 500 Hz.
const CELL_BINS: usize = 8;

/// The mean power in each cell.
struct Step {
    time_s: Range<f64>,
    cells: Vec<f32>,
}

#[derive(Default)]
pub struct RecentPower {
    first_hz: f64,
    cell_hz: f64,
    steps: VecDeque<Step>,
    /// The step that is being summed.
    start_s: f64,
    sums: Vec<f32>,
    frames: f32,
}

/// What is needed of an over to read its level.
pub struct Station {
    pub frequency_hz: f64,
    pub mode: Mode,
    /// In 10 kHz.
    pub noise_dbfs: f64,
}

impl RecentPower {
    pub fn add(&mut self, spectrum: &Spectrum<'_>, now_s: f64) {
        if self.sums.len() != spectrum.power.len() {
            let (first_hz, cell_hz) = (spectrum.first_hz, spectrum.bin_hz * CELL_BINS as f64);
            *self =
                Self { first_hz, cell_hz, start_s: now_s, sums: vec![0.0; spectrum.power.len()], ..Self::default() };
        }
        self.sums.iter_mut().zip(spectrum.power).for_each(|(sum, power)| *sum += power);
        self.frames += 1.0;
        if now_s - self.start_s >= STEP_S {
            let cells = self.sums.chunks(CELL_BINS).map(|bins| bins.iter().sum::<f32>() / self.frames).collect();
            self.steps.push_back(Step { time_s: self.start_s..now_s, cells });
            self.steps.retain(|step| step.time_s.end > now_s - KEPT_S);
            self.sums.fill(0.0);
            (self.start_s, self.frames) = (now_s, 0.0);
        }
    }

    /// Times and levels in dBFS, from the steps that lie wholly in `time_s`. A second that holds mostly noise, as a
    /// pause on SSB does, gives none.
    pub fn levels(&self, station: &Station, time_s: &Range<f64>) -> Vec<(f64, f64)> {
        let band_hz = match station.mode {
            Mode::Usb => [0.0, 3.5e3],
            Mode::Lsb => [-3.5e3, 0.0],
            _ => [-4.5e3, 4.5e3],
        };
        let [low, high] =
            band_hz.map(|hz| ((station.frequency_hz + hz - self.first_hz) / self.cell_hz).round() as usize);
        let cells = self.sums.len().div_ceil(CELL_BINS);
        let cells = low.min(cells)..high.min(cells);
        let noise = 10f64.powf(station.noise_dbfs / 10.0) * cells.len() as f64 * self.cell_hz / 10e3;
        let steps: Vec<_> = self
            .steps
            .iter()
            .filter(|step| time_s.start <= step.time_s.start && step.time_s.end <= time_s.end)
            .collect();
        let level = |steps: &[&Step]| {
            let sum: f32 = steps.iter().flat_map(|step| &step.cells[cells.clone()]).sum();
            let power = f64::from(sum) / steps.len() as f64 - noise;
            (power > noise)
                .then(|| (steps[0].time_s.start.midpoint(steps[steps.len() - 1].time_s.end), 10.0 * power.log10()))
        };
        steps.chunks(STEPS_A_LEVEL).filter(|steps| 2 * steps.len() >= STEPS_A_LEVEL).filter_map(level).collect()
    }
}
