//! Plain lines for a terminal or a pipe: their width and colour, and messages to the user.

use std::io::{self, IsTerminal};
use std::os::fd::AsFd;

use clap::builder::styling::Style;
use unicode_width::UnicodeWidthStr;

use super::console::write_message;
use super::printable;
use super::wrap::folded;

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
        let mut pieces: Vec<_> = pieces.map(|piece| format!("{piece} ")).collect();
        match pieces.first_mut() {
            // A line of its own would give it no more room.
            Some(first) if lead.width() <= indent => first.insert_str(0, lead),
            _ => pieces.insert(0, lead.into()),
        }
        folded(&pieces, indent, self.columns)
    }

    pub fn bold(self, line: &str) -> String {
        self.paint(line, Style::new().bold()) + "\n"
    }

    pub fn paint(self, text: &str, style: Style) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }
}

/// Says a sentence to the user.
pub fn tell(sentence: &str) {
    write_message(&Page::standard_error().paragraph("cbmon: ", sentence));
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
