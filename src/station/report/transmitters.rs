//! The section on who sent the overs, from where, and with what power.

use anyhow::Result;

use super::html::{Html, cells, definitions, html, table};
use super::key_ups::key_ups;
use super::map::{PRINTED, map};
use super::phrases::{decibels, kind_title, list, verdict_title};
use crate::rules::{Transmission, Verdict};
use crate::station::hunt::{CONSISTENT, Dossier, Located, Scope, Target};
use crate::text::time::duration;
use crate::text::units::megahertz;
use crate::text::words::{counted, mode_name, thousands};

const MOST_ROWS: usize = 40;
/// So many are shown in full.
const MOST_CARDS: usize = 12;
const MOST_OVERS: usize = 6;
const MOST_CHANNELS: usize = 5;

pub struct Transmitters<'a> {
    scope: &'a Scope<'a>,
    /// The gravest first, each with its place if that could be looked for.
    all: Vec<(Dossier, Option<Located>)>,
}

/// Counts of transmitters.
#[derive(Clone, Copy)]
pub struct OnPower {
    pub judged: u64,
    pub violations: u64,
    pub suspects: u64,
}

impl OnPower {
    /// Empty if nobody's power is in question.
    pub fn sentences(self) -> Vec<String> {
        let located = |count| counted(count, "located transmitter");
        let proven = format!(
            "{} radiated more power than is allowed, by more than the measurement could be in error.",
            located(self.violations)
        );
        let doubtful = format!("The power of {} is suspect.", located(self.suspects));
        [(self.violations, proven), (self.suspects, doubtful)]
            .into_iter()
            .filter(|it| it.0 > 0)
            .map(|it| it.1)
            .collect()
    }
}

impl<'a> Transmitters<'a> {
    pub fn gather(scope: &'a Scope<'a>) -> Result<Self> {
        let mut all: Vec<_> = scope.dossiers(u32::MAX, 0)?.into_iter().map(|dossier| (dossier, None)).collect();
        if scope.has_several_places() {
            for (dossier, located) in all.iter_mut().take(MOST_ROWS) {
                let found = scope.locate(dossier.log, Target::Transmitter(dossier.transmitter_id))?;
                *located = Some(found).filter(|found| found.region.is_some());
            }
        }
        all.sort_by_key(|entry| std::cmp::Reverse(gravest(entry)));
        Ok(Self { scope, all })
    }

    /// The findings that rest on a transmitter's place, which no single over has.
    pub fn on_power(&self) -> OnPower {
        let located = || self.all.iter().filter_map(|entry| entry.1.as_ref());
        let with = |verdict| {
            located().filter(|it| it.findings.iter().map(|finding| finding.verdict).max() == Some(verdict)).count()
                as u64
        };
        OnPower {
            judged: located().filter(|located| located.erp_at_least_w.is_some()).count() as u64,
            violations: with(Verdict::Violation),
            suspects: with(Verdict::Suspect),
        }
    }

    /// For the summary.
    pub fn lead(&self) -> Option<Html> {
        let violators = self.all.iter().filter(|entry| gravest(entry) == Some(Verdict::Violation)).count() as u64;
        let placed =
            self.all.iter().filter(|entry| entry.1.as_ref().is_some_and(|located| located.conclusive)).count() as u64;
        let excesses = self.all.iter().filter_map(|entry| entry.1.as_ref()).filter_map(|located| {
            let finding = located.findings.first()?;
            let verdict =
                html!("<span class=\"badge {}\">{}</span>", finding.verdict.name(), verdict_title(finding.verdict));
            Some(html!("<li><b>{}</b>{} {} {}</li>", located.title, verdict, located.place, finding.message))
        });
        (!self.all.is_empty()).then(|| {
            html!(
                "<h3>Transmitters</h3><p>The overs that can be told apart are consistent with <a href=\"#transmitters\">{}</a>, \
                 {} with a violation.{}</p><ul>{}</ul>",
                counted(self.all.len() as u64, "transmitter"),
                if violators == 0 { "none of them".into() } else { format!("{} of them", thousands(violators)) },
                (placed > 0).then(|| format!(" Located: {placed}.")),
                excesses.collect::<Html>()
            )
        })
    }

    pub fn section(&self) -> Result<Option<Html>> {
        if self.all.is_empty() {
            return Ok(None);
        }
        let rows = self.all.iter().take(MOST_ROWS).map(|(dossier, located)| {
            let channels = list(dossier.channels.clone(), MOST_CHANNELS);
            cells![
                self.title(dossier),
                thousands(dossier.overs),
                duration(dossier.on_air_s),
                channels,
                findings(dossier, located.as_ref())
            ]
        });
        let more = (self.all.len() > MOST_CARDS).then(|| {
            html!(
                "<p class=aside>The first {} are shown in full; <code>cbmon transmitters</code> lists all.</p>",
                MOST_CARDS as f64
            )
        });
        let cards = self.all.iter().take(MOST_CARDS).map(|entry| self.card(entry)).collect::<Result<Html>>()?;
        Ok(Some(html!(
            "<p>{} SSB, weak overs and those under another station are given to none.{}</p>{}{}{}{}",
            CONSISTENT,
            (self.scope.logs.len() > 1)
                .then_some(" Each log numbers its own, so one set may stand here once for each."),
            self.scope.notes.iter().map(|note| html!("<p class=aside>{}</p>", note)).collect::<Html>(),
            table(&["Transmitter", ">Overs", ">On the air", "Channels", "Findings"], rows),
            more,
            cards
        )))
    }

