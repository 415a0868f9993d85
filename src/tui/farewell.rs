//! The few lines that stay in the terminal once the screen has closed.

use super::model::Model;
use super::words::{self};
use crate::event::Summary;
use crate::text::one_line;
use crate::text::time::elapsed;
use crate::text::words::counted;
use crate::text::wrap::wrapped;

const MOST_OVERS: usize = 5;
/// Text is never folded narrower than this.
const LEAST_COLUMNS: usize = 40;

/// The counts are the screen's own, in which a stretch that was played twice counts once.
pub fn text(model: &Model, summary: &Summary, columns: usize) -> String {
    let paragraph = |lead: &str, text: &str| {
        let lines = wrapped(&one_line(text), columns.saturating_sub(lead.len()).max(LEAST_COLUMNS));
        format!("{lead}{}\n", lines.join(&format!("\n{:1$}", "", lead.len())))
    };
    let (totals, input) = (model.totals(), &model.setup.input);
    let mut text =
        paragraph("", &format!("Watched {} for {}.", input.name, elapsed(model.occupancy.observed_s.round())));
    let counts = [
        counted(totals.transmissions, "transmission"),
        counted(totals.violations, "violation"),
        counted(totals.suspects, "suspect"),
        counted(model.gaps, "gap"),
    ];
    let flagged: Vec<_> = model.overs().filter(|over| over.is_flagged()).take(MOST_OVERS + 1).collect();
    text +=
        &paragraph("", &(counts.join(", ") + if flagged.len() > MOST_OVERS { ". The latest findings:" } else { "." }));
    for transmission in flagged.iter().take(MOST_OVERS).rev().map(|over| &over.transmission) {
        for finding in &transmission.findings {
            let lead = format!("  {}  {:9}  ", words::clock(input, transmission.start_s), finding.verdict.name());
            text += &paragraph(&lead, &finding.message);
        }
    }
    let last_words = model.unread.iter().filter(|notice| !summary.notes.contains(notice));
    last_words.chain(&summary.notes).fold(text, |text, note| text + &paragraph("", note))
}
