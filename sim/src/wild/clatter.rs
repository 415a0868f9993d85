//! Sounds put together at random, to stand for all those that have no generator of their own.

use super::baseband::clock;
use super::dice::{Dice, Wander};
use super::sound::{self, AUDIO_HZ, Sound, reedy, silence, softened};

/// What the events of one layer are made of.
#[derive(Clone, Copy)]
enum Timbre {
    /// Noise through a resonance of so many times the pitch.
    Noise(f32),
    /// Harmonics of so much brightness.
    Reed(f32),
    /// Partials at these multiples of the pitch, as in a bell or a chord.
    Partials([f32; 4]),
}

impl Timbre {
    fn play(self, hertz: &[f32], dice: &mut Dice) -> Sound {
        let partial = |times: f32, brightness| reedy(hertz.iter().map(|hz| (hz * times).min(3e3)), brightness);
        match self {
            Self::Noise(times) => {
                let noise = sound::rumble(hertz.len(), 3e3, dice);
                sound::resonant(noise, (hertz[0] * times).min(2_800.0), dice.scale(1.0, 8.0), dice.between(0.0, 6.0))
            }
            Self::Reed(brightness) => partial(1.0, brightness),
            Self::Partials(multiples) => multiples.into_iter().fold(partial(1.0, 0.4), |all, times| {
                sound::mixed(all, &partial(times, 0.3), dice.between(-12.0, 0.0))
            }),
        }
    }
}

/// One source that sounds again and again.
fn layer(seconds: f32, dice: &mut Dice) -> Sound {
    let timbre = match dice.below(4) {
        0 => Timbre::Noise(dice.between(1.0, 4.0)),
        1 => Timbre::Partials([(); 4].map(|()| dice.scale(1.15, 5.0))),
        _ => Timbre::Reed(dice.between(0.0, 0.9)),
    };
    let (pitch_hz, range, event_s) = (dice.scale(90.0, 900.0), dice.pick(&[0.0, 0.3, 1.0]), dice.scale(0.05, 2.0));
    let (rest, decay_s, sweep) =
        (dice.pick(&[0.0, 0.3, 1.5]), dice.scale(0.05, 8.0), dice.pick(&[0.0, 0.0, 0.05, 0.9]));
    let (mut gusts, gustiness) = (Wander::new(dice.scale(0.05, 0.6), dice), dice.pick(&[0.0, 0.0, 0.4, 1.0]));
    let (rising, mut layer) = (dice.sign() * sweep, Sound::new());
    while (layer.len() as f32) < seconds * AUDIO_HZ {
        let (length_s, hz) = (event_s * dice.between(0.6, 1.8), pitch_hz * (range * dice.between(-0.7, 0.7)).exp2());
        let hertz: Vec<f32> = clock(length_s, AUDIO_HZ).map(|t| hz * (rising * t / length_s).exp2()).collect();
        let event = sound::with_peak(timbre.play(&hertz, dice), dice.between(0.4, 1.0));
        let dying = event.into_iter().zip(clock(length_s, AUDIO_HZ)).map(|(value, t)| value * (-t / decay_s).exp());
        layer.extend(softened(dying.collect()));
        layer.extend(silence((rest * event_s).min(0.5) * dice.between(0.2, 1.0)));
    }
    let gusty = layer.into_iter().zip(clock(seconds, AUDIO_HZ));
    gusty.map(|(value, t)| value * (gustiness * gusts.at(t.into(), dice)).exp()).collect()
}

pub fn clatter(seconds: f32, dice: &mut Dice) -> Sound {
    let first = layer(seconds, dice);
    let all =
        (0..dice.below(4)).fold(first, |all, _| sound::mixed(all, &layer(seconds, dice), dice.between(-15.0, 0.0)));
    let all = if dice.chance(0.3) { sound::echoed(all, dice.scale(0.01, 0.2), dice.between(0.2, 0.6)) } else { all };
    sound::high_passed(all, 250.0)
}
