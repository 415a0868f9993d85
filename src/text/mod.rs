//! Text as people type and save it, and as a terminal can safely show it.

pub mod console;
pub mod decode;
pub mod page;
pub mod quantity;
pub mod spool;
pub mod time;
pub mod units;
pub mod words;
pub mod wrap;

/// Replaces control characters, so that a name from a file or a device cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if (c.is_control() && c != '\n') || reorders(c) { '\u{fffd}' } else { c }).collect()
}

/// Text from outside, made safe for one line of a terminal.
pub fn one_line(text: &str) -> String {
    printable(&text.replace('\n', " "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn escape_sequences_are_defused_and_letters_kept() {
        assert_eq!(super::printable("camião\u{1b}[2J\r\n"), "camião\u{fffd}[2J\u{fffd}\n");
    }
}
