//! The cure for a frequency scale that the stations speak against.

use super::consensus::{Opinion, wrapped};
use super::scale::{Scale, UNCORRECTED_PPM};
use super::words::kilohertz;
use crate::source::Tuning;
use crate::text::quantity::{frequency_text, rate_text};

/// How near a shift must be to the one that exchanging I and Q would make.
const MIRROR_MATCH_HZ: f64 = 300.0;

/// What the stations say is wrong, and the cure.
pub fn on_scale(scale: &Scale<'_>, is_recording: bool) -> Option<String> {
    let (count, Tuning { sample_rate_hz, center_hz, .. }) = (scale.consensus.channels(), scale.tuning);
    let center = |by_hz: f64| frequency_text(((center_hz - by_hz) / 100.0).round() * 100.0).replace(" MHz", "M");
    let (symptom, cure) = match &scale.consensus.opinion {
        // Offenders on the excluded channels would look the same, so this changes no verdict.
        Opinion::Undecided | Opinion::Sound => {
            let strays = scale.consensus.strays_by_a_mirror(scale.plan, *center_hz).filter(|_| is_recording)?;
            return Some(format!(
                "Voices on {strays} of {count} frequencies are off the lawful channels, and none would be if the \
                 spectrum were mirrored. Make sure that the recorder did not exchange I and Q: see --swap-iq."
            ));
        }
        Opinion::Shifted { channels, by_hz, others_hz } => {
            let mut note = on_shift(scale, *channels, *by_hz, others_hz);
            if is_recording && scale.tuning.ppm_applied.is_none() {
                note += &format!(" If the recording's centre is wrong, try --center {}.", center(*by_hz));
                let mirrored_hz = 2.0 * (center_hz - scale.plan.slots[0].frequency_hz);
                if wrapped(by_hz - mirrored_hz).abs() < MIRROR_MATCH_HZ {
                    note += " A mirrored spectrum would look the same: try --swap-iq.";
                }
            }
            return Some(note);
        }
        Opinion::Moved { by_hz } => (
            format!("Many stations are outside the band, and all {count} fit it if moved by {}", kilohertz(-by_hz)),
            format!("The stated centre may be wrong: try --center {}", center(*by_hz)),
        ),
        Opinion::Stretched { ratio } => (
            format!("Stations on {count} frequencies are {ratio:.3} times as far from the centre as channels are"),
            format!(
                "The true sample rate is about {}: give it with --rate",
                rate_text((sample_rate_hz / ratio / 100.0).round() * 100.0)
            ),
        ),
        Opinion::Scattered => (
            format!("Of stations on {count} frequencies, hardly any is on a channel"),
            "Check --rate, --center, --swap-iq and --plan".into(),
        ),
    };
    let cure = if is_recording { &cure } else { "Check --plan, --upconverter and the radio's sample rate" };
    Some(format!("{symptom}, so findings are at most suspect. {cure}."))
}

fn on_shift(scale: &Scale<'_>, channels: usize, by_hz: f64, others_hz: &[f64]) -> String {
    let middle_hz = scale.plan.slots[scale.plan.slots.len() / 2].frequency_hz;
    let in_ppm = |hz: f64| hz / (middle_hz + scale.tuning.upconverter_hz) * 1e6;
    let upconverted = scale.tuning.upconverter_hz > 0.0;
    let likeliest_hz = others_hz.first().copied().filter(|hz| upconverted && in_ppm(*hz).abs() <= UNCORRECTED_PPM);
    let offset_ppm = in_ppm(likeliest_hz.unwrap_or(by_hz));
    let side = if offset_ppm > 0.0 { "high" } else { "low" };
    let verb = if scale.tuning.ppm_applied.is_some() { "record with" } else { "try" };
    // A whole ppm is 150 Hz behind an upconverter.
    let decimals = usize::from(upconverted);
    format!(
        "Stations on {channels} channels all read about {:.decimals$} ppm {side}, which points to the receiver: \
         {verb} --ppm {:.decimals$}, or measure it with `cbmon calibrate frequency`.",
        offset_ppm.abs(),
        scale.correction.ppm().unwrap_or(0.0) - offset_ppm,
    )
}
