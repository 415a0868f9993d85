//! The findings of all stations, grouped, and the choice of those that are shown in full.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use anyhow::Result;
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use super::survey::{Survey, hull};
use crate::rules::{Kind, Verdict};
use crate::text::units::megahertz;

/// More would not be read, and with their audio would make the page too large to send.
const MOST_EXHIBITS: usize = 48;
/// Outside the plan, findings are grouped by frequency on this raster.
const RASTER_HZ: f64 = 5e3;

const FINDINGS: &str =
    "SELECT kind, verdict, number, start_s, end_s, slot, frequency_hz, snr_db, measured, \"limit\", unit,
        EXISTS (SELECT 1 FROM clips WHERE clips.run = ?1 AND clips.number = transmissions.number AND lost IS NULL),
        coalesce((SELECT iif(decision = 'confirmed', 1, -1) FROM standing_reviews AS review
            WHERE review.run = ?1 AND review.number = transmissions.number AND review.kind = findings.kind), 0)
    FROM transmissions CROSS JOIN findings ON transmissions.id = transmission
    WHERE run = ?1 AND end_s > ?2 AND start_s < ?3";

/// One finding.
#[derive(Clone)]
pub struct Case {
    /// Among the survey's parts.
    pub part: usize,
    pub number: i64,
    /// Its review (1 confirmed, -1 dismissed), whether it has a clip, how far it is beyond the limit, and its SNR:
    /// the greatest is shown first.
    merit: (i8, bool, f64, f64),
}

/// The findings of one kind and verdict on one frequency at one station.
pub struct Group {
    pub survey: usize,
    /// `channel 19`, or a frequency outside the plan.
    pub place: String,
    pub frequency_hz: f64,
    pub count: u64,
    pub seconds: f64,
    pub time_s: Range<f64>,
    /// How far the worst case is beyond the limit, its measured value and the unit.
    pub worst: Option<(f64, f64, String)>,
    /// Those that are shown in full, the best first.
    pub cases: Vec<Case>,
}

#[derive(Default)]
pub struct Findings {
    /// The gravest first, and in each the largest group first.
    pub topics: BTreeMap<(Reverse<Verdict>, Kind), Vec<Group>>,
    /// The transmissions of each survey, by their gravest verdict.
    transmissions: BTreeMap<(usize, Verdict), u64>,
    /// The survey, the column of its heat map and the channel of each violation.
    pub marks: BTreeSet<(usize, i64, usize)>,
}

type Groups = BTreeMap<(Reverse<Verdict>, Kind, usize, i64), Group>;

