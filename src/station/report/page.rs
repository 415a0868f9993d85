//! Puts the page together.

use std::cmp::Reverse;

use anyhow::Result;

use super::conditions::conditions;
use super::exhibit::{ExhibitStyle, exhibit, has_figures, quantity};
use super::findings::{Findings, Group};
use super::html::{Html, cells, definitions, html, table};
use super::phrases::{Clock, kind_title, list, verdict_title};
use super::reviews::Reviews;
use super::summary::summary;
use super::survey::{Survey, hull};
use super::transmitters::{OnPower, Transmitters};
use super::usage::usage;
use super::{Extras, Options};
use crate::audio::AUDIO_RATE_HZ;
use crate::rules::Kind;
use crate::station::hunt::Scope;
use crate::text::time::duration;
use crate::text::units::megahertz;
use crate::text::words::{counted, thousands};

const DEFAULT_TITLE: &str = "CB band monitoring report";
/// Shared among the exhibits. Encoded, it is 12 MB of the page.
const AUDIO_BYTES: f64 = 9e6;
const MOST_GROUP_ROWS: usize = 15;

const TERMS: [(&str, &str); 8] = [
    ("Transmission", "One turn of one station at the microphone, from its start to its end."),
    ("Violation", "Beyond the limit by more than the expanded (95%) uncertainty of the measurement."),
    ("Suspect", "Beyond the limit by less than that, or resting on weak evidence such as an overloaded receiver."),
    (
        "Channel occupancy",
        "The share of the observed time in which a channel carried a transmission: the frequency channel occupancy \
         (FCO) of ITU-R SM.1880. All channels are watched at once and without pause, against a threshold that follows \
         the noise floor.",
    ),
    (
        "Band occupancy",
        "The same over all observed channels together, without the excluded ones: spectrum resource occupancy (SRO), \
         which is also the frequency band occupancy (FBO) at a resolution of one channel.",
    ),
    (
        "Busy hour",
        "The four 15-minute steps in a row with the highest occupancy, of which at least 45 minutes were observed.",
    ),
    (
        "dBFS",
        "Decibels relative to the receiver's full scale, used until it is calibrated. Noise is counted in 10 kHz.",
    ),
    (
        "Sources",
        "Limits on frequency error, deviation and adjacent channel power come from bench standards, and an excess on \
         the air is no failed conformity test. Those figures and the ITU-R terms are known to cbmon at second hand.",
    ),
];

pub fn page(
    surveys: &[Survey<'_>],
    scope: &Scope<'_>,
    options: &Options,
    extras: &Extras,
    undated_runs: u64,
) -> Result<Html> {
    let findings = Findings::gather(surveys)?;
    let reviews = Reviews::gather(surveys)?;
    let transmitters = Transmitters::gather(scope)?;
    let summary = summary(surveys, &findings, reviews.in_short(), &transmitters, undated_runs)?;
    let mut sections = vec![("summary".to_owned(), "Summary".to_owned(), summary)];
    sections.extend(extras.waterfalls.clone().map(|waterfalls| ("waterfall".into(), "Waterfall".into(), waterfalls)));
    let title = |topic: &str, survey: &Survey<'_>| {
        if surveys.len() > 1 { format!("{topic}: {}", survey.name) } else { topic.into() }
    };
    for (index, survey) in surveys.iter().enumerate() {
        sections.push((format!("station-{index}"), title("Use of the band", survey), usage(index, survey, &findings)?));
    }
    sections.extend(transmitters.section()?.map(|section| ("transmitters".into(), "Transmitters".into(), section)));
    let listed = findings_section(surveys, &findings, transmitters.on_power(), options, extras)?;
    sections.push(("findings".into(), "Findings".into(), listed));
    sections.extend(reviews.section().map(|section| ("review".into(), "Review".into(), section)));
    for (index, survey) in surveys.iter().enumerate() {
        sections.push((format!("conditions-{index}"), title("How it was measured", survey), conditions(survey)?));
    }
    sections.push(("terms".into(), "Terms".into(), html!("<div class=setup>{}</div>", definitions(TERMS))));

    let links: Html = sections.iter().map(|(id, title, _)| html!("<a href=\"#{}\">{}</a>", id, title)).collect();
    let sections = sections
        .iter()
        .map(|(id, title, body)| html!("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", id, title, body));
    let title = options.title.as_deref().unwrap_or(DEFAULT_TITLE);
    Ok(html!(
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\
         <meta http-equiv=Content-Security-Policy \
         content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:; media-src data:\">\
         <meta name=viewport content=\"width=device-width, initial-scale=1\"><title>{}</title>\n\
         <style>{}</style></head><body>\n\
         <svg class=shared aria-hidden=true><pattern id=hatch width=6 height=6 patternUnits=userSpaceOnUse>\
         <path d=\"M0 0h6v6h-6z\" fill=\"#eceef0\"/>\
         <path d=\"M-1 1l2 -2M0 6l6 -6M5 7l2 -2\" stroke=\"#b4bac1\"/></pattern></svg>\n\
         <header><h1>{}</h1>{}<nav>{}</nav></header>\n<main>{}</main></body></html>\n",
        title,
        Html::trusted(include_str!("style.css").into()),
        title,
        definitions(particulars(surveys)),
        links,
        sections.collect::<Html>(),
    ))
}

