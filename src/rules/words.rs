//! Figures and modes as the findings' sentences write them.

use cbmon_dsp::{Emission, Mode};

use super::plan::{Plan, PowerOf};
use crate::text::quantity::rounded;
use crate::text::units::watts;
use crate::text::words::mode_name;

pub fn kilohertz(hz: f64) -> String {
    format!("{} kHz", rounded(hz / 1e3, 2))
}

pub fn metres(metres: f64) -> String {
    if metres < 1e3 { format!("{metres:.0} m") } else { format!("{} km", rounded(metres / 1e3, 2)) }
}

/// The subject of a sentence.
pub fn subject(emission: &Emission) -> String {
    match emission.mode {
        Mode::Carrier => "A bare carrier".into(),
        Mode::Data => emission.data_kind.map_or("Data or keying".into(), |kind| format!("Data ({})", kind.title())),
        voice if voice.is_voice() => {
            format!("{} {}", mode_name(voice), if emission.speech { "voice" } else { "sound" })
        }
        _ => "An unidentified signal".into(),
    }
}

/// `FM, AM, data`.
pub fn mode_list(modes: &[Mode]) -> String {
    if modes.is_empty() { "none".into() } else { modes.iter().copied().map(mode_name).collect::<Vec<_>>().join(", ") }
}

/// `4 W FM, 4 W RMS AM, 12 W PEP SSB, as e.r.p.`
pub fn power_limits(plan: &Plan) -> String {
    let limits = [(plan.limits.fm_w, "FM"), (plan.limits.am_w, "RMS AM"), (plan.limits.ssb_w, "PEP SSB")];
    let limits: Vec<_> =
        limits.iter().filter_map(|(limit_w, mode)| Some(format!("{} {mode}", watts((*limit_w)?)))).collect();
    match plan.limits.power_of() {
        _ if limits.is_empty() => "None.".into(),
        PowerOf::Radiated => format!("{}, as e.r.p.", limits.join(", ")),
        PowerOf::Transmitter => format!(
            "{}, as transmitter output. A receiver sees only e.r.p., which antenna gain may lawfully raise, \
             so excess power is at most suspect.",
            limits.join(", ")
        ),
    }
}
