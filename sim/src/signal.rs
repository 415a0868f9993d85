//! The kinds of signal.

use crate::Audio;
use crate::wild::Baseband;

/// What an FM set sends below the voice to open another's squelch. It takes 15% of the deviation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Squelch {
    /// Nothing.
    Open,
    /// A CTCSS tone, in hertz.
    Ctcss(f64),
    /// A DCS code, written in octal: `0o023`.
    Dcs(u16),
}

/// What a station sends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Signal {
    /// Frequency modulation.
    Fm {
        /// What is said.
        audio: Audio,
        /// The peak deviation, the squelch's share included.
        deviation_hz: f64,
        /// Whether the audio rises by 6 dB an octave, as in phase modulation.
        pre_emphasis: bool,
        /// What is sent below the voice.
        squelch: Squelch,
    },
    /// Double sideband with full carrier.
    Am {
        /// What is said.
        audio: Audio,
        /// The peak depth. Above 1 the carrier is cut off in the troughs.
        depth: f64,
    },
    /// The upper sideband of a suppressed carrier at the station's frequency.
    Usb(Audio),
    /// The lower sideband of a suppressed carrier at the station's frequency.
    Lsb(Audio),
    /// AM whose audio is clipped hard and not filtered, so that it splatters over several channels.
    Overdriven(Audio),
    /// A bare carrier.
    Carrier,
    /// The on-off keying of a toy car's control, with skirts more than 100 kHz wide on each side.
    ToyCar,
    /// Random bits on two frequencies, one on each side of the station's.
    Fsk {
        /// From one frequency to the other.
        shift_hz: f64,
        /// Bits a second.
        baud: f64,
    },
    /// A keyed carrier.
    Morse {
        /// The speed; 20 makes a dot 60 ms long.
        words_per_minute: f64,
    },
    /// Digital voice as 4FSK: 2,400 symbols a second at ±350 and ±1,050 Hz.
    FourFsk,
    /// Digital voice through an SSB set: 32 QPSK carriers, 500 to 2,440 Hz above the station's frequency.
    Ofdm,
    /// An RF welder's carrier, which drifts away from the station's frequency, at first quickly, with mains hum.
    Sweep {
        /// How far it drifts; negative is down.
        span_hz: f64,
        /// The time after which it starts again.
        period_s: f64,
    },
    /// An over from [`wild`](crate::wild).
    Sampled(Baseband),
}

impl Signal {
    /// FM with no pre-emphasis and no squelch tone.
    pub fn fm(audio: Audio, deviation_hz: f64) -> Self {
        Self::Fm { audio, deviation_hz, pre_emphasis: false, squelch: Squelch::Open }
    }

    /// AM of a peak depth, where 1 is 100%.
    pub fn am(audio: Audio, depth: f64) -> Self {
        Self::Am { audio, depth }
    }

    /// How far from the station's frequency the signal is rendered faithfully.
    pub(crate) fn reach_hz(&self) -> f64 {
        match *self {
            Self::Fm { deviation_hz, .. } => 16e3 + 2.0 * deviation_hz.abs(),
            Self::Am { depth, .. } if depth > 1.0 => 50e3,
            Self::Overdriven(_) => 80e3,
            Self::ToyCar => 150e3,
            Self::Fsk { shift_hz, baud } => 8e3 + shift_hz.abs() + 8.0 * baud,
            Self::FourFsk => 16e3,
            Self::Sampled(_) => 11e3,
            Self::Sweep { span_hz, .. } => 8e3 + span_hz.abs(),
            Self::Am { .. } | Self::Usb(_) | Self::Lsb(_) | Self::Carrier | Self::Morse { .. } | Self::Ofdm => 8e3,
        }
    }
}