fn particulars(surveys: &[Survey<'_>]) -> [(&'static str, String); 3] {
    let time_s = hull(surveys.iter().filter(|survey| survey.clock == Clock::Utc).map(|survey| survey.time_s.clone()));
    let period = if time_s.is_empty() {
        "Not known: times count from the start of the recordings, laid end to end".into()
    } else {
        format!("{} to {} UTC", Clock::Utc.second(time_s.start), Clock::Utc.second(time_s.end.round()))
    };
    let made =
        format!("{} by cbmon {}", jiff::Timestamp::now().strftime("%-d %b %Y %R UTC"), env!("CARGO_PKG_VERSION"));
    let names = list(surveys.iter().map(|survey| survey.name.clone()).collect(), 6);
    [(if surveys.len() > 1 { "Stations" } else { "Station" }, names), ("Period", period), ("Written", made)]
}

fn findings_section(
    surveys: &[Survey<'_>],
    findings: &Findings,
    on_power: OnPower,
    options: &Options,
    extras: &Extras,
) -> Result<Html> {
    let on_power = Some(on_power.sentences().join(" "))
        .filter(|text| !text.is_empty())
        .map(|text| html!("<p>{} See <a href=\"#transmitters\">Transmitters</a>.</p>", text));
    if findings.topics.is_empty() {
        return Ok(on_power.unwrap_or(html!("<p>There were none.</p>")));
    }
    let groups = || findings.topics.values().flatten();
    let (all, shown): (u64, usize) =
        (groups().map(|group| group.count).sum(), groups().map(|group| group.cases.len()).sum());
    let most_audio_s =
        if options.with_audio { (AUDIO_BYTES / shown as f64 / f64::from(2 * AUDIO_RATE_HZ)).floor() } else { 0.0 };
    let style = ExhibitStyle { most_audio_s, names_clips: extras.clips_are_kept, names_station: surveys.len() > 1 };
    let mut parts = vec![html!(
        "{}<p>{} on single transmissions, by kind and channel; one transmission can have several.{}</p>",
        on_power,
        counted(all, "finding"),
        (all > shown as u64).then(|| {
            html!(
                " The clearest {} are shown in full, and <code>cbmon export</code> lists every one.",
                shown.to_string()
            )
        }),
    )];
    let mut number = 0;
    for (&(Reverse(verdict), kind), groups) in &findings.topics {
        parts.push(html!(
            "<h3 class=topic id=\"{}-{}\">{} <span class=\"badge {}\">{} · {}</span></h3>{}",
            verdict.name(),
            kind.name(),
            kind_title(kind),
            verdict.name(),
            verdict_title(verdict),
            thousands(groups.iter().map(|group| group.count).sum()),
            group_table(surveys, kind, groups),
        ));
        for (group, case) in groups.iter().flat_map(|group| group.cases.iter().map(move |case| (group, case))) {
            number += 1;
            parts.push(exhibit(number, &surveys[group.survey], case, kind, style)?);
        }
    }
    Ok(parts.into_iter().collect())
}

fn group_table(surveys: &[Survey<'_>], kind: Kind, groups: &[Group]) -> Html {
    let (shown, rest) = groups.split_at(groups.len().min(MOST_GROUP_ROWS));
    let rows = shown.iter().map(|group| {
        let survey = &surveys[group.survey];
        let frequency = Some(megahertz(group.frequency_hz)).filter(|frequency| *frequency != group.place);
        let station = (surveys.len() > 1).then(|| format!(" at {}", survey.name));
        cells![
            html!("<b class=place>{}</b> {}{}", group.place, frequency, station),
            thousands(group.count),
            duration(group.seconds),
            survey.clock.second(group.time_s.start),
            survey.clock.second(group.time_s.end),
            group.worst.as_ref().map(|(_, measured, unit)| quantity(*measured, unit)),
        ]
    });
    let headings = ["Where", ">Findings", ">On the air", ">First heard", ">Last heard", ">Worst"];
    let has_worst = has_figures(kind) && groups.iter().any(|group| group.worst.is_some());
    let more = (!rest.is_empty()).then(|| {
        let count = rest.iter().map(|group| group.count).sum();
        html!("<p class=aside>And {} more in {}.</p>", thousands(count), counted(rest.len() as u64, "other place"))
    });
    html!("<div class=dense>{}</div>{}", table(&headings[..headings.len() - usize::from(!has_worst)], rows), more)
}