    fn title(&self, dossier: &Dossier) -> String {
        let log = (self.scope.logs.len() > 1).then(|| format!(" of {}", self.scope.logs[dossier.log].folder.display()));
        dossier.title() + &log.unwrap_or_default()
    }

    fn card(&self, entry @ (dossier, located): &(Dossier, Option<Located>)) -> Result<Html> {
        let modes = list(dossier.modes.iter().copied().map(mode_name).collect(), usize::MAX);
        let when = |time: Option<jiff::Timestamp>| time.map(|time| time.strftime("%-d %b %Y %T UTC").to_string());
        let facts = [
            ("Heard", Some(format!("{} in {modes}", counted(dossier.overs, "over")))),
            ("First", when(dossier.first_utc)),
            ("Last", when(dossier.last_utc)),
            ("Marks", Some(dossier.marks.clone())),
            (
                "Caution",
                (!dossier.distinct)
                    .then(|| "Its key-up is plain, so the grouping rests on little but the offset.".into()),
            ),
            ("Edited", Some(dossier.edits.join(" ")).filter(|edits| !edits.is_empty())),
        ];
        let mut overs = self.scope.dossier(dossier.log, dossier.transmitter_id)?.transmissions;
        overs.sort_by_key(|(row, over)| std::cmp::Reverse((over.verdict(), *row)));
        let caption = (overs.len() > MOST_OVERS).then(|| {
            let id = dossier.transmitter_id.to_string();
            html!(
                "<p class=aside>The gravest and newest; <code>cbmon transmitters DIR show {}</code> lists all.</p>",
                id
            )
        });
        overs.truncate(MOST_OVERS);
        overs.sort_by_key(|(row, _)| *row);
        Ok(html!(
            "<article class=\"exhibit dossier {}\"><h4>{}</h4><div class=body><figure>{}<figcaption>The carrier's frequency in the \
             last {}, against where it settles.</figcaption></figure><div class=numbers>{}</div></div><div class=dense>{}</div>{}{}</article>\n",
            gravest(entry).unwrap_or(Verdict::Info).name(),
            self.title(dossier),
            key_ups(&dossier.key_ups),
            counted(dossier.key_ups.len() as u64, "key-up"),
            definitions(facts.into_iter().filter_map(|(term, text)| Some((term, text?)))),
            table(
                &["Over", "Start", ">Length", ">Frequency", ">SNR", "Findings"],
                overs.iter().map(|(row, over)| over_row(*row, over))
            ),
            caption,
            located.as_ref().map(whereabouts),
        ))
    }
}

/// A remark is no breach.
fn gravest((dossier, located): &(Dossier, Option<Located>)) -> Option<Verdict> {
    let on_power = located.iter().flat_map(|located| &located.findings).map(|finding| finding.verdict);
    on_power.chain(dossier.verdict()).max().filter(|&verdict| verdict > Verdict::Info)
}

fn findings(dossier: &Dossier, located: Option<&Located>) -> Html {
    let on_power = located
        .into_iter()
        .flat_map(|located| &located.findings)
        .map(|it| (it.kind, it.verdict, "by its place".into()));
    let on_overs = dossier.findings.iter().map(|tally| (tally.kind, tally.verdict, counted(tally.overs, "over")));
    let each = on_power.chain(on_overs).map(|(kind, verdict, basis): (_, _, String)| {
        html!(
            "<div>{}, {}<span class=\"badge {}\">{}</span></div>",
            kind_title(kind),
            basis,
            verdict.name(),
            verdict_title(verdict)
        )
    });
    each.collect()
}

fn over_row(row: i64, over: &Transmission) -> Vec<Html> {
    let start = over.start_utc.map_or(duration(over.start_s), |start| start.strftime("%-d %b %T").to_string());
    let findings = list(over.findings.iter().map(|finding| kind_title(finding.kind).into()).collect(), usize::MAX);
    cells![
        row.to_string(),
        start,
        duration(over.end_s - over.start_s),
        megahertz(over.frequency_hz),
        decibels(over.snr_db, "dB"),
        findings
    ]
}

fn whereabouts(located: &Located) -> Html {
    let finding = located.findings.first();
    let verdict =
        finding.map(|it| html!("<span class=\"badge {}\">{}</span>", it.verdict.name(), verdict_title(it.verdict)));
    let rule = finding.map(|finding| ("Rule", html!("{}", finding.rule)));
    let method = located.method.iter().filter(|method| *method != CONSISTENT).chain(&located.notes);
    let facts = [("Place", html!("{}", located.place)), ("Power", html!("{}{}", located.power, verdict))]
        .into_iter()
        .chain(rule);
    html!(
        "<div class=where><figure>{}<figcaption>The route is grey, and coloured by level where this transmitter was heard. The \
         circle is the 95% region, dashed if it is only a hint.</figcaption></figure>{}{}</div>",
        map(located, PRINTED),
        definitions(facts),
        method.map(|text| html!("<p class=aside>{}</p>", text)).collect::<Html>()
    )
}