impl Findings {
    pub fn gather(surveys: &[Survey<'_>]) -> Result<Self> {
        let (mut findings, mut groups) = (Self::default(), Groups::new());
        for (index, survey) in surveys.iter().enumerate() {
            (0..survey.parts.len()).try_for_each(|part| findings.read(&mut groups, index, survey, part))?;
        }
        for ((verdict, kind, ..), group) in groups {
            findings.topics.entry((verdict, kind)).or_default().push(group);
        }
        findings.topics.values_mut().for_each(|groups| groups.sort_by_key(|group| Reverse(group.count)));
        findings.choose_exhibits();
        Ok(findings)
    }

    /// Of one survey, or with `None` of all.
    pub fn transmissions(&self, survey: Option<usize>, verdict: Verdict) -> u64 {
        let counts = self.transmissions.iter().filter(|(key, _)| key.1 == verdict && survey.is_none_or(|s| s == key.0));
        counts.map(|(_, count)| count).sum()
    }

    fn read(&mut self, groups: &mut Groups, index: usize, survey: &Survey<'_>, part_index: usize) -> Result<()> {
        let (part, mut gravest) = (&survey.parts[part_index], BTreeMap::new());
        part.run.query(FINDINGS, &part.time_s, |row| {
            let name =
                |column| row.get_ref(column)?.as_str().map(StrDeserializer::<Error>::new).map_err(anyhow::Error::from);
            let (kind, verdict) = (Kind::deserialize(name(0)?)?, Verdict::deserialize(name(1)?)?);
            let (number, start_s, end_s): (i64, f64, f64) = (row.get(2)?, row.get(3)?, row.get(4)?);
            let slot = row.get::<_, Option<u32>>(5)?.and_then(|slot| part.run.slots.get(slot as usize));
            let rastered_hz = (row.get::<_, f64>(6)? / RASTER_HZ).round() * RASTER_HZ;
            let frequency_hz = slot.map_or(rastered_hz, |slot| slot.frequency_hz);
            let (measured, limit): (Option<f64>, Option<f64>) = (row.get(8)?, row.get(9)?);
            let excess = measured.zip(limit).map(|(measured, limit)| excess(kind, measured, limit));
            let time_s = start_s.max(part.time_s.start) + part.offset_s..end_s.min(part.time_s.end) + part.offset_s;

            gravest
                .entry(number)
                .and_modify(|gravest: &mut Verdict| *gravest = verdict.max(*gravest))
                .or_insert(verdict);
            if let Some(slot) = slot.filter(|_| verdict == Verdict::Violation) {
                let [first, last] =
                    [time_s.start, time_s.end].map(|time_s| (time_s / survey.columns.step_s).floor() as i64);
                self.marks.extend((first..=last).map(|column| (index, column, survey.channel_of(slot))));
            }
            let group = groups.entry((Reverse(verdict), kind, index, frequency_hz as i64)).or_insert_with(|| Group {
                survey: index,
                place: slot.map_or_else(|| megahertz(frequency_hz), |slot| format!("channel {}", slot.label)),
                frequency_hz,
                count: 0,
                seconds: 0.0,
                time_s: time_s.clone(),
                worst: None,
                cases: Vec::new(),
            });
            group.count += 1;
            group.seconds += time_s.end - time_s.start;
            group.time_s = hull([group.time_s.clone(), time_s].into_iter());
            if let Some((excess, measured)) = excess.zip(measured)
                && group.worst.as_ref().is_none_or(|worst| excess > worst.0)
            {
                group.worst = Some((excess, measured, row.get::<_, Option<String>>(10)?.unwrap_or_default()));
            }
            let merit =
                (row.get(12)?, row.get(11)?, excess.unwrap_or(0.0), row.get::<_, Option<f64>>(7)?.unwrap_or(0.0));
            let rank = group.cases.partition_point(|case| case.merit >= merit);
            group.cases.insert(rank, Case { part: part_index, number, merit });
            group.cases.truncate(MOST_EXHIBITS);
            Ok(())
        })?;
        gravest.into_values().for_each(|verdict| *self.transmissions.entry((index, verdict)).or_default() += 1);
        Ok(())
    }

    /// Every topic gets one before any gets two, and within a topic every group likewise. What is
    /// lawful gets no second.
    fn choose_exhibits(&mut self) {
        let mut turns = Vec::new();
        for (topic, (&(Reverse(verdict), _), groups)) in self.topics.iter().enumerate() {
            let having = |depth| (0..groups.len()).filter(move |&group| groups[group].cases.len() > depth);
            let most = if verdict == Verdict::Info { 1 } else { MOST_EXHIBITS };
            // A violation has three turns for each of a suspect's.
            let pace = if verdict == Verdict::Violation { 1 } else { 3 };
            let order = (0..MOST_EXHIBITS).flat_map(having).take(most).enumerate();
            turns.extend(order.map(|(turn, group)| (turn * pace, topic, group)));
        }
        turns.sort_unstable();
        turns.truncate(MOST_EXHIBITS);
        for (topic, groups) in self.topics.values_mut().enumerate() {
            for (index, group) in groups.iter_mut().enumerate() {
                group.cases.truncate(turns.iter().filter(|turn| (turn.1, turn.2) == (topic, index)).count());
            }
        }
    }
}

/// A figure that grows with the breach, among findings of one kind.
fn excess(kind: Kind, measured: f64, limit: f64) -> f64 {
    match kind {
        Kind::OffFrequency => measured.abs(),
        Kind::OutOfBand => (measured - limit).abs(),
        // The limit differs between modes.
        Kind::OverPower if limit > 0.0 => measured / limit,
        _ => measured - limit,
    }
}
