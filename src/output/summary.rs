//! The readable summary at the end of a run.

use std::collections::{BTreeMap, BTreeSet};

use super::verdict::verdict_paragraph;
use crate::event::{Counts, Event, SlotOccupancy, Summary};
use crate::rules::{Kind, Verdict};
use crate::source::recording::spoken_name;
use crate::source::utc_at;
use crate::text::page::Page;
use crate::text::printable;
use crate::text::time::duration;
use crate::text::units::Megahertz;
use crate::text::words::{counted, mode_name};

const BAR_CELLS: usize = 10;
/// Slots and rules are few, but frequencies outside the plan are not.
const MOST_PLACES: usize = 12;

/// What the summary tells that its event does not hold.
#[derive(Default)]
pub struct Seen {
    findings: BTreeMap<(Verdict, Kind), Group>,
    artefacts: BTreeMap<&'static str, u64>,
}

#[derive(Default)]
struct Group {
    count: u64,
    /// By the frequency in kilohertz.
    places: BTreeMap<i64, String>,
    more_places: bool,
    rules: BTreeSet<String>,
}

impl Seen {
    pub fn note(&mut self, event: &Event) {
        match event {
            Event::Artefact(artefact) => *self.artefacts.entry(artefact.cause.name()).or_default() += 1,
            Event::Transmission(heard) => {
                let khz = (heard.frequency_hz / 1e3).round() as i64;
                let place = heard.label.clone().unwrap_or_else(|| format!("{:.3} MHz", Megahertz(khz as f64 * 1e3)));
                for finding in &heard.findings {
                    let group = self.findings.entry((finding.verdict, finding.kind)).or_default();
                    group.count += 1;
                    if group.rules.len() < MOST_PLACES {
                        group.rules.insert(finding.rule.clone());
                    }
                    match group.places.values().any(|known| *known == place) {
                        false if group.places.len() < MOST_PLACES => drop(group.places.insert(khz, place.clone())),
                        false => group.more_places = true,
                        true => {}
                    }
                }
            }
            Event::Gap(_) | Event::Summary(_) => {}
        }
    }
}

