//! Findings as paragraphs.

use clap::builder::styling::AnsiColor;

use crate::rules::Verdict;
use crate::text::page::Page;

/// A paragraph that begins with a verdict.
pub fn verdict_paragraph(page: Page, indent: usize, verdict: Verdict, text: &str) -> String {
    let (word, style) = match verdict {
        Verdict::Violation => ("VIOLATION", AnsiColor::Red.on_default().bold()),
        Verdict::Suspect => ("suspect", AnsiColor::Yellow.on_default()),
        Verdict::Info => ("info", AnsiColor::Cyan.on_default()),
    };
    page.paragraph(&format!("{:indent$}{word:9}  ", ""), text).replacen(word, &page.paint(word, style), 1)
}
