//! What the analyzer reports.

use std::sync::Arc;

use num_complex::Complex32;
use serde::{Deserialize, Serialize};

/// How an emission is modulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// Frequency or phase modulation by speech or a tone.
    Fm,
    /// Double sideband with full carrier.
    Am,
    /// Speech in the upper sideband of a suppressed carrier.
    Usb,
    /// Speech in the lower sideband of a suppressed carrier.
    Lsb,
    /// A carrier, steady or sweeping, with no modulation that could be seen.
    Carrier,
    /// Keying, FSK, Morse, digital voice: modulated, but not by analogue speech.
    Data,
    /// The evidence is too thin to say.
    #[default]
    Unknown,
}

impl Mode {
    /// Every mode, in the order in which they are listed to users.
    pub const ALL: &[Self] = &[Self::Fm, Self::Am, Self::Usb, Self::Lsb, Self::Carrier, Self::Data, Self::Unknown];

    /// The lower-case name, as in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fm => "fm",
            Self::Am => "am",
            Self::Usb => "usb",
            Self::Lsb => "lsb",
            Self::Carrier => "carrier",
            Self::Data => "data",
            Self::Unknown => "unknown",
        }
    }

    /// Whether this is FM, AM, USB or LSB.
    pub fn is_voice(self) -> bool {
        matches!(self, Self::Fm | Self::Am) || self.is_ssb()
    }

    /// Whether this is USB or LSB.
    pub fn is_ssb(self) -> bool {
        matches!(self, Self::Usb | Self::Lsb)
    }
}

/// A kind of data that is plain from its sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DataKind {
    /// FT8, JS8 and their like: one slow tone at a time, within some tens of hertz.
    Ft8,
    /// Slow-scan television.
    Sstv,
    /// Packet radio.
    Packet,
    /// Radioteletype.
    Rtty,
    /// PSK31 and its faster forms.
    Psk,
    /// A carrier or a tone keyed in Morse code.
    Morse,
    /// The on-off keying of a toy's control.
    Toy,
}

impl DataKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Ft8, Self::Sstv, Self::Packet, Self::Rtty, Self::Psk, Self::Morse, Self::Toy];

    /// The name that people use.
    pub fn title(self) -> &'static str {
        match self {
            Self::Ft8 => "FT8/JS8",
            Self::Sstv => "SSTV",
            Self::Packet => "packet",
            Self::Rtty => "RTTY",
            Self::Psk => "PSK",
            Self::Morse => "Morse",
            Self::Toy => "toy control",
        }
    }
}

/// The baseband of an emission from 32 ms before it came on to half a second after, or to its end.
/// [`Emission::closing`] has the same form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Opening {
    /// The time of the first sample.
    pub start_s: f64,
    /// The frequency that the samples hold at 0 Hz; near the emission's, but not on it.
    pub center_hz: f64,
    /// About 16 kS/s.
    pub sample_rate_hz: f64,
    /// The samples are flat this far to each side.
    pub half_width_hz: f64,
    /// The power of the noise in them; full scale is 1.
    pub noise_power: f64,
    /// The samples.
    pub samples: Arc<[Complex32]>,
}

