//! One station's samples, at a rate just high enough for it.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::Station;
use crate::keying::ramp;
use crate::modulator::Modulator;

/// A set's power rises and falls in about this time.
const KEYING_S: f64 = 2e-3;
const SCATTERED_PATHS: usize = 12;

/// A way to the receiver: its gain now, and how that turns from one sample to the next.
struct Path {
    gain: Complex64,
    turn: Complex64,
}

pub(crate) struct Transmitter {
    modulator: Modulator,
    paths: Vec<Path>,
    start_s: f64,
    duration_s: f64,
    sample_s: f64,
    next_sample: i64,
    phase_cycles: f64,
}

impl Transmitter {
    /// The station at `offset_hz` and a mean `power`, from the sample `first_sample` of the scene on.
    pub(crate) fn new(
        station: &Station,
        seed: u64,
        power: f64,
        offset_hz: f64,
        rate_hz: f64,
        first_sample: i64,
    ) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let modulator = Modulator::new(&station.signal, random.u64(..), rate_hz);
        let sent_power = modulator.mean_power(station.duration_s);
        let power_gain = if sent_power > 0.0 { power / sent_power } else { 0.0 };

        let mut shares_and_shifts = vec![(1.0 - station.scattered_share, 0.0)];
        if station.scattered_share > 0.0 {
            shares_and_shifts.extend((0..SCATTERED_PATHS).map(|path| {
                let bearing = TAU * (path as f64 + random.f64()) / SCATTERED_PATHS as f64;
                (station.scattered_share / SCATTERED_PATHS as f64, station.doppler_hz * bearing.cos())
            }));
        }
        let paths = shares_and_shifts.into_iter().map(|(share, shift_hz)| Path {
            gain: Complex64::from_polar((power_gain * share).sqrt(), TAU * random.f64()),
            turn: Complex64::cis(TAU * (offset_hz + shift_hz) / rate_hz),
        });
        Self {
            modulator,
            paths: paths.collect(),
            start_s: station.start_s,
            duration_s: station.duration_s,
            sample_s: rate_hz.recip(),
            next_sample: first_sample,
            phase_cycles: 0.0,
        }
    }

    pub(crate) fn fill(&mut self, samples: &mut [Complex32]) {
        for sample in samples {
            let value = self.next();
            *sample = Complex32::new(value.re as f32, value.im as f32);
        }
    }

    fn next(&mut self) -> Complex64 {
        let time_s = self.next_sample as f64 * self.sample_s - self.start_s;
        self.next_sample += 1;
        let key = ramp(time_s.min(self.duration_s - time_s) / KEYING_S);
        if key == 0.0 {
            return Complex64::ZERO;
        }
        let sent = match &self.modulator {
            Modulator::Envelope(envelope) => envelope(time_s),
            Modulator::Frequency(offset_hz) => {
                self.phase_cycles = (self.phase_cycles + offset_hz(time_s) * self.sample_s).fract();
                Complex64::cis(TAU * self.phase_cycles)
            }
        };
        let mut gain = Complex64::ZERO;
        for path in &mut self.paths {
            gain += path.gain;
            path.gain *= path.turn;
        }
        sent * gain * key
    }
}