pub fn text(page: Page, summary: &Summary, seen: &Seen) -> String {
    let sections =
        [overview(page, summary, seen), occupancy(page, summary), findings(page, seen), notes(page, summary)];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

pub fn findings_in_words(counts: &Counts) -> String {
    format!("{}, {}", counted(counts.violations, "violation"), counted(counts.suspects, "suspect finding"))
}

fn listed(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn overview(page: Page, summary: &Summary, seen: &Seen) -> String {
    let (input, counts) = (&summary.setup.input, &summary.counts);
    let mut observed = duration(summary.observed_s);
    if let Some(utc) = utc_at(input.start_utc, input.start_s) {
        observed += &format!(" from {} UTC", utc.strftime("%F %T"));
    }
    if counts.gaps > 0 {
        let lost = duration((summary.duration_s - summary.observed_s).max(0.0));
        observed += &format!("; {} of {lost} in all", counted(counts.gaps, "gap"));
    }
    let mut heard = counted(counts.transmissions, "transmission");
    if counts.transmissions > 0 {
        heard += &format!(": {}", listed(counts.modes.iter().map(|(mode, n)| format!("{n} {}", mode_name(*mode)))));
    }
    let mut text = page.bold(&format!("Summary of {}", printable(spoken_name(&input.name))));
    text += &page.paragraph("  Observed   ", &observed);
    text += &page.paragraph("  Heard      ", &heard);
    let verdicts = format!("{} under plan {}", findings_in_words(counts), summary.setup.settings.plan);
    text += &page.paragraph("  Found      ", &verdicts);
    if counts.artefacts > 0 {
        let causes = listed(seen.artefacts.iter().map(|(cause, count)| format!("{count} {cause}")));
        text += &page.paragraph("  Set aside  ", &format!("{}: {causes}", counted(counts.artefacts, "artefact")));
    }
    text
}

fn occupancy(page: Page, summary: &Summary) -> String {
    let slots = &summary.occupancy;
    let mut text = String::new();
    for slot in slots.iter().filter(|slot| slot.transmissions > 0) {
        if text.is_empty() {
            text = page.bold("    CH       MHz  OCCUPANCY          OVERS  TIME BY MODE");
        }
        text += &slot_row(page, slot);
    }
    let partly = |slot: &SlotOccupancy| slot.occupancy.is_some() && slot.observed_s < summary.observed_s * 0.99;
    let lists = [
        ("  Quiet            ", runs(slots, |slot| slot.transmissions == 0 && slot.occupancy.is_some())),
        ("  Partly observed  ", runs(slots, partly)),
        ("  Not observed     ", runs(slots, |slot| slot.occupancy.is_none())),
    ];
    text.extend(lists.iter().filter(|(_, list)| !list.is_empty()).map(|(lead, list)| page.paragraph(lead, list)));
    text
}

fn slot_row(page: Page, slot: &SlotOccupancy) -> String {
    let share = slot.occupancy.map_or("-".to_owned(), |share| format!("{:.1}%", share * 100.0));
    let cells = (slot.occupancy.unwrap_or(0.0) * BAR_CELLS as f64).ceil() as usize;
    let (label, megahertz, bar) = (printable(&slot.label), Megahertz(slot.frequency_hz), "#".repeat(cells));
    let lead = format!("{label:>6} {megahertz:9}  {bar:.<BAR_CELLS$} {share:>6} {:6}  ", slot.transmissions);
    let times = slot.seconds_by_mode.iter().map(|(mode, s)| format!("{} {}", mode_name(*mode), duration(*s)));
    let mut pieces: Vec<_> = times.collect();
    pieces.iter_mut().rev().skip(1).for_each(|piece| piece.push(','));
    pieces.extend(slot.excluded.then(|| "(excluded)".to_owned()));
    page.fold(&lead, lead.len(), pieces.iter().map(String::as_str))
}

/// The labels of the slots that pass `test`, by number, with runs shortened to `4-7`. Excluded slots come last.
fn runs(slots: &[SlotOccupancy], test: impl Fn(&SlotOccupancy) -> bool) -> String {
    let mut chosen: Vec<_> = slots.iter().filter(|slot| test(slot)).collect();
    if chosen.len() == slots.len() {
        return "every channel".to_owned();
    }
    // A plan may have two series with the same numbers, as in `19` and `U19`.
    let series = |slot: &SlotOccupancy| slot.label.replace(|c: char| c.is_ascii_digit(), "");
    chosen.sort_by_key(|slot| (slot.excluded, slot.channel.map(|number| (series(slot), number))));
    let follows = |low: u32, high: u32| high.checked_sub(low) == Some(1);
    let runs = chosen.chunk_by(|low, high| {
        series(low) == series(high) && low.channel.zip(high.channel).is_some_and(|(low, high)| follows(low, high))
    });
    listed(runs.map(|run| match run {
        [first, _, .., last] => format!("{}-{}", first.label, last.label),
        _ => listed(run.iter().map(|slot| slot.label.clone())),
    }))
}

fn findings(page: Page, seen: &Seen) -> String {
    let line = |(&(verdict, kind), group): (&(Verdict, Kind), &Group)| {
        let places = listed(group.places.values().cloned().chain(group.more_places.then(|| "and more".to_owned())));
        let rules = group.rules.iter().cloned().collect::<Vec<_>>().join("; ");
        let times = if group.count == 1 { "once".to_owned() } else { format!("{} times", group.count) };
        verdict_paragraph(
            page,
            2,
            verdict,
            &format!("{}, {times}, on {places}. Rule: {rules}", kind.name().replace('_', " ")),
        )
    };
    seen.findings.iter().rev().map(line).collect()
}

fn notes(page: Page, summary: &Summary) -> String {
    let settings = &summary.setup.settings;
    // The set-up matters once there is an uncertainty budget in it.
    let set_up = settings
        .description
        .iter()
        .filter(|_| settings.calibration.is_some())
        .map(|(heading, text)| format!("{heading}: {text}"));
    set_up.chain(summary.notes.iter().cloned()).map(|note| page.paragraph("  - ", &note)).collect()
}
