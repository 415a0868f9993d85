//! The section on how a station measured: observed time, gaps, set-up and uncertainty.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::Value;

use super::html::{Html, cells, definitions, html, table};
use super::phrases::{Clock, figure, list, percent};
use super::survey::{Part, Survey, hull};
use crate::event::Gap;
use crate::text::quantity::rate_text;
use crate::text::time::duration;
use crate::text::units::megahertz;
use crate::text::words::{counted, thousands};

const MOST_GAPS: usize = 10;
const MOST_SETUPS: usize = 12;
const MOST_NOTES: usize = 12;
const MOST_NAMES: usize = 8;

pub fn conditions(survey: &Survey<'_>) -> Result<Html> {
    Ok(html!(
        "<h3>Observed time and gaps</h3>{}<h3>Set-up and uncertainty</h3>{}{}{}",
        gaps(survey),
        setups(survey)?,
        super::interference::interference(survey)?,
        notes(survey)?
    ))
}

fn gaps(survey: &Survey<'_>) -> Html {
    let (observed_s, length_s) = (survey.total_observed_s(), survey.time_s.end - survey.time_s.start);
    let unended = survey.parts.iter().filter(|part| !part.run.ended_cleanly).count() as u64;
    let lead = html!(
        "<p>Observed: {} of {} ({}), in {}.{} {}</p>",
        duration(observed_s),
        duration(length_s),
        percent(observed_s / length_s),
        counted(survey.parts.len() as u64, "run"),
        (unended > 0).then(|| format!(
            " Still going on, or cut off by a crash or a power failure: {}.",
            counted(unended, "run")
        )),
        if survey.gaps.is_empty() { "There were no gaps." } else { "Gaps count neither as busy nor as quiet." },
    );
    let length = |gap: &Gap| gap.end_s - gap.start_s;
    let mut causes: BTreeMap<&str, Vec<&Gap>> = BTreeMap::new();
    survey.gaps.iter().for_each(|gap| causes.entry(&gap.cause).or_default().push(gap));
    let totals =
        causes.into_iter().map(|(cause, gaps)| (cause, gaps.len() as u64, gaps.into_iter().map(length).sum::<f64>()));
    let mut totals: Vec<_> = totals.collect();
    totals.sort_by(|a, b| b.2.total_cmp(&a.2));
    let totals = totals
        .into_iter()
        .take(MOST_GAPS)
        .map(|(cause, count, seconds)| cells![cause, thousands(count), duration(seconds)]);
    let mut longest: Vec<_> = survey.gaps.iter().collect();
    longest.sort_by(|a, b| length(b).total_cmp(&length(a)));
    longest.truncate(MOST_GAPS);
    longest.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let is_all = longest.len() == survey.gaps.len();
    let rows = longest.iter().map(|gap| cells![survey.clock.second(gap.start_s), duration(length(gap)), gap.cause]);
    html!(
        "{}{}{}",
        lead,
        (!is_all).then(|| table(&["Cause", ">Gaps", ">Time lost"], totals)),
        (!longest.is_empty())
            .then(|| table(&[if is_all { "Gap from" } else { "The longest, from" }, ">Length", "Cause"], rows)),
    )
}

/// What must be the same for runs to share a set-up.
fn describe(part: &Part<'_>) -> Result<Vec<(String, String)>> {
    let (input, settings) = (&part.run.setup["input"], &part.run.setup["settings"]);
    let mut tunings = Vec::new();
    let sql = "SELECT DISTINCT tuning FROM spans WHERE run = ?1 AND end_s > ?2 AND start_s < ?3";
    part.run.query(sql, &part.time_s, |row| {
        tunings.push(tuning_in_words(&serde_json::from_str(row.get_ref(0)?.as_str()?)?));
        Ok(())
    })?;
    let receiver = match (input["device"].as_str(), input["kind"].as_str()) {
        (_, Some("demo")) => "None: this is a simulated band",
        (Some(device), _) => device,
        (None, _) => "Not stated",
    };
    let mut rows = vec![("Receiver".into(), receiver.into()), ("Tuning".into(), list(tunings, MOST_NAMES))];
    rows.extend(serde_json::from_value::<Vec<(String, String)>>(settings["description"].clone()).unwrap_or_default());
    rows.push(("Program".into(), format!("cbmon {}", part.run.setup["version"].as_str().unwrap_or_default())));
    rows.retain(|(_, text)| !text.is_empty());
    Ok(rows)
}

fn tuning_in_words(tuning: &Value) -> String {
    let number = |name| tuning[name].as_f64().unwrap_or_default();
    let gain = match tuning["gain_db"].as_f64() {
        _ if tuning["agc"] == true => " with automatic gain".into(),
        Some(gain_db) => format!(" with {} dB of gain", figure(gain_db)),
        None => String::new(),
    };
    format!("{} around {}{gain}", rate_text(number("sample_rate_hz")), megahertz(number("center_hz")))
}

fn setups(survey: &Survey<'_>) -> Result<Html> {
    let mut setups: Vec<(_, Vec<&Part<'_>>)> = Vec::new();
    for part in &survey.parts {
        let description = describe(part)?;
        match setups.iter_mut().find(|setup| setup.0 == description) {
            Some((_, parts)) => parts.push(part),
            None => setups.push((description, vec![part])),
        }
    }
    let more = (setups.len() > MOST_SETUPS).then(|| {
        html!("<p class=aside>The log holds {} more.</p>", counted((setups.len() - MOST_SETUPS) as u64, "set-up"))
    });
    let shown = setups.into_iter().take(MOST_SETUPS).map(|(description, parts)| {
        let time_s = hull(parts.iter().map(|part| part.extent_s()));
        let mut inputs: Vec<_> = parts.iter().map(|part| part.run.input.clone()).collect();
        inputs.dedup();
        let (from, to) = (survey.clock.second(time_s.start), survey.clock.second(time_s.end.round()));
        let zone = if survey.clock == Clock::Utc { " UTC" } else { "" };
        let own = [("In use".into(), format!("{from} to {to}{zone}")), ("Input".into(), list(inputs, MOST_NAMES))];
        html!("<div class=setup>{}</div>", definitions(own.into_iter().chain(description)))
    });
    Ok(html!("{}{}", shown.collect::<Html>(), more))
}

fn notes(survey: &Survey<'_>) -> Result<Option<Html>> {
    let mut notes: Vec<String> = Vec::new();
    for part in &survey.parts {
        for note in part.run.notes(MOST_NOTES as u32 + 1)? {
            if notes.len() <= MOST_NOTES && !notes.contains(&note) {
                notes.push(note);
            }
        }
    }
    let more = notes.get(MOST_NOTES).map(|_| html!("<li>The log holds more.</li>"));
    let items: Html = notes.iter().take(MOST_NOTES).map(|note| html!("<li>{}</li>", note)).collect();
    Ok((!notes.is_empty()).then(|| html!("<h3>What the monitor noted</h3><ul class=aside>{}{}</ul>\n", items, more)))
}
