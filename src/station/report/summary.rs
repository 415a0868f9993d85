//! The first page: what a manager needs to know.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;

use super::findings::Findings;
use super::html::{Html, cells, html, table};
use super::phrases::{Clock, kind_title, list, mode_title, percent};
use super::survey::Survey;
use super::transmitters::{OnPower, Transmitters};
use crate::rules::{Kind, Verdict};
use crate::text::time::duration;
use crate::text::words::{counted, thousands};

/// How many channels a sentence names.
const FEW: usize = 3;

pub fn summary(
    surveys: &[Survey<'_>],
    findings: &Findings,
    review: Option<Html>,
    transmitters: &Transmitters<'_>,
    undated_runs: u64,
) -> Result<Html> {
    let transmissions: u64 = surveys.iter().map(Survey::transmissions).sum();
    let observed_s: f64 = surveys.iter().map(Survey::total_observed_s).sum();
    let [violations, suspects] =
        [Verdict::Violation, Verdict::Suspect].map(|verdict| findings.transmissions(None, verdict));
    let tile =
        |class: &str, value: String, label: &str| html!("<div class=\"{}\"><b>{}</b>{}</div>", class, value, label);
    let flagged = |count: u64, verdict: Verdict| if count > 0 { verdict.name() } else { "" };
    let on_power = transmitters.on_power();
    let over_power = (on_power.violations > 0).then(|| {
        let label = if on_power.violations == 1 {
            "transmitter over the power limit"
        } else {
            "transmitters over the power limit"
        };
        tile(Verdict::Violation.name(), thousands(on_power.violations), label)
    });
    let in_violation = if over_power.is_some() { "with another violation" } else { "in violation" };
    let tiles = [
        tile(flagged(violations, Verdict::Violation), thousands(violations), in_violation),
        tile(flagged(suspects, Verdict::Suspect), thousands(suspects), "suspect"),
        tile("", thousands(transmissions), "transmissions heard"),
        tile("", duration(observed_s), if surveys.len() > 1 { "observed in all" } else { "observed" }),
    ];
    let band = match surveys {
        [survey] => survey.occupancy(None).map(|occupancy| tile("", percent(occupancy), "band occupancy")),
        _ => None,
    };
    let limits: Html =
        limits(surveys, on_power, undated_runs)?.iter().map(|limit| html!("<li>{}</li>", limit)).collect();
    Ok(html!(
        "<p class=lead>{}</p>{}<div class=tiles>{}{}</div>{}{}{}<h3>Bear in mind</h3><ul>{}</ul>\n",
        headline(transmissions, violations, suspects, on_power),
        review,
        over_power.into_iter().chain(tiles).collect::<Html>(),
        band,
        breaches(findings),
        transmitters.lead(),
        match surveys {
            [survey] => html!("<h3>Use of the band</h3><p>{}</p>", band_in_words(survey)),
            _ => stations(surveys, findings),
        },
        limits,
    ))
}

fn headline(transmissions: u64, violations: u64, suspects: u64, on_power: OnPower) -> String {
    let heard = counted(transmissions, "transmission");
    let mut headline = match violations {
        _ if transmissions == 0 => return "No transmission was heard.".into(),
        0 if on_power.violations > 0 => format!("No other violation was established in {heard}."),
        0 => format!("No violation was established in {heard}."),
        _ => {
            let share = percent(violations as f64 / transmissions as f64);
            format!(
                "{} of {heard} ({share}) broke the rules by more than the measurement could be in error.",
                thousands(violations)
            )
        }
    };
    if suspects > 0 {
        let (more, are) = (if violations > 0 { " more" } else { "" }, if suspects == 1 { "is" } else { "are" });
        headline += &format!(" {}{more} {are} suspect, on evidence that falls short of that.", thousands(suspects));
    }
    let mut sentences = on_power.sentences();
    sentences.insert(usize::from(on_power.violations > 0), headline);
    sentences.join(" ")
}

fn breaches(findings: &Findings) -> Option<Html> {
    /// Violations and suspects.
    type Counts = [u64; 2];
    // For each kind: in all, and by place.
    let mut kinds: BTreeMap<Kind, (Counts, BTreeMap<&str, Counts>)> = BTreeMap::new();
    for (&(Reverse(verdict), kind), groups) in findings.topics.iter().filter(|topic| topic.0.0.0 > Verdict::Info) {
        let ((totals, places), column) = (kinds.entry(kind).or_default(), usize::from(verdict == Verdict::Suspect));
        for group in groups {
            totals[column] += group.count;
            places.entry(&group.place).or_default()[column] += group.count;
        }
    }
    let mut kinds: Vec<_> = kinds.into_iter().collect();
    kinds.sort_by_key(|(_, (totals, _))| Reverse(*totals));
    let rows = kinds.iter().map(|(kind, ([violations, suspects], places))| {
        let mut places: Vec<_> = places.iter().collect();
        places.sort_by_key(|(_, counts)| Reverse(*counts));
        let gravest = if *violations > 0 { Verdict::Violation } else { Verdict::Suspect };
        cells![
            html!("<a href=\"#{}-{}\">{}</a>", gravest.name(), kind.name(), kind_title(*kind)),
            thousands(*violations),
            thousands(*suspects),
            list(places.into_iter().map(|(place, _)| place.to_string()).collect(), FEW),
        ]
    });
    (!kinds.is_empty()).then(|| {
        html!("<h3>Breaches</h3>{}", table(&["Kind", ">Violations", ">Suspect", "Where, most often first"], rows))
    })
}

/// The channels that were in use, each with its occupancy, the busiest first.
fn busiest(survey: &Survey<'_>, most: usize) -> Vec<String> {
    let channels = survey.channels.iter().enumerate();
    let used = channels.filter_map(|(index, channel)| Some((survey.occupancy(Some(index))?, &channel.slot.label)));
    let mut used: Vec<_> = used.filter(|&(occupancy, _)| occupancy > 0.0).collect();
    used.sort_by(|a, b| b.0.total_cmp(&a.0));
    used.into_iter().take(most).map(|(occupancy, label)| format!("{label} ({})", percent(occupancy))).collect()
}

fn band_in_words(survey: &Survey<'_>) -> String {
    let mut sentences = Vec::new();
    sentences.extend(
        survey.occupancy(None).map(|occupancy| {
            format!("On average a channel was in use for {} of the observed time.", percent(occupancy))
        }),
    );
    match busiest(survey, FEW) {
        channels if channels.len() > 1 => sentences.push(format!("The busiest channels were {}.", list(channels, FEW))),
        channels => sentences.extend(channels.first().map(|channel| format!("Only channel {channel} was used."))),
    }
    sentences.extend(survey.busy_hour(None).map(|hour| {
        let zone = if survey.clock == Clock::Utc { " UTC" } else { "" };
        format!("The busy hour began at {}{zone}, with {}.", survey.clock.minute(hour.start_s), percent(hour.occupancy))
    }));
    let total_s: f64 = survey.traffic.values().map(|traffic| traffic.seconds).sum();
    let main_mode = survey.traffic.iter().max_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds)).filter(|_| total_s > 0.0);
    sentences.extend(main_mode.map(|(name, traffic)| {
        format!(
            "The main mode was {}, with {} of the time on the air.",
            mode_title(name),
            percent(traffic.seconds / total_s)
        )
    }));
    sentences.join(" ")
}

