//! Decides the format, rate, centre and start of a recording, and says where each came from.

use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};
use jiff::Timestamp;
use jiff::tz::Offset;

use super::RecordingArgs;
use super::formats::{Claims, Clock, Description, SampleFormat, Zone, auxi};
use crate::source::{FrontEnd, Tuning, utc_at};
use crate::text::quantity::{frequency_text, rate_text};

/// What the signal path takes.
const RATES_HZ: RangeInclusive<f64> = 8e3..=200e6;
/// Every time zone is a whole number of these from UTC.
const ZONE_STEP_S: i64 = 15 * 60;
const FURTHEST_ZONE_S: i64 = 15 * 3600;
/// How far apart a recorder's file name and its header may be stamped.
const STAMP_SLACK_S: i64 = 5;

pub struct Settled {
    pub format: SampleFormat,
    /// That of the first segment.
    pub tuning: Tuning,
    pub start: Start,
    pub provenance: Vec<String>,
    pub warnings: Vec<String>,
}

impl Settled {
    pub fn new(description: &Description, args: &RecordingArgs) -> Result<Self> {
        let mut witnesses = Witnesses { claims: &description.claims, provenance: Vec::new() };
        let format = witnesses.choose("format", "--format", args.format, |it| it.format, |format| format.to_string());
        let rate_hz = witnesses.choose("rate", "--rate", args.rate, |it| it.rate_hz, rate_text);
        let center_hz = witnesses.choose("centre", "--center", args.center, |it| it.center_hz, frequency_text);
        let (Some(format), Some(rate_hz), Some(center_hz)) = (format, rate_hz, center_hz) else {
            bail!(unknown([format.is_none(), rate_hz.is_none(), center_hz.is_none()], &description.warnings));
        };
        let limits = "outside the limits of 8 kS/s to 200 MS/s; give the right one with --rate";
        ensure!(RATES_HZ.contains(&rate_hz), "a sample rate of {} is {limits}", rate_text(rate_hz));
        let mut provenance = witnesses.provenance;
        let receiver = &description.receiver;
        provenance.extend(receiver.ppm_applied.map(|ppm| format!("ppm: {ppm}, corrected when it was recorded")));
        let upconverter_hz = receiver.upconverter_hz.or(args.upconverter).unwrap_or(0.0);
        // Some recorders state the frequency at the antenna, and some that of the radio.
        let center_hz = if center_hz > upconverter_hz && receiver.upconverter_hz.is_none() {
            center_hz - upconverter_hz
        } else {
            center_hz
        };
        provenance.extend((upconverter_hz > 0.0).then(|| {
            format!(
                "upconverter: {}; the centre at the antenna is {}",
                frequency_text(upconverter_hz),
                frequency_text(center_hz)
            )
        }));
        let stated_hz = description.claims.iter().find_map(|claims| claims.center_hz).unwrap_or(center_hz);
        let front_end = receiver.front_end.clone().and_then(|stated| serde_json::from_value::<FrontEnd>(stated).ok());
        let tuning = Tuning {
            sample_rate_hz: rate_hz,
            center_hz,
            upconverter_hz,
            front_end: front_end
                .unwrap_or_else(|| FrontEnd::of_device(receiver.device.as_deref()))
                .moved(center_hz - stated_hz),
            device: receiver.device.clone(),
            agc: receiver.agc,
            ppm_applied: receiver.ppm_applied,
            ..Tuning::default()
        };
        let mut warnings = description.warnings.clone();
        if !receiver.overloads_s.is_empty() {
            warnings
                .push("The receiver clipped while this was recorded: what was heard then is marked `overload`.".into());
        }
        Ok(Self { format, tuning, start: Start::new(&description.claims), provenance, warnings })
    }
}

struct Witnesses<'a> {
    claims: &'a [Claims],
    provenance: Vec<String>,
}

