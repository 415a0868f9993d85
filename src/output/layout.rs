//! Width, colour and small words.

use std::io::{self, IsTerminal};
use std::os::fd::AsFd;

use cbmon_dsp::Mode;
use clap::builder::styling::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::rules::Verdict;
use crate::text::printable;

const USUAL_COLUMNS: usize = 80;
/// Longer lines of prose are hard to read.
const MOST_COLUMNS: usize = 120;

/// Where text goes. Away from a terminal it is neither folded nor coloured, so that `grep` finds whole sentences.
#[derive(Clone, Copy, Default)]
pub struct Page {
    pub columns: Option<usize>,
    pub colour: bool,
}

impl Page {
    pub fn standard_output() -> Self {
        Self::of(io::stdout())
    }

    pub fn standard_error() -> Self {
        Self::of(io::stderr())
    }

    fn of(stream: impl IsTerminal + AsFd) -> Self {
        if !stream.is_terminal() {
            return Self::default();
        }
        let columns = rustix::termios::tcgetwinsize(&stream).map_or(0, |size| usize::from(size.ws_col));
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        Self {
            columns: Some(if columns == 0 { USUAL_COLUMNS } else { columns.min(MOST_COLUMNS) }),
            colour: variable("NO_COLOR").is_empty() && variable("TERM") != "dumb",
        }
    }

    /// `lead` and then `text`, whose further lines hang under its first.
    pub fn paragraph(self, lead: &str, text: &str) -> String {
        self.fold(lead, lead.width(), printable(text).split([' ', '\n']))
    }

    /// `lead` and then `pieces` with spaces between. A piece that does not fit begins a line at `indent`.
    pub fn fold<'a>(self, lead: &str, indent: usize, pieces: impl Iterator<Item = &'a str>) -> String {
        let (mut text, mut used) = (lead.to_owned(), lead.width());
        for (index, piece) in pieces.enumerate() {
            let space = usize::from(index > 0);
            if used > indent && self.columns.is_some_and(|columns| used + space + piece.width() > columns) {
                text = format!("{}\n{:indent$}{piece}", text.trim_end(), "");
                used = indent + piece.width();
            } else {
                text.extend([&" "[..space], piece]);
                used += space + piece.width();
            }
        }
        format!("{}\n", text.trim_end())
    }

    pub fn bold(self, line: &str) -> String {
        self.paint(line, Style::new().bold()) + "\n"
    }

    /// A paragraph that begins with a verdict.
    pub fn verdict(self, indent: usize, verdict: Verdict, text: &str) -> String {
        let (word, style) = match verdict {
            Verdict::Violation => ("VIOLATION", AnsiColor::Red.on_default().bold()),
            Verdict::Suspect => ("suspect", AnsiColor::Yellow.on_default()),
            Verdict::Info => ("info", AnsiColor::Cyan.on_default()),
        };
        self.paragraph(&format!("{:indent$}{word:9}  ", ""), text).replacen(word, &self.paint(word, style), 1)
    }

    fn paint(self, text: &str, style: Style) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }
}

/// `1 gap`, `2 gaps`, `no gaps`.
pub fn counted(count: u64, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

pub fn mode_name(mode: Mode) -> String {
    if mode.is_voice() { mode.name().to_uppercase() } else { mode.name().to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_paragraph_hangs_under_its_lead_on_a_terminal_and_is_one_line_elsewhere() {
        let narrow = Page { columns: Some(16), colour: false };
        assert_eq!(narrow.paragraph("Note: ", "one two três four"), "Note: one two\n      três four\n");
        assert_eq!(Page::default().paragraph("Note: ", "one two\nthree\u{1b}"), "Note: one two three\u{fffd}\n");
    }
}
