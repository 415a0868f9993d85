//! What a log holds on one transmitter.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::Result;
use cbmon_dsp::Mode;
use jiff::Timestamp;
use serde::Serialize;

use super::Scope;
use crate::rules::{Kind, Transmission, Verdict};
use crate::station::log::Choice;
use crate::text::quantity::{frequency_text, rounded};
use crate::transmitters::{Sighting, marks_in_words, title};

/// More traces hide one another.
const MOST_KEY_UPS: usize = 16;

/// A line of `cbmon transmitters --json`, so a field's name is a promise.
#[derive(Debug, Serialize)]
#[serde(tag = "type", rename = "transmitter")]
pub struct Dossier {
    pub transmitter_id: u64,
    pub name: Option<String>,
    pub overs: u64,
    pub on_air_s: f64,
    pub first_utc: Option<Timestamp>,
    pub last_utc: Option<Timestamp>,
    /// Labels, or frequencies outside the plan.
    pub channels: Vec<String>,
    pub modes: BTreeSet<Mode>,
    /// From the channel, less the receiver's drift.
    pub offset_hz: Option<f64>,
    /// False if the key-up is plain, so that the grouping rests on little but the offset.
    pub distinct: bool,
    /// The marks in words.
    pub marks: String,
    /// The gravest first, without those that a reviewer dismissed.
    pub findings: Vec<Tally>,
    /// What the user did to it.
    pub edits: Vec<String>,
    /// The newest overs' traces: hertz from the settled frequency at 1 ms, 2 ms and so on. Null under speech.
    pub key_ups: Vec<Vec<Option<i16>>>,
    /// Each over with its number in the log.
    #[serde(skip)]
    pub transmissions: Vec<(i64, Transmission)>,
    /// Its index among the scope's.
    #[serde(skip)]
    pub log: usize,
}

#[derive(Debug, Serialize)]
pub struct Tally {
    pub kind: Kind,
    pub verdict: Verdict,
    pub overs: u64,
}

impl Scope<'_> {
    /// Of each log the `most` that were heard last, each with its newest `listed` overs.
    pub fn dossiers(&self, most: u32, listed: usize) -> Result<Vec<Dossier>> {
        let mut dossiers = Vec::new();
        for (index, log) in self.logs.iter().enumerate() {
            for id in log.transmitter_ids(most)? {
                // A month's overs need not all be in memory at once.
                dossiers.push(self.dossier(index, id)?.listing(listed));
            }
        }
        dossiers.retain(|dossier| dossier.overs > 0);
        Dossier::sort(&mut dossiers);
        Ok(dossiers)
    }

    pub fn dossier(&self, log: usize, id: u64) -> Result<Dossier> {
        let (logged, mut overs) = (self.transmitter(log, id)?, self.overs(log, &Choice::Transmitter(id))?);
        for over in overs.iter_mut().rev().take(Dossier::TRACED) {
            over.transmission.sighting = self.logs[log].sighting(over)?.map(Arc::new);
        }
        overs.iter_mut().try_for_each(|over| self.logs[log].drop_dismissed(over))?;
        let overs = overs.into_iter().map(|over| (over.row, over.transmission)).collect();
        Ok(Dossier {
            edits: logged.edits.lines().map(Into::into).collect(),
            log,
            ..Dossier::of(id, logged.name, overs)
        })
    }
}

impl Dossier {
    /// So many of the newest overs come with their key-ups.
    pub const TRACED: usize = 60;

    /// From numbered overs, oldest first.
    pub fn of(id: u64, name: Option<String>, overs: Vec<(i64, Transmission)>) -> Self {
        let each = || overs.iter().map(|(_, over)| over);
        let sightings: Vec<_> = each().rev().filter_map(|over| over.sighting.as_deref()).take(MOST_KEY_UPS).collect();
        let channel = |over: &Transmission| {
            let kilohertz = (over.frequency_hz / 5e3).round() * 5.0;
            over.label.clone().unwrap_or_else(|| frequency_text(kilohertz * 1e3))
        };
        let channels: BTreeSet<_> = each().map(channel).map(|label| (label.len(), label)).collect();
        let mut findings = BTreeMap::new();
        for finding in each().flat_map(|over| &over.findings) {
            *findings.entry((Reverse(finding.verdict), finding.kind)).or_default() += 1;
        }
        let offset_hz = sightings.iter().map(|over| over.own_hz()).sum::<f64>() / sightings.len() as f64;
        Self {
            transmitter_id: id,
            name,
            overs: overs.len() as u64,
            on_air_s: rounded(each().map(|over| over.end_s - over.start_s).sum(), 1),
            first_utc: each().filter_map(|over| over.start_utc).min(),
            last_utc: each().filter_map(|over| over.start_utc).max(),
            channels: channels.into_iter().map(|(_, label)| label).collect(),
            modes: each().map(|over| over.mode).collect(),
            offset_hz: Some(offset_hz.round() + 0.0).filter(|hz| hz.is_finite()),
            distinct: Sighting::are_distinct(sightings.iter().copied()),
            marks: marks_in_words(&sightings),
            findings: findings
                .into_iter()
                .map(|((Reverse(verdict), kind), overs)| Tally { kind, verdict, overs })
                .collect(),
            edits: Vec::new(),
            key_ups: sightings.iter().rev().map(|over| over.clear_trace()).collect(),
            transmissions: overs,
            log: 0,
        }
    }

    /// Keeps only the newest of its overs. The counts stay.
    pub fn listing(mut self, most: usize) -> Self {
        self.transmissions = self.transmissions.split_off(self.transmissions.len().saturating_sub(most));
        self.transmissions.shrink_to_fit();
        self
    }

    /// Those with the gravest findings first, then the busiest.
    pub fn sort(all: &mut [Self]) {
        all.sort_by_key(|it| {
            (Reverse((it.verdict().filter(|&verdict| verdict > Verdict::Info), it.overs)), it.log, it.transmitter_id)
        });
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.findings.first().map(|tally| tally.verdict)
    }

    pub fn title(&self) -> String {
        title(self.transmitter_id, self.name.as_deref())
    }
}