impl Witnesses<'_> {
    /// The flag, or else the most trusted claim. Claims that differ are mentioned.
    fn choose<T: Copy>(
        &mut self,
        subject: &str,
        flag: &str,
        given: Option<T>,
        claim: impl Fn(&Claims) -> Option<T>,
        show: impl Fn(T) -> String,
    ) -> Option<T> {
        let claimed = self.claims.iter().filter_map(|claims| Some((claim(claims)?, claims.origin)));
        let mut candidates = given.map(|value| (value, flag)).into_iter().chain(claimed);
        let (value, origin) = candidates.next()?;
        let mut line = format!("{subject}: {}, from {origin}", show(value));
        for (other, origin) in candidates.filter(|(other, _)| show(*other) != show(value)) {
            line += &format!(" ({origin} says {})", show(other));
        }
        self.provenance.push(line);
        Some(value)
    }
}

fn unknown(missing: [bool; 3], warnings: &[String]) -> String {
    let subjects = [
        ("sample format", "--format (cu8 for rtl_sdr, cs8 for hackrf_transfer, cf32 for GNU Radio, cs16...)"),
        ("sample rate", "--rate (such as 2.4M)"),
        ("centre frequency", "--center (such as 27.185M)"),
    ];
    let (names, flags): (Vec<_>, Vec<_>) = subjects.into_iter().zip(missing).filter(|it| it.1).map(|it| it.0).unzip();
    let sentence = format!("it does not state its {}: give {}.", names.join(" or "), flags.join(" and "));
    [&[sentence], warnings].concat().join(" ")
}

/// The best of the clocks that a recording offers for its first sample.
pub struct Start(Option<(Clock, &'static str)>);

impl Start {
    fn new(claims: &[Claims]) -> Self {
        let in_zone =
            |zone| claims.iter().filter_map(move |it| Some((it.start.filter(|it| it.zone == zone)?, it.origin)));
        let (first, last) = (in_zone(Zone::Utc).next(), in_zone(Zone::Utc).next_back());
        // A header that is a time zone away from a name marked as UTC holds local time after all.
        let header_is_local = first.zip(last).is_some_and(|((header, origin), (name, _))| {
            origin == auxi::ORIGIN && a_time_zone_apart(header.reading, name.reading)
        });
        Self(if header_is_local { last } else { first.or_else(|| in_zone(Zone::Local).next()) })
    }

    /// The UTC time of 0 s, and a line of provenance. `later` is the first segment with a clock, and its time.
    pub fn resolve(&self, later: Option<(Clock, f64)>, args: &RecordingArgs) -> (Option<Timestamp>, String) {
        let reckoned = later.and_then(|(clock, at_s)| {
            Some((Clock { reading: utc_at(Some(clock.reading), -at_s)?, ..clock }, "a later segment's time"))
        });
        let known = |utc: Timestamp, origin: &str| (Some(utc), format!("start: {utc}, from {origin}"));
        if let Some(utc) = args.recorded_at {
            return known(utc, "--recorded-at");
        }
        let Some((clock, origin)) = self.0.or(reckoned) else {
            return (None, "start: not stated; --recorded-at gives it".into());
        };
        if clock.zone == Zone::Utc {
            return known(clock.reading, origin);
        }
        let shown = Offset::UTC.to_datetime(clock.reading);
        let in_utc = args.time_zone.as_ref().map(|zone| zone.to_ambiguous_timestamp(shown).unambiguous());
        let cure = match in_utc {
            Some(Ok(utc)) => return known(utc, &format!("{origin} and --time-zone")),
            Some(Err(_)) => "the clocks changed in that hour, so give --time-zone as an offset",
            None => "give --time-zone to use it",
        };
        (None, format!("start: {origin} says {} in local time; {cure}", shown.strftime("%F %T")))
    }
}

fn a_time_zone_apart(one: Timestamp, other: Timestamp) -> bool {
    let apart_s = (one.as_second() - other.as_second()).abs() + STAMP_SLACK_S;
    (ZONE_STEP_S..FURTHEST_ZONE_S).contains(&apart_s) && apart_s % ZONE_STEP_S <= 2 * STAMP_SLACK_S
}
