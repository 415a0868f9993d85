//! Which overs are listed.

use super::keys::cycled;
use super::model::{Model, Over};
use crate::rules::Verdict;
use crate::text::units::Megahertz;

const THRESHOLDS: [Option<Verdict>; 4] = [Some(Verdict::Info), Some(Verdict::Suspect), Some(Verdict::Violation), None];

#[derive(Clone, Debug)]
pub struct Filter {
    /// The mildest verdict that is listed; `None` lists lawful overs too.
    pub least: Option<Verdict>,
    pub only_selected: bool,
    /// Words that must all occur.
    pub search: String,
}

impl Default for Filter {
    fn default() -> Self {
        Self { least: Some(Verdict::Info), only_selected: false, search: String::new() }
    }
}

impl Filter {
    pub fn next_threshold(&mut self) {
        self.least = cycled(&THRESHOLDS, self.least, 1);
    }

    pub fn name(&self) -> &'static str {
        match self.least {
            None => "Every transmission",
            Some(Verdict::Info) => "Findings",
            Some(Verdict::Suspect) => "Violations and suspects",
            Some(Verdict::Violation) => "Violations",
        }
    }

    /// Newest first.
    pub fn list<'a>(&self, model: &'a Model, selected: usize) -> Vec<&'a Over> {
        let search = self.search.to_lowercase();
        let passes = |over: &&Over| {
            over.transmission.verdict() >= self.least
                && (!self.only_selected || over.spot == selected)
                && search.split_whitespace().all(|word| mentions(model, over, word))
        };
        model.overs().filter(passes).collect()
    }
}

/// A word that names a channel finds that channel alone, not every sentence with those digits in it.
fn mentions(model: &Model, over: &Over, word: &str) -> bool {
    let (transmission, spots) = (&over.transmission, &model.dial.spots);
    if spots.iter().any(|spot| spot.label.eq_ignore_ascii_case(word)) {
        return spots[over.spot].label.eq_ignore_ascii_case(word);
    }
    let findings = transmission.findings.iter();
    let mut texts = findings.flat_map(|finding| [finding.kind.name(), finding.verdict.name(), &finding.message]);
    transmission.mode.name() == word
        || spots[over.spot].short_name().starts_with(word)
        || format!("{:.4}", Megahertz(transmission.frequency_hz)).starts_with(word)
        || texts.any(|text| text.to_lowercase().contains(word))
}