fn stations(surveys: &[Survey<'_>], findings: &Findings) -> Html {
    let rows = surveys.iter().enumerate().map(|(index, survey)| {
        cells![
            html!("<a href=\"#station-{}\">{}</a>", index.to_string(), survey.name),
            duration(survey.total_observed_s()),
            thousands(survey.transmissions()),
            thousands(findings.transmissions(Some(index), Verdict::Violation)),
            survey.occupancy(None).map(percent),
            survey.busy_hour(None).map(|hour| survey.clock.minute(hour.start_s)),
            busiest(survey, 1).pop(),
        ]
    });
    let headings =
        ["Station", ">Observed", ">Transmissions", ">In violation", ">Band occupancy", "Busy hour", "Busiest channel"];
    html!("<h3>Stations</h3>{}", table(&headings, rows))
}

/// What the figures above do not say.
fn limits(surveys: &[Survey<'_>], on_power: OnPower, undated_runs: u64) -> Result<Vec<String>> {
    let mut limits = Vec::new();
    for survey in surveys {
        let mut say =
            |text: String| limits.push(if surveys.len() > 1 { format!("{}: {text}", survey.name) } else { text });
        let (mut with_watts, mut lost_clips) = (0, 0);
        for part in &survey.parts {
            let sql = "SELECT (SELECT count(coalesce(erp_w, more ->> 'erp_at_least_w')) FROM
                transmissions WHERE run = ?1 AND end_s > ?2 AND start_s < ?3),
                (SELECT count(lost) FROM clips WHERE run = ?1 AND end_s > ?2 AND start_s < ?3)";
            part.run.query(sql, &part.time_s, |row| {
                (with_watts, lost_clips) = (with_watts + row.get::<_, u32>(0)?, lost_clips + row.get::<_, u32>(1)?);
                Ok(())
            })?;
        }
        if survey.parts.iter().any(|part| part.run.setup["input"]["kind"] == "demo") {
            say("The signals are simulated, by cbmon demo.".into());
        }
        match (u64::from(with_watts), survey.transmissions()) {
            (with_watts, all) if with_watts >= all => {}
            (0, _) if on_power.judged > 0 => {}
            (0, _) => say(
                "Radiated power was not judged. That takes a calibrated receiver and the distance to the transmitter."
                    .into(),
            ),
            (with_watts, all) => say(format!(
                "Radiated power was judged for {} of the transmissions.",
                percent(with_watts as f64 / all as f64)
            )),
        }
        if !survey.gaps.is_empty() {
            let lost_s = (survey.time_s.end - survey.time_s.start - survey.total_observed_s()).max(0.0);
            say(format!(
                "Nothing is known of {} of the period, in {}.",
                duration(lost_s),
                counted(survey.gaps.len() as u64, "gap")
            ));
        }
        let unheard = (0..survey.channels.len()).filter(|&channel| survey.occupancy(Some(channel)).is_none()).count();
        if unheard > 0 {
            say(format!("The receiver did not cover {unheard} of the plan's {} frequencies.", survey.channels.len()));
        }
        if lost_clips > 0 {
            say(format!("Evidence is gone for want of room: {}.", counted(lost_clips.into(), "clip")));
        }
    }
    if on_power.judged > 0 {
        limits.push(format!(
            "Radiated power was judged by place for {}, as a lower bound: one with no finding may still exceed the limit.",
            counted(on_power.judged, "transmitter")
        ));
    }
    if undated_runs > 0 {
        limits.push(format!(
            "Left out, since without a clock they belong to no period: {}.",
            counted(undated_runs, "run")
        ));
    }
    if surveys.len() > 1 {
        limits.push("A transmission that two stations heard is counted at both.".into());
    }
    limits.push(
        "A receiver shows what was sent and when, but not who sent it. Sky wave can bring in stations \
         from abroad that are lawful at home."
            .into(),
    );
    Ok(limits)
}
