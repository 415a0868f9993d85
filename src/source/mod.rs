//! Where samples come from: recordings, radios and the simulated band.

pub mod demo;
pub mod demo_hunt;
mod floats;
mod front_end;
mod overloads;
pub mod radio;
pub mod recording;

use std::ops::RangeInclusive;
use std::sync::Arc;

use cbmon_dsp::Samples;
use jiff::Timestamp;
use serde::Serialize;

pub use front_end::{FrontEnd, has_stock_serial};
pub use overloads::Overloads;

/// A slot counts as observed if the input holds this much on both sides of it: an AM or SSB voice.
const SLOT_REACH_HZ: f64 = 3e3;

/// An input. Time starts at `InputInfo::start_s`, and moves on with samples and gaps.
pub trait Source: Send {
    /// What the input is, as it was opened.
    fn info(&self) -> InputInfo;

    /// Where the receiver was, as far as the input itself says.
    fn stays(&self) -> Vec<Stay> {
        Vec::new()
    }

    /// What opens the same input again, to read ahead in it. Only a file can be.
    fn twin(&self) -> Option<Twin> {
        None
    }

    /// The next piece of input. A source that waits returns `Idle` at least five times a second.
    fn read(&mut self) -> anyhow::Result<Input<'_>>;

    /// Acts on a wish of the user's, if this kind of source can.
    fn control(&mut self, _control: Control) {}

    /// The run is being stopped. A source with last words, such as the gap of a radio that is still
    /// lost, returns true and is read until its `End`.
    fn wind_down(&mut self) -> bool {
        false
    }
}

pub type Twin = Arc<dyn Fn() -> anyhow::Result<Box<dyn Source>> + Send + Sync>;

/// The receiver's place, as stated for a part of the input.
#[derive(Clone, Debug, PartialEq)]
pub struct Stay {
    pub time_s: std::ops::Range<f64>,
    /// North and east.
    pub degrees: [f64; 2],
}

pub enum Input<'a> {
    Samples(Samples<'a>),
    /// So much time passed unobserved.
    Gap {
        seconds: f64,
        cause: String,
    },
    /// The samples that follow were taken with other settings.
    Retune(Tuning),
    /// The samples that follow are from this time, because the user asked for it.
    Jump {
        to_s: f64,
    },
    /// The radio is lost, and why; `None` once it is back. The `Gap` follows when its length is known.
    Trouble(Option<String>),
    /// A sentence for the user.
    Notice(String),
    /// Sentences on why the samples are not what they claim, and the cure. From here on they can accuse nobody.
    Damage(String),
    Idle,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    /// Raise or lower a radio's gain by so many of its steps.
    StepGain(i32),
    /// Go to this time in a recording.
    Seek { to_s: f64 },
    /// Play at this multiple of real time; 0 pauses.
    Speed(f64),
}

/// A receiver's settings as it states them, before any ppm correction.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Tuning {
    pub sample_rate_hz: f64,
    /// At the antenna: an upconverter's offset is already taken off.
    pub center_hz: f64,
    /// What an upconverter added, which the receiver's crystal error also acts on.
    pub upconverter_hz: f64,
    /// The kind of radio and its serial, such as `rtlsdr 00000001`, where it is known.
    pub device: Option<String>,
    /// The gain that was really applied, where it is known.
    pub gain_db: Option<f64>,
    pub agc: bool,
    /// The crystal error that was corrected before the samples were stored, as in our own recordings.
    pub ppm_applied: Option<f64>,
    #[serde(skip_serializing_if = "FrontEnd::is_unknown")]
    pub front_end: FrontEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum InputKind {
    Recording,
    Radio,
    Demo,
}

#[derive(Clone, Debug, Serialize)]
pub struct InputInfo {
    pub kind: InputKind,
    /// A path or a device, as the user would name it.
    pub name: String,
    /// The sample format, such as `cu8`.
    pub format: String,
    #[serde(flatten)]
    pub tuning: Tuning,
    /// The UTC time of 0 s, if the input has a clock.
    pub start_utc: Option<Timestamp>,
    /// The time of the first sample that is read: more than 0 if the beginning is skipped.
    pub start_s: f64,
    /// The time at which the input will end, if that is known.
    pub end_s: Option<f64>,
    /// The same for the same recording under any name, so that it is not counted twice.
    pub fingerprint: Option<String>,
    /// One line each: what the format, rate, centre and time were taken to be, and from where.
    pub provenance: Vec<String>,
    /// Clipping that a recording states, since its samples no longer show it.
    #[serde(skip)]
    pub overloads: Overloads,
}

/// The UTC time of `seconds` into an input that began at `start`.
pub fn utc_at(start: Option<Timestamp>, seconds: f64) -> Option<Timestamp> {
    start?.checked_add(jiff::SignedDuration::from_millis((seconds * 1e3).round() as i64)).ok()
}

/// Whether an input that covers `observed_hz` can hear the slot at `slot_hz`.
pub fn covers(observed_hz: &RangeInclusive<f64>, slot_hz: f64) -> bool {
    observed_hz.contains(&(slot_hz - SLOT_REACH_HZ)) && observed_hz.contains(&(slot_hz + SLOT_REACH_HZ))
}

/// What a radio is to be tuned for.
pub struct Coverage {
    pub watched_hz: RangeInclusive<f64>,
    pub slots_hz: Vec<f64>,
}
