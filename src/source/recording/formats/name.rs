//! What a file's name says.

use std::sync::LazyLock;

use jiff::civil::DateTime;
use regex_lite::{Captures, Regex};

use super::fields::known;
use super::{Claims, Clock, SampleFormat, Zone};
use crate::text::quantity::parse_hz;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns of this file are valid")
}

/// Names in which a number's place says what it is, with the unit of the `center` group.
static BY_PLACE: LazyLock<[(Regex, &str); 4]> = LazyLock::new(|| {
    let gqrx = r"gqrx_\d{8}_\d{6}_(?<center>\d+)_(?<rate>\d+)_fc";
    let kiwirecorder = r"\d{8}T\d{6}Z_(?<center>\d+)_(?:.*_)?iq";
    let kiwi_in_a_browser = r"\d\d_\d\d_\d\dZ_(?<center>\d+\.\d+)_iq";
    let urh = r"(?:^|-)(?<center>\d+(?:[_.,]\d+)?[KkMG]?)Hz-(?<rate>\d+(?:[_.,]\d+)?[KkM]?)Sps";
    [(gqrx, ""), (kiwirecorder, ""), (kiwi_in_a_browser, "k"), (urh, "")].map(|(text, unit)| (pattern(text), unit))
});
/// A number with a unit, and the short number before it if that might be its whole part, as in `2_4Msps`.
static QUANTITY: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(?<whole>(?:^|[^0-9a-z])\d{1,3}_)?(?<number>\d+(?:[.,]\d+)*) ?(?<unit>[a-z]+)"));
static AUDIO: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)^audio_\d+Hz_|\dk?Hz_AF\b"));

/// Ways to write a time, the most particular first.
static TIMES: LazyLock<[(Regex, &str, Zone); 10]> = LazyLock::new(|| {
    [
        // hackrf_transfer puts a Z after local time.
        (r"^HackRF_(\d{8}_\d{6})Z_\d+kHz_IQ", "%Y%m%d_%H%M%S", Zone::Local),
        (r"(\d{8}_\d{6})Z", "%Y%m%d_%H%M%S", Zone::Utc),
        (r"(\d{8}T\d{6})Z", "%Y%m%dT%H%M%S", Zone::Utc),
        (r"gqrx_(\d{8}_\d{6})_", "%Y%m%d_%H%M%S", Zone::Utc),
        (r"(\d{4}-\d\d-\d\dT\d\d[-_:]\d\d[-_:]\d\d)Z", "%Y_%m_%dT%H_%M_%S", Zone::Utc),
        (r"(\d{4}-\d\d-\d\dT\d\d_\d\d_\d\d_\d{3})\.", "%Y_%m_%dT%H_%M_%S_%3f", Zone::Utc),
        (r"(\d\d-\d\d-\d\d_\d\d-\d\d-\d{4})(?:\D|$)", "%H_%M_%S_%d_%m_%Y", Zone::Local),
        (r"(\d\d-[A-Za-z]{3}-\d{4} \d{6}\.\d{3})", "%d_%b_%Y %H%M%S.%3f", Zone::Local),
        (r"(\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d)", "%Y_%m_%d_%H_%M_%S", Zone::Local),
        (r"(?:^|\D)(\d{8}_\d{6})(?:\D|$)", "%Y%m%d_%H%M%S", Zone::Local),
    ]
    .map(|(text, layout, zone)| (pattern(text), layout, zone))
});

/// Whether the name is one that SDR#, HDSDR or SDR++ gives to demodulated sound.
pub fn says_audio(name: &str) -> bool {
    AUDIO.is_match(name)
}

pub fn extension_format(name: &str) -> Option<SampleFormat> {
    let extension = name.rsplit_once('.')?.1.to_ascii_lowercase();
    // SatDump's older names leave out the `c` of complex.
    let prefix = if ["u8", "s8", "s16", "f32"].contains(&extension.as_str()) { "c" } else { "" };
    format!("{prefix}{extension}").parse().ok()
}

pub fn claims(name: &str) -> Claims {
    let gqrx = (name.starts_with("gqrx_") && name.contains("_fc")).then_some(SampleFormat::CF32);
    let by_place = BY_PLACE.iter().find_map(|(pattern, unit)| {
        let found = pattern.captures(name)?;
        let hertz = |group, unit| hertz(&found.name(group)?.as_str().replace('_', "."), unit);
        Some((hertz("center", unit), hertz("rate", "")))
    });
    let (center_hz, rate_hz) = by_place.unwrap_or_else(|| by_unit(name));
    Claims { origin: "the file name", format: extension_format(name).or(gqrx), rate_hz, center_hz, start: start(name) }
}

fn hertz(number: &str, unit: &str) -> Option<f64> {
    parse_hz(&format!("{number}{unit}")).ok().and_then(known)
}

/// The centre and the rate, where the name leaves no doubt. As in rtl_433's names, a bare `M` marks
/// the centre and a bare `k` the rate, but a full unit is believed first.
fn by_unit(name: &str) -> (Option<f64>, Option<f64>) {
    let found: Vec<_> = QUANTITY.captures_iter(name).filter_map(|found| quantity(name, &found)).collect();
    let with = |units: &[&str]| -> Vec<f64> {
        found.iter().filter(|(_, unit)| units.contains(&unit.as_str())).map(|(hz, _)| *hz).collect()
    };
    let only = |full: Vec<f64>, bare: Vec<f64>| {
        let values = if full.is_empty() { bare } else { full };
        values.first().copied().filter(|first| values.iter().all(|value| value == first))
    };
    // `27185k` is a channel far more likely than a rate, and `11m` is the band's wavelength.
    let bare_rates = with(&["k"]).into_iter().filter(|hz| !(25e6..30e6).contains(hz)).collect();
    let bare_centers = with(&["m"]).into_iter().filter(|hz| *hz != 11e6).collect();
    (only(with(&["hz", "khz", "mhz", "ghz"]), bare_centers), only(with(&["sps", "ksps", "msps"]), bare_rates))
}

fn quantity(name: &str, found: &Captures<'_>) -> Option<(f64, String)> {
    let (number, unit) = (found.name("number")?, found["unit"].to_ascii_lowercase());
    let before = name[..number.start()].chars().next_back();
    let in_a_word = unit.len() == 1 && before.is_some_and(char::is_alphabetic);
    let maybe_a_fraction =
        found.name("whole").is_some() && unit.starts_with('m') && !number.as_str().contains(['.', ',']);
    if in_a_word || maybe_a_fraction {
        return None;
    }
    Some((hertz(number.as_str(), &unit)?, unit))
}

fn start(name: &str) -> Option<Clock> {
    TIMES.iter().find_map(|(pattern, layout, zone)| {
        let shown = pattern.captures(name)?[1].replace(['-', ':'], "_");
        Clock::civil(DateTime::strptime(layout, shown).ok()?, *zone)
    })
}
