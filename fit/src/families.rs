//! The families of signal. A new kind costs a generator in cbmon-sim, a line here, and a refit.

use cbmon_sim::wild::{Content, Data, Device, Habit, Noise, Over, Path, Set, Sounds, Voices};
use cbmon_sim::{Audio, Signal};
use fastrand::Rng;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Family {
    PlainVoice,
    Beeps,
    Microphones,
    FewWords,
    TiredSets,
    SkyWave,
    Mobile,
    Doubles,
    Overdriven,
    Tones,
    Sirens,
    Music,
    OpenMicrophone,
    Clatter,
    SlowTones,
    Teletype,
    Morse,
    Packet,
    Pictures,
    Modems,
    Telemetry,
    Toys,
    Carriers,
    Oddities,
    Harmonics,
    Radar,
    Sparks,
    Welders,
}

/// What an over is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Set(Set),
    Data(Data),
    Device(Device),
}

pub fn between(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low + (high - low) * rng.f64()
}

/// Every octave between the two is as likely.
pub fn scale(low: f64, high: f64, rng: &mut Rng) -> f64 {
    between(low.ln(), high.ln(), rng).exp()
}

pub fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.usize(..choices.len())]
}

impl Family {
    /// With its name, and its share of the overs of the fit. Interference has scenes of its own.
    pub const ALL: [(Self, &str, usize); 28] = [
        (Self::PlainVoice, "plain voices", 19),
        (Self::Beeps, "voices with beeps, whistles and call tones", 11),
        (Self::Microphones, "echo, limiters and background noise", 8),
        (Self::FewWords, "a few words", 6),
        (Self::TiredSets, "sets that settle, drift, hum or sag", 5),
        (Self::SkyWave, "voices by sky wave", 12),
        (Self::Mobile, "voices from cars, or with flutter", 4),
        (Self::Doubles, "two at once", 7),
        (Self::Overdriven, "too much deviation or depth", 4),
        (Self::Tones, "tones, whistles and calls alone", 5),
        (Self::Sirens, "sirens and buzzes", 3),
        (Self::Music, "music", 6),
        (Self::OpenMicrophone, "open microphones", 2),
        (Self::Clatter, "random sounds", 12),
        (Self::SlowTones, "FT8 and MFSK", 4),
        (Self::Teletype, "RTTY and PSK", 4),
        (Self::Morse, "Morse", 2),
        (Self::Packet, "packet", 2),
        (Self::Pictures, "SSTV and facsimile", 5),
        (Self::Modems, "OFDM and fast PSK", 3),
        (Self::Telemetry, "direct FSK", 3),
        (Self::Toys, "toys and models", 3),
        (Self::Carriers, "carriers and heaters", 7),
        (Self::Oddities, "random modulations", 3),
        (Self::Harmonics, "switching harmonics", 0),
        (Self::Radar, "radar", 0),
        (Self::Sparks, "arcing, networking and humps", 0),
        (Self::Welders, "welders", 0),
    ];

    /// One of those that are overs, each as often as its share.
    pub fn any(rng: &mut Rng) -> Self {
        let lots = Self::ALL.iter().flat_map(|&(family, _, share)| std::iter::repeat_n(family, share));
        pick(&lots.collect::<Vec<_>>(), rng)
    }

    /// `None` if the family is one of overs.
    pub fn noise(self, rng: &mut Rng) -> Option<Noise> {
        let (spacing_hz, mains_hz) = (scale(17e3, 110e3, rng), pick(&[50.0, 60.0], rng));
        let kinds: &[Noise] = match self {
            Self::Harmonics => &[
                Noise::Supply { spacing_hz, mains_hz },
                Noise::Supply { spacing_hz, mains_hz },
                Noise::Regulator { spacing_hz },
                Noise::Regulator { spacing_hz },
                Noise::Clock { spacing_hz },
            ],
            Self::Radar => &[Noise::Radar { width_hz: scale(8e3, 200e3, rng), rate_hz: scale(4.0, 90.0, rng) }],
            Self::Sparks => {
                &[Noise::Arcing { mains_hz }, Noise::Networking, Noise::Hump { width_hz: scale(2e3, 30e3, rng) }]
            }
            Self::Welders => &[Noise::Welder],
            _ => return None,
        };
        Some(pick(kinds, rng))
    }

