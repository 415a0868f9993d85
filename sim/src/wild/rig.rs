//! One particular set, which can be known again by how its carrier comes on.

use std::f32::consts::TAU;

use super::baseband::{Baseband, RATE_HZ, oscillator};
use super::dice::Dice;
use crate::{Audio, Signal, Station};

/// A station's own ramp is over by then, so that only the set's is heard.
const LEAD_S: f32 = 0.004;
/// Real key-ups of one set differ by about this share, and its crystal by this much.
const SCATTER: f32 = 0.05;
const CRYSTAL_SCATTER_HZ: f32 = 3.0;
const DEVIATION_HZ: f32 = 1500.0;
const DEPTH: f32 = 0.8;
const TONE_SHARE: f32 = 0.18;
const BEEP_S: f32 = 0.15;

/// A transmitter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rig {
    /// AM, or else FM.
    pub is_am: bool,
    /// The error of its crystal.
    pub offset_hz: f32,
    /// Where its synthesizer starts; 0 if the carrier comes only after lock.
    pub swing_hz: f32,
    /// The swing's time constant.
    pub decay_s: f32,
    /// How fast the swing rings.
    pub ring_hz: f32,
    /// The height of a slow hump that follows the swing, as a supply that sags makes.
    pub hump_hz: f32,
    /// The amplitude's time constant.
    pub ramp_s: f32,
    /// The share of modulation that is hum at 100 Hz.
    pub hum: f32,
    /// Its CTCSS tone.
    pub tone_hz: Option<f32>,
    /// Its roger beep.
    pub beep_hz: Option<f32>,
}

impl Rig {
    /// An FM set of some model, with no hum, tone or beep.
    pub fn new(offset_hz: f32, model: u64) -> Self {
        let mut dice = Dice::new(model);
        Self {
            is_am: false,
            offset_hz,
            swing_hz: dice.sign() * dice.scale(250.0, 3000.0),
            decay_s: dice.scale(0.0015, 0.025),
            ring_hz: dice.between(0.0, 150.0),
            hump_hz: if dice.chance(0.3) { dice.between(-800.0, 800.0) } else { 0.0 },
            ramp_s: dice.scale(0.0001, 0.003),
            hum: 0.0,
            tone_hz: None,
            beep_hz: None,
        }
    }

    /// An over on a channel. `snr_db` gives its strength at each time since it began.
    pub fn over(
        &self,
        channel_hz: f64,
        start_s: f64,
        duration_s: f64,
        seed: u64,
        snr_db: impl Fn(f64) -> f64,
    ) -> Station {
        let mut dice = Dice::new(seed);
        let [swing_hz, decay_s, ring_hz, hump_hz, ramp_s] =
            [self.swing_hz, self.decay_s, self.ring_hz, self.hump_hz, self.ramp_s]
                .map(|usual| usual * (1.0 + SCATTER * dice.normal()));
        let crystal_hz = self.offset_hz + CRYSTAL_SCATTER_HZ * dice.normal();
        let modulation = self.modulation(duration_s as f32, &mut dice);
        let times = || (0..modulation.len()).map(|index| (index as f32 / RATE_HZ - LEAD_S).max(0.0));
        let hertz = times().zip(&modulation).map(|(time_s, audio)| {
            let settling = (time_s < 0.3).then(|| {
                swing_hz * (-time_s / decay_s).exp() * (TAU * ring_hz * time_s).cos()
                    + hump_hz * (-((time_s - 0.02) / 0.01).powi(2)).exp()
            });
            settling.unwrap_or(0.0) + if self.is_am { 0.0 } else { DEVIATION_HZ * audio }
        });
        // The path changes slowly, so it is asked once a millisecond.
        let step = (RATE_HZ / 1e3) as usize;
        let gains: Vec<_> =
            times().step_by(step).map(|time_s| 10f64.powf(snr_db(time_s.into()) / 20.0) as f32).collect();
        let amplitudes = times().zip(&modulation).enumerate().map(|(index, (time_s, audio))| {
            gains[index / step] * (1.0 - (-time_s / ramp_s).exp()) * if self.is_am { 1.0 + DEPTH * audio } else { 1.0 }
        });
        let samples: Vec<_> =
            oscillator(hertz, RATE_HZ).zip(amplitudes).map(|(phasor, amplitude)| phasor * amplitude).collect();
        let power = samples.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / samples.len() as f64;
        Station::new(channel_hz + f64::from(crystal_hz), Signal::Sampled(Baseband(samples.into())))
            .during(start_s - f64::from(LEAD_S), duration_s)
            .snr_db(10.0 * power.log10())
    }

    /// The talker begins a moment after the key goes down.
    fn modulation(&self, duration_s: f32, dice: &mut Dice) -> Vec<f32> {
        let speech = Audio::speech(dice.below(Audio::VOICES)).render(RATE_HZ.into(), duration_s.into());
        let (speaks_s, hum_phase, tone_phase) = (dice.scale(0.02, 0.3), dice.phase(), dice.phase());
        let sine = |hz: f32, time_s: f32, phase: f32| (TAU * (hz * time_s).fract() + phase).sin();
        let sample = |(index, speech): (usize, f32)| {
            let time_s = index as f32 / RATE_HZ;
            let beep = self.beep_hz.filter(|_| time_s > duration_s - BEEP_S).map(|hz| 0.8 * sine(hz, time_s, 0.0));
            let below = self.hum * sine(100.0, time_s, hum_phase)
                + self.tone_hz.map_or(0.0, |hz| TONE_SHARE * sine(hz, time_s, tone_phase));
            below + beep.unwrap_or(speech * ((time_s - speaks_s) / 0.01).clamp(0.0, 1.0))
        };
        speech.into_iter().enumerate().map(sample).collect()
    }
}
