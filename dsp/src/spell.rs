//! Gathers sightings of interference into spells, and says what each was in a line.

use std::ops::Range;

use crate::grid::{Grid, decibels, ticks_in};
use crate::{Artefact, Cause};

/// The band is surveyed this often.
pub const SURVEY_TICKS: u64 = ticks_in(1.024);
/// A source that rests for longer than this has ended.
const LONGEST_REST_TICKS: u64 = ticks_in(15.0);
const FEWEST_SIGHTINGS: u32 = 3;
/// Interference may never end, so it is told of soon, and again now and then.
const FIRST_REPORT_TICKS: u64 = ticks_in(30.0);
const LATER_REPORT_TICKS: u64 = ticks_in(900.0);
const MOST_SPELLS: usize = 32;

/// Interference during one survey. Frequencies are offsets on the grid.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub cause: Cause,
    pub span_hz: Range<f64>,
    pub power: f64,
    pub rhythm_hz: Option<f64>,
    pub spacing_hz: Option<f64>,
}

impl Sighting {
    fn is_same_source(&self, other: &Self) -> bool {
        let alike = |a: Option<f64>, b: Option<f64>| a.zip(b).is_none_or(|(a, b)| (a / b - 1.0).abs() < 0.05);
        let overlapping = self.span_hz.start <= other.span_hz.end && other.span_hz.start <= self.span_hz.end;
        self.cause == other.cause
            && alike(self.spacing_hz, other.spacing_hz)
            && (self.cause != Cause::Radar || (overlapping && alike(self.rhythm_hz, other.rhythm_hz)))
    }

    fn description(&self, center_hz: f64) -> String {
        let (width_khz, rhythm_hz) = ((self.span_hz.end - self.span_hz.start) / 1e3, self.rhythm_hz.unwrap_or(0.0));
        let spacing_khz = self.spacing_hz.unwrap_or(0.0) / 1e3;
        match (self.cause, self.rhythm_hz) {
            (Cause::Harmonics, Some(_)) => {
                format!(
                    "harmonics every {spacing_khz:.0} kHz, with {rhythm_hz:.0} Hz ripple: a switching supply nearby"
                )
            }
            (Cause::Harmonics, None) => {
                format!("harmonics every {spacing_khz:.0} kHz: a regulator or a clock in a device nearby")
            }
            (Cause::Radar, _) => format!(
                "a sweep of about {width_khz:.0} kHz around {:.2} MHz, {rhythm_hz:.0} times a second: a radar, probably far away",
                center_hz / 1e6
            ),
            (Cause::Mains, _) => format!(
                "noise across the band in time with the mains ({rhythm_hz:.0} Hz): arcing, a dimmer or a motor nearby"
            ),
            (_, Some(_)) => {
                format!("pulses across the band, {rhythm_hz:.0} times a second: an engine or a motor nearby")
            }
            (_, None) => "bursts of noise across the band: networking over the mains, or sparks".into(),
        }
    }
}

struct Spell {
    /// The strongest so far.
    sighting: Sighting,
    ticks: Range<u64>,
    sightings: u32,
    power: f64,
    report_after: u64,
}

impl Spell {
    fn artefact(&self, grid: &Grid) -> Option<Artefact> {
        let Sighting { cause, ref span_hz, rhythm_hz, spacing_hz, .. } = self.sighting;
        let frequency_hz = grid.true_hz((span_hz.start + span_hz.end) / 2.0);
        (self.sightings >= FEWEST_SIGHTINGS).then(|| Artefact {
            cause,
            start_s: grid.seconds_at(self.ticks.start),
            end_s: grid.seconds_at(self.ticks.end),
            frequency_hz,
            power_dbfs: decibels(self.power / f64::from(self.sightings)),
            source_hz: None,
            bandwidth_hz: Some(span_hz.end - span_hz.start),
            spacing_hz,
            rhythm_hz,
            description: Some(self.sighting.description(frequency_hz)),
        })
    }
}

#[derive(Default)]
pub struct Spells(Vec<Spell>);

impl Spells {
    /// Takes the survey that ended at tick `now`, and gives what is to be told.
    pub fn note(&mut self, sightings: Vec<Sighting>, now: u64, grid: &Grid) -> Vec<Artefact> {
        for sighting in sightings {
            let full = self.0.len() == MOST_SPELLS;
            match self.0.iter_mut().find(|spell| spell.sighting.is_same_source(&sighting)) {
                Some(spell) => {
                    (spell.ticks.end, spell.sightings) = (now, spell.sightings + 1);
                    spell.power += sighting.power;
                    if sighting.power > spell.sighting.power {
                        spell.sighting = sighting;
                    }
                }
                None if full => {}
                None => self.0.push(Spell {
                    ticks: now.saturating_sub(SURVEY_TICKS)..now,
                    sightings: 1,
                    power: sighting.power,
                    report_after: FIRST_REPORT_TICKS,
                    sighting,
                }),
            }
        }
        let ended = self.0.extract_if(.., |spell| spell.ticks.end + LONGEST_REST_TICKS < now);
        let mut told: Vec<_> = ended.filter_map(|spell| spell.artefact(grid)).collect();
        for spell in self.0.iter_mut().filter(|spell| spell.ticks.end >= spell.ticks.start + spell.report_after) {
            told.extend(spell.artefact(grid));
            (spell.ticks.start, spell.report_after) = (spell.ticks.end, LATER_REPORT_TICKS);
            (spell.sightings, spell.power) = (0, 0.0);
        }
        told
    }

    pub fn finish(&mut self, grid: &Grid) -> Vec<Artefact> {
        self.0.drain(..).filter_map(|spell| spell.artefact(grid)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    #[test]
    fn endless_interference_is_told_of_soon_and_then_seldom_and_a_blip_is_not() {
        let grid = Grid::new(&Config::new(96e3, 27.2e6, 27e6..=27.4e6)).unwrap();
        let seen =
            |cause| Sighting { cause, span_hz: 0.0..1e4, power: 1e-6, rhythm_hz: Some(100.0), spacing_hz: Some(59e3) };
        let (mut spells, mut told) = (Spells::default(), Vec::new());
        for survey in 1..1_000 {
            let sightings = [seen(Cause::Harmonics)].into_iter().chain((survey == 9).then(|| seen(Cause::Mains)));
            told.extend(spells.note(sightings.collect(), survey * SURVEY_TICKS, &grid));
        }
        told.extend(spells.finish(&grid));
        let ends: Vec<_> = told.iter().map(|artefact| artefact.end_s.round()).collect();
        assert_eq!(ends, [31.0, 931.0, 1_023.0]);
        assert_eq!(
            told[0].description.as_deref(),
            Some("harmonics every 59 kHz, with 100 Hz ripple: a switching supply nearby")
        );
    }
}
