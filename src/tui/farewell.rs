//! The few lines that stay in the terminal once the screen has closed.

use std::fmt::Write;

use super::model::Model;
use super::words::{self, counted, one_line};
use crate::event::Summary;

const MOST_FINDINGS: usize = 5;

/// The counts are the screen's own, in which a stretch that was played twice counts once.
pub fn text(model: &Model, summary: &Summary) -> String {
    let (totals, input) = (model.totals(), &model.setup.input);
    let mut text = format!(
        "Watched {} for {}: {}, {}, {}, {}.\n",
        one_line(&input.name),
        words::elapsed(model.occupancy.observed_s.round()),
        counted(totals.transmissions, "transmission"),
        counted(totals.violations, "violation"),
        counted(totals.suspects, "suspect"),
        counted(model.gaps as i64, "gap"),
    );
    let flagged: Vec<_> = model.overs().filter(|over| over.is_flagged()).take(MOST_FINDINGS + 1).collect();
    if flagged.len() > MOST_FINDINGS {
        text += "The latest:\n";
    }
    for transmission in flagged.iter().take(MOST_FINDINGS).rev().map(|over| &over.transmission) {
        for finding in &transmission.findings {
            let time = words::clock(input, transmission.start_s);
            let _ = writeln!(text, "  {time}  {:9}  {}", finding.verdict.name(), one_line(&finding.message));
        }
    }
    let last_words = model.unread.iter().filter(|notice| !summary.notes.contains(notice));
    last_words.chain(&summary.notes).fold(text, |text, note| text + &one_line(note) + "\n")
}