    /// One over, as it arrives. For two at once it is one of the two.
    pub fn over(self, voices: &Voices, rng: &mut Rng) -> (Over, Source) {
        use Habit::*;
        let (set, seed) = (
            pick(&[Set::Fm, Set::Fm, Set::Fm, Set::Am, Set::Am, Set::Am, Set::Usb, Set::Usb, Set::Lsb, Set::Lsb], rng),
            rng.u64(..),
        );
        let drive = if rng.f64() < 0.06 { scale(0.13, 0.8, rng) } else { 1.0 };
        let voice = |habits: &[Habit], rng: &mut Rng| {
            (Over::driven_voice(set, pick(habits, rng), drive, voices, seed), Source::Set(set))
        };
        let sounds = |kinds: &[Sounds], rng: &mut Rng| {
            (Over::sounds(set, pick(kinds, rng), drive, voices, seed), Source::Set(set))
        };
        let data = |kinds: &[Data], rng: &mut Rng| {
            let data = pick(kinds, rng);
            (Over::data(data, seed), Source::Data(data))
        };
        let device = |kinds: &[Device], rng: &mut Rng| {
            let device = pick(kinds, rng);
            (Over::device(device, seed), Source::Device(device))
        };
        let seconds = between(1.0, 5.0, rng);
        let flawless = |signal, content, source| (Over::flawless(signal, content, seconds, seed), source);
        let tone = |rng: &mut Rng| Audio::tone(scale(400.0, 2_500.0, rng));
        let (over, source) = match self {
            Self::Tones if rng.f64() < 0.2 => {
                flawless(Signal::fm(tone(rng), between(500.0, 1_950.0, rng)), Content::Tone, Source::Set(Set::Fm))
            }
            Self::Tones if rng.f64() < 0.15 => {
                flawless(Signal::am(tone(rng), between(0.25, 1.0, rng)), Content::Tone, Source::Set(Set::Am))
            }
            Self::Toys if rng.f64() < 0.25 => flawless(Signal::ToyCar, Content::Data, Source::Device(Device::Toy)),
            Self::Modems if rng.f64() < 0.25 => flawless(Signal::Ofdm, Content::Data, Source::Data(Data::Ofdm)),
            Self::Beeps => voice(
                &[RogerBeep, RogerBeep, RogerBeep, KeyBeep, Whistle, Whistle, CallTones, CallTones, NoiseBox],
                rng,
            ),
            Self::Microphones => {
                voice(&[Echo, Echo, Reverberation, PowerMicrophone, PowerMicrophone, RoadNoise, Background], rng)
            }
            Self::FewWords => voice(&[SlowToSpeak, OneWord, OneWord], rng),
            Self::TiredSets => voice(&[Settling, Drifting, Humming, Humming, Sagging], rng),
            Self::SkyWave | Self::Mobile | Self::Doubles if rng.f64() < 0.3 => voice(Habit::ALL, rng),
            Self::Overdriven => {
                let (set, drive) = pick(
                    &[
                        (Set::Fm, between(1.4, 3.3, rng)),
                        (Set::Fm, between(2.0, 3.5, rng)),
                        (Set::Am, between(1.3, 3.0, rng)),
                    ],
                    rng,
                );
                let over = match rng.f64() < 0.35 {
                    true => Over::sounds(set, Sounds::Tone, drive, voices, seed),
                    false => {
                        Over::driven_voice(set, pick(&[Plain, PowerMicrophone, RogerBeep], rng), drive, voices, seed)
                    }
                };
                (over, Source::Set(set))
            }
            Self::Tones => sounds(&[Sounds::Tone, Sounds::Whistle, Sounds::Call], rng),
            Self::Sirens => sounds(&[Sounds::Siren, Sounds::Buzz], rng),
            Self::Music => sounds(&[Sounds::Music, Sounds::Music, Sounds::Melody], rng),
            Self::OpenMicrophone => sounds(&[Sounds::OpenMicrophone], rng),
            Self::Clatter => sounds(&[Sounds::Clatter], rng),
            Self::SlowTones => data(&[Data::Ft8, Data::Ft8, Data::Ft8, Data::Mfsk], rng),
            Self::Teletype => data(&[Data::Rtty, Data::Psk], rng),
            Self::Morse => data(&[Data::Morse], rng),
            Self::Packet => data(&[Data::Packet], rng),
            Self::Pictures => data(&[Data::Sstv, Data::Sstv, Data::Sstv, Data::Fax], rng),
            Self::Modems => data(&[Data::Ofdm, Data::Modem], rng),
            Self::Telemetry => device(&[Device::Telemetry], rng),
            Self::Toys => device(&[Device::Toy, Device::Toy, Device::Model], rng),
            Self::Carriers => {
                device(&[Device::Carrier, Device::Carrier, Device::Tap, Device::Tap, Device::Heater], rng)
            }
            Self::Oddities => device(&[Device::Oddity], rng),
            _ => voice(&[Plain], rng),
        };
        // Voices meet the hard paths in families of their own, so that those can be left out.
        let paths: &[Option<Path>] = match self {
            Self::SkyWave => &[Some(Path::Sky)],
            Self::Mobile => &[Some(Path::Mobile), Some(Path::Mobile), Some(Path::Flutter)],
            _ if self <= Self::Doubles => {
                &[None, None, None, Some(Path::Rician), Some(Path::Rician), Some(Path::Dongle)]
            }
            _ => &[
                None,
                None,
                None,
                None,
                None,
                Some(Path::Rician),
                Some(Path::Dongle),
                Some(Path::Sky),
                Some(Path::Sky),
                Some(Path::Mobile),
            ],
        };
        let relayed = match source {
            Source::Data(Data::Ft8) => 0.35,
            Source::Data(_) => 0.15,
            Source::Set(set) if set.is_ssb() => 0.06,
            _ => 0.0,
        };
        let over = if let Some(path) = pick(paths, rng) { over.through(path, rng.u64(..)) } else { over };
        (if rng.f64() < relayed { over.through(Path::Relayed, rng.u64(..)) } else { over }, source)
    }
}
