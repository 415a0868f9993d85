//! Stretches of band, with the truth about them.

use std::ops::Range;

use cbmon_sim::Scene;
use cbmon_sim::wild::{Interference, Over, Voices};
use fastrand::Rng;

use crate::families::{Family, Source, between};

pub const RATE_HZ: f64 = 256e3;
pub const SECONDS: f64 = 16.0;
const GAP_S: f64 = 1.5;
/// The fit's seeds count from zero, and those of the tests from here.
pub const TEST_SEEDS: u64 = 1 << 40;

/// One over on the air.
pub struct Sent {
    pub family: Family,
    pub source: Source,
    pub over: Over,
    pub frequency_hz: f64,
    pub start_s: f64,
    pub snr_db: f64,
}

impl Sent {
    pub fn span_s(&self) -> Range<f64> {
        self.start_s..self.start_s + self.over.duration_s()
    }

    pub fn overlap_s(&self, span_s: &Range<f64>) -> f64 {
        (self.span_s().end.min(span_s.end) - self.start_s.max(span_s.start)).max(0.0)
    }
}

pub struct Air {
    pub scene: Scene,
    pub sent: Vec<Sent>,
    /// The family of the interference, if there is any.
    pub noise: Option<Family>,
}

impl Air {
    pub fn new(center_hz: f64, rng: &mut Rng) -> Self {
        Self {
            scene: Scene::new(RATE_HZ, center_hz).noise_dbfs(-80.0).seed(rng.u64(..)),
            sent: Vec::new(),
            noise: None,
        }
    }

    pub fn add(&mut self, sent: Sent) {
        self.scene.stations.push(sent.over.station(sent.frequency_hz, sent.start_s).snr_db(sent.snr_db));
        self.sent.push(sent);
    }

    /// Does nothing if the family is one of overs.
    pub fn add_noise(&mut self, family: Family, snr_db: f64, rng: &mut Rng) {
        let Some(noise) = family.noise(rng) else { return };
        let source = Interference::new(noise, self.scene.center_hz + between(-60e3, 60e3, rng), snr_db);
        let start_s = if rng.bool() { 0.0 } else { between(0.5, 4.0, rng) };
        self.scene.interference.push(source.during(start_s, between(0.6, 1.5, rng) * SECONDS));
        self.noise = Some(family);
    }

    /// Keeps a channel busy with overs of the family and SNR that `next` gives, up to `error_hz` off it.
    pub fn fill(
        &mut self,
        channel_hz: f64,
        error_hz: f64,
        voices: &Voices,
        rng: &mut Rng,
        mut next: impl FnMut(&mut Rng) -> (Family, f64),
    ) {
        let mut start_s = if rng.f64() < 0.1 { 0.0 } else { between(0.4, 1.5, rng) };
        while start_s < SECONDS - 3.0 {
            let (family, snr_db) = next(rng);
            let draw = |start_s, snr_db, rng: &mut Rng| {
                let (over, source) = family.over(voices, rng);
                Sent {
                    family,
                    source,
                    over,
                    frequency_hz: channel_hz + between(-error_hz, error_hz, rng),
                    start_s,
                    snr_db,
                }
            };
            let mut overs = vec![draw(start_s, snr_db, rng)];
            if family == Family::Doubles {
                let later_s = start_s + between(0.0, 0.6, rng) * overs[0].over.duration_s();
                overs.push(draw(later_s, snr_db + between(-16.0, 16.0, rng), rng));
            }
            let end_s = overs.iter().map(|sent| sent.span_s().end).fold(0.0, f64::max);
            if end_s > SECONDS - 0.1 {
                return;
            }
            overs.into_iter().for_each(|sent| self.add(sent));
            start_s = end_s + GAP_S;
        }
    }

    /// A scene of the fit: mostly every other channel in use, at times all, and at times few among interference.
    pub fn any(voices: &Voices, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut air = Self::new(27.2e6 + between(-5e3, 5e3, rng), rng);
        let (step_hz, least_db) = match seed % 20 {
            0 => (10e3, 8.0),
            kind @ 1..=6 => {
                let family = [
                    Family::Harmonics,
                    Family::Harmonics,
                    Family::Radar,
                    Family::Radar,
                    Family::Sparks,
                    Family::Welders,
                ][kind as usize - 1];
                let snr_db = between(6.0, 36.0, rng);
                air.add_noise(family, snr_db, rng);
                (50e3, snr_db + 8.0)
            }
            _ => (20e3, -8.0),
        };
        for channel in 0..=(200e3 / step_hz) as u32 {
            air.fill(
                27_100e3 + step_hz * f64::from(channel),
                if step_hz > 10e3 && rng.f64() < 0.25 { 1_500.0 } else { 450.0 },
                voices,
                rng,
                |rng| {
                    let family = Family::any(rng);
                    let weak = least_db < 0.0
                        && family != Family::Doubles
                        && rng.f64() < if family == Family::PlainVoice { 0.6 } else { 0.2 };
                    let least_db = if family == Family::Doubles { least_db.max(12.0) } else { least_db };
                    (family, if weak { between(least_db, 4.0, rng) } else { between(least_db.max(3.0), 50.0, rng) })
                },
            );
        }
        air
    }
}