/// One over by one station. A meter is `None` where it does not apply or the signal is too weak
/// for it. Uncertainties are expanded (95%) and cover the measurement alone, not the receiver.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Emission {
    /// The same while the emission goes on and in its final report.
    pub id: u64,
    /// When it began.
    pub start_s: f64,
    /// When it ended, or was last heard.
    pub end_s: f64,
    /// The carrier; for SSB the suppressed one; for want of either, the centre of power.
    pub frequency_hz: f64,
    /// The uncertainty of `frequency_hz`.
    pub frequency_uncertainty_hz: f64,
    /// Whether `frequency_hz` is a carrier's. If not it is the centre of power, and the dial frequency is unknown.
    pub carrier_found: bool,
    /// How it is modulated.
    pub mode: Mode,
    /// The estimated chance, from 0 to 1, that `mode` is right.
    pub confidence: f64,
    /// Whether somebody was heard to speak. Tones, beeps, music and data are not speech.
    pub speech: bool,
    /// Whether another station was on its frequency meanwhile.
    pub co_channel: bool,
    /// What kind of [`Mode::Data`] it is, where that is plain.
    pub data_kind: Option<DataKind>,
    /// Mean power from start to end, with the noise taken out.
    pub power_dbfs: f64,
    /// What noise leaves uncertain in the power that the mode is judged by: peak for SSB, else mean.
    pub power_uncertainty_db: f64,
    /// Peak envelope power.
    pub pep_dbfs: Option<f64>,
    /// Mean power over the noise in 10 kHz.
    pub snr_db: f64,
    /// Peak FM deviation.
    pub deviation_hz: Option<f64>,
    /// The uncertainty of `deviation_hz`.
    pub deviation_uncertainty_hz: f64,
    /// Peak AM depth; 1 is 100%.
    pub am_depth: Option<f64>,
    /// The uncertainty of `am_depth`.
    pub am_depth_uncertainty: f64,
    /// The bandwidth that holds 99% of the power.
    pub bandwidth_hz: Option<f64>,
    /// Power in the worse adjacent channel (8.5 kHz wide, 10 kHz away) relative to `power_dbfs`;
    /// `None` if it is lost in the noise or another station is there.
    pub adjacent_power_dbc: Option<f64>,
    /// The uncertainty of `adjacent_power_dbc`.
    pub adjacent_uncertainty_db: f64,
    /// The standard CTCSS tone.
    pub ctcss_hz: Option<f64>,
    /// The DCS code. It is written in octal: `0o023` is "023".
    pub dcs: Option<u16>,
    /// Whether the converter clipped meanwhile.
    pub overload: bool,
    /// How it came on; `None` if that was not observed.
    pub opening: Option<Opening>,
    /// Its last 0.13 to 0.65 s, which hold a roger beep if it has one; `None` until it has ended.
    pub closing: Option<Opening>,
}

/// Where energy that is no station comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cause {
    /// The skirt of a stronger station.
    Splatter,
    /// A stronger station mirrored about the receiver's centre by I/Q imbalance.
    Image,
    /// The receiver's offset and hum at its own centre.
    Dc,
    /// A product of strong stations in the receiver, clipping included.
    Intermodulation,
    /// A weak bare carrier that nobody was heard to switch on, as receivers and computers make.
    Spur,
    /// A hump of noise with no carrier and no modulation.
    Noise,
    /// A family of equally spaced lines that move together, as a switching supply makes.
    Harmonics,
    /// A sweep that repeats, as an over-the-horizon radar's does.
    Radar,
    /// Noise in time with the mains, as from an arcing insulator or a dimmer.
    Mains,
    /// Bursts of noise over many channels at once, as from networking over the mains.
    Wideband,
}

impl Cause {
    /// The lower-case name, as in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Splatter => "splatter",
            Self::Image => "image",
            Self::Dc => "dc",
            Self::Intermodulation => "intermodulation",
            Self::Spur => "spur",
            Self::Noise => "noise",
            Self::Harmonics => "harmonics",
            Self::Radar => "radar",
            Self::Mains => "mains",
            Self::Wideband => "wideband",
        }
    }
}

/// Energy that is no station.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Artefact {
    /// Where it comes from.
    pub cause: Cause,
    /// When it began.
    pub start_s: f64,
    /// When it ended.
    pub end_s: f64,
    /// Where it was seen.
    pub frequency_hz: f64,
    /// Its mean power, with the noise taken out.
    pub power_dbfs: f64,
    /// The station that caused it, if one did.
    pub source_hz: Option<f64>,
    /// How far interference reaches, around `frequency_hz`.
    #[serde(default)]
    pub bandwidth_hz: Option<f64>,
    /// The distance between the lines of [`Cause::Harmonics`].
    #[serde(default)]
    pub spacing_hz: Option<f64>,
    /// How often a second interference pulses, ripples or sweeps.
    #[serde(default)]
    pub rhythm_hz: Option<f64>,
    /// For interference, a line that says what it is and where it may come from.
    #[serde(default)]
    pub description: Option<String>,
}

/// Something that has ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Observation {
    /// A station.
    Emission(Emission),
    /// Energy that is no station.
    Artefact(Artefact),
}
