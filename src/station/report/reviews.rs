//! What people decided about the findings, beside what was measured.

use std::collections::BTreeMap;

use anyhow::Result;

use super::html::{Html, cells, html, table};
use super::phrases::{kind_title, verdict_title};
use super::survey::Survey;
use crate::rules::{Kind, Verdict};
use crate::station::log::{Decision, Review, Run, reviews};
use crate::text::units::megahertz;
use crate::text::words::{counted, thousands};

const REVIEWED: &str = "SELECT DISTINCT number FROM reviews CROSS JOIN transmissions AS heard USING (run, number)
    WHERE run = ?1 AND heard.end_s > ?2 AND heard.start_s < ?3 ORDER BY heard.start_s";

#[derive(Default)]
pub struct Reviews {
    rows: Vec<Vec<Html>>,
    /// Findings by their verdict and the decision that stands.
    counts: BTreeMap<(Verdict, &'static str), u64>,
}

impl Reviews {
    pub fn gather(surveys: &[Survey<'_>]) -> Result<Self> {
        let mut all = Self::default();
        for (survey, part) in surveys.iter().flat_map(|survey| survey.parts.iter().map(move |part| (survey, part))) {
            part.run.query(REVIEWED, &part.time_s, |row| {
                let heard = part.run.transmission(row.get(0)?)?;
                let place =
                    heard.label.as_ref().map_or(megahertz(heard.frequency_hz), |label| format!("channel {label}"));
                let station = (surveys.len() > 1).then(|| format!(" at {}", survey.name));
                for finding in &heard.findings {
                    let reviews = reviews(part.run.connection, part.run.id, heard.id, finding.kind)?;
                    let Some(standing) = reviews.last() else { continue };
                    *all.counts.entry((finding.verdict, standing.decision.name())).or_default() += 1;
                    all.rows.push(cells![
                        html!("{}<br>{}{}", survey.clock.second(heard.start_s + part.offset_s), place, station),
                        html!("{}<br>{}", kind_title(finding.kind), verdict_title(finding.verdict)),
                        history(&reviews, finding.verdict),
                    ]);
                }
                Ok(())
            })?;
        }
        Ok(all)
    }

    /// For the first page, so that nobody quotes its counts without knowing of the review.
    pub fn in_short(&self) -> Option<Html> {
        let of = |decision: Decision| {
            let count = |verdict| self.counts.get(&(verdict, decision.name())).copied().unwrap_or(0);
            let kinds = [(Verdict::Violation, "violation"), (Verdict::Suspect, "suspect"), (Verdict::Info, "remark")];
            let counts: Vec<_> = kinds
                .into_iter()
                .filter(|kind| count(kind.0) > 0)
                .map(|(verdict, noun)| counted(count(verdict), noun))
                .collect();
            format!("{} {}", decision.name(), if counts.is_empty() { "none".into() } else { counts.join(", ") })
        };
        (!self.rows.is_empty()).then(|| {
            html!(
                "<p class=lead><a href=\"#review\">Review</a> by a person {}, and {}. The counts in this report are as \
                 measured, and include what was dismissed.</p>",
                of(Decision::Confirmed),
                of(Decision::Dismissed),
            )
        })
    }

    pub fn section(self) -> Option<Html> {
        (!self.rows.is_empty()).then(|| {
            html!(
                "<p>Findings that were reviewed: {}. The last decision on each stands.</p>{}",
                thousands(self.rows.len() as u64),
                table(&["Transmission", "As measured", "Decisions"], self.rows)
            )
        })
    }
}

/// For an exhibit.
pub fn of_finding(run: &Run<'_>, number: u64, kind: Kind, verdict: Verdict) -> Result<Html> {
    Ok(history(&reviews(run.connection, run.id, number, kind)?, verdict))
}

fn history(reviews: &[Review], verdict: Verdict) -> Html {
    let line = |review: &Review| {
        html!(
            "<p class=review><b>{}</b> {}{}{}{}</p>",
            if review.decision == Decision::Confirmed { "Confirmed" } else { "Dismissed" },
            review.at_utc.replace('T', " ").replace('Z', " UTC"),
            review.reviewer.as_ref().map(|name| format!(" by {name}")),
            (review.verdict != verdict.name()).then(|| format!(", when its verdict was {}", review.verdict)),
            (!review.note.is_empty()).then(|| format!(": {}", review.note)),
        )
    };
    reviews.iter().map(line).collect()
}
